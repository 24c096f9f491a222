"""Which field a header names, and in what unit."""

import re
import unicodedata
from collections.abc import Iterable
from dataclasses import dataclass
from typing import Literal

from app.domain.errors import InvalidInput, listing, suggestion
from app.domain.imports import TableOptions
from app.domain.notes import Notes
from app.files.tables.units import SIZES, Unit, is_unit, parse_unit, squash, words

ATTRIBUTE_PREFIX = "attributes."
Kind = Literal["text", "id", "number", "year", "date", "money", "price"]

_BRACKETS = re.compile(r"[(\[]([^()\[\]]*)[)\]]")


@dataclass(frozen=True)
class Target:
    """A field that a column can be read as."""

    name: str
    kind: Kind
    aliases: str = ""
    """Other headers for it, without a unit, separated by commas."""
    dimension: str | None = None
    unit: str | None = None
    """The field's own unit."""
    with_unit: str = ""
    """Whole headers, such as a register's, that are known to be the field in its own unit."""
    needs_unit: bool = False
    """Whether a bare header is too ambiguous to read, as "Capacity" is."""

    @property
    def measure(self) -> str | None:
        return self.kind if self.kind in ("money", "price") else self.dimension

    @property
    def own_unit(self) -> Unit | None:
        return Unit(SIZES[self.dimension][self.unit]) if self.dimension and self.unit else None


@dataclass
class Column:
    position: int
    header: str
    target: Target | None = None
    unit: Unit | None = None
    attribute: str | None = None
    """Its name, when the column is kept as an attribute."""
    mapped: bool = False

    @property
    def field(self) -> str | None:
        if self.target:
            return self.target.name
        return self.attribute and ATTRIBUTE_PREFIX + self.attribute

    @property
    def is_a_registers(self) -> bool:
        """Whether the header is one that a register is known to use for the field."""
        return bool(
            self.target and squash(self.header) in map(squash, self.target.with_unit.split(","))
        )

    def demote(self) -> None:
        self.target, self.unit, self.attribute = None, None, self.header


class Vocabulary:
    def __init__(self, targets: Iterable[Target]) -> None:
        self.targets = {target.name: target for target in targets}
        self._bare: dict[str, Target] = {}
        self._whole: dict[str, Target] = {}
        for target in self.targets.values():
            stem = target.name.removesuffix(f"_{target.unit}").removesuffix("_million_m3")
            self._bare |= {
                squash(name): target for name in (stem, *target.aliases.split(",")) if name
            }
            whole = (target.name, *target.with_unit.split(","))
            self._whole |= {squash(name): target for name in whole if name}

    def match(self, header: str) -> tuple[Target, Unit | None] | None:
        if target := self._whole.get(squash(header)):
            return target, target.own_unit
        text = unicodedata.normalize("NFKC", header[:400])
        remarks, stem = _BRACKETS.findall(text), words(_BRACKETS.sub(" ", text))
        for cut in range(len(stem), 0, -1):
            name, rest = "".join(stem[:cut]), " ".join(stem[cut:])
            target = self._bare.get(name) or (None if rest else self._whole.get(name))
            if target is None:
                continue
            if not (measure := target.measure):
                # "Land (USD)" is a cost, and not the Norwegian for country.
                if not rest and not any(is_unit(remark) for remark in remarks if remark.strip()):
                    return target, None
                continue
            if unit := _one_unit(rest, remarks, measure):
                return target, unit
            if not rest and not remarks:
                return target, None
        return None

    def resembles(self, header: str) -> Target | None:
        """The field that a header would name, but for what is in its brackets."""
        return self._bare.get(squash(_BRACKETS.sub(" ", header)))

    def recogniser(self, options: TableOptions) -> "_Recogniser":
        return _Recogniser(self, {squash(header) for header in options.columns or ()})

    def assign(self, headers: list[str], options: TableOptions, notes: Notes) -> list[Column]:
        """Each column's field. Those that the vocabulary does not know become attributes."""
        mapping = _mapping(headers, options.columns or {})
        columns = [Column(position, header) for position, header in enumerate(headers)]
        for column in columns:
            if column.header in mapping:
                self._map(column, mapping[column.header])
            elif column.header.lower().startswith(ATTRIBUTE_PREFIX):
                column.attribute = column.header[len(ATTRIBUTE_PREFIX) :].strip() or column.header
            elif found := self.match(column.header):
                column.target, column.unit = found
            else:
                column.demote()
                if (target := self.resembles(column.header)) and target.measure:
                    notes.warn(
                        "unit_not_known",
                        column.header,
                        f'"{column.header}" has no unit that suits {target.name}, so it was not '
                        "read as that. If it should be, map it in columns.",
                    )
        _settle_rivals(columns, getattr(options, "currency", None), notes)
        return columns

    def _map(self, column: Column, wanted: str | None) -> None:
        column.mapped = True
        if wanted is None:
            return
        if wanted.startswith(ATTRIBUTE_PREFIX):
            column.attribute = wanted.removeprefix(ATTRIBUTE_PREFIX) or column.header
            return
        found = self.match(wanted)
        if found is None:
            detail = (
                f'columns maps "{column.header}" to {wanted}, which is no field, or has a unit '
                f"that does not suit it.{suggestion(wanted, self.targets)}"
            )
            raise InvalidInput(detail, field="columns")
        column.target, column.unit = found
        if (measure := column.target.measure) and wanted in self.targets:
            # The mapping names no unit, so one in the header counts.
            parts = words(column.header)
            tails = (" ".join(parts[cut:]) for cut in range(len(parts)))
            texts = (*_BRACKETS.findall(column.header), *tails)
            stated = next(filter(None, (parse_unit(text, measure) for text in texts)), None)
            column.unit = stated or column.unit


def _one_unit(rest: str, remarks: list[str], measure: str) -> Unit | None:
    """The unit in what follows a field's name and in its brackets, unless they name several."""
    if unit := parse_unit(" ".join([rest, *remarks]), measure):
        return unit
    if rest and not parse_unit(rest, measure):
        return None
    units = {parse_unit(text, measure) for text in (rest, *remarks)} - {None}
    return units.pop() if len(units) == 1 else None


@dataclass
class _Recogniser:
    vocabulary: Vocabulary
    mapped: set[str]

    def __call__(self, header: str) -> bool:
        return bool(header) and (
            squash(header) in self.mapped
            or header.lower().startswith(ATTRIBUTE_PREFIX)
            or self.vocabulary.match(header) is not None
        )


def _mapping(headers: list[str], given: dict[str, str | None]) -> dict[str, str | None]:
    mapping: dict[str, str | None] = {}
    for name, field in given.items():
        found = [name] if name in headers else [h for h in headers if squash(h) == squash(name)]
        if not found:
            shown = name.encode(errors="replace").decode()[:100]
            detail = (
                f'columns names "{shown}", and the file has no such header.'
                f"{suggestion(name, headers)} It has {listing(headers, most=20)}."
            )
            raise InvalidInput(detail, field="columns")
        mapping |= dict.fromkeys(found, field)
    return mapping


def _settle_rivals(columns: list[Column], currency: str | None, notes: Notes) -> None:
    """Two columns for one field: the mapped or exactly named one wins, and else it is asked."""
    claims: dict[str, list[Column]] = {}
    for column in columns:
        if column.target:
            claims.setdefault(column.target.name, []).append(column)
    for field, rivals in claims.items():
        if len(rivals) == 1:
            continue
        winners = (
            [column for column in rivals if column.mapped]
            or [column for column in rivals if column.header.lower() == field]
            or [column for column in rivals if column.is_a_registers]
            or [c for c in rivals if currency and c.unit and c.unit.currency == currency]
        )
        headers = listing(f'"{column.header}"' for column in rivals)
        if len(winners) != 1:
            raise InvalidInput(
                f"{headers} could each be {field}. Map the right one to it in columns, or "
                "rename the other.",
                field="columns",
                code="ambiguous_column",
            )
        for column in rivals:
            if column is not winners[0]:
                column.demote()
        if not winners[0].mapped:
            message = f'{headers} could each be {field}. "{winners[0].header}" was used.'
            notes.warn("rival_columns", field, message)
    seen: set[str] = set()
    for column in columns:
        if column.attribute:
            if column.attribute in seen:
                column.attribute = f"{column.attribute} (column {column.position + 1})"
            seen.add(column.attribute)
