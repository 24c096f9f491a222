"""What a database's errors mean to a user: an outage, a wait that ran out, or a refusal."""

import logging
import re
import time
from collections.abc import Iterator
from contextlib import contextmanager
from functools import lru_cache

import sqlalchemy as sa

from app.domain.errors import Unavailable

# Beginnings of Postgres's SQLSTATE codes and of SQLite's error names.
_LOST = ("08", "57P", "SQLITE_CANTOPEN", "SQLITE_IOERR")
_WAITED = ("55P03", "57014", "40", "SQLITE_BUSY", "SQLITE_LOCKED")
_REFUSED = ("25006", "42501", "42P01", "3F000", "SQLITE_NOTADB", "SQLITE_CORRUPT")
# While it connects, Postgres's driver gives no code.
_NO_CONNECTION_LEFT = re.compile(
    r"too many (clients|connections)|slots are reserved|no more connec"
)
_NOT_ADMITTED = re.compile(r'FATAL: +((database|role) ".*" does not exist|password authentication)')
_BAD_OPTION = re.compile(r'invalid "?\w+"? value[^\n]*|(invalid integer|bad) value[^\n]*')

log = logging.getLogger(__name__)


class Busy(Unavailable):
    def __init__(self) -> None:
        super().__init__(
            "The database is busy with other work, such as an import, and nothing was changed. "
            "Try again, or raise HYDROCOST_DATABASE_WAIT_SECONDS.",
            code="database_busy",
        )


@contextmanager
def explained() -> Iterator[None]:
    """Errors that are not the service's own fault become Unavailable."""
    try:
        yield
    except (sa.exc.DBAPIError, sa.exc.TimeoutError) as error:
        if (meaning := meaning_of(error)) is None:
            raise
        reason = str(getattr(error, "orig", "no connection is free"))
        _log_once(meaning.code.replace("_", " "), reason, int(time.monotonic() // 10))
        raise meaning from error


def meaning_of(error: BaseException) -> Unavailable | None:
    if not isinstance(error, sa.exc.DBAPIError):
        return Busy() if isinstance(error, sa.exc.TimeoutError) else None
    cause, text = error.orig, str(error.orig)
    code = getattr(cause, "sqlstate", None) or getattr(cause, "sqlite_errorname", "")
    operational = isinstance(error, sa.exc.OperationalError | sa.exc.InterfaceError)
    if code.startswith(_WAITED) or (not code and _NO_CONNECTION_LEFT.search(text)):
        return Busy()
    if not code and (option := _BAD_OPTION.search(text)):
        return Unavailable(f"Correct the query of HYDROCOST_DATABASE_URL: {option[0]}.")
    if not code and _NOT_ADMITTED.search(text):
        return Unavailable(
            "The server has no such database or user, or refuses the password. "
            "Correct HYDROCOST_DATABASE_URL."
        )
    if code.startswith(_LOST) or (operational and not code):
        return Unavailable("The database cannot be reached. Try again in a few seconds.")
    if operational or code.startswith(_REFUSED):
        detail = f"The database refused: {text.splitlines()[0]}. Its operator must see to that."
        return Unavailable(detail, code="database_refused")
    return None


@lru_cache(maxsize=16)
def _log_once(meaning: str, reason: str, period: int) -> None:
    """Once a period for each reason, however many requests meet it."""
    log.warning("%s: %s", meaning, reason)
