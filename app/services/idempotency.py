"""Running a create once, however often it is sent under one key."""

from collections.abc import Callable
from contextlib import suppress
from typing import TypeVar

import sqlalchemy as sa
from pydantic import BaseModel

from app.domain.errors import Conflict, NotFound
from app.services.context import Context
from app.store import replies
from app.store.database import lock

Reply = TypeVar("Reply", bound=BaseModel)


class _AlreadyDone(Exception):
    """Another request under the same key got there first."""


def run_once(
    context: Context,
    caller: str,
    key: str,
    fingerprint: str,
    schema: type[Reply],
    action: Callable[[], Reply],
) -> Reply:
    """The action's writes and the record of its reply share a transaction, so neither exists alone.

    That begins at the first write, so an action that calculates first keeps nobody waiting.
    """
    database = context.database
    with database.read() as connection:
        earlier = replies.find(connection, caller, key)

    def claim(connection: sa.Connection) -> None:
        nonlocal earlier
        lock(connection, f"idempotency {caller} {key}")
        if earlier := replies.find(connection, caller, key):
            raise _AlreadyDone

    if earlier is None:
        with suppress(_AlreadyDone), database.write_late(claim):
            reply = action()
            with database.write() as connection:
                replies.keep(connection, caller, key, fingerprint, reply.model_dump_json())
            return reply
    assert earlier is not None
    return schema.model_validate_json(_repeated(*earlier, fingerprint))


def _repeated(first_fingerprint: str, reply: str, fingerprint: str) -> str:
    if first_fingerprint != fingerprint:
        raise Conflict(
            "This Idempotency-Key was used for a different request. Use a new key for each.",
            field="Idempotency-Key",
            code="idempotency_key_reused",
        )
    if reply == replies.BLANK:
        detail = (
            "What this Idempotency-Key stored has been deleted. Use a new key to store it again."
        )
        raise NotFound(detail, field="Idempotency-Key")
    return reply


def expire(context: Context) -> None:
    """In a transaction of its own, so that no request waits for the rows that it deletes."""
    with context.database.read() as connection:
        if not replies.any_expired(connection):
            return
    with context.database.erase() as connection:
        replies.delete_expired(connection)


def forget_whole_projects(context: Context) -> None:
    """Release 0.1.0 kept a project's name and costs under its key, where they outlived it."""
    while True:
        with context.database.read() as connection:
            found = replies.whole_projects(connection)
        if not found:
            return
        with context.database.erase() as connection:
            for caller, key, reply in found:
                replies.cut_to_stamp(connection, caller, key, reply)
