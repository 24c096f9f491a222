"""What can go wrong, in terms that a user can act on. The API maps each class to a status."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from difflib import get_close_matches
from typing import ClassVar


@dataclass
class FieldError:
    """One thing to correct, and the field, column or row where it is."""

    field: str
    message: str


@dataclass
class Failure:
    """Why one item of a batch, or a job, has no result."""

    code: str
    detail: str
    errors: list[FieldError]


class HydrocostError(Exception):
    """A refusal with a stable code and a detail that says what to do."""

    default_code: ClassVar[str] = "error"

    def __init__(
        self,
        detail: str,
        *,
        field: str | None = None,
        code: str | None = None,
        errors: Sequence[FieldError] = (),
    ) -> None:
        super().__init__(detail)
        self.detail = detail
        self.code = code or self.default_code
        self.errors = [FieldError(field, detail)] if field else list(errors)

    def failure(self) -> Failure:
        return Failure(self.code, self.detail, self.errors)


class InvalidInput(HydrocostError):
    default_code = "invalid_input"


class MissingInput(InvalidInput):
    default_code = "missing_input"


class OutsideModelScope(InvalidInput):
    default_code = "outside_model_scope"


class LimitExceeded(InvalidInput):
    default_code = "limit_exceeded"


class BodyTooLarge(HydrocostError):
    default_code = "body_too_large"


class TooManyRequests(HydrocostError):
    default_code = "too_many_requests"


class NotFound(HydrocostError):
    default_code = "not_found"


class Conflict(HydrocostError):
    default_code = "conflict"


class StaleRevision(HydrocostError):
    default_code = "stale_revision"


class Unauthenticated(HydrocostError):
    default_code = "unauthenticated"


class Forbidden(HydrocostError):
    default_code = "forbidden"


class Unavailable(HydrocostError):
    default_code = "database_unavailable"


class DatabaseSilent(Unavailable):
    """A pooler whose server is lost keeps its clients waiting, and so does a server that hangs."""

    AFTER_SECONDS = 5.0

    def __init__(self) -> None:
        super().__init__("The database does not answer. Try again in a few seconds.")


def suggestion(name: str, known: Iterable[str]) -> str:
    """A sentence, with a space before it, that offers the nearest known name, or nothing."""
    by_lowercase = {candidate.lower(): candidate for candidate in known}
    wanted = name.lower()[:100]
    nearest = get_close_matches(wanted, by_lowercase, n=1) or [
        candidate for candidate in by_lowercase if len(wanted) > 2 and wanted in candidate
    ]
    return f" Did you mean {by_lowercase[nearest[0]]}?" if nearest else ""


def listing(items: Iterable[object], most: int = 10, last: str = "and") -> str:
    """Items as prose: "a, b and c", or "a, b and 40 more"."""
    words = [str(item) for item in items]
    if len(words) > most:
        words = [*words[:most], f"{len(words) - most:,} more"]
    return f"{', '.join(words[:-1])} {last} {words[-1]}" if len(words) > 1 else "".join(words)
