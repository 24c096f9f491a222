"""A stored function of the design columns, ready to evaluate with numpy."""

from collections.abc import Callable

import numpy as np

from app.domain.costing.artifact import LinearFunction, NetworkFunction
from app.domain.schema import Floats

Evaluate = Callable[[Floats], Floats]
"""From rows of the design matrix to the response of each."""


def evaluator(function: LinearFunction | NetworkFunction) -> Evaluate:
    intercept = function.intercept
    if isinstance(function, LinearFunction):
        coefficients = np.array(function.coefficients)
        return lambda rows: intercept + rows @ coefficients
    means, scales = np.array(function.column_means), np.array(function.column_scales)
    hidden, biases = np.array(function.hidden_weights), np.array(function.hidden_biases)
    output = np.array(function.output_weights)
    return lambda rows: intercept + np.tanh((rows - means) / scales @ hidden + biases) @ output
