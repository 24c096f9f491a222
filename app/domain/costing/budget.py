"""A project's own budget, against an estimate that did not see it."""

from dataclasses import dataclass, replace
from typing import Literal

from app.domain.costing.estimate import Estimate
from app.domain.notes import Notes, Notice, figure
from app.domain.prices.conversion import ROADS_DIFFER
from app.domain.schema import Interval
from app.domain.versioned import VersionRef


@dataclass(slots=True)
class BudgetCheck:
    """The budget against a model that did not see it."""

    model: VersionRef
    median: float
    prediction_interval: Interval
    budget_is: Literal["below", "inside", "above"]


@dataclass(slots=True)
class RestatedBudget:
    """A budget in the money of the project's estimate. The notes say why a part is missing."""

    amount: float | None
    check: BudgetCheck | None
    notes: Notes

    def say_whose_roads(self) -> None:
        """The warning stands beside the estimate's, which may be the same on both roads."""
        for at, one in enumerate(self.notes.warnings):
            if one.code == ROADS_DIFFER:
                self.notes.warnings[at] = replace(one, message=f"For the budget: {one.message}")

    def explain_in(self, notes: Notes) -> None:
        """Adds what was said of the budget itself, but for what the notes have."""
        own, known = self.notes, {notice.code for notice in notes.warnings}
        notes.warnings += [w for w in own.warnings if w.field == "budget" and w.code not in known]
        notes.assumptions += [
            one for one in own.assumptions if one.field == "budget" and one not in notes.assumptions
        ]


def check_budget(amount: float, model: VersionRef, median: float, span: Interval) -> BudgetCheck:
    """Against what a model expects without the budget."""
    side: Literal["below", "inside", "above"] = (
        "below" if amount < span.lower else "above" if amount > span.upper else "inside"
    )
    return BudgetCheck(model, median, span, side)


def disagreement(amount: float, check: BudgetCheck, estimate: Estimate) -> Notice:
    """The warning for a budget that is outside the independent interval."""
    span, money = check.prediction_interval, f"{estimate.currency} of {estimate.price_year}"
    rests = "" if check.model == estimate.model else " This estimate rests on the budget."
    return Notice(
        "budget_disagrees",
        "budget",
        f"The budget, {figure(amount)} {money}, is {check.budget_is} what {check.model.name} "
        f"expects without it: {figure(check.median)}, with the {span.level * 100:g}% interval "
        f"{figure(span.lower)} to {figure(span.upper)}.{rests} Check the budget's amount, currency "
        "and year.",
    )
