"""Choosing and training a model on any part of the rows, so that folds can repeat all of it."""

from collections.abc import Callable
from dataclasses import dataclass, field
from typing import get_args

import numpy as np

from app.domain.costing.artifact import Fold, LinearFunction, NetworkFunction
from app.domain.costing.distribution import conformal_rank
from app.domain.costing.functions import evaluator
from app.domain.fitting.checks import LEAST_CONFORMAL_ROWS, SPARE_ROWS
from app.domain.fitting.dataset import Dataset
from app.domain.fitting.grouping import FOLDS, Rows, Split
from app.domain.fitting.held_out import LEVEL, HeldOut
from app.domain.fitting.mixed import MixedFit
from app.domain.fitting.network import train_network
from app.domain.fitting.request import FitOptions, NetworkSize, Selection
from app.domain.fitting.selection import Candidates, select
from app.domain.least_squares import LeastSquares
from app.domain.schema import Floats

INNER_FOLDS = 5
CLEARLY = 1.645
"""Standard errors by which a more complex model must win: one-sided, at 5%."""


@dataclass(frozen=True)
class Recipe:
    """What was chosen: terms, and a network's size or else a regression."""

    terms: tuple[int, ...]
    size: NetworkSize | None = None


Chooser = Callable[[Rows], Recipe]


@dataclass
class Trained:
    function: LinearFunction | NetworkFunction
    predict: Callable[[Floats, Rows], Floats]
    """From the design matrix of some rows, and their positions."""
    half_widths: Callable[[Floats, Rows], Floats] | None
    mixed: MixedFit | None = None


@dataclass
class Procedure:
    data: Dataset
    options: FitOptions
    trials: dict[str, tuple[HeldOut, bool]] = field(default_factory=dict)
    """The models of the latest comparison, and whether each was the one chosen."""

    @property
    def chooses(self) -> bool:
        """Whether the rows decide anything but coefficients."""
        options = self.options
        sized = options.method == "neural" and options.network_size is None
        return sized or options.method == "auto" or options.selection != "none"

    def is_conformal(self, recipe: Recipe) -> bool:
        return recipe.size is not None or self.options.intervals == "conformal"

    def candidates(self, rows: Rows) -> Candidates:
        """The criteria take rows to be independent, so a repeated plant gives only one."""
        data = self.data
        rows = data.grouping.one_of_each_plant(rows, self.options.seed)
        return Candidates(data.matrix[rows], data.response[rows], data.groups, data.needs())

    def choose(self, rows: Rows) -> Recipe:
        options = self.options
        if options.method == "auto":
            return self._simplest_unbeaten(self._auto_choosers(), rows)
        terms = select(self.candidates(rows), options.selection)
        if options.method == "ols" or not terms:
            return Recipe(terms)
        if options.network_size:
            return Recipe(terms, options.network_size)
        sizes = {f"{size} network": _fixed(Recipe(terms, size)) for size in get_args(NetworkSize)}
        return self._simplest_unbeaten(sizes, rows)

    def _auto_choosers(self) -> dict[str, Chooser]:
        """The simplest first."""
        data, options = self.data, self.options
        everything = tuple(range(len(data.terms)))
        selection: Selection = "aicc" if options.selection == "none" else options.selection
        first = next(((term,) for term, needed in enumerate(data.needs()) if not needed), ())
        choosers = {
            f"regression on {(data.labels(first) or ['no term'])[0]}": _fixed(Recipe(first))
        }
        if everything:
            choosers[f"regression with terms by {selection}"] = lambda rows: Recipe(
                select(self.candidates(rows), selection)
            )
        if everything and data.plants >= LEAST_CONFORMAL_ROWS:
            size = options.network_size or "medium"
            choosers[f"{size} network"] = _fixed(Recipe(everything, size))
        return choosers

    def _simplest_unbeaten(self, choosers: dict[str, Chooser], rows: Rows) -> Recipe:
        held = {
            name: self.cross_validate(chooser, self._splits(rows, INNER_FOLDS))
            for name, chooser in choosers.items()
        }
        losses = np.array([(one.centre - self.data.response)[rows] ** 2 for one in held.values()])
        known = ~np.isnan(losses).any(axis=0)
        losses = np.array([self.data.grouping.means(rows[known], one[known]) for one in losses])
        chosen = next(iter(choosers))
        if losses.shape[1] > 1:
            excess = losses - losses[losses.mean(axis=1).argmin()]
            margins = CLEARLY * excess.std(axis=1, ddof=1) / np.sqrt(losses.shape[1])
            chosen = list(choosers)[int(np.argmax(excess.mean(axis=1) <= margins))]
        self.trials = {name: (one, name == chosen) for name, one in held.items()}
        return choosers[chosen](rows)

    def design(self, recipe: Recipe, rows: Rows) -> Floats:
        return self.data.matrix[rows][:, self.data.columns_of(recipe.terms)]

    def _test_design(self, recipe: Recipe, train: Rows, test: Rows) -> Floats:
        """A trend is held inside the years that were fitted on, as an estimate holds it."""
        data, matrix = self.data, self.design(recipe, test)
        for position, column in enumerate(data.columns_of(recipe.terms)):
            if data.inputs[data.columns[column].fields[0]].trend:
                seen = data.matrix[train, column]
                matrix[:, position] = matrix[:, position].clip(seen.min(), seen.max())
        return matrix

    def train(self, recipe: Recipe, rows: Rows) -> Trained:
        matrix, response = self.design(recipe, rows), self.data.response[rows]
        grouping = self.data.grouping
        if recipe.size:
            repeats = len(rows) / grouping.count(rows)
            network = train_network(matrix, response, recipe.size, self.options.seed, repeats)
            evaluate = evaluator(network)
            return Trained(network, lambda matrix, _: evaluate(matrix), None)
        if (levels := grouping.levels) is not None:
            count, weights = len(grouping.level_names), grouping.weights(rows)
            mixed = MixedFit(matrix, response, levels[rows], count, weights)
            return Trained(
                mixed.function,
                lambda matrix, at: mixed.predict(matrix, levels[at]),
                lambda matrix, at: mixed.half_widths(matrix, levels[at], LEVEL),
                mixed,
            )
        fit = LeastSquares(matrix, response)
        function = LinearFunction(
            kind="linear", intercept=fit.intercept, coefficients=fit.coefficients.tolist()
        )
        return Trained(
            function,
            lambda matrix, _: fit.predict(matrix),
            lambda matrix, _: fit.half_widths(matrix, LEVEL, grouping.count(rows)),
        )

    def _splits(self, rows: Rows, folds: int) -> list[Split]:
        """By group, or by plant where the rows hold too few groups to leave one out."""
        grouping, seed = self.data.grouping, self.options.seed
        splits = grouping.folds(rows, grouping.groups, folds, seed)
        if all(grouping.count(train) > SPARE_ROWS for train, _ in splits):
            return splits
        return grouping.folds(rows, grouping.plants, folds, seed)

    def conformal_folds(self, recipe: Recipe, rows: Rows) -> tuple[list[Fold], Floats]:
        """The folds of a CV+ interval, and all their errors with signs."""
        folds, signed = [], []
        for train, test in self._splits(rows, FOLDS):
            function = self.train(recipe, train).function
            errors = self.data.response[test] - evaluator(function)(
                self._test_design(recipe, train, test)
            )
            folds.append(Fold(function=function, residuals=np.sort(np.abs(errors)).tolist()))
            signed.append(errors)
        return folds, np.concatenate(signed)

    def cross_validate(
        self,
        choose: Chooser,
        splits: list[Split],
        intervals: bool = False,
        after_fold: Callable[[int, int], None] | None = None,
    ) -> HeldOut:
        held = HeldOut.empty(self.data.n)
        for number, (train, test) in enumerate(splits, 1):
            recipe = choose(train)
            trained, matrix = self.train(recipe, train), self._test_design(recipe, train, test)
            centre = held.centre[test] = trained.predict(matrix, test)
            if intervals and self.is_conformal(recipe):
                lower, upper = _cv_plus(self.conformal_folds(recipe, train)[0], matrix)
                held.lower[test], held.upper[test] = (
                    np.minimum(lower, centre),
                    np.maximum(upper, centre),
                )
            elif intervals and trained.half_widths:
                half = trained.half_widths(matrix, test)
                held.lower[test], held.upper[test] = centre - half, centre + half
            if after_fold:
                after_fold(number, len(splits))
        return held


def _fixed(recipe: Recipe) -> Chooser:
    return lambda _: recipe


def _cv_plus(folds: list[Fold], matrix: Floats) -> tuple[Floats, Floats]:
    errors = np.concatenate([fold.residuals for fold in folds])
    sizes = [len(fold.residuals) for fold in folds]
    rank = min(conformal_rank(len(errors), LEVEL), len(errors)) - 1
    lower, upper = np.empty((2, len(matrix)))
    for n, fits in enumerate(np.array([evaluator(fold.function)(matrix) for fold in folds]).T):
        spread = np.repeat(fits, sizes)
        lower[n] = -np.partition(errors - spread, rank)[rank]
        upper[n] = np.partition(errors + spread, rank)[rank]
    return lower, upper
