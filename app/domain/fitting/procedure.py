"""Choosing and training a model on any part of the rows, so that folds can repeat all of it."""

from collections.abc import Callable
from dataclasses import dataclass, field
from typing import get_args

import numpy as np
from numpy.typing import NDArray

from app.domain.costing.artifact import Fold, LinearFunction, NetworkFunction
from app.domain.costing.distribution import conformal_rank
from app.domain.costing.functions import Evaluate, evaluator
from app.domain.fitting.dataset import LEAST_CONFORMAL_ROWS, Dataset
from app.domain.fitting.least_squares import LeastSquares
from app.domain.fitting.network import train_network
from app.domain.fitting.request import FitOptions, NetworkSize, Selection
from app.domain.fitting.selection import Candidates, select
from app.domain.schema import Floats

LEVEL = 0.95
FOLDS = 10
INNER_FOLDS = 5
CLEARLY = 1.645
"""Standard errors by which a more complex model must win: one-sided, at 5%."""

Rows = NDArray[np.intp]


@dataclass(frozen=True)
class Recipe:
    """What was chosen: terms, and a network's size or else a regression."""

    terms: tuple[int, ...]
    size: NetworkSize | None = None


Chooser = Callable[[Rows], Recipe]


@dataclass
class HeldOut:
    """Each row's prediction by a model that did not see it, on the scale of the response."""

    centre: Floats
    lower: Floats
    upper: Floats

    @classmethod
    def empty(cls, n: int) -> "HeldOut":
        return cls(*np.full((3, n), np.nan))


@dataclass
class Trained:
    function: LinearFunction | NetworkFunction
    predict: Evaluate
    linear: LeastSquares | None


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
        data = self.data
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
        if everything and data.n >= LEAST_CONFORMAL_ROWS:
            size = options.network_size or "medium"
            choosers[f"{size} network"] = _fixed(Recipe(everything, size))
        return choosers

    def _simplest_unbeaten(self, choosers: dict[str, Chooser], rows: Rows) -> Recipe:
        held = {
            name: self.cross_validate(chooser, rows, INNER_FOLDS)
            for name, chooser in choosers.items()
        }
        losses = np.array([(one.centre - self.data.response)[rows] ** 2 for one in held.values()])
        losses = losses[:, ~np.isnan(losses).any(axis=0)]
        chosen = next(iter(choosers))
        if losses.shape[1] > 1:
            excess = losses - losses[losses.mean(axis=1).argmin()]
            margins = CLEARLY * excess.std(axis=1, ddof=1) / np.sqrt(losses.shape[1])
            chosen = list(choosers)[int(np.argmax(excess.mean(axis=1) <= margins))]
        self.trials = {name: (one, name == chosen) for name, one in held.items()}
        return choosers[chosen](rows)

    def design(self, recipe: Recipe, rows: Rows) -> Floats:
        return self.data.matrix[rows][:, self.data.columns_of(recipe.terms)]

    def train(self, recipe: Recipe, rows: Rows) -> Trained:
        matrix, response = self.design(recipe, rows), self.data.response[rows]
        if recipe.size:
            network = train_network(matrix, response, recipe.size, self.options.seed)
            return Trained(network, evaluator(network), None)
        fit = LeastSquares(matrix, response)
        function = LinearFunction(
            kind="linear", intercept=fit.intercept, coefficients=fit.coefficients.tolist()
        )
        return Trained(function, fit.predict, fit)

    def _splits(self, rows: Rows, folds: int) -> list[tuple[Rows, Rows]]:
        shuffled = np.random.default_rng(self.options.seed).permutation(rows)
        parts = np.array_split(shuffled, min(folds, len(rows)))
        return [(np.setdiff1d(rows, test), test) for test in parts]

    def conformal_folds(self, recipe: Recipe, rows: Rows) -> tuple[list[Fold], Floats]:
        """The folds of a CV+ interval, and all their errors with signs."""
        folds, signed = [], []
        for train, test in self._splits(rows, FOLDS):
            function = self.train(recipe, train).function
            errors = self.data.response[test] - evaluator(function)(self.design(recipe, test))
            folds.append(Fold(function=function, residuals=np.sort(np.abs(errors)).tolist()))
            signed.append(errors)
        return folds, np.concatenate(signed)

    def cross_validate(
        self,
        choose: Chooser,
        rows: Rows,
        folds: int = FOLDS,
        intervals: bool = False,
        after_fold: Callable[[int], None] | None = None,
    ) -> HeldOut:
        held = HeldOut.empty(self.data.n)
        for number, (train, test) in enumerate(self._splits(rows, folds), 1):
            recipe = choose(train)
            trained, matrix = self.train(recipe, train), self.design(recipe, test)
            centre = held.centre[test] = trained.predict(matrix)
            if intervals and self.is_conformal(recipe):
                lower, upper = _cv_plus(self.conformal_folds(recipe, train)[0], matrix)
                held.lower[test], held.upper[test] = (
                    np.minimum(lower, centre),
                    np.maximum(upper, centre),
                )
            elif intervals and trained.linear:
                half = trained.linear.half_widths(matrix, LEVEL)
                held.lower[test], held.upper[test] = centre - half, centre + half
            if after_fold:
                after_fold(number)
        return held


def _fixed(recipe: Recipe) -> Chooser:
    return lambda _: recipe


def _cv_plus(folds: list[Fold], matrix: Floats) -> tuple[Floats, Floats]:
    errors = np.concatenate([fold.residuals for fold in folds])
    sizes, rank = [len(fold.residuals) for fold in folds], conformal_rank(len(errors), LEVEL) - 1
    lower, upper = np.empty((2, len(matrix)))
    for n, fits in enumerate(np.array([evaluator(fold.function)(matrix) for fold in folds]).T):
        spread = np.repeat(fits, sizes)
        lower[n] = -np.partition(errors - spread, rank)[rank]
        upper[n] = np.partition(errors + spread, rank)[rank]
    return lower, upper
