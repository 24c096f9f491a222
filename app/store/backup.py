"""A copy of the whole store that either database can take back: a zip of JSON lines."""

import base64
import json
import sqlite3
import zipfile
import zlib
from collections.abc import Iterator
from contextlib import suppress
from datetime import UTC, datetime
from itertools import islice
from pathlib import Path
from typing import Any

import sqlalchemy as sa

from app.domain.errors import Conflict, InvalidInput
from app.store.database import SCHEMA_REVISION, Database, empty_log
from app.store.faults import explained
from app.store.tables import metadata

FORMAT_VERSION = 1
MANIFEST = "manifest.json"
CHUNK = 1000


def _encode(value: object) -> str:
    if isinstance(value, datetime):
        return (value.astimezone(UTC) if value.tzinfo else value.replace(tzinfo=UTC)).isoformat()
    assert isinstance(value, bytes)
    return base64.b64encode(value).decode()


def _decode(column: sa.Column[Any], value: Any) -> Any:
    if value is not None and isinstance(column.type, sa.DateTime):
        return datetime.fromisoformat(value).astimezone(UTC)
    if value is not None and isinstance(column.type, sa.LargeBinary):
        return base64.b64decode(value)
    return value


def _reflected(connection: sa.Connection) -> sa.MetaData:
    """Our tables, as this database has them."""
    schema = sa.MetaData()
    schema.reflect(connection, only=lambda name, _: name in metadata.tables)
    return schema


def _refuse_later(revision: str, what: str) -> None:
    if revision > SCHEMA_REVISION:
        detail = f"The {what} is from a later release. Upgrade hydrocost."
        raise InvalidInput(detail, code="schema_mismatch")


def back_up(database: Database, path: Path) -> dict[str, int]:
    """One consistent snapshot, while the service runs. Returns the rows of each table.

    The store is copied at its own schema, so that a backup before an upgrade is one.
    """
    revision, counts = database.require_store(), {}
    _refuse_later(revision, "database")
    with (
        explained(),
        database.engine.connect() as connection,
        zipfile.ZipFile(path, "w", zipfile.ZIP_DEFLATED) as archive,
    ):
        if not database.is_sqlite:
            connection.execution_options(isolation_level="REPEATABLE READ")
        for table in _reflected(connection).sorted_tables:
            counts[table.name] = 0
            query = table.select().order_by(*table.primary_key).execution_options(yield_per=CHUNK)
            with archive.open(f"{table.name}.jsonl", "w", force_zip64=True) as member:
                for row in connection.execute(query).mappings():
                    member.write(json.dumps(dict(row), default=_encode).encode() + b"\n")
                    counts[table.name] += 1
        manifest = {"format_version": FORMAT_VERSION, "revision": revision, "rows": counts}
        archive.writestr(MANIFEST, json.dumps(manifest, indent=2))
        if database.is_sqlite:  # The snapshot has kept what was deleted meanwhile in the log.
            connection.rollback()
            with suppress(sqlite3.Error):
                empty_log(connection)
    return counts


def restore(database: Database, path: Path) -> dict[str, int]:
    """Into an empty database, at the backup's own schema, and then migrate."""
    try:
        with zipfile.ZipFile(path) as archive:
            manifest = json.loads(archive.read(MANIFEST))
            if manifest["format_version"] != FORMAT_VERSION:
                raise InvalidInput("The backup is from a later release. Upgrade hydrocost.")
            _refuse_later(manifest["revision"], "backup")
            if (revision := database.revision()) is not None:
                _refuse_later(revision, "database")
            with explained():
                _load_at_own_schema(database, archive, manifest, revision)
    except (zipfile.BadZipFile, zlib.error, KeyError, ValueError, TypeError):
        detail = f"{path.name} is not a whole hydrocost backup. Nothing was restored."
        raise InvalidInput(detail) from None
    counts: dict[str, int] = manifest["rows"]
    return counts


def _load_at_own_schema(
    database: Database, archive: zipfile.ZipFile, manifest: dict[str, Any], revision: str | None
) -> None:
    writing = database.engine.execution_options(writing=True)
    if revision not in (None, manifest["revision"]):
        with writing.begin() as connection:  # Migrations run one way, so it is built anew.
            _empty_tables(connection).drop_all(connection)
            connection.exec_driver_sql("DROP TABLE alembic_version")
    try:
        database.upgrade(manifest["revision"])
        with writing.begin() as connection:
            _load(connection, archive, manifest["rows"])
    except BaseException:
        if revision:
            database.upgrade(revision)
        raise
    database.upgrade()


def _size(connection: sa.Connection, table: sa.Table) -> int:
    return connection.scalar(sa.select(sa.func.count()).select_from(table)) or 0


def _empty_tables(connection: sa.Connection) -> sa.MetaData:
    schema = _reflected(connection)
    for table in schema.sorted_tables:
        if connection.dialect.name == "postgresql":  # A running service must not add to it now.
            connection.exec_driver_sql(f'LOCK TABLE "{table.name}" IN EXCLUSIVE MODE')
        if _size(connection, table):
            raise Conflict(f"The database already holds {table.name}. Restore into an empty one.")
    return schema


def _load(connection: sa.Connection, archive: zipfile.ZipFile, counts: dict[str, int]) -> None:
    for table in _empty_tables(connection).sorted_tables:
        rows = _rows(archive, table)
        while chunk := list(islice(rows, CHUNK)):
            connection.execute(table.insert(), chunk)
        if _size(connection, table) != counts[table.name]:
            raise ValueError(table.name)
        if connection.dialect.name == "postgresql" and "position" in table.c:
            sequence = sa.func.pg_get_serial_sequence(table.name, "position")
            connection.execute(sa.select(sa.func.setval(sequence, sa.func.max(table.c.position))))


def _rows(archive: zipfile.ZipFile, table: sa.Table) -> Iterator[dict[str, Any]]:
    with archive.open(f"{table.name}.jsonl") as member:
        for line in member:
            yield {name: _decode(table.c[name], value) for name, value in json.loads(line).items()}
