"""How well a model predicted projects that it had not seen."""

from typing import Annotated

from pydantic import Field

from app.domain.schema import Label, Schema

Figure = Annotated[float, Field(strict=True)]


class Accuracy(Schema):
    """Errors on held-out projects."""

    method: Label
    """`leave_one_out`, `cross_validation`, `nested_cross_validation` or `holdout`."""
    n: int
    press: Figure | None = None
    """The sum of squared errors, on the scale of the response."""
    rmsep: Figure | None = None
    """√(PRESS / n)."""
    mean_absolute_percentage_error: Figure
    """The mean of |actual − predicted| / actual, in money, as a fraction."""
    least_percentage_error: Figure | None = None
    greatest_percentage_error: Figure | None = None
    coverage: Figure | None = None
    """The share of projects inside their 95% prediction interval."""


class Validation(Accuracy):
    """The headline error, which includes the cost of any choice of terms, size or method."""

    naive: Accuracy | None = None
    """The error of the chosen model as if nothing had been chosen. It flatters."""
    mean_cost_error: Figure | None = None
    """The mean absolute percentage error of a model with no terms, on the same projects."""
    cost_per_mw_error: Figure | None = None
    """The same for cost per MW alone."""
    budget_error: Figure | None = None
    """The same for the budgets, on the projects that have one."""
