"""A batch as JSON, with projects that are alike estimated together in lanes."""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from itertools import chain, islice, repeat
from typing import Any

import numpy as np
import orjson
from pydantic_core import to_json

from app.domain.costing.estimate import BatchItem, Estimate
from app.domain.costing.estimator import Estimator
from app.domain.errors import InvalidInput
from app.domain.lanes import Diverged, Lanes, NotInLanes
from app.domain.many_projects import Columns, columns_of
from app.domain.money import Money
from app.domain.project import MONEY_FIELDS, Project
from app.domain.variables import DERIVED

FEWEST_LANES = 20
"""Under this many projects, one at a time is quicker."""
CHUNK = 2000
PIECE = 50
"""Results that are sent together. So few that their memory is used again for the next."""
LABELS = ("id", "external_id", "name")
ONLY_IF_READ = {
    *("name", "external_id", "portfolio", "county", "region", "owner_type", "status"),
    *("turbine_type", "penstock_type", "commissioned_on", "attributes", *MONEY_FIELDS),
}
"""Fields that say nothing to a model that does not name them, and that would only divide groups."""

_GAP = "\x00"  # No text in a request can hold it.
_GAP_AS_JSON = to_json(_GAP)


def _kind(value: Any) -> object:
    """Projects can share lanes when this is the same for all that a model may see of them."""
    if type(value) in (float, int):
        return float
    if isinstance(value, Money):
        return value.currency, value.price_year
    return id(value) if isinstance(value, list) else value


def _seen(given: Columns, read: set[str]) -> dict[tuple[bool, str], list[Any]]:
    """The columns that a model may see, by whether each is an attribute, and its name."""
    read = read | ({"county"} if "region" in read else set())
    read |= {"commissioned_on"} if "construction_start" in given else set()
    fields = (given.keys() & Project.model_fields) - (ONLY_IF_READ - read) - {"attributes"}
    columns = {(False, name): given[name] for name in fields}
    if "attributes" in given:
        for name in read.union(DERIVED).difference(Project.model_fields):
            columns[True, name] = [attributes.get(name) for attributes in given["attributes"]]
    return columns


def _groups(columns: list[list[Any]], count: int) -> list[list[int]]:
    varied = [column for column in columns if not set(map(type, column)) <= {float, int}]
    if not varied:
        return [list(range(count))]
    groups = defaultdict(list)
    for position, key in enumerate(zip(*(map(_kind, column) for column in varied), strict=True)):
        groups[key].append(position)
    return list(groups.values())


def _in_lanes(columns: dict[tuple[bool, str], list[Any]], members: list[int]) -> Project:
    fields: dict[str, Any] = {"attributes": {}}
    for (is_attribute, name), column in columns.items():
        value = column[members[0]]
        if isinstance(value, Money):
            amounts = Lanes(np.array([column[n].amount for n in members], dtype=float))
            value = value.model_copy(update={"amount": amounts})
        elif _kind(value) is float:
            value = Lanes(np.array([column[n] for n in members], dtype=float))
        if value is not None:
            (fields["attributes"] if is_attribute else fields)[name] = value
    return Project.model_construct(**fields)


def _written(estimate: Estimate, labels: list[list[str | None]]) -> Iterator[bytes]:
    """The estimate is written once, with a gap for each label and lane, and the gaps are then filled."""
    # Not orjson, which sets aside some kilobytes for each text, however short.
    fillings = [[b"null" if x is None else to_json(x) for x in column] for column in labels]

    def gap(lanes: Lanes) -> str:
        fillings.append(
            orjson.dumps(lanes.values, option=orjson.OPT_SERIALIZE_NUMPY)[1:-1].split(b",")
        )
        return _GAP

    item = BatchItem(_GAP, _GAP, _GAP, estimate, None)
    first, *rest = to_json(item, fallback=gap).split(_GAP_AS_JSON)
    parts: list[Iterable[bytes]] = [repeat(first)]
    for filling, text in zip(fillings, rest, strict=True):
        parts += [filling, repeat(text)]
    yield from map(b"".join, zip(*parts, strict=False))


def _chunk(estimator: Estimator, projects: Sequence[Project]) -> tuple[Iterator[bytes], int]:
    """Each project's result, written when it is asked for, and the number that failed."""
    given, count, failed = columns_of(projects), len(projects), 0
    labels = [given.get(name, [None] * count) for name in LABELS]
    columns = _seen(given, estimator.variables_read())
    waiting, writers = _groups(list(columns.values()), count), dict[int, Iterator[bytes]]()
    while waiting:
        members = waiting.pop()
        try:
            if len(members) < FEWEST_LANES:
                raise NotInLanes
            estimate = estimator.estimate(_in_lanes(columns, members))
        except Diverged as branch:
            waiting += [np.array(members)[side].tolist() for side in (branch.taken, ~branch.taken)]
            continue
        except (NotInLanes, InvalidInput):
            items = [estimator.batch_item(projects[n]) for n in members]
            failed += sum(item.error is not None for item in items)
            writer = iter([orjson.dumps(item) for item in items])
        else:
            writer = _written(estimate, [[column[n] for n in members] for column in labels])
        writers |= dict.fromkeys(members, writer)
    return (next(writers[n]) for n in range(count)), failed


def batch_json(estimator: Estimator, projects: Sequence[Project]) -> Iterator[bytes]:
    """The same as estimator.batch(projects) gives, in pieces.

    Everything that can fail is done now. A piece is written only when it is to be sent.
    """
    # A lane that overflows or divides by zero is caught by the checks on the estimate.
    with np.errstate(all="ignore"):
        chunks = [
            _chunk(estimator, projects[start : start + CHUNK])
            for start in range(0, len(projects), CHUNK)
        ]
    results = chain.from_iterable(written for written, _ in chunks)
    pieces = (
        b",".join([b""] * (start > 0) + list(islice(results, PIECE)))
        for start in range(0, len(projects), PIECE)
    )
    failed = sum(refused for _, refused in chunks)
    counts = b'],"estimated":%d,"failed":%d}' % (len(projects) - failed, failed)
    return chain([b'{"results":['], pieces, [counts])
