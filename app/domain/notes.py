"""Warnings and assumptions: what a result owes its reader besides the numbers."""

from collections.abc import Iterable
from dataclasses import dataclass
from typing import Protocol


@dataclass(slots=True, unsafe_hash=True)
class Notice:
    """A reason to trust a result less. The code is stable; the message may be reworded."""

    code: str
    field: str | None
    message: str


@dataclass(slots=True, unsafe_hash=True)
class Assumption:
    """A value that the request left out or that was changed, and why this one was used."""

    field: str
    value: bool | int | float | str | None
    reason: str


class Noted(Protocol):
    @property
    def warnings(self) -> list[Notice]: ...
    @property
    def assumptions(self) -> list[Assumption]: ...


class Notes:
    """Collects warnings and assumptions during a calculation."""

    __slots__ = ("assumptions", "warnings")

    def __init__(self) -> None:
        self.warnings: list[Notice] = []
        self.assumptions: list[Assumption] = []

    def warn(self, code: str, field: str | None, message: str) -> None:
        self.warnings.append(Notice(code, field, message))

    def assume(self, field: str, value: bool | int | float | str | None, reason: str) -> None:
        self.assumptions.append(Assumption(field, value, reason))

    def add(self, other: Noted) -> None:
        """Take over another result's notes, but for those that are here already."""
        if other.warnings:
            self.warnings = distinct(self.warnings + other.warnings)
        if other.assumptions:
            self.assumptions = list(dict.fromkeys(self.assumptions + other.assumptions))


def distinct(warnings: Iterable[Notice]) -> list[Notice]:
    return list(dict.fromkeys(warnings))


def figure(value: float) -> str:
    """A number as prose has it: thousands separated, and no more digits than it needs."""
    return f"{value:,.0f}" if 1e5 <= abs(value) < 1e16 else f"{value:,.6g}"
