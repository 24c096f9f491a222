"""Warnings and assumptions: what a result owes its reader besides the numbers."""

from collections.abc import Hashable, Iterable
from dataclasses import dataclass
from typing import Any, Generic, Protocol

from app.domain.schema import T, in_many_results

_NOTHING: frozenset[str] = frozenset()


@in_many_results
@dataclass(unsafe_hash=True)
class Notice:
    """A reason to trust a result less. The code is stable; the message may be reworded."""

    code: str
    field: str | None
    message: str


@in_many_results
@dataclass(unsafe_hash=True)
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
    """Collects warnings and assumptions during a calculation, and the options that it used."""

    __slots__ = ("assumptions", "used", "warnings")

    def __init__(self) -> None:
        self.warnings: list[Notice] = []
        self.assumptions: list[Assumption] = []
        self.used = _NOTHING

    def warn(self, code: str, field: str | None, message: str) -> None:
        self.warnings.append(Notice(code, field, message))

    def assume(self, field: str, value: bool | int | float | str | None, reason: str) -> None:
        self.assumptions.append(Assumption(field, value, reason))

    def use(self, *options: str) -> None:
        """Mark options, by their paths in the request, as having had an effect."""
        self.used = self.used.union(options)

    def drop_repeats(self) -> None:
        self.warnings = distinct(self.warnings)
        self.assumptions = distinct(self.assumptions)

    def add(self, other: Noted) -> None:
        """Take over another result's notes, but for those that are here already."""
        if isinstance(other, Notes) and other.used:
            self.used |= other.used
        if other.warnings:
            self.warnings = distinct(self.warnings + other.warnings)
        if other.assumptions:
            self.assumptions = distinct(self.assumptions + other.assumptions)


def distinct(notes: list[T]) -> list[T]:
    """Each once, in a new list. A note is slow to hash, and a single one is usual."""
    return list(dict.fromkeys(notes) if len(notes) > 1 else notes)


def figure(value: float) -> str:
    """A number as prose has it: thousands separated, and no more digits than it needs."""
    return f"{value:,.0f}" if 1e5 <= abs(value) < 1e16 else f"{value:,.6g}"


@dataclass(slots=True)
class Repeated(Generic[T]):
    """The first note of a kind, how many results have one, and whether theirs differ."""

    first: T
    count: int = 1
    varies: bool = False


def count_in(kinds: dict[Any, Repeated[T]], kind: Hashable, note: T, again: bool = False) -> None:
    """`again` is for a result that has been counted for this kind already."""
    if seen := kinds.get(kind):
        seen.count += not again
        seen.varies = seen.varies or (note is not seen.first and note != seen.first)
    else:
        kinds[kind] = Repeated(note)


def count_warnings(kinds: dict[Any, Repeated[Notice]], warnings: Iterable[Notice]) -> None:
    """One result's warnings, each kind once."""
    for kind, notice in {(item.code, item.field): item for item in warnings}.items():
        count_in(kinds, kind, notice)


class CommonNotes:
    """Counts the notes of many results, without keeping the results."""

    def __init__(self) -> None:
        self.results = 0
        self.warnings: dict[tuple[str, str | None], Repeated[Notice]] = {}
        self._assumptions: dict[tuple[str, object], Repeated[Assumption]] = {}
        self._only = Notes()

    def add(self, result: Noted) -> None:
        self.results += 1
        if self.results == 1:
            self._only.add(result)
        count_warnings(self.warnings, result.warnings)
        counted = set()
        for item in result.assumptions:
            # Numbers that are worked out for each project would each make a line of their own.
            kind = item.field, None if isinstance(item.value, float) else item.value
            count_in(self._assumptions, kind, item, kind in counted)
            counted.add(kind)

    def notes(self) -> Notes:
        """Each kind once, with the number of results that it applies to."""
        notes = Notes()
        if self.results == 1:
            notes.add(self._only)
            return notes
        for same in self.warnings.values():
            notes.warn(same.first.code, same.first.field, self._lead(same) + same.first.message)
        for alike in self._assumptions.values():
            item = alike.first
            notes.assume(item.field, item.value, self._lead(alike) + item.reason)
        return notes

    def _lead(self, same: Repeated[Any]) -> str:
        if same.varies:
            return f"In {same.count} of {self.results}, for example: "
        return f"In {same.count} of {self.results}: " if same.count < self.results else ""


def commonest(results: Iterable[Noted]) -> Notes:
    """Many results' notes, each kind once, with the number of results that it applies to."""
    common = CommonNotes()
    for result in results:
        common.add(result)
    return common.notes()
