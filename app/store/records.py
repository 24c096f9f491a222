"""Queries on records that are written once: screenings and map layers."""

import zlib
from collections.abc import Callable

import sqlalchemy as sa

from app.domain.schema import Page, Paging, T
from app.store.paging import page_of_rows
from app.store.tables import now, records

_c = records.c


def insert(
    connection: sa.Connection, kind: str, identity: str, summary: str, content: bytes
) -> None:
    row = {"id": identity, "kind": kind, "created_at": now(), "summary": summary}
    connection.execute(records.insert().values(**row, content=zlib.compress(content, 1)))


def summary(connection: sa.Connection, kind: str, identity: str) -> str | None:
    query = sa.select(_c.summary).where(_c.kind == kind, _c.id == identity)
    found: str | None = connection.scalar(query)
    return found


def content(connection: sa.Connection, kind: str, identity: str) -> bytes | None:
    packed = connection.scalar(sa.select(_c.content).where(_c.kind == kind, _c.id == identity))
    return None if packed is None else zlib.decompress(packed)


def page(
    connection: sa.Connection, kind: str, paging: Paging, parse: Callable[[str], T]
) -> Page[T]:
    query = sa.select(_c.position, _c.summary).where(_c.kind == kind)
    return page_of_rows(connection, query, paging, lambda row: parse(row.summary), True)


def delete(connection: sa.Connection, kind: str, identity: str) -> bool:
    statement = records.delete().where(_c.kind == kind, _c.id == identity)
    return connection.execute(statement).rowcount > 0
