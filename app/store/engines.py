"""The database's URL, and pools of connections to it."""

import logging
import sqlite3
from pathlib import Path
from typing import Any

import sqlalchemy as sa

from app.domain.errors import InvalidInput, suggestion

POSTGRES_OPTIONS = {"connect_timeout": 5, "keepalives_idle": 10, "tcp_user_timeout": 15_000}
SQLITE_OPTIONS = (
    "timeout",
    "isolation_level",
    "detect_types",
    "check_same_thread",
    "cached_statements",
)
SQLITE_PRAGMAS = (
    "journal_mode = WAL",
    "synchronous = FULL",
    "foreign_keys = ON",
    "secure_delete = ON",
)

log = logging.getLogger(__name__)


def parse_url(text: str) -> sa.URL:
    remedy = "Set HYDROCOST_DATABASE_URL to sqlite:///FILE or postgresql://USER@HOST/NAME."
    try:
        url = sa.make_url(text)
    except (sa.exc.ArgumentError, ValueError):
        raise InvalidInput(f"The database URL cannot be read. {remedy}") from None
    if url.get_backend_name() in ("postgres", "postgresql"):
        return _checked(url.set(drivername="postgresql+psycopg"))
    if url.get_backend_name() != "sqlite" or url.database in (None, "", ":memory:"):
        raise InvalidInput(f"The store is a SQLite file or a Postgres database. {remedy}")
    path = str(Path(str(url.database)).expanduser().resolve())
    return _checked(url.set(drivername="sqlite", database=path))


def _checked(url: sa.URL) -> sa.URL:
    """No message quotes a value, as a password can be one."""
    if url.query and url.drivername != "sqlite":
        from psycopg.pq import Conninfo

        known = [option.keyword.decode() for option in Conninfo.get_defaults()]
        for name in url.query:
            if name not in known:
                hint = suggestion(name, known) or " Remove it."
                raise InvalidInput(f"HYDROCOST_DATABASE_URL has the unknown option {name}.{hint}")
    if url.drivername == "sqlite" and "uri" not in url.query:
        for name in url.query.keys() - set(SQLITE_OPTIONS):
            hint = suggestion(name, SQLITE_OPTIONS)
            log.warning(
                "HYDROCOST_DATABASE_URL has the option %s, which SQLite ignores.%s", name, hint
            )
            url = url.difference_update_query([name])
    try:
        url.get_dialect()().create_connect_args(url)
    except (sa.exc.ArgumentError, ValueError, TypeError):
        detail = "An option after the ? in HYDROCOST_DATABASE_URL has a wrong value. Correct it."
        raise InvalidInput(detail) from None
    return url


def new_engine(url: sa.URL, kept: int, most: int, wait_seconds: float, **more: Any) -> sa.Engine:
    """A pool that opens up to `most` connections, and leaves `kept` of them open."""
    pool = {"pool_size": kept, "max_overflow": most - kept, "pool_timeout": wait_seconds}
    if url.drivername == "sqlite":
        return _sqlite_engine(url, wait_seconds, pool)
    options = {key: value for key, value in POSTGRES_OPTIONS.items() if key not in url.query}
    return sa.create_engine(
        url,
        hide_parameters=True,
        # A pooler such as PgBouncer may give each transaction a session that has prepared nothing.
        connect_args=options | {"prepare_threshold": None},
        **{"pool_pre_ping": True} | pool | more,
    )


def _sqlite_engine(url: sa.URL, wait_seconds: float, pool: dict[str, Any]) -> sa.Engine:
    engine = sa.create_engine(
        url, hide_parameters=True, connect_args={"timeout": wait_seconds}, **pool
    )

    @sa.event.listens_for(engine, "connect")
    def configure(connection: sqlite3.Connection, _: object) -> None:
        connection.isolation_level = None
        for pragma in SQLITE_PRAGMAS:
            connection.execute(f"PRAGMA {pragma}")

    @sa.event.listens_for(engine, "begin")
    def begin(connection: sa.Connection) -> None:
        # A writer takes the lock at once: a reader that turns writer fails instead of waiting.
        writing = connection.get_execution_options().get("writing")
        connection.exec_driver_sql("BEGIN IMMEDIATE" if writing else "BEGIN")

    return engine
