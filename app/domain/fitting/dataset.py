"""The rows of a fit as numbers: a design matrix, a response, and the rows that belong together."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from app.domain.costing.artifact import Scope, ScopeLimit
from app.domain.costing.design import DesignColumn, ModelInput, Value
from app.domain.fitting.grouping import Grouping
from app.domain.fitting.sample import Sample
from app.domain.fitting.terms import Term, identity, label
from app.domain.least_squares import LeastSquares
from app.domain.schema import Floats
from app.domain.versioned import fingerprint


@dataclass
class Dataset:
    sample: Sample
    terms: list[Term]
    inputs: dict[str, ModelInput]
    values: dict[str, list[Value]]
    columns: list[DesignColumn]
    groups: list[list[int]]
    """The columns of each term."""
    matrix: Floats
    logarithmic: bool
    grouping: Grouping

    def __post_init__(self) -> None:
        self.costs = np.array([row.cost for row in self.sample.rows])
        self.sizes = np.array([row.size for row in self.sample.rows])
        self.response = (
            np.log(self.costs / self.sizes) if self.logarithmic else self.costs / self.sizes
        )

    @property
    def n(self) -> int:
        return len(self.sample.rows)

    @cached_property
    def least_squares(self) -> LeastSquares:
        """The plain fit on every column."""
        return LeastSquares(self.matrix, self.response)

    @cached_property
    def plants(self) -> int:
        """The number of rows that are no repeat of another."""
        return self.grouping.count(np.arange(self.n))

    @property
    def description(self) -> str:
        return f"{self.n} of the {self.n + len(self.sample.left_out)} projects that it was given."

    def scope(self, limits: Sequence[ScopeLimit] = ()) -> Scope:
        """A model speaks only for the one country or technology that all its projects share."""
        projects = [row.project for row in self.sample.rows]
        countries = {project.country for project in projects}
        technologies = {project.technology or "hydro" for project in projects}
        return Scope(
            country=countries.pop() if len(countries) == 1 else None,
            technology=technologies.pop() if len(technologies) == 1 else None,
            limits=list(limits),
        )

    def columns_of(self, terms: Sequence[int]) -> list[int]:
        return [column for term in terms for column in self.groups[term]]

    def labels(self, terms: Sequence[int]) -> list[str]:
        return [label(self.terms[term]) for term in terms]

    def needs(self) -> list[set[int]]:
        """For each term, the simpler terms that must stay while it does."""
        sets = [identity(term) for term in self.terms]
        return [{n for n, other in enumerate(sets) if other < own} for own in sets]

    def to_costs(self, responses: Floats) -> Floats:
        values = (
            np.exp(np.minimum(responses, 200)) if self.logarithmic else np.maximum(responses, 0)
        )
        return np.asarray(values * self.sizes)

    def variable(self, name: str) -> Floats:
        """NaN where a project has none."""
        return np.array([self.sample.value(row, name) for row in self.sample.rows], dtype=float)

    def fingerprint(self) -> str:
        """The same for the same numbers, in any order of rows."""
        table = np.column_stack([self.costs, self.sizes, self.matrix])
        return "sha256:" + fingerprint(sorted([f"{x:.12g}" for x in row] for row in table.tolist()))
