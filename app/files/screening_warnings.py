"""A screening's warnings, numbered for its readable sheets."""

import re
from collections.abc import Iterable, Iterator
from functools import lru_cache
from typing import Any

from app.domain.notes import Repeated, count_in

Row = dict[str, Any]
Cause = tuple[str, str | None, str]
"""A warning's code, its field, and its message without the figures."""

_FIGURE = re.compile(r"-?\d[\d,.]*(e[+-]\d+)?")


@lru_cache(maxsize=256)
def _wording(message: str) -> str:
    return _FIGURE.sub("", message)


def _causes(row: Row) -> dict[Cause, str]:
    return {
        (one["code"], one["field"], _wording(one["message"])): one["message"]
        for one in row["estimate"]["warnings"] + row["warnings"]
    }


class NumberedWarnings:
    """The commonest first. Warnings that differ only in their figures share a number."""

    def __init__(self, rows: Iterable[Row]) -> None:
        found: dict[Cause, Repeated[str]] = {}
        for row in rows:
            for cause, message in _causes(row).items():
                count_in(found, cause, message)
        self._found = dict(sorted(found.items(), key=lambda item: -item[1].count))
        self._numbers = {cause: number for number, cause in enumerate(self._found, 1)}
        self.kinds = {cause[:2] for cause in found}
        """The code and field of each."""

    def of(self, row: Row) -> str | None:
        numbers = sorted(self._numbers[cause] for cause in _causes(row))
        return ", ".join(f"W{number}" for number in numbers) or None

    def __iter__(self) -> Iterator[tuple[str, Repeated[str]]]:
        return ((f"W{self._numbers[cause]}", same) for cause, same in self._found.items())
