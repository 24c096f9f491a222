"""The error figures of predictions on projects that the model did not see."""

import numpy as np

from app.domain.analysis.statistics import percentage_errors
from app.domain.costing.validation import Accuracy
from app.domain.errors import InvalidInput
from app.domain.schema import Floats


def accuracy_of(
    method: str, actual: Floats, predicted: Floats, residuals: Floats | None, covered: Floats | None
) -> Accuracy:
    """Over the rows whose prediction is not NaN."""
    known = ~np.isnan(predicted)
    if not known.any():
        detail = "No project can be predicted from the others. Remove the rarest categories."
        raise InvalidInput(detail, field="terms", code="too_few_rows")
    errors = percentage_errors(actual[known], predicted[known])
    press = None if residuals is None else float(np.sum(residuals[known] ** 2))
    return Accuracy(
        method=method,
        n=len(errors),
        press=press,
        rmsep=None if press is None else float(np.sqrt(press / len(errors))),
        mean_absolute_percentage_error=float(errors.mean()),
        least_percentage_error=float(errors.min()),
        greatest_percentage_error=float(errors.max()),
        coverage=None if covered is None else float(covered[known].mean()),
    )
