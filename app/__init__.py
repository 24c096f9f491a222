"""hydrocost: cost, timing and screening for hydropower investors."""

__version__ = "0.1.0"
