"""Screening: each project's figures, its place, and how sure that place is."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, fields
from operator import itemgetter

import numpy as np

from app.domain.analysis.costs import Pricer
from app.domain.costing.distribution import costs_of_each
from app.domain.costing.estimator import NOT_CHECKED
from app.domain.errors import InvalidInput, MissingInput
from app.domain.finance.basis import Basis, Candidate
from app.domain.finance.waiting.option import Option
from app.domain.finance.waiting.timing import (
    Timing,
    mean_cost_summary,
    mean_cost_warnings,
    moneyness_of,
    stake_of,
    time_investments,
)
from app.domain.notes import CommonNotes, Notice
from app.domain.options import withdraw_used
from app.domain.project import Project
from app.domain.schema import Floats
from app.domain.screening import chances
from app.domain.screening.model_warnings import warn_if_alike, warn_if_mixed
from app.domain.screening.report import (
    MARKET_RANKINGS,
    Findings,
    PortfolioTotal,
    RankedProject,
    ScreeningOptions,
    unranked,
)
from app.domain.screening.similar import Neighbours
from app.domain.screening.tables import Gathering, Positions, Table
from app.domain.versioned import VersionRef

TIMED_FIELDS = [item.name for item in fields(RankedProject) if item.name in Timing.model_fields]
_timed_figures = itemgetter(*TIMED_FIELDS)
NEEDS = {"cost_per_kw": "capacity_mw", "cost_per_kwh": "annual_production_gwh"}
RANKED_AS = {
    "cost": "median",
    "decision": "break_even_price",
    "probability_ever": "break_even_price",
}
"""In one market, the decision and the chance both follow the break-even price."""
HIGHEST_FIRST = ("npv", "expected_npv", "option_value")


@dataclass
class Ranking:
    findings: Findings
    rows: Table
    unranked: Table


class Screener:
    """Ranks a resolved portfolio. Of the options, it reads only those of the ranking itself.

    It takes the projects a chunk at a time, and keeps only what the whole ranking needs of each.
    """

    def __init__(self, basis: Basis, options: ScreeningOptions, built: Sequence[Project]) -> None:
        """`built` are the projects with actual costs that may be listed as similar."""
        self.basis, self.options = basis, options
        self.outlook, self.notes = basis.outlook, basis.notes
        self.option = Option.in_market(self.outlook) if self.outlook else None
        self.pricer = Pricer(basis.levels, basis.named_money)
        self._neighbours = Neighbours(built, self.pricer, options.similar_projects)
        self._ranked, self._unranked = Gathering(), Gathering()
        self._losses_at_median: list[float] = []
        self._costs: list[Floats] = []
        self._loss_lines: list[tuple[float, float]] = []
        self._curved_losses: list[Floats] = []
        self._models: list[tuple[VersionRef, VersionRef | None]] = []
        self._widths: dict[str, list[float]] = {}
        self._index_errors: list[float] = []
        self._was_estimated: list[bool] = []
        """Of each project with no rank."""
        self._of_budgets = CommonNotes()
        self._timed, self._unsettled = 0, list[str | None]()

    def take_chunk(self) -> None:
        """The projects that the basis holds now."""
        candidates, refused = self.basis.candidates, list(self.basis.refused)
        rows = [self._row(candidate) for candidate in candidates]
        self._time(candidates, rows)
        kept = []
        for candidate, row in zip(candidates, rows, strict=True):
            try:
                kept.append((self._loss(candidate, row), candidate, row))
            except InvalidInput as error:
                refused.append((candidate.project, error.with_traceback(None)))
        self._was_estimated += [n >= len(self.basis.refused) for n in range(len(refused))]
        self._unranked.add_unranked([unranked(*one) for one in refused], [p for p, _ in refused])
        kept.sort(key=lambda item: item[0])
        self._losses_at_median += [item[0] for item in kept]
        candidates, rows = [item[1] for item in kept], [item[2] for item in kept]
        for row, similar in zip(rows, self._neighbours.similar_to(candidates), strict=True):
            row.similar_projects = similar
        self._models += [
            (r.estimate.model, r.budget_check.model if r.budget_check else None) for r in rows
        ]
        for estimate in (row.estimate for row in rows):
            width = estimate.prediction_interval.upper / estimate.median
            self._widths.setdefault(estimate.model.name, []).append(width)
            self._index_errors.append(estimate.index_error.shared if estimate.index_error else 0)
        self._ranked.add_ranked(rows, [candidate.project for candidate in candidates])
        if rows:
            costs = costs_of_each(
                [c.costing.distribution for c in candidates], chances.PROBABILITIES
            )
            self._costs.append(costs)
            self._loss_lines += map(self._loss_line, candidates, rows)
            if self.options.rank_by == "option_value":
                self._curved_losses.append(self._option_losses(candidates, costs))

    def finish(self) -> Ranking:
        options, notes = self.options, self.notes
        notes.warnings += mean_cost_summary(self._unsettled, self._timed)
        order = np.argsort(self._losses_at_median, kind="stable")
        draws = self._draw(order) if len(order) else None
        rows = self._ranked.table(order, draws.chance_in_best if draws else None)
        warn_if_alike(rows, notes)
        warn_if_mixed(self._widths, notes)
        self._add_side_notes()
        notes.drop_repeats()
        withdraw_used(notes)
        models = [self._models[n][side] for side in (0, 1) for n in order.tolist()]
        findings = Findings(
            currency=self.pricer.money[0],
            price_year=self.pricer.money[1],
            rank_by=options.rank_by,
            best_n=options.best_n,
            ranked=len(rows),
            models=list(dict.fromkeys(filter(None, models))),
            indices=self.basis.levels.indices_used(),
            price_model=self.outlook.price_model if self.outlook else None,
            total=self._total(rows, draws) if draws else None,
            warnings=notes.warnings,
            assumptions=notes.assumptions,
        )
        refused_first = np.argsort(self._was_estimated, kind="stable")
        return Ranking(findings, rows, self._unranked.table(refused_first))

    def _add_side_notes(self) -> None:
        """What restating the budgets and the similar projects' costs adds to the estimates' notes."""
        notes, similar = self.notes, self.pricer.notes
        assumed = {(one.field, one.value) for one in notes.assumptions}
        for one in self._of_budgets.notes().assumptions:
            if (one.field, one.value) not in assumed:
                notes.assume(one.field, one.value, f"For the budgets. {one.reason}")
        self.basis.levels.warn_of_shared_rates(notes)
        said = {(one.code, one.field) for one in notes.warnings}
        for notice in similar.warnings:
            if (notice.code, notice.field) not in said:
                notes.warn(notice.code, notice.field, f"For similar projects: {notice.message}")
        self._neighbours.warn_of_not_indexed(notes)
        notes.use(*similar.used)

    def _row(self, candidate: Candidate) -> RankedProject:
        project, estimate = candidate.project, candidate.costing.estimate
        row = RankedProject(
            project.stored_id,
            project.external_id,
            project.name,
            project.capacity_mw,
            candidate.production_gwh,
            estimate,
            estimate.cost_per_kwh,
        )
        if candidate.untimed:
            row.warnings.append(
                Notice("not_timed", "annual_production_gwh", candidate.untimed.detail)
            )
        if budget := candidate.costing.budget:
            known = {notice.code for notice in estimate.warnings} - {NOT_CHECKED}
            row.warnings += [one for one in budget.notes.warnings if one.code not in known]
            self._of_budgets.add(budget.notes)
            said = estimate.assumptions
            said += [item for item in budget.notes.assumptions if item not in said]
            row.budget, row.budget_check = budget.amount, budget.check
            row.budget_disagrees = budget.check.budget_is != "inside" if budget.check else None
            if budget.amount is not None and not candidate.costing.model.is_partial:
                cost = candidate.costing.distribution
                row.probability_over_budget = 1 - cost.chance_under(budget.amount)
        return row

    def _time(self, candidates: list[Candidate], rows: list[RankedProject]) -> None:
        if self.outlook is None or self.option is None:
            return
        timed = [(c.plant, row) for c, row in zip(candidates, rows, strict=True) if c.plant]
        stakes = [stake_of(plant) for plant, _ in timed]
        timings = time_investments(stakes, self.outlook, self.option)
        self._timed += len(timed)
        for (_, row), timing in zip(timed, timings, strict=True):
            vars(row).update(zip(TIMED_FIELDS, _timed_figures(vars(timing)), strict=True))
            if unsettled := mean_cost_warnings(timing):
                row.warnings += unsettled
                self._unsettled.append(row.name or row.external_id)

    def _loss(self, candidate: Candidate, row: RankedProject) -> float:
        """What the project is ranked by, with the least as the best."""
        by = self.options.rank_by
        if by in MARKET_RANKINGS and candidate.untimed:
            raise candidate.untimed
        name = RANKED_AS.get(by, by)
        value: float | None = getattr(row if hasattr(row, name) else row.estimate, name)
        if value is None:
            field = NEEDS.get(by, "budget")
            said = (*row.warnings, *row.estimate.warnings)
            why = "".join(dict.fromkeys(f" {one.message}" for one in said if one.field == field))
            detail = f"Ranking by {by} needs {field}. Give it, or rank by cost.{why}"
            raise MissingInput(detail, field=field)
        # Rounding lets projects that differ only by floating-point error keep their order.
        return float(f"{-value if by in HIGHEST_FIRST else value:.12g}")

    def _loss_line(self, candidate: Candidate, row: RankedProject) -> tuple[float, float]:
        """The same at any cost, as a scale and a shift. The option's value is no such line."""
        by = self.options.rank_by
        if by == "budget":
            return 0.0, row.budget or 0.0
        if by not in MARKET_RANKINGS:
            sizes = {
                "cost": 1,
                "cost_per_kw": row.capacity_mw,
                "cost_per_kwh": row.annual_production_gwh,
            }
            return 1 / (sizes.get(by, row.budget) or 1), 0.0
        assert candidate.plant is not None
        value = candidate.plant.value
        if by == "lcoe":
            return value.per_investment / value.energy_mwh, value.lcoe(0)
        if by in ("npv", "expected_npv"):
            return value.per_investment, -value.npv(self.basis.market.price, 0)
        return value.per_investment / value.per_price, value.break_even(0)

    def _option_losses(self, candidates: list[Candidate], costs: Floats) -> Floats:
        """Minus the value of each one's option, at each of its costs."""
        assert self.option is not None
        values, price = [c.plant.value for c in candidates if c.plant], self.basis.market.price
        per_price, per_investment, at_no_cost = np.array(
            [(value.per_price, value.per_investment, value.break_even(0)) for value in values]
        ).T[:, :, None]
        break_evens = per_investment / per_price * costs + at_no_cost
        moneyness = moneyness_of(price, break_evens)
        worth = np.where(
            moneyness < self.option.multiple,
            break_evens * self.option.tabulated(moneyness),
            price - break_evens,
        )
        return np.asarray(-per_price * worth)

    def _draw(self, order: Positions) -> chances.Draws:
        options = self.options
        costs, (scales, shifts) = (
            _joined(self._costs, order),
            np.array(self._loss_lines)[order].T.copy(),
        )
        curved = _joined(self._curved_losses, order) if self._curved_losses else None
        losses = chances.Losses(scales, shifts, curved)
        if "correlation" not in options.model_fields_set:
            reason = (
                "No figure is published. Projects share a model and a market, so it is over zero."
            )
            self.notes.assume("correlation", options.correlation, reason)
        shared = np.array(self._index_errors, dtype=float)[order]
        return chances.draw(
            costs, losses, options.best_n, options.correlation, options.seed, shared
        )

    def _total(self, rows: Table, draws: chances.Draws) -> PortfolioTotal:
        p10, median, p90 = np.quantile(draws.totals, [0.1, 0.5, 0.9])
        return PortfolioTotal(
            mean=sum(rows.numbers["mean_cost"].tolist()),
            median=median,
            p10=p10,
            p90=p90,
            sum_of_medians=sum(rows.numbers["cost"].tolist()),
            correlation=self.options.correlation,
            draws=len(draws.totals),
        )


def _joined(chunks: list[Floats], order: Positions) -> Floats:
    """Their rows in this order. The list is emptied, so that the rows are not held twice."""
    whole = np.concatenate(chunks)
    chunks.clear()
    return whole[order]


def rank(chunks: Iterator[Basis], options: ScreeningOptions, built: Sequence[Project]) -> Ranking:
    screener = Screener(next(chunks), options, built)
    screener.take_chunk()
    for _ in chunks:
        screener.take_chunk()
    return screener.finish()
