"""A licence as an option, whether or not it expires. One of these serves any number of plants."""

from dataclasses import dataclass
from functools import cached_property
from typing import Literal, Self

import numpy as np
from numpy.typing import NDArray
from scipy.special import ndtr

from app.domain.finance.basis import Outlook
from app.domain.finance.waiting import perpetual
from app.domain.finance.waiting.american import LEAST_VOLATILITY, AmericanCall
from app.domain.schema import Floats

Decision = Literal["invest_now", "near_trigger", "wait", "unlikely"]

NEAR = 0.9
ROUNDING = 1e-12
STEPS = 240
CHUNK = 100
"""Plants whose paths are followed together: so few that they stay in the processor's cache."""
DRIFT_DOMINATES = 25
"""ν²T/σ² past which a falling price meets the trigger early or never, before the trigger moves."""


@dataclass
class Reach:
    """The chances of reaching the trigger, with one row for each plant."""

    ever: Floats
    within: Floats
    """One column for each time asked for."""
    wait_if_reached: Floats
    """In years. NaN where it is unbounded, or the trigger is never reached."""


@dataclass
class _Steps:
    """A licence's time, in steps that every plant shares."""

    ends: Floats
    middles: Floats
    levels: Floats
    """ln(trigger) at each end."""
    kernel: Floats | None
    """The chance of being over it at an end, if met in a middle. None where the drift dominates."""
    ends_in_the_money: Floats
    """The chance of a positive NPV on the last day, if the trigger was met in each middle."""
    rows: NDArray[np.intp]
    """The steps that have passed at each time that was asked for."""


class Option:
    """Moneyness is today's price over the break-even price."""

    def __init__(self, drift: float, volatility: float, rate: float, years: float | None) -> None:
        volatility = volatility if volatility >= LEAST_VOLATILITY else 0.0
        self.drift, self.volatility, self.licence_years = drift, volatility, years
        self.log_drift = drift - volatility**2 / 2
        self.endless_multiple = float(perpetual.trigger_multiple(drift, volatility, rate))
        self.call = AmericanCall(drift, volatility, rate, years) if years else None
        self.multiple = self.call.multiple if self.call else self.endless_multiple
        self._steps: dict[bytes, _Steps] = {}

    @classmethod
    def in_market(cls, outlook: Outlook, volatility: float | None = None) -> Self:
        """At the market's volatility, or at one of a grid's."""
        chosen = outlook.volatility if volatility is None else volatility
        assert chosen is not None
        return cls(outlook.drift, chosen, outlook.rate, outlook.licence_years)

    @property
    def beta(self) -> float | None:
        """None where it is infinite: with no volatility and no rise, waiting is worth nothing."""
        excess = self.endless_multiple - 1
        return 1 + 1 / excess if excess else None

    def value(self, moneyness: Floats) -> Floats:
        """Per unit of present cost."""
        if self.call:
            return self.call.value(moneyness)
        return perpetual.option_value(moneyness, self.multiple)

    def tabulated(self, moneyness: Floats) -> Floats:
        """The value under the trigger, read from a table: quick enough for a simulation."""
        return np.asarray(np.interp(moneyness, *self._table))

    @cached_property
    def _table(self) -> tuple[Floats, Floats]:
        points = np.geomspace(1e-3, self.multiple, 4000)
        return points, self.value(points)

    def decide(self, moneyness: float, chance_ever: float) -> Decision:
        if moneyness >= self.multiple * (1 - ROUNDING):
            return "invest_now"
        if moneyness >= NEAR * self.multiple * (1 - ROUNDING):
            return "near_trigger"
        return "unlikely" if chance_ever < 0.5 - ROUNDING else "wait"

    def reach(self, moneyness: Floats, years: Floats) -> Reach:
        """Under a licence that expires, any positive NPV on its last day counts as reaching it."""
        done = moneyness >= self.multiple * (1 - ROUNDING)
        logs = np.log(np.where(done, self.multiple / 2, moneyness))
        if self.call is None:
            reach = self._reach_fixed(np.log(self.multiple) - logs, years)
        elif self.volatility == 0:
            reach = self._reach_certain(logs, years)
        else:
            reach = self._reach_moving(logs, years, np.flatnonzero(~done))
        reach.ever[done], reach.within[done], reach.wait_if_reached[done] = 1, 1, 0
        return reach

    def _reach_fixed(self, distance: Floats, years: Floats) -> Reach:
        drift, volatility = self.log_drift, self.volatility
        ever = perpetual.chance_ever(distance, drift, volatility)
        wait = distance / abs(drift) if abs(drift) > 1e-12 else np.full_like(distance, np.nan)
        within = perpetual.chance_within(distance[:, None], years, drift, volatility)
        return Reach(ever, within, np.where(ever > 0, wait, np.nan))

    def _reach_certain(self, logs: Floats, years: Floats) -> Reach:
        end = float(self.licence_years or 0)
        ever = (logs + self.drift * end > 0).astype(float)
        wait = np.minimum((np.log(self.multiple) - logs) / max(self.drift, 1e-12), end)
        return Reach(ever, ever[:, None] * (years >= wait[:, None]), np.where(ever, wait, np.nan))

    @cached_property
    def _times(self) -> Floats:
        """Crowded near today, for prices close to the trigger, and near expiry, where it falls."""
        shares: Floats = np.sin(np.linspace(0, np.pi / 2, STEPS + 1)) ** 2
        return float(self.licence_years or 0) * shares

    def _above(self, start: Floats, level: Floats | float, years: Floats | float) -> Floats:
        spread = self.volatility * np.sqrt(np.maximum(years, 1e-300))
        return np.asarray(ndtr((start + self.log_drift * years - level) / spread))

    def _reach_moving(self, logs: Floats, years: Floats, waiting: NDArray[np.intp]) -> Reach:
        """Only the rows of the `waiting` plants are filled."""
        reach = Reach(np.zeros_like(logs), np.zeros((len(logs), len(years))), np.zeros_like(logs))
        if len(waiting):
            if (steps := self._steps.get(key := years.tobytes())) is None:
                steps = self._steps[key] = self._steps_through(years)
            for start in range(0, len(waiting), CHUNK):
                some = waiting[start : start + CHUNK]
                reach.ever[some], reach.within[some], reach.wait_if_reached[some] = self._follow(
                    logs[some], steps
                )
        return reach

    def _steps_through(self, years: Floats) -> _Steps:
        assert self.call is not None
        end = self._times[-1]
        years = np.minimum(years, end)
        times = np.union1d(self._times, years)
        times = times[np.append(True, np.diff(times) > 1e-9 * end)]
        ends, middles = times[1:], (times[1:] + times[:-1]) / 2
        levels, met_at = np.log(self.call.boundary(ends)), np.log(self.call.boundary(middles))
        kernel = None
        if self.log_drift >= 0 or self.log_drift**2 * end <= DRIFT_DOMINATES * self.volatility**2:
            kernel = self._above(met_at, levels[:, None], ends[:, None] - middles)
        rows = np.minimum(np.searchsorted(times, years - 1e-9 * end), len(times) - 1)
        return _Steps(ends, middles, levels, kernel, self._above(met_at, 0.0, end - middles), rows)

    def _follow(self, logs: Floats, steps: _Steps) -> tuple[Floats, Floats, Floats]:
        """Fortet's equation: a path that is over the trigger at t first met it at some u before."""
        from scipy.linalg import solve_triangular

        end, ends = self._times[-1], steps.ends[:, None]
        if steps.kernel is None:
            distance = np.log(self.multiple) - logs
            chances = perpetual.chance_within(distance, ends, self.log_drift, self.volatility)
            firsts = np.diff(chances, axis=0, prepend=0)
        else:
            over = self._above(logs, steps.levels[:, None], ends)
            firsts = solve_triangular(steps.kernel, over, lower=True)
        met = np.clip(np.maximum.accumulate(np.cumsum(firsts, axis=0), axis=0), 0, 1)
        last_day = self._above(logs, 0.0, end) - steps.ends_in_the_money @ firsts
        last_day = np.clip(last_day, 0, 1 - met[-1])
        ever = met[-1] + last_day
        waited = steps.middles @ np.diff(met, axis=0, prepend=0) + end * last_day
        by_time = np.vstack([np.zeros_like(ever), met[:-1], ever])
        wait = np.where(ever > 1e-9, waited / np.maximum(ever, 1e-9), np.nan)
        return ever, by_time[steps.rows].T, wait
