"""Connections and transactions, the same on SQLite and on Postgres."""

import threading
import time
import zlib
from collections.abc import Callable, Iterator
from contextlib import AbstractContextManager, ExitStack, closing, contextmanager, nullcontext
from contextvars import ContextVar
from pathlib import Path
from typing import Any
from weakref import WeakValueDictionary

import sqlalchemy as sa
from filelock import FileLock

from app.domain.errors import DatabaseSilent, NotFound, Unavailable
from app.domain.schema import T
from app.resources import MIGRATIONS
from app.store.engines import new_engine, parse_url
from app.store.faults import Busy, explained

SCHEMA_REVISION = "0002"
"""The latest migration. Knowing it spares every start the import of Alembic."""
GLANCING_CONNECTIONS = 3
"""One each for the readiness probe, the keys and the job runner."""

_REVISION = sa.text("SELECT version_num FROM alembic_version")

Begin = Callable[[str | None], sa.Connection]


class Database:
    """Connects on first use, so the service starts, and recovers, whether or not it is there."""

    def __init__(
        self, url: str, migrate: bool = True, connections: int = 10, wait_seconds: float = 20
    ) -> None:
        self.url = parse_url(url)
        self.is_sqlite = self.url.get_backend_name() == "sqlite"
        self.engine = new_engine(self.url, connections, connections, wait_seconds)
        self._glancing = new_engine(
            self.url,
            1,
            GLANCING_CONNECTIONS,
            wait_seconds,
            pool_pre_ping=False,
            isolation_level="AUTOCOMMIT",
        )
        self._wait_seconds = wait_seconds
        self._unanswered: dict[int, float] = {}
        """When each thread's glance began, unless one has been answered since."""
        # Writers leave half of the connections to readers.
        self._writers = threading.Semaphore(1 if self.is_sqlite else connections // 2)
        self._lines: WeakValueDictionary[str, threading.Semaphore] = WeakValueDictionary()
        self._joining = threading.Lock()
        self._migrate, self._ready, self._preparing = migrate, False, threading.Lock()
        self._writing: ContextVar[sa.Connection | None] = ContextVar("writing", default=None)
        self._begin: ContextVar[Begin | None] = ContextVar("begin", default=None)

    @contextmanager
    def read(self) -> Iterator[sa.Connection]:
        if joined := self._writing.get():
            yield joined
            return
        self._refuse_if_silent()
        with explained():
            self._prepare()
            with self.engine.connect() as connection:
                yield connection

    @contextmanager
    def write(self, line: str | None = None) -> Iterator[sa.Connection]:
        """A transaction. Inside another it joins that one, and both commit or neither does.

        This process's writers that name the same `line` go one at a time, and wait with no
        connection. So however many want one lock, they keep no other writer waiting.
        """
        if joined := self._writing.get():
            yield joined
        elif begin := self._begin.get():
            yield begin(line)
        else:
            with self._transaction(line) as connection:
                yield connection

    @contextmanager
    def write_late(self, first: Callable[[sa.Connection], None]) -> Iterator[None]:
        """One transaction from the block's first write to its end. Until then it holds nothing.

        `first` runs as the transaction begins.
        """
        with ExitStack() as stack:

            def begin(line: str | None) -> sa.Connection:
                connection = stack.enter_context(self._transaction(line))
                first(connection)
                return connection

            stack.callback(self._begin.reset, self._begin.set(begin))
            yield

    @contextmanager
    def erase(self, line: str | None = None) -> Iterator[sa.Connection]:
        """A write that deletes users' data. SQLite's log would keep copies, so it is emptied."""
        with self.write(line) as connection:
            yield connection.execution_options(erasing=True)

    def glance(self, query: Callable[[sa.Connection], T]) -> T:
        """One quick read, on a connection that no request's work can take."""
        with explained():
            self._prepare()
            self._unanswered[threading.get_ident()] = time.monotonic()
            try:
                answer = self._glance(query)
            finally:
                self._unanswered.pop(threading.get_ident(), None)
            self._unanswered.clear()
            return answer

    def _glance(self, query: Callable[[sa.Connection], T]) -> T:
        try:
            with self._glancing.connect() as connection:
                return query(connection)
        except sa.exc.DBAPIError as error:
            if not error.connection_invalidated:
                raise
        with self._glancing.connect() as connection:  # The kept one had been closed.
            return query(connection)

    def _refuse_if_silent(self) -> None:
        overdue = time.monotonic() - DatabaseSilent.AFTER_SECONDS
        if any(began < overdue for began in self._unanswered.copy().values()):
            raise DatabaseSilent

    @property
    def is_migrating(self) -> bool:
        return self._preparing.locked()

    def ping(self) -> None:
        self.glance(lambda connection: connection.scalar(_REVISION))

    @contextmanager
    def _transaction(self, line: str | None) -> Iterator[sa.Connection]:
        self._refuse_if_silent()
        deadline = time.monotonic() + self._wait_seconds
        with ExitStack() as stack:
            for turn in (*([self._line(line)] if line else []), self._writers):
                if not turn.acquire(timeout=deadline - time.monotonic()):
                    raise Busy
                stack.callback(turn.release)
            connection = stack.enter_context(self.read())
            milliseconds = max(round((deadline - time.monotonic()) * 1000), 1)
            if self.is_sqlite:
                connection.connection.cursor().execute(f"PRAGMA busy_timeout = {milliseconds}")
            stack.callback(self._writing.reset, self._writing.set(connection))
            with connection.execution_options(writing=True).begin():
                if not self.is_sqlite:  # For this transaction alone, as a pooler shares sessions.
                    connection.exec_driver_sql(f"SET LOCAL lock_timeout = {milliseconds}")
                yield connection
            if self.is_sqlite and connection.get_execution_options().get("erasing"):
                empty_log(connection)

    def _line(self, name: str) -> threading.Semaphore:
        with self._joining:
            return self._lines.setdefault(name, threading.Semaphore())

    def revision(self) -> str | None:
        """None where there is no store. Asking makes no file."""
        if self.is_sqlite and not Path(str(self.url.database)).exists():
            return None
        with explained(), self.turn(), self.engine.connect() as connection:
            if not sa.inspect(connection).has_table("alembic_version"):
                return None
            return connection.scalar(_REVISION)  # type: ignore[no-any-return]

    def require_store(self) -> str:
        """The schema's revision, for work that must not begin by making an empty store."""
        if (revision := self.revision()) is None:
            where = self.url.set(query={})
            raise NotFound(f"There is no store at {where}. Check HYDROCOST_DATABASE_URL.")
        return revision

    def upgrade(self, revision: str = "head", scripts: Path = MIGRATIONS) -> None:
        """Migrate in one transaction. Replicas that start together take turns."""
        from alembic import command, util
        from alembic.config import Config

        config = Config()
        config.set_main_option("script_location", str(scripts).replace("%", "%%"))
        with explained(), self.turn(), self.engine.connect() as connection:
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
        self._glancing.dispose()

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


def empty_log(connection: sa.Connection) -> None:
    """SQLite's. Writers wait while this does, so it gives up on a long reader, such as a backup."""
    with closing(connection.connection.cursor()) as cursor:
        cursor.execute("PRAGMA busy_timeout = 500")
        cursor.execute("PRAGMA wal_checkpoint(TRUNCATE)")


def lock(connection: sa.Connection, name: str, shared: bool = False) -> None:
    """Wait for other transactions that hold this name. On SQLite, writers take turns anyway.

    Postgres has room for a few thousand locks in all, so a transaction takes only a few.
    """
    if connection.dialect.name == "postgresql":
        take = sa.func.pg_advisory_xact_lock_shared if shared else sa.func.pg_advisory_xact_lock
        connection.execute(sa.select(take(sa.literal(zlib.crc32(name.encode()), sa.BigInteger))))
