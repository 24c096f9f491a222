"""A copy of the whole store that either database can take back: a zip of JSON lines."""

import base64
import json
import zipfile
import zlib
from collections.abc import Iterator
from datetime import UTC, datetime
from itertools import islice
from pathlib import Path
from typing import Any

import sqlalchemy as sa

from app.domain.errors import Conflict, InvalidInput
from app.store.database import SCHEMA_REVISION, Database
from app.store.tables import metadata

FORMAT_VERSION = 1
MANIFEST = "manifest.json"
CHUNK = 1000


def _encode(value: object) -> str:
    if isinstance(value, datetime):
        return value.isoformat()
    assert isinstance(value, bytes)
    return base64.b64encode(value).decode()


def _decode(column: sa.Column[Any], value: Any) -> Any:
    if value is not None and isinstance(column.type, sa.DateTime):
        return datetime.fromisoformat(value).astimezone(UTC)
    if value is not None and isinstance(column.type, sa.LargeBinary):
        return base64.b64decode(value)
    return value


def back_up(database: Database, path: Path) -> dict[str, int]:
    """One consistent snapshot, while the service runs. Returns the rows of each table."""
    counts = dict.fromkeys(metadata.tables, 0)
    with database.read() as connection, zipfile.ZipFile(path, "w", zipfile.ZIP_DEFLATED) as archive:
        if not database.is_sqlite:
            connection.execution_options(isolation_level="REPEATABLE READ")
        for table in metadata.sorted_tables:
            query = table.select().order_by(*table.primary_key).execution_options(yield_per=CHUNK)
            with archive.open(f"{table.name}.jsonl", "w", force_zip64=True) as member:
                for row in connection.execute(query).mappings():
                    member.write(json.dumps(dict(row), default=_encode).encode() + b"\n")
                    counts[table.name] += 1
        manifest = {"format_version": FORMAT_VERSION, "revision": SCHEMA_REVISION, "rows": counts}
        archive.writestr(MANIFEST, json.dumps(manifest, indent=2))
    return counts


def restore(database: Database, path: Path) -> dict[str, int]:
    """Into an empty database, at the backup's own schema, and then migrate."""
    try:
        with zipfile.ZipFile(path) as archive:
            manifest = json.loads(archive.read(MANIFEST))
            if manifest["format_version"] != FORMAT_VERSION:
                raise InvalidInput("The backup is from a later release. Upgrade hydrocost.")
            if database.revision() not in (None, manifest["revision"]):
                raise Conflict("The database has another schema. Restore into a new database.")
            database.upgrade(manifest["revision"])
            with database.engine.execution_options(writing=True).begin() as connection:
                _load(connection, archive, manifest["rows"])
    except (zipfile.BadZipFile, zlib.error, KeyError, ValueError, TypeError):
        detail = f"{path.name} is not a whole hydrocost backup. Nothing was restored."
        raise InvalidInput(detail) from None
    database.upgrade()
    counts: dict[str, int] = manifest["rows"]
    return counts


def _load(connection: sa.Connection, archive: zipfile.ZipFile, counts: dict[str, int]) -> None:
    schema = sa.MetaData()
    schema.reflect(connection, only=lambda name, _: name in counts)
    for table in schema.sorted_tables:
        size = sa.select(sa.func.count()).select_from(table)
        if connection.scalar(size):
            raise Conflict(f"The database already holds {table.name}. Restore into an empty one.")
        rows = _rows(archive, table)
        while chunk := list(islice(rows, CHUNK)):
            connection.execute(table.insert(), chunk)
        if connection.scalar(size) != counts[table.name]:
            raise ValueError(table.name)
        if connection.dialect.name == "postgresql" and "position" in table.c:
            sequence = sa.func.pg_get_serial_sequence(table.name, "position")
            connection.execute(sa.select(sa.func.setval(sequence, sa.func.max(table.c.position))))


def _rows(archive: zipfile.ZipFile, table: sa.Table) -> Iterator[dict[str, Any]]:
    with archive.open(f"{table.name}.jsonl") as member:
        for line in member:
            yield {name: _decode(table.c[name], value) for name, value in json.loads(line).items()}
