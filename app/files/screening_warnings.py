"""A screening's warnings, numbered for its readable sheets."""

import re
from collections.abc import Iterable, Iterator
from functools import lru_cache
from typing import Any

from app.domain.notes import Repeated, count_in
from app.domain.options import NOT_USED

Row = dict[str, Any]
Cause = tuple[str, str]
"""A warning's code, and its message without figures or the codes of countries and currencies."""

_PARTICULARS = re.compile(r"-?\d[\d,.]*(e[+-]\d+)?|\b[A-Z]{2,3}\b")


@lru_cache(maxsize=256)
def _wording(message: str) -> str:
    return _PARTICULARS.sub("", message)


def _warnings(row: Row) -> list[Row]:
    """An option that no row used is among the screening's own warnings."""
    return [one for one in row["estimate"]["warnings"] + row["warnings"] if one["code"] != NOT_USED]


def _causes(warnings: list[Row]) -> dict[Cause, str]:
    return {(one["code"], _wording(one["message"])): one["message"] for one in warnings}


class NumberedWarnings:
    """The commonest first. Warnings that differ only in particulars share a number."""

    def __init__(self, rows: Iterable[Row]) -> None:
        found: dict[Cause, Repeated[str]] = {}
        self.kinds: set[tuple[str, str | None]] = set()
        """The code and field of each."""
        for own in map(_warnings, rows):
            self.kinds.update((one["code"], one["field"]) for one in own)
            for cause, message in _causes(own).items():
                count_in(found, cause, message)
        self._found = dict(sorted(found.items(), key=lambda item: -item[1].count))
        self._numbers = {cause: number for number, cause in enumerate(self._found, 1)}

    def of(self, row: Row) -> str | None:
        numbers = sorted(self._numbers[cause] for cause in _causes(_warnings(row)))
        return ", ".join(f"W{number}" for number in numbers) or None

    def __iter__(self) -> Iterator[tuple[str, Repeated[str]]]:
        return ((f"W{self._numbers[cause]}", same) for cause, same in self._found.items())
