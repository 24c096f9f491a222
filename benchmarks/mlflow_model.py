"""Run with MLflow's Python: saves a regression with norway-total's terms, fitted on made-up rows."""

import json
import sys

import mlflow.statsmodels
import numpy as np
import pandas as pd
import statsmodels.formula.api as smf

FORMULA = (
    "cost ~ capacity_mw + I(capacity_mw**2) + dam_height_m + I(penstock_diameter_m**2)"
    " + np.log(penstock_length_m) + construction_year + construction_time_years"
)

rows = pd.DataFrame(json.load(sys.stdin))
rows["cost"] = np.random.default_rng(0).normal(3.5, 0.2, len(rows))
mlflow.statsmodels.save_model(smf.ols(FORMULA, rows).fit(), sys.argv[1], pip_requirements=[])
