"""Validating by column accepts, refuses and converts exactly as validating each project does."""

import itertools
import math

import pytest
from pydantic import TypeAdapter, ValidationError

from app.domain.many_projects import ManyProjects, SentProjects, columns_of
from app.domain.project import Project

BY_COLUMN, BY_ROW = TypeAdapter(ManyProjects), TypeAdapter(list[Project])
VALUES = [
    *(None, True, 0, -1, 2.5, 2010, 1e16, math.nan, math.inf, "", "4", " no ", "e\u0301", "hydro"),
    *("landowner", "2010-01-01", "2012-01-01", [], {}, {"x": 1.0}, {"x": math.nan}),
    {"amount": 5e6, "currency": "nok", "price_year": 2010},
    [{"height_m": 2, "length_m": 10}],
    [{"length_m": 100, "diameter_m": 1}],
]


def outcome(adapter, rows):
    try:
        return columns_of(adapter.validate_python(rows))
    except ValidationError as error:
        return [(one["loc"], one["msg"]) for one in error.errors()]


def valid(name):
    return [value for value in VALUES if isinstance(outcome(BY_ROW, [{name: value}]), dict)]


@pytest.mark.parametrize("name", [*Project.model_fields, "unknown"])
def test_each_field_by_itself(name):
    for value in VALUES:
        rows = [{"capacity_mw": 3}, {name: value}]
        assert outcome(BY_COLUMN, rows) == outcome(BY_ROW, rows), value


def test_every_rule_between_two_fields():
    choices = [(name, value) for name in Project.model_fields for value in valid(name)[-2:]]
    refused = 0
    for pair in itertools.combinations(choices, 2):
        expected = outcome(BY_ROW, [dict(pair)])
        assert outcome(BY_COLUMN, [dict(pair)]) == expected, pair
        refused += isinstance(expected, list)
    assert refused


def test_the_columns_stand_in_for_a_list():
    rows = [{"name": " A "}, {"capacity_mw": 2}, {}]
    projects, expected = BY_COLUMN.validate_python(rows), BY_ROW.validate_python(rows)
    assert isinstance(projects, SentProjects)
    assert (list(projects), list(projects[1:])) == (expected, expected[1:])
    assert columns_of(projects[1:]) == {"name": [None, None], "capacity_mw": [2, None]}
    assert BY_COLUMN.dump_json(projects) == BY_ROW.dump_json(expected)
    for other in ([], [1], "text", expected):
        assert outcome(BY_COLUMN, other) == outcome(BY_ROW, other)
