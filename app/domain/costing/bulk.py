"""A batch as JSON, with projects that are alike estimated together in lanes."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from typing import Any

import numpy as np
import orjson
from pydantic_core import to_json

from app.domain.costing.estimate import BatchItem
from app.domain.costing.estimator import Estimator
from app.domain.errors import InvalidInput
from app.domain.lanes import Diverged, Lanes, NotInLanes
from app.domain.money import Money
from app.domain.project import MONEY_FIELDS, Project
from app.domain.variables import DERIVED

FEWEST_LANES = 20
"""Under this many projects, one at a time is quicker."""
CHUNK = 2000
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


def _columns(projects: Sequence[Project], read: set[str]) -> dict[tuple[bool, str], list[Any]]:
    """By whether it is an attribute, and its name."""
    given = set().union(*[project.__pydantic_fields_set__ for project in projects])
    read = read | ({"county"} if "region" in read else set())
    read |= {"commissioned_on"} if "construction_start" in given else set()
    fields = given.intersection(Project.model_fields) - (ONLY_IF_READ - read) - {"attributes"}
    rows = [project.__dict__ for project in projects]
    columns = {(False, name): [row[name] for row in rows] for name in fields}
    if "attributes" in given:
        for name in read.union(DERIVED).difference(Project.model_fields):
            columns[True, name] = [project.attributes.get(name) for project in projects]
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


def _written(item: BatchItem, projects: list[Project]) -> Iterator[bytes]:
    """The item is written once, with a gap for each of its lanes, and the gaps are then filled."""
    rows = [project.__dict__ for project in projects]
    fillings = [
        list(map(orjson.dumps, [row.get(name) for row in rows]))
        for name in ("id", "external_id", "name")
    ]

    def gap(lanes: Lanes) -> str:
        fillings.append(
            orjson.dumps(lanes.values, option=orjson.OPT_SERIALIZE_NUMPY)[1:-1].split(b",")
        )
        return _GAP

    template = to_json(item, fallback=gap).replace(b"%", b"%%").replace(_GAP_AS_JSON, b"%b")
    return map(template.__mod__, zip(*fillings, strict=True))


def _chunk(estimator: Estimator, projects: Sequence[Project]) -> tuple[list[bytes], int]:
    """Each project's result, and the number that failed."""
    columns = _columns(projects, estimator.variables_read())
    waiting, results, failed = (
        _groups(list(columns.values()), len(projects)),
        [b""] * len(projects),
        0,
    )
    while waiting:
        members = waiting.pop()
        try:
            if len(members) < FEWEST_LANES:
                raise NotInLanes
            item = BatchItem(
                _GAP, _GAP, _GAP, estimator.estimate(_in_lanes(columns, members)), None
            )
        except Diverged as branch:
            waiting += [np.array(members)[side].tolist() for side in (branch.taken, ~branch.taken)]
        except (NotInLanes, InvalidInput):
            for n in members:
                item = estimator.batch_item(projects[n])
                results[n], failed = orjson.dumps(item), failed + (item.error is not None)
        else:
            for n, text in zip(
                members, _written(item, [projects[n] for n in members]), strict=True
            ):
                results[n] = text
    return results, failed


def batch_json(estimator: Estimator, projects: Sequence[Project]) -> list[bytes]:
    """The same as estimator.batch(projects) gives, in pieces that are sent one after another."""
    pieces, failed = [b'{"results":['], 0
    # A lane that overflows or divides by zero is caught by the checks on the estimate.
    with np.errstate(all="ignore"):
        for start in range(0, len(projects), CHUNK):
            written, refused = _chunk(estimator, projects[start : start + CHUNK])
            pieces.append(b",".join([b"", *written] if start else written))
            failed += refused
    return [*pieces, b'],"estimated":%d,"failed":%d}' % (len(projects) - failed, failed)]
