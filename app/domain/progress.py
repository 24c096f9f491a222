"""How a long calculation says how far it has come."""

from collections.abc import Callable

Progress = Callable[[float, str], None]
"""Takes the share that is done, and what is being done. It may raise, to stop the work."""
