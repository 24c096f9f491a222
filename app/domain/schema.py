"""The base classes and the constrained values that every request and result is made of."""

import unicodedata
from dataclasses import dataclass
from datetime import date
from functools import partial
from typing import Annotated, Any, Generic, TypeVar

import numpy as np
from numpy.typing import NDArray
from pydantic import (
    AfterValidator,
    BaseModel,
    BeforeValidator,
    ConfigDict,
    Field,
    Strict,
    StringConstraints,
    with_config,
)
from pydantic_core import core_schema

Floats = NDArray[np.float64]
T = TypeVar("T")

TEXT_PATTERN = r"^[^\x00-\x08\x0b\x0c\x0e-\x1f]*$"
NAME_PATTERN = r"^[a-z0-9][a-z0-9._-]{0,63}$"
REFERENCE_PATTERN = r"^[a-z0-9][a-z0-9._-]{0,63}(@[a-z0-9][a-z0-9._-]{0,63})?$"
COUNTRY_PATTERN = r"^[A-Za-z]{2}$"
CURRENCY_PATTERN = r"^[A-Za-z]{3}$"
LARGEST = 1e15
SMALLEST = 1e-9
"""Bounds on any quantity, so that no product or quotient of inputs can overflow."""


_composed = partial(unicodedata.normalize, "NFC")


def _not_a_number(value: object) -> object:
    if isinstance(value, int | float) or (isinstance(value, str) and "-" not in value[1:]):
        raise ValueError("Write the date as YYYY-MM-DD.")
    return value


@dataclass(frozen=True)
class Fraction:
    """Annotates a rate or a share. Its message catches a percentage typed as a number."""

    lowest: float
    highest: float

    def _check(self, value: float) -> float:
        if self.lowest <= value <= self.highest:
            return value
        looks_like_percent = self.lowest <= value / 100 <= self.highest and abs(value) >= 1
        hint = f" For {value:g}%, write {value / 100:g}." if looks_like_percent else ""
        raise ValueError(f"Give a fraction from {self.lowest:g} to {self.highest:g}.{hint}")

    def __get_pydantic_core_schema__(self, *_: object) -> core_schema.CoreSchema:
        number = core_schema.float_schema(strict=True, allow_inf_nan=False)
        return core_schema.no_info_after_validator_function(self._check, number)

    def __get_pydantic_json_schema__(self, *_: object) -> dict[str, Any]:
        return {"type": "number", "minimum": self.lowest, "maximum": self.highest}


def _text(longest: int) -> StringConstraints:
    return StringConstraints(
        strip_whitespace=True, min_length=1, max_length=longest, pattern=TEXT_PATTERN
    )


Flag = Annotated[bool, Strict()]
Real = Annotated[float, Field(strict=True, ge=-LARGEST, le=LARGEST)]
Positive = Annotated[float, Field(strict=True, ge=SMALLEST, le=LARGEST)]
NonNegative = Annotated[float, Field(strict=True, ge=0, le=LARGEST)]
Share = Annotated[float, Fraction(0, 1)]
Rate = Annotated[float, Fraction(-0.5, 0.99)]
Level = Annotated[float, Fraction(0.001, 0.999999)]
Year = Annotated[int, Field(ge=1800, le=2200)]
Seed = Annotated[int, Field(ge=0, le=2**31 - 1)]
Day = Annotated[date, BeforeValidator(_not_a_number)]
Label = Annotated[str, _text(300), AfterValidator(_composed)]
Text = Annotated[str, _text(30_000), AfterValidator(_composed)]
Name = Annotated[str, StringConstraints(pattern=NAME_PATTERN)]
Reference = Annotated[str, StringConstraints(pattern=REFERENCE_PATTERN)]
Country = Annotated[str, StringConstraints(pattern=COUNTRY_PATTERN, to_upper=True)]
Currency = Annotated[str, StringConstraints(pattern=CURRENCY_PATTERN, to_upper=True)]


class Schema(BaseModel):
    """Something a user sends. Unknown fields and numbers that are not finite are refused."""

    model_config = ConfigDict(extra="forbid", allow_inf_nan=False, use_attribute_docstrings=True)

    def given(self, *names: str) -> list[str]:
        """Those of the named fields that have a value."""
        return [name for name in names if getattr(self, name) is not None]

    def require_one(self, *names: str) -> None:
        """For validators: exactly one of the named fields must have a value."""
        if len(self.given(*names)) != 1:
            raise ValueError(f"Give exactly one of {', '.join(names)}.")

    def refuse_together(self, *names: str) -> None:
        """For validators: at most one of the named fields may have a value."""
        if len(given := self.given(*names)) > 1:
            raise ValueError(f"Give only one of {' and '.join(given)}.")


class Result(BaseModel):
    """Something the service answers. Later releases may add fields."""

    model_config = ConfigDict(allow_inf_nan=False, use_attribute_docstrings=True)


def example(value: dict[str, Any]) -> ConfigDict:
    """The configuration that shows a runnable example of a request in the OpenAPI document."""
    return ConfigDict(json_schema_extra={"examples": [value]})


in_many_results = with_config(ConfigDict(allow_inf_nan=False))
"""For a dataclass whose fields have no docstrings. pydantic would parse its module in search of
them for every result that holds it, which slows the start by a tenth."""


@in_many_results
@dataclass
class Interval:
    """A range that holds the true value with probability `level`."""

    lower: float
    upper: float
    level: float
    method: str


class Bounds(Schema):
    """The least and the greatest value, both included."""

    lower: Real
    upper: Real


class Page(Result, Generic[T]):
    """One page of a list."""

    # For each Page[X], pydantic would search the whole call stack for docstrings, and slow the start.
    model_config = ConfigDict(use_attribute_docstrings=False)

    items: list[T]
    total: Annotated[
        int, Field(description="The number of items on all pages, when the first was read.")
    ]
    next_cursor: Annotated[
        str | None, Field(description="Pass this as `cursor` for the next page. Null on the last.")
    ]


class Paging(Schema):
    limit: Annotated[int, Field(ge=1, le=10_000)] = 100
    cursor: Label | None = None
    """The `next_cursor` of the page before."""
