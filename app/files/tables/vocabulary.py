"""Which field a header names, and in what unit."""

import re
import unicodedata
from collections.abc import Iterable
from dataclasses import dataclass, replace

from app.domain.errors import InvalidInput, listing, suggestion
from app.domain.imports import TableOptions
from app.domain.notes import Notes
from app.files.tables.columns import ATTRIBUTE_PREFIX, Column, Target
from app.files.tables.header_words import is_aside, is_comment, names_a_period, without_all
from app.files.tables.mapping import mapped_headers, mapping_example, settle_unit, stems
from app.files.tables.units import (
    BRACKETS,
    Unit,
    is_unit,
    parse_unit,
    spelled,
    squash,
    words,
)

PLANNED = ("planned", "planlagt", "budget", "budgeted", "budsjett")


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
        spare = [
            replace(target, aliases=target.last_resorts, last_resorts="")
            for target in self.targets.values()
            if target.last_resorts
        ]
        self._last_resorts = Vocabulary(spare) if spare else None

    def match(self, header: str) -> tuple[Target, Unit | None] | None:
        if target := self._whole.get(squash(header)):
            return target, target.own_unit
        text = unicodedata.normalize("NFKC", spelled(without_all(header)))
        remarks, stem = BRACKETS.findall(text), words(BRACKETS.sub(" ", text))
        for cut in range(len(stem), 0, -1):
            name, rest = "".join(stem[:cut]), " ".join(stem[cut:])
            target = self._bare.get(name) or (None if rest else self._whole.get(name))
            if target is None:
                continue
            if not target.measure:
                # "Land (USD)" is a cost, and not the Norwegian for country.
                if not rest and not any(map(is_unit, filter(str.strip, BRACKETS.findall(header)))):
                    return target, None
            elif not rest and not remarks:
                return target, None
            elif found := self._qualified(target, name, rest, remarks):
                return found
        return None

    def _qualified(
        self, target: Target, name: str, rest: str, remarks: list[str]
    ) -> tuple[Target, Unit] | None:
        """The field and its unit, if every word after the field's name is understood."""
        measure, texts = str(target.measure), [rest]
        for remark in remarks:
            other = self._bare.get(squash(remark) + name) if squash(remark) else None
            if target.planned_as and squash(remark) in PLANNED:
                target = self.targets[target.planned_as]
            elif other and other.measure == measure:  # "Head (m) (net)" is the net head.
                target = other
            elif parse_unit(remark, measure) or not (
                is_aside(remark, target.qualifiers) or is_comment(remark)
            ):
                texts.append(remark)
        units = {parse_unit(text, measure) for text in texts if text}
        unit = parse_unit(" ".join(texts), measure) or (units.pop() if len(units) == 1 else None)
        return (target, unit) if unit and not unit.per else None

    def last_resort(self, header: str) -> tuple[Target, Unit | None] | None:
        found = self._last_resorts and self._last_resorts.match(header)
        return (self.targets[found[0].name], found[1]) if found else None

    def resembles(self, header: str) -> Target | None:
        """The field that a header would name, but for its brackets and a footnote's mark."""
        name = re.sub(r"(\s\d\)|[¹²³⁴-⁹]\)?)\s*$", "", BRACKETS.sub(" ", header))
        return self._bare.get(squash(name))

    def recogniser(self, options: TableOptions) -> "_Recogniser":
        return _Recogniser(self, {squash(header) for header in options.columns or ()})

    def assign(self, headers: list[str], options: TableOptions, notes: Notes) -> list[Column]:
        """Each column's field. Those that the vocabulary does not know become attributes."""
        columns = self.claims(headers, options, notes)
        _settle_rivals(columns, getattr(options, "currency", None), notes)
        taken = {column.field for column in columns if column.field}
        for column in columns:
            found = None if column.target or column.mapped else self.last_resort(column.header)
            if found and taken.isdisjoint((found[0].name, found[0].unless)):
                column.target, column.unit, column.attribute = *found, None
                taken.add(found[0].name)
        return columns

    def claims(self, headers: list[str], options: TableOptions, notes: Notes) -> list[Column]:
        """As `assign`, but several columns may have the same field."""
        mapping = mapped_headers(headers, options.columns or {})
        columns = [Column(position, header) for position, header in enumerate(headers)]
        for column in columns:
            if column.header in mapping:
                self._map(column, mapping[column.header], options, notes)
            elif column.header.lower().startswith(ATTRIBUTE_PREFIX):
                column.attribute = column.header[len(ATTRIBUTE_PREFIX) :].strip() or column.header
            elif found := self.match(column.header):
                column.target, column.unit = found
                if squash(column.header) not in self._whole:
                    _warn_of_remarks(column.header, found[0], notes)
            else:
                column.demote()
                if (target := self.resembles(column.header)) and target.measure:
                    notes.warn(
                        "unit_not_known",
                        column.header,
                        f'"{column.header}" has no unit that suits {target.name}, or a word that is '
                        "not understood, so it was kept as an attribute. To read it as that, send "
                        f"columns as {mapping_example(column.header, target)}.",
                    )
            if column.target and column.target.kind == "money" and names_a_period(column.header):
                message = (
                    f'The period in "{column.header}" is not one year, so it is not the price year.'
                )
                notes.warn("header_remark", column.header, message)
        return columns

    def _map(self, column: Column, wanted: str | None, options: TableOptions, notes: Notes) -> None:
        column.mapped = True
        if wanted is None:
            return
        if wanted.startswith(ATTRIBUTE_PREFIX):
            column.attribute = wanted.removeprefix(ATTRIBUTE_PREFIX) or column.header
            return
        field, _, unit_text = wanted.partition(" [")
        target = self.targets.get(field)
        unit = parse_unit(unit_text, target.measure) if target and target.measure else None
        found = (target, unit) if target and unit else self.match(wanted)
        if found is None:
            detail = (
                f'columns maps "{column.header}" to {wanted}, which is no field, or has a unit '
                f"that does not suit it.{suggestion(wanted, self.targets)}"
            )
            raise InvalidInput(detail, field="columns")
        column.target, column.unit = found
        if column.target.measure:
            given = None if squash(wanted) == squash(column.target.name) and not unit else found[1]
            own = self.match(column.header)
            known = own[1] if own and own[0] is column.target else None
            settle_unit(column, given, known, options, notes)


def _warn_of_remarks(header: str, target: Target, notes: Notes) -> None:
    """Of words in brackets that change no number, and that the stored field does not keep."""
    unused = [
        f'"{remark}"'
        for remark in BRACKETS.findall(without_all(header))
        if not is_aside(remark, target.qualifiers)
        and (not target.measure or (is_comment(remark) and not parse_unit(remark, target.measure)))
    ]
    if unused:
        message = f'"{header}" was read as {target.name}, which does not keep {listing(unused)}.'
        notes.warn("header_remark", header, message)


@dataclass
class _Recogniser:
    vocabulary: Vocabulary
    mapped: set[str]

    def __call__(self, header: str) -> bool:
        return bool(header) and (
            not self.mapped.isdisjoint((squash(header), *stems(header)))
            or header.lower().startswith(ATTRIBUTE_PREFIX)
            or self.vocabulary.match(header) is not None
            or self.vocabulary.last_resort(header) is not None
        )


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
