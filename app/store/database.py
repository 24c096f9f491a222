"""Connections and transactions, the same on SQLite and on Postgres."""

import logging
import sqlite3
import threading
import time
import zlib
from collections.abc import Iterator
from contextlib import AbstractContextManager, contextmanager, nullcontext
from contextvars import ContextVar
from functools import lru_cache
from pathlib import Path
from typing import Any

import sqlalchemy as sa
from filelock import FileLock

from app.domain.errors import InvalidInput, Unavailable
from app.resources import MIGRATIONS

SCHEMA_REVISION = "0001"
"""The latest migration. Knowing it spares every start the import of Alembic."""
SQLITE_WAIT_SECONDS = 60
POSTGRES_OPTIONS = {"connect_timeout": 5, "keepalives_idle": 10, "tcp_user_timeout": 15_000}

log = logging.getLogger(__name__)


def parse_url(text: str) -> sa.URL:
    remedy = "Set HYDROCOST_DATABASE_URL to sqlite:///FILE or postgresql://USER@HOST/NAME."
    try:
        url = sa.make_url(text)
    except (sa.exc.ArgumentError, ValueError):
        raise InvalidInput(f"The database URL cannot be read. {remedy}") from None
    if url.get_backend_name() in ("postgres", "postgresql"):
        return url.set(drivername="postgresql+psycopg")
    if url.get_backend_name() != "sqlite" or url.database in (None, "", ":memory:"):
        raise InvalidInput(f"The store is a SQLite file or a Postgres database. {remedy}")
    return url.set(database=str(Path(str(url.database)).expanduser().resolve()))


class Database:
    """Connects on first use, so the service starts, and recovers, whether or not it is there."""

    def __init__(self, url: str, migrate: bool = True) -> None:
        self.url = parse_url(url)
        self.is_sqlite = self.url.get_backend_name() == "sqlite"
        self.engine = _sqlite_engine(self.url) if self.is_sqlite else _postgres_engine(self.url)
        self._migrate, self._ready, self._preparing = migrate, False, threading.Lock()
        self._writing: ContextVar[sa.Connection | None] = ContextVar("writing", default=None)

    @contextmanager
    def read(self) -> Iterator[sa.Connection]:
        if joined := self._writing.get():
            yield joined
            return
        with _reachable():
            self._prepare()
            with self.engine.connect() as connection:
                yield connection

    @contextmanager
    def write(self) -> Iterator[sa.Connection]:
        """A transaction. Inside another it joins that one, and both commit or neither does."""
        if joined := self._writing.get():
            yield joined
            return
        with self.read() as connection, connection.execution_options(writing=True).begin():
            token = self._writing.set(connection)
            try:
                yield connection
            finally:
                self._writing.reset(token)

    def ping(self) -> None:
        with self.read() as connection:
            connection.execute(sa.text("SELECT version_num FROM alembic_version"))

    def revision(self) -> str | None:
        with _reachable(), self.turn(), self.engine.connect() as connection:
            if not sa.inspect(connection).has_table("alembic_version"):
                return None
            return connection.scalar(sa.text("SELECT version_num FROM alembic_version"))  # type: ignore[no-any-return]

    def upgrade(self, revision: str = "head", scripts: Path = MIGRATIONS) -> None:
        """Migrate in one transaction. Replicas that start together take turns."""
        from alembic import command, util
        from alembic.config import Config

        config = Config()
        config.set_main_option("script_location", str(scripts).replace("%", "%%"))
        with _reachable(), self.turn(), self.engine.connect() as connection:
            if self.is_sqlite:
                # SQLite alters a table by copying it, and dropping the original would cascade.
                connection.detach()
                connection.connection.cursor().execute("PRAGMA foreign_keys = OFF")
            with connection.execution_options(writing=True).begin():
                lock(connection, "migrations")
                config.attributes["connection"] = connection
                try:
                    command.upgrade(config, revision)
                except util.CommandError as error:
                    detail = f"The database is from a later release. Upgrade hydrocost. {error}"
                    raise Unavailable(detail, code="schema_mismatch") from None
                if self.is_sqlite and connection.exec_driver_sql("PRAGMA foreign_key_check").all():
                    detail = "The migration would break a foreign key, and was rolled back."
                    raise Unavailable(detail, code="schema_mismatch")

    def close(self) -> None:
        self.engine.dispose()

    def turn(self) -> AbstractContextManager[Any]:
        """Processes that create or alter a SQLite file do it one at a time."""
        if not self.is_sqlite:
            return nullcontext()
        Path(str(self.url.database)).parent.mkdir(parents=True, exist_ok=True, mode=0o700)
        return FileLock(f"{self.url.database}.lock")

    def _prepare(self) -> None:
        if self._ready:
            return
        if self.revision() != SCHEMA_REVISION:
            if not self._migrate:
                detail = "The database is not at this release's schema. Run: hydrocost db upgrade"
                raise Unavailable(detail, code="schema_mismatch")
            with self._preparing:
                self.upgrade()
        self._ready = True


def lock(connection: sa.Connection, name: str) -> None:
    """Wait for other transactions that hold this name. On SQLite, writers take turns anyway."""
    if connection.dialect.name == "postgresql":
        key = sa.literal(zlib.crc32(name.encode()), sa.BigInteger)
        connection.execute(sa.select(sa.func.pg_advisory_xact_lock(key)))


@lru_cache(maxsize=16)
def _log_loss(reason: str, period: int) -> None:
    """Once a period for each reason, however many requests meet it."""
    log.warning("database unavailable: %s", reason)


@contextmanager
def _reachable() -> Iterator[None]:
    try:
        yield
    except (sa.exc.OperationalError, sa.exc.InterfaceError, sa.exc.TimeoutError) as error:
        _log_loss(str(getattr(error, "orig", "no connection is free")), int(time.monotonic() // 10))
        raise Unavailable("The database cannot be reached. Try again in a few seconds.") from error


def _postgres_engine(url: sa.URL) -> sa.Engine:
    options = {key: value for key, value in POSTGRES_OPTIONS.items() if key not in url.query}
    return sa.create_engine(
        url,
        pool_pre_ping=True,
        max_overflow=40,
        pool_timeout=10,
        hide_parameters=True,
        connect_args=options,
    )


def _sqlite_engine(url: sa.URL) -> sa.Engine:
    engine = sa.create_engine(
        url, max_overflow=50, hide_parameters=True, connect_args={"timeout": SQLITE_WAIT_SECONDS}
    )

    @sa.event.listens_for(engine, "connect")
    def configure(connection: sqlite3.Connection, _: object) -> None:
        connection.isolation_level = None
        for pragma in ("journal_mode = WAL", "synchronous = FULL", "foreign_keys = ON"):
            connection.execute(f"PRAGMA {pragma}")

    @sa.event.listens_for(engine, "begin")
    def begin(connection: sa.Connection) -> None:
        # A writer takes the lock at once: a reader that turns writer fails instead of waiting.
        writing = connection.get_execution_options().get("writing")
        connection.exec_driver_sql("BEGIN IMMEDIATE" if writing else "BEGIN")

    return engine
