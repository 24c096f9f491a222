"""Statistics on a portfolio. The modules that import scipy.stats are loaded on first use."""
