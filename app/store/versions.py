"""Queries on stored versions of models, indices, price models and cost bases, and their aliases."""

from collections.abc import Sequence
from typing import Any

import sqlalchemy as sa

from app.store.tables import alias_moves, now, versions

_v, _a = versions.c, alias_moves.c


def latest(connection: sa.Connection, kind: str, name: str) -> int | None:
    query = sa.select(sa.func.max(_v.version)).where(_v.kind == kind, _v.name == name)
    found: int | None = connection.scalar(query)
    return found


def numbers(connection: sa.Connection, kind: str) -> dict[str, list[int]]:
    found: dict[str, list[int]] = {}
    query = sa.select(_v.name, _v.version).where(_v.kind == kind).order_by(_v.version)
    for name, version in connection.execute(query):
        found.setdefault(name, []).append(version)
    return found


def read(connection: sa.Connection, kind: str, name: str, version: int, column: str) -> str | None:
    query = sa.select(_v[column]).where(_v.kind == kind, _v.name == name, _v.version == version)
    found: str | None = connection.scalar(query)
    return found


def insert(
    connection: sa.Connection,
    kind: str,
    name: str,
    version: int,
    document: str,
    diagnostics: str | None,
) -> None:
    row = {"kind": kind, "name": name, "version": version, "created_at": now()}
    connection.execute(versions.insert().values(**row, document=document, diagnostics=diagnostics))


def move_alias(
    connection: sa.Connection, kind: str, name: str, alias: str, version: int | None
) -> None:
    row = {"kind": kind, "name": name, "alias": alias, "version": version, "created_at": now()}
    connection.execute(alias_moves.insert().values(row))


def alias_history(
    connection: sa.Connection, kind: str, name: str, alias: str, most: int | None = None
) -> Sequence[Any]:
    """The latest move first."""
    query = sa.select(_a.version, _a.created_at).order_by(_a.position.desc()).limit(most)
    return connection.execute(
        query.where(_a.kind == kind, _a.name == name, _a.alias == alias)
    ).all()


def aliases(connection: sa.Connection, kind: str) -> dict[tuple[str, str], int]:
    """Where each (name, alias) points now."""
    query = sa.select(_a.name, _a.alias, _a.version).where(_a.kind == kind).order_by(_a.position)
    last = {(name, alias): version for name, alias, version in connection.execute(query)}
    return {key: version for key, version in last.items() if version is not None}
