"""Fitting cost models to a user's projects.

`request`, `reports`, `terms` and `dataset` need only numpy. The rest import statsmodels, scipy.stats
or scikit-learn, which take seconds to load, so only a running fit imports them.
"""
