"""Appraisal, the option to wait, and price models, after Fleten and Ringen (2009)."""
