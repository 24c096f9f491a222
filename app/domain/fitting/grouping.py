"""Which rows belong together, and how they are divided to fit on some and test on the rest."""

from collections import Counter
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from datetime import date
from itertools import compress
from typing import Any

import numpy as np
from numpy.typing import NDArray

from app.domain.analysis.left_out import left_out
from app.domain.categories import category_key, spellings
from app.domain.costing.group_effects import category_of
from app.domain.errors import InvalidInput, listing, suggestion
from app.domain.fitting.repeats import plant_numbers
from app.domain.fitting.request import FitOptions
from app.domain.fitting.sample import Row, Sample
from app.domain.notes import Notes
from app.domain.project import MONEY_FIELDS, Project
from app.domain.schema import Floats
from app.domain.variable_names import attribute_names, find_variable, spellings_of
from app.domain.variables import DERIVED, FIELDS

Rows = NDArray[np.intp]
Split = tuple[Rows, Rows]
"""The rows to fit on, and those to test on."""

OPTIONS = ("random_intercept", "group_by", "forward_by")
DATES = ("construction_start", "commissioned_on")
FOLDS = 10
LEAST_GROUPS = 3
MOST_PERIODS = 40
LEAST_PAST_SHARE = 0.25
"""Of the plants, before the first period that is predicted."""
LEAST_EVENNESS = 0.75
"""The effective number of plants, (Σ rows)² / Σ rows², over their number. Under it, a few plants
outweigh the rest, and intervals come out too narrow."""


@dataclass
class Grouping:
    """Each array has a value for each row. Rows with equal numbers belong together."""

    plants: Rows
    groups: Rows
    """By `group_by`, or else the plants."""
    levels: Rows | None
    """Of the random intercept, as positions in `level_names`."""
    level_names: list[str]
    times: Floats | None
    """In years."""

    @property
    def is_asked_for(self) -> bool:
        return self.groups is not self.plants or self.levels is not None or self.times is not None

    def count(self, rows: Rows) -> int:
        """The number of distinct plants."""
        return len(np.unique(self.plants[rows]))

    def weights(self, rows: Rows) -> Floats:
        """A plant's rows share a weight of one."""
        plants = self.plants[rows]
        return np.asarray(1 / np.bincount(plants)[plants])

    def means(self, rows: Rows, values: Floats) -> Floats:
        """For each plant among the rows, the mean of its values."""
        plants = np.unique(self.plants[rows], return_inverse=True)[1]
        return np.asarray(np.bincount(plants, values) / np.bincount(plants))

    def one_of_each_plant(self, rows: Rows, seed: int) -> Rows:
        shuffled = np.random.default_rng(seed).permutation(rows)
        return np.sort(shuffled[np.unique(self.plants[shuffled], return_index=True)[1]])

    def folds(self, rows: Rows, together: Rows, most: int, seed: int) -> list[Split]:
        """Up to `most` folds, which never part rows with the same number in `together`."""
        numbers = np.random.default_rng(seed).permutation(np.unique(together[rows]))
        parts = np.array_split(numbers, min(most, len(numbers)))
        return [self._split(rows, rows[np.isin(together[rows], part)]) for part in parts]

    def forward(self, least: int, first_year: int | None) -> list[Split]:
        """Each period, from the earlier ones, once those hold `least` plants."""
        assert self.times is not None
        times, rows = self.times, np.arange(len(self.times))
        if first_year is None:
            least = max(least, int(LEAST_PAST_SHARE * self.count(rows)))
        later = np.unique(times[times >= (first_year or -np.inf)])
        periods = np.array_split(later, min(MOST_PERIODS, len(later))) if len(later) else []
        splits = (self._split(rows[times < one[0]], rows[np.isin(times, one)]) for one in periods)
        return [(train, test) for train, test in splits if self.count(train) >= least]

    def _split(self, rows: Rows, test: Rows) -> Split:
        """No row of a tested plant is fitted on, whatever its group or period."""
        return rows[~np.isin(self.plants[rows], self.plants[test])], test


def grouping_variables(projects: list[Project], options: FitOptions) -> list[str]:
    """Those that the options name. From here on they are spelled as the projects spell them."""
    fields = [name for name in (*FIELDS, *DATES, *DERIVED) if name not in MONEY_FIELDS]
    known = spellings_of(fields, attribute_names(projects))
    for option in options.given(*OPTIONS):
        wanted = getattr(options, option)
        if (name := find_variable(wanted, known)) is None:
            detail = f"{wanted} is no field or attribute to group by.{suggestion(wanted, known)}"
            raise InvalidInput(detail, field=option, code="unknown_term")
        setattr(options, option, name)
    return [getattr(options, option) for option in options.given(*OPTIONS)]


def _evened(sample: Sample, plants: Rows, seed: int) -> Rows:
    """Leaves out rows of the plants that would outweigh the rest, and gives the others' plants."""
    counts = np.unique(plants, return_counts=True)[1]
    for most in range(counts.max(), 0, -1):
        capped = np.minimum(counts, most)
        if capped.sum() ** 2 >= LEAST_EVENNESS * len(counts) * (capped @ capped):
            break
    taken, kept = Counter[int](), np.zeros(len(plants), dtype=bool)
    for row in np.random.default_rng(seed).permutation(len(plants)):
        taken[plants[row]] += 1
        kept[row] = taken[plants[row]] <= most
    reason = f"Its plant would outweigh the others, so only {most} of its rows can be used."
    sample.left_out += [left_out(row.project, reason) for row in compress(sample.rows, ~kept)]
    sample.rows = list(compress(sample.rows, kept))
    _, firsts, each = np.unique(plants[kept], return_index=True, return_inverse=True)
    return firsts[each]


def group_rows(sample: Sample, options: FitOptions, notes: Notes) -> Grouping:
    """For rows that have a value for each variable that the options name. It may leave some out."""
    plants = _numbers(plant_numbers([row.project for row in sample.rows]))
    if not (options.base or options.random_intercept):  # These weigh each plant as one.
        plants = _evened(sample, plants, options.seed)
    rows = sample.rows
    grouping = Grouping(plants, plants, None, [], None)
    if repeated := np.flatnonzero(np.bincount(plants) > 1).tolist():
        notes.warn(
            "repeated_plants",
            "portfolio",
            f"The {len(rows):,} rows are of {len(set(plants)):,} plants, by their names and "
            f"dimensions: {listing((rows[n].label for n in repeated), 3)} "
            f"{'are' if repeated[1:] else 'is'} repeated. A plant's rows are held out together, "
            "and count as one in the intervals and in choosing terms.",
        )
    if options.group_by:
        grouping.groups = _categories(rows, options.group_by, "group_by")[0]
    if name := options.random_intercept:
        grouping.levels, grouping.level_names = _categories(rows, name, "random_intercept")
    if name := options.forward_by:
        grouping.times = np.array([_time(row, name) for row in rows])
    return grouping


def _categories(rows: Sequence[Row], name: str, option: str) -> tuple[Rows, list[str]]:
    values = [category_of(row.variables.values[name]) for row in rows]
    names = spellings(values)
    if len(names) < LEAST_GROUPS:
        raise InvalidInput(
            f"{option} needs at least {LEAST_GROUPS} groups, and {name} has only "
            f"{listing(names.values())}. Use {name} as a term, or leave {option} out.",
            field=option,
            code="too_few_rows",
        )
    position = {key: number for number, key in enumerate(names)}
    return _numbers(position[category_key(value)] for value in values), list(names.values())


def _numbers(values: Iterable[int]) -> Rows:
    return np.fromiter(values, np.intp)


def _time(row: Row, name: str) -> float:
    value: Any = row.variables.values[name]
    try:
        if isinstance(value, str):
            value = int(value) if value.isdigit() else date.fromisoformat(value[:10])
        if isinstance(value, date):
            return value.year + (value.timetuple().tm_yday - 1) / 366
        if 1800 <= value <= 2200:
            return float(value)
    except ValueError:
        pass
    detail = f"{name} is {value!r} for {row.label}. Name a year, or a date as YYYY-MM-DD."
    raise InvalidInput(detail, field="forward_by")
