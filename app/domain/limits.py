"""The adjustable bounds on what one request may ask for."""

from typing import Literal

from pydantic import BaseModel, PositiveInt

from app.domain.errors import LimitExceeded

LimitName = Literal[
    "max_body_bytes",
    "max_json_depth",
    "max_rows",
    "max_columns",
    "max_cells",
    "max_unpacked_bytes",
    "max_raster_cells",
    "max_terms",
    "max_simulation_size",
    "max_pairs",
    "max_queued_jobs",
    "max_requests_per_minute",
]


class Limits(BaseModel):
    max_body_bytes: PositiveInt = 100_000_000
    max_json_depth: PositiveInt = 32
    max_rows: PositiveInt = 200_000
    max_columns: PositiveInt = 500
    max_cells: PositiveInt = 10_000_000
    max_unpacked_bytes: PositiveInt = 300_000_000
    max_raster_cells: PositiveInt = 100_000_000
    max_terms: PositiveInt = 100
    max_simulation_size: PositiveInt = 30_000_000
    max_pairs: PositiveInt = 2_000_000
    max_queued_jobs: PositiveInt = 100
    max_requests_per_minute: PositiveInt = 120_000

    def check(self, name: LimitName, amount: float, what: str, field: str | None = None) -> None:
        """Refuse an amount over the named limit. `what` is the plural of the thing counted."""
        if amount > getattr(self, name):
            raise LimitExceeded(self.refusal(name, what), field=field)

    def refusal(self, name: LimitName, what: str) -> str:
        return (
            f"The limit is {getattr(self, name):,} {what}, and this goes past it. "
            f"Ask for less, or raise HYDROCOST_{name.upper()}."
        )
