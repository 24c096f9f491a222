"""Queries on projects."""

import json
import uuid
from collections.abc import Iterator, Sequence
from itertools import islice
from typing import Any

import orjson
import sqlalchemy as sa

from app.domain.categories import category_key
from app.domain.project import Portfolio, Project, ProjectFilter, StoredProject
from app.domain.schema import Page, Paging
from app.domain.versioned import fingerprint
from app.store.paging import page_of_rows
from app.store.tables import now, projects

NO_PORTFOLIO = ""
"""Stored in place of null, so that the unique constraint on external_id applies there too."""
CHUNK = 2000

_c = projects.c
_OWN_FIELDS = ("id", "revision", "created_at", "updated_at")
_STORED = sa.select(_c.position, *_c[_OWN_FIELDS], _c.document)


def content(project: Project) -> dict[str, Any]:
    """The fields that have a value, as JSON."""
    return project.model_dump(
        mode="json", exclude_defaults=True, exclude={"id", "revision", "created_at", "updated_at"}
    )


def content_key(fields: dict[str, Any]) -> str:
    return fingerprint(fields)[:32]


def _columns(project: Project) -> dict[str, Any]:
    fields = content(project)
    region = project.known_region
    return {
        "document": json.dumps(fields, ensure_ascii=False),
        "content_key": content_key(fields),
        "portfolio": project.portfolio or NO_PORTFOLIO,
        "external_id": project.external_id,
        "name_key": project.name and project.name.casefold(),
        "technology": project.technology or "hydro",
        "country": project.country,
        "county_key": project.county and category_key(project.county),
        "region_key": category_key(region) if region else None,
        "owner_type": project.owner_type,
        "status_key": project.status and category_key(project.status),
        "capacity_mw": project.capacity_mw,
        "construction_year": project.construction_year
        or (project.construction_start and project.construction_start.year),
        "has_actual_cost": project.actual_cost is not None,
    }


def _stored(row: Any) -> StoredProject:
    _, identity, revision, created_at, updated_at, document = row
    fields = json.loads(document)
    return StoredProject(
        **fields, id=identity, revision=revision, created_at=created_at, updated_at=updated_at
    )


def _matching(wanted: ProjectFilter) -> sa.Select[Any]:
    conditions: list[sa.ColumnElement[bool]] = []
    for name, value in wanted.model_dump(include=set(ProjectFilter.model_fields)).items():
        if value is None:
            continue
        if name == "name":
            conditions.append(_c.name_key.contains(value.casefold(), autoescape=True))
        elif name.startswith("min_"):
            conditions.append(_c[name[4:]] >= value)
        elif name.startswith("max_"):
            conditions.append(_c[name[4:]] <= value)
        elif f"{name}_key" in _c:
            conditions.append(_c[f"{name}_key"] == category_key(value))
        else:
            conditions.append(_c[name] == value)
    return _STORED.where(*conditions)


def insert(connection: sa.Connection, new: Sequence[Project]) -> list[str]:
    moment, ids = now(), [str(uuid.uuid4()) for _ in new]
    pairs = zip(ids, map(_columns, new), strict=True)
    common = {"revision": 1, "created_at": moment, "updated_at": moment}
    while rows := [
        {"id": identity, "first_content_key": columns["content_key"], **common, **columns}
        for identity, columns in islice(pairs, CHUNK)
    ]:
        connection.execute(projects.insert(), rows)
    return ids


def update(connection: sa.Connection, changed: Sequence[tuple[str, Project]]) -> None:
    statement = (
        projects.update()
        .where(_c.id == sa.bindparam("identity"))
        .values(revision=_c.revision + 1, updated_at=now())
    )
    for start in range(0, len(changed), CHUNK):
        chunk = changed[start : start + CHUNK]
        rows = [{"identity": identity, **_columns(project)} for identity, project in chunk]
        connection.execute(statement, rows)


def get(connection: sa.Connection, identity: str, to_change: bool = False) -> StoredProject | None:
    query = _STORED.where(_c.id == identity)
    row = connection.execute(query.with_for_update() if to_change else query).first()
    return _stored(row) if row else None


def id_of(connection: sa.Connection, portfolio: str | None, external_id: str) -> str | None:
    same = (_c.portfolio == (portfolio or NO_PORTFOLIO), _c.external_id == external_id)
    found: str | None = connection.scalar(sa.select(_c.id).where(*same))
    return found


def page(connection: sa.Connection, wanted: ProjectFilter, paging: Paging) -> Page[StoredProject]:
    return page_of_rows(connection, _matching(wanted), paging, _stored)


def count(connection: sa.Connection, wanted: ProjectFilter) -> int:
    query = sa.select(sa.func.count()).select_from(_matching(wanted).subquery())
    return connection.scalar(query) or 0


def exists(connection: sa.Connection, wanted: ProjectFilter) -> bool:
    return bool(connection.scalar(sa.select(_matching(wanted).exists())))


def every(connection: sa.Connection, wanted: ProjectFilter) -> Iterator[StoredProject]:
    return map(_stored, connection.execute(_matching(wanted).order_by(_c.position)).all())


def every_as_json(connection: sa.Connection, wanted: ProjectFilter) -> Iterator[bytes]:
    """Each as a stored project's line of JSON, fetched a few at a time from one snapshot."""
    query = _matching(wanted).order_by(_c.position).execution_options(yield_per=CHUNK)
    row: Any
    for rows in connection.execute(query).partitions():
        for row in rows:
            _, identity, revision, created_at, updated_at, document = row
            start = orjson.dumps(
                {
                    "id": identity,
                    "revision": revision,
                    "created_at": created_at,
                    "updated_at": updated_at,
                }
            )
            yield start if document == "{}" else start[:-1] + b"," + document[1:].encode()


def match_keys(connection: sa.Connection, portfolio: str) -> Sequence[Any]:
    """What an import matches rows against. The rows stay locked until it ends."""
    query = sa.select(_c.id, _c.external_id, _c.content_key, _c.first_content_key, _c.document)
    return connection.execute(query.where(_c.portfolio == portfolio).with_for_update()).all()


def delete(connection: sa.Connection, identity: str) -> None:
    connection.execute(projects.delete().where(_c.id == identity))


def delete_portfolio(connection: sa.Connection, name: str) -> int:
    return connection.execute(projects.delete().where(_c.portfolio == name)).rowcount


def portfolios(connection: sa.Connection) -> list[Portfolio]:
    query = (
        sa.select(_c.portfolio, sa.func.count(), sa.func.sum(_c.capacity_mw))
        .where(_c.portfolio != NO_PORTFOLIO)
        .group_by(_c.portfolio)
    )
    return [
        Portfolio(name=name, projects=size, capacity_mw=round(capacity or 0, 9))
        for name, size, capacity in sorted(connection.execute(query).all())
    ]
