"""What a model believes about one project's cost."""

import math
from abc import ABC, abstractmethod
from collections import defaultdict
from collections.abc import Sequence
from functools import lru_cache

import numpy as np
from scipy.special import ndtr, ndtri, stdtr, stdtrit

from app.domain.errors import InvalidInput
from app.domain.schema import Floats

NEGLIGIBLE_CHANCE = 1e-4
"""Of a linear model's cost being cut at zero. Under it, the cut does not show in the mean."""


@lru_cache(maxsize=1024)
def t_quantile(degrees_of_freedom: int, probability: float) -> float:
    return float(stdtrit(degrees_of_freedom, probability))


def _costs(responses: Floats, logarithmic: bool) -> Floats:
    return np.exp(np.minimum(responses, 200)) if logarithmic else np.maximum(responses, 0)


class Distribution(ABC):
    """A distribution on the scale of the response, which `money` turns into a cost."""

    __slots__ = (
        "centre",
        "degrees_of_freedom",
        "fit_sd",
        "logarithmic",
        "method",
        "multiplier",
        "residual_scale",
    )

    centre: float
    fit_sd: float
    """The standard error of the centre."""
    residual_scale: float
    """Of a project around the true centre."""
    degrees_of_freedom: int
    logarithmic: bool
    multiplier: float
    method: str

    def money(self, response: float) -> float:
        """A cost is never under zero, so a linear model's lower tail is cut there."""
        if self.logarithmic:
            return math.exp(response) * self.multiplier
        return max(response, 0.0) * self.multiplier

    def response(self, cost: float) -> float:
        value = cost / self.multiplier
        if not self.logarithmic:
            return value
        return math.log(value) if value > 0 else -math.inf

    @property
    def median(self) -> float:
        return self.money(self.centre)

    def interval(self, level: float) -> tuple[float, float]:
        lower, upper = self.bounds(level)
        return self.money(lower), self.money(upper)

    def confidence_interval(self, level: float) -> tuple[float, float]:
        half = t_quantile(self.degrees_of_freedom, 0.5 + level / 2) * self.fit_sd
        return self.money(self.centre - half), self.money(self.centre + half)

    def costs_at(self, probabilities: Floats) -> Floats:
        """Quantiles of the cost."""
        return _costs(self.responses_at(probabilities), self.logarithmic) * self.multiplier

    def widened(self, sd: float) -> "Distribution":
        """With an independent error in ln(cost), which leaves the median where it is."""
        return Widened(self, sd)

    @property
    def confidence_method(self) -> str:
        return self.method

    @property
    @abstractmethod
    def mean(self) -> float: ...

    @abstractmethod
    def bounds(self, level: float) -> tuple[float, float]:
        """The central prediction interval, on the scale of the response."""

    @abstractmethod
    def responses_at(self, probabilities: Floats) -> Floats: ...

    @abstractmethod
    def chance_under(self, cost: float) -> float:
        """The probability that the project costs no more than this."""


class Student(Distribution):
    """A regression's prediction: Student's t around the fit."""

    __slots__ = ("sd",)

    def __init__(
        self,
        centre: float,
        fit_sd: float,
        residual_scale: float,
        sd: float,
        degrees_of_freedom: int,
        logarithmic: bool,
        multiplier: float,
        method: str,
    ) -> None:
        self.centre, self.fit_sd, self.residual_scale, self.sd = centre, fit_sd, residual_scale, sd
        self.degrees_of_freedom, self.method = degrees_of_freedom, method
        self.logarithmic, self.multiplier = logarithmic, multiplier

    def widened(self, sd: float) -> Distribution:
        if not self.logarithmic:
            return super().widened(sd)
        fit_sd, scale, whole = (
            math.sqrt(one * one + sd * sd) for one in (self.fit_sd, self.residual_scale, self.sd)
        )
        freedom = self.degrees_of_freedom
        return Student(
            self.centre, fit_sd, scale, whole, freedom, True, self.multiplier, self.method
        )

    @property
    def mean(self) -> float:
        """exp(fit) is the median of a logarithmic model, and the mean is exp(s²/2) times that."""
        if self.logarithmic:
            return self.money(self.centre + self.residual_scale * self.residual_scale / 2)
        if self.centre > t_quantile(self.degrees_of_freedom, 1 - NEGLIGIBLE_CHANCE) * self.sd:
            return self.median
        return self.money(_mean_above_zero(self.centre, self.sd, self.degrees_of_freedom))

    def bounds(self, level: float) -> tuple[float, float]:
        half = t_quantile(self.degrees_of_freedom, 0.5 + level / 2) * self.sd
        return self.centre - half, self.centre + half

    def responses_at(self, probabilities: Floats) -> Floats:
        standard = _t_quantiles(self.degrees_of_freedom, probabilities.tobytes())
        return self.centre + self.sd * standard

    def chance_under(self, cost: float) -> float:
        if cost < 0:
            return 0.0
        return float(stdtr(self.degrees_of_freedom, (self.response(cost) - self.centre) / self.sd))


def costs_of_each(distributions: Sequence[Distribution], probabilities: Floats) -> Floats:
    """A row of quantiles for each. Those that differ only in centre and scale are taken together."""
    table = np.empty((len(distributions), len(probabilities)))
    alike = defaultdict(list)
    for n, one in enumerate(distributions):
        if isinstance(one, Student):
            alike[one.degrees_of_freedom, one.logarithmic].append(
                (n, one.centre, one.sd, one.multiplier)
            )
        else:
            table[n] = one.costs_at(probabilities)
    for (freedom, logarithmic), students in alike.items():
        rows, centres, sds, multipliers = np.array(students).T[:, :, None]
        responses = centres + sds * _t_quantiles(freedom, probabilities.tobytes())
        table[rows[:, 0].astype(np.intp)] = _costs(responses, logarithmic) * multipliers
    return table


def _mean_above_zero(centre: float, sd: float, degrees_of_freedom: int) -> float:
    """E[max(centre + sd·t, 0)]. With one degree of freedom t has no mean, so two are taken."""
    n, z = max(degrees_of_freedom, 2), centre / sd
    peak = math.exp(math.lgamma((n + 1) / 2) - math.lgamma(n / 2)) / math.sqrt(n * math.pi)
    tail = n / (n - 1) * peak * math.pow(1 + z * z / n, (1 - n) / 2)
    return centre * float(stdtr(n, z)) + sd * tail


@lru_cache(maxsize=32)
def _t_quantiles(degrees_of_freedom: int, probabilities: bytes) -> Floats:
    return np.asarray(stdtrit(degrees_of_freedom, np.frombuffer(probabilities)), dtype=float)


def conformal_rank(n: int, level: float) -> int:
    """Which of n sorted values, counted from 1, is a CV+ bound at this level."""
    return math.ceil(level * (n + 1) - 1e-9)


class CrossConformal(Distribution):
    """CV+: each held-out error, laid on either side of its own fold's prediction."""

    __slots__ = ("_errors", "_fits", "_mean_ratio", "_sizes", "_standard_error_method")

    def __init__(
        self,
        centre: float,
        fits: Floats,
        sizes: list[int],
        errors: Floats,
        mean_ratio: float,
        logarithmic: bool,
        multiplier: float,
        exact: Student | None,
    ) -> None:
        self.centre, self._fits, self._sizes, self._errors = centre, fits, sizes, errors
        self._mean_ratio, self.logarithmic, self.multiplier = mean_ratio, logarithmic, multiplier
        self.method, self.residual_scale = "cv_plus", math.sqrt(errors @ errors / len(errors))
        if exact:
            self.fit_sd, self.degrees_of_freedom = exact.fit_sd, exact.degrees_of_freedom
            self._standard_error_method = exact.method
        else:
            self.degrees_of_freedom = len(fits) - 1
            self.fit_sd = float(np.sqrt(self.degrees_of_freedom * fits.var()))
            self._standard_error_method = "fold_jackknife"

    @property
    def confidence_method(self) -> str:
        return self._standard_error_method

    @property
    def mean(self) -> float:
        mean = self.median * self._mean_ratio
        if self.logarithmic:
            return mean
        return mean - float(np.minimum(self._curve()[1], 0).mean()) * self.multiplier

    def confidence_interval(self, level: float) -> tuple[float, float]:
        (lower, upper), (least, most) = super().confidence_interval(level), self.interval(level)
        return max(lower, least), min(upper, most)

    def _sides(self) -> tuple[Floats, Floats]:
        """The lower and the upper bounds, each from the centre outwards."""
        fits = np.repeat(self._fits, self._sizes)
        lower = np.minimum(np.sort(fits - self._errors)[::-1], self.centre)
        return lower, np.maximum(np.sort(fits + self._errors), self.centre)

    def bounds(self, level: float) -> tuple[float, float]:
        n = len(self._errors)
        if (rank := conformal_rank(n, level)) > n:
            raise InvalidInput(
                f"A conformal interval from {n} projects has a level of at most "
                f"{math.floor(1000 * n / (n + 1)) / 1000}. Lower level, or use a regression.",
                field="level",
            )
        lower, upper = self._sides()
        return float(lower[rank - 1]), float(upper[rank - 1])

    def _curve(self) -> tuple[Floats, Floats]:
        lower, upper = self._sides()
        n = len(upper)
        probabilities = 0.5 + np.arange(-n, n + 1) / (2 * (n + 1))
        return probabilities, np.concatenate([lower[::-1], [self.centre], upper])

    def responses_at(self, probabilities: Floats) -> Floats:
        return np.asarray(np.interp(probabilities, *self._curve()))

    def chance_under(self, cost: float) -> float:
        if cost < 0:
            return 0.0
        probabilities, responses = self._curve()
        return float(np.interp(self.response(cost), responses, probabilities))


class Widened(Distribution):
    """Any distribution, with a normal error in ln(cost) besides its own.

    At each quantile the two distances from the median add as squares. That is exact for a
    lognormal cost, and keeps the median and a cut at zero for any other.
    """

    __slots__ = ("_own", "_sd")
    _SCORES = np.linspace(-6, 6, 1201)

    def __init__(self, own: Distribution, sd: float) -> None:
        self._own, self._sd = own, sd
        self.centre, self.fit_sd, self.method = own.centre, own.fit_sd, own.method
        self.degrees_of_freedom, self.residual_scale = own.degrees_of_freedom, own.residual_scale
        self.logarithmic, self.multiplier = own.logarithmic, own.multiplier

    def _widen(self, responses: Floats, scores: Floats) -> Floats:
        centre = float(self.centre)
        if self.logarithmic:
            return np.asarray(
                centre + np.sign(scores) * np.hypot(responses - centre, scores * self._sd)
            )
        own = np.log(np.maximum(responses / centre, 1e-300))
        wider = centre * np.exp(np.sign(scores) * np.hypot(own, scores * self._sd))
        return np.where(responses > 0, wider, responses)

    def _both_ends(self, ends: tuple[float, float], level: float) -> tuple[float, float]:
        scores = ndtri(0.5 + level / 2) * np.array([-1, 1])
        lower, upper = self._widen(np.array([float(end) for end in ends]), scores).tolist()
        return lower, upper

    @property
    def confidence_method(self) -> str:
        return self._own.confidence_method

    @property
    def mean(self) -> float:
        return self._own.mean * math.exp(self._sd**2 / 2)

    def bounds(self, level: float) -> tuple[float, float]:
        return self._both_ends(self._own.bounds(level), level)

    def confidence_interval(self, level: float) -> tuple[float, float]:
        least, most = self._own.confidence_interval(level)
        lower, upper = self._both_ends((self.response(least), self.response(most)), level)
        return self.money(lower), self.money(upper)

    def responses_at(self, probabilities: Floats) -> Floats:
        scores = np.clip(ndtri(probabilities), -9, 9)
        return self._widen(self._own.responses_at(probabilities), scores)

    def chance_under(self, cost: float) -> float:
        if cost < 0:
            return 0.0
        responses = self.responses_at(ndtr(self._SCORES))
        return float(ndtr(np.interp(self.response(cost), responses, self._SCORES)))
