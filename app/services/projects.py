"""Storing, finding, changing and exporting projects."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import Any

import sqlalchemy as sa
from pydantic import ConfigDict, Field

from app.domain.errors import Conflict, InvalidInput, NotFound, StaleRevision, suggestion
from app.domain.invalid import validated
from app.domain.packed import Packed, pack
from app.domain.project import PARTS, Portfolio, Project, ProjectFilter, StoredProject
from app.domain.schema import Page, Paging
from app.services.context import Context
from app.store import projects as store
from app.store import replies
from app.store.database import lock
from app.store.paging import page_of_list

NEEDS_IDENTITY = "A stored project needs a name or an external_id. Give one."
MOST_LOCKS = 32
"""A change to more portfolios than this locks them all, with one lock."""

Precondition = Callable[[int], bool]
"""Whether the caller's copy is of this revision."""


class _ReadBack(StoredProject):
    """Its attributes were checked when it was stored. A register has a dozen for each plant."""

    model_config = ConfigDict(defer_build=True, use_attribute_docstrings=False)

    attributes: dict[Any, Any] = Field(default_factory=dict)


@contextmanager
def changing(
    context: Context, *portfolios: str | None, erasing: bool = False
) -> Iterator[sa.Connection]:
    """A transaction in which nobody else adds to these portfolios."""
    names = sorted({portfolio or store.NO_PORTFOLIO for portfolio in portfolios})
    begin = context.database.erase if erasing else context.database.write
    with begin(_line(names[0]) if len(names) == 1 else "portfolios") as connection:
        few = len(names) <= MOST_LOCKS
        lock(connection, "portfolios", shared=few)
        for name in names if few else ():
            lock(connection, _line(name))
        yield connection


def _line(portfolio: str) -> str:
    return f"portfolio {portfolio}"


def create(context: Context, project: Project) -> StoredProject:
    with changing(context, project.portfolio) as connection:
        _check_identity(connection, project, None)
        return get(context, store.insert(connection, [project])[0])


def get(context: Context, identity: str, to_change: bool = False) -> StoredProject:
    with context.database.read() as connection:
        found = store.get(connection, identity, to_change)
    if found is None:
        detail = f"No project has the id {identity}. GET /v1/projects lists them."
        raise NotFound(detail, field="project_id")
    return found


def page(context: Context, wanted: ProjectFilter, paging: Paging) -> Page[StoredProject]:
    with context.database.read() as connection:
        return store.page(connection, wanted, paging)


def matching(context: Context, wanted: ProjectFilter) -> Iterator[StoredProject]:
    """Every match, in the order of storing."""
    with context.database.read() as connection:
        context.settings.check("max_rows", store.count(connection, wanted), "projects at once")
        return store.every(connection, wanted)


def in_portfolio(context: Context, name: str, field: str = "portfolio") -> Iterator[StoredProject]:
    return matching(context, whole_portfolio(context, name, field))


def whole_portfolio(context: Context, name: str, field: str = "portfolio") -> ProjectFilter:
    """The filter for a portfolio, which must exist."""
    wanted = ProjectFilter(portfolio=name)
    with context.database.read() as connection:
        if not store.exists(connection, wanted):
            raise _no_portfolio(connection, name, field)
    return wanted


def snapshot(context: Context, wanted: ProjectFilter) -> Packed[StoredProject]:
    """Every match as it is now, in little memory, for work that goes a chunk at a time."""
    with context.database.read() as connection:
        context.settings.check("max_rows", store.count(connection, wanted), "projects at once")
        pieces = pack(store.every_as_json(connection, wanted))
    return Packed(pieces, _ReadBack.model_validate_json)


def replace(context: Context, identity: str, new: Project, holds: Precondition) -> StoredProject:
    return _change(context, identity, holds, lambda _: new)


def patch(
    context: Context, identity: str, changes: dict[str, Any], holds: Precondition
) -> StoredProject:
    def patched(current: StoredProject) -> Project:
        return validated(Project, merged(store.content(current), changes))

    return _change(context, identity, holds, patched)


def merged(fields: dict[str, Any], changes: dict[str, Any]) -> dict[str, Any]:
    """JSON merge patch (RFC 7396). A list of parts also displaces the fields it stands in for."""
    result = dict(fields)
    for parts, singles in PARTS.items():
        if changes.get(parts) is not None:
            result = {name: value for name, value in result.items() if name not in singles}
    for name, value in changes.items():
        if value is None:
            result.pop(name, None)
        elif isinstance(value, dict):
            inner = result.get(name, {}) | value
            result[name] = {key: item for key, item in inner.items() if item is not None}
        else:
            result[name] = value
    return result


def delete(context: Context, identity: str, holds: Precondition) -> None:
    portfolio = get(context, identity).portfolio or store.NO_PORTFOLIO
    with context.database.erase(_line(portfolio)) as connection:
        _current(context, identity, holds)
        store.delete(connection, identity)


def portfolios(context: Context, paging: Paging) -> Page[Portfolio]:
    with context.database.read() as connection:
        return page_of_list(store.portfolios(connection), paging)


def delete_portfolio(context: Context, name: str) -> None:
    with changing(context, name, erasing=True) as connection:
        if not store.delete_portfolio(connection, name):
            raise _no_portfolio(connection, name, "portfolio")
        replies.blank_imports(connection, name)


def _change(
    context: Context, identity: str, holds: Precondition, edit: Callable[[StoredProject], Project]
) -> StoredProject:
    # The portfolio is locked before the row, as an import does it, so the two cannot deadlock.
    with changing(context, edit(get(context, identity)).portfolio) as connection:
        current = _current(context, identity, holds)
        new = edit(current)
        if store.content(new) == store.content(current):
            return current
        _check_identity(connection, new, identity)
        store.update(connection, [(identity, new)])
        return get(context, identity)


def _current(context: Context, identity: str, holds: Precondition) -> StoredProject:
    current = get(context, identity, to_change=True)
    if not holds(current.revision):
        raise StaleRevision(
            "If-Match does not hold the project's ETag, so the project may have changed since you "
            "read it. Read it again, and send its new ETag.",
            field="If-Match",
        )
    return current


def _check_identity(connection: sa.Connection, project: Project, identity: str | None) -> None:
    if project.label is None:
        raise InvalidInput(NEEDS_IDENTITY, field="name")
    holder = project.external_id and store.id_of(connection, project.portfolio, project.external_id)
    if holder and holder != identity:
        raise Conflict(
            f"Project {holder} in this portfolio already has the external_id "
            f"{project.external_id}. Change that project, or use another external_id.",
            field="external_id",
            code="duplicate_external_id",
        )


def _no_portfolio(connection: sa.Connection, name: str, field: str) -> NotFound:
    hint = suggestion(name, (portfolio.name for portfolio in store.portfolios(connection)))
    remedy = hint or " Import a file into it first."
    return NotFound(f"No project is in the portfolio {name}.{remedy}", field=field)
