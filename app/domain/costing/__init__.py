"""Cost models as data, and the one predictor that serves them."""
