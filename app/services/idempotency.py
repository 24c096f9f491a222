"""Running a create once, however often it is sent under one key."""

from collections.abc import Callable
from typing import TypeVar

from pydantic import BaseModel

from app.domain.errors import Conflict
from app.services.context import Context
from app.store import replies
from app.store.database import lock

Reply = TypeVar("Reply", bound=BaseModel)


def run_once(
    context: Context,
    caller: str,
    key: str,
    fingerprint: str,
    schema: type[Reply],
    action: Callable[[], Reply],
) -> Reply:
    """The action and the record of its reply share a transaction, so neither exists alone."""
    with context.database.write() as connection:
        lock(connection, f"idempotency {caller} {key}")
        if (earlier := replies.find(connection, caller, key)) is None:
            reply = action()
            replies.keep(connection, caller, key, fingerprint, reply.model_dump_json())
            return reply
    if earlier[0] != fingerprint:
        raise Conflict(
            "This Idempotency-Key was used for a different request. Use a new key for each.",
            field="Idempotency-Key",
            code="idempotency_key_reused",
        )
    return schema.model_validate_json(earlier[1])
