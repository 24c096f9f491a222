"""Choosing how to read each column, from its field and from all its cells."""

import re
from collections.abc import Callable, Iterable
from dataclasses import dataclass
from datetime import date
from functools import cached_property
from itertools import repeat
from string import digits

from app.domain.errors import InvalidInput, listing
from app.domain.imports import TableOptions
from app.domain.notes import Notes
from app.files.export import unguard
from app.files.tables.cell_parsers import (
    ANSWERS,
    Parser,
    as_typed,
    exported_attribute,
    parses,
    plain_number,
    remembering,
    whole_number,
)
from app.files.tables.columns import ATTRIBUTE_PREFIX, Column, Target
from app.files.tables.dates import (
    LAST_SHORT_YEAR,
    date_orders,
    has_short_year,
    is_year_like,
    order_in_header,
    parse_date,
    parse_short_date,
    parse_year,
)
from app.files.tables.grid import Cell, as_text
from app.files.tables.header_words import may_hide_a_unit
from app.files.tables.mapping import mapping_example
from app.files.tables.numbers import (
    AmbiguousCell,
    CellError,
    decimal_marks,
    is_missing,
    may_be_thousands,
    not_a_number,
    parse_number,
    scaled,
    without_footnote,
    without_lakhs,
)
from app.files.tables.stated_units import check_titles, units_by_row
from app.files.tables.table import Table
from app.files.tables.units import LOOSE_CURRENCIES, Unit, parse_unit, words

NUMERIC_KINDS = ("number", "money", "price")


@dataclass(frozen=True)
class Amount:
    """A number from a money column, with whatever its cell or header says of its unit."""

    value: float
    unit: Unit
    looks_whole: bool = False
    """Its cell shows a currency and no scale, so a scale from elsewhere may not be meant."""


def _only(found: set[str]) -> str | None:
    return next(iter(found)) if len(found) == 1 else None


class ColumnParsers:
    """Chooses each column's parser. A column's own cells count first, and then the whole file's."""

    def __init__(
        self, table: Table, columns: list[Column], options: TableOptions, notes: Notes
    ) -> None:
        self._table, self._columns, self._options, self._notes = table, columns, options, notes

    def cells(self, column: Column) -> list[Cell]:
        position = column.position
        return [cells[position] for _, cells in self._table.rows]

    def undressed(self, column: Column) -> list[Cell]:
        """The cells, with a field's numbers rid of footnote marks and of India's grouping."""
        cells = self.cells(column)
        if not column.target or column.target.kind not in NUMERIC_KINDS:
            return cells
        texts = [c for c in set(cells) if type(c) is str and (len(c) > 7 or c[-1:] not in digits)]
        if marked := [f'"{text}"' for text in texts if without_footnote(text) != text]:
            message = (
                f"A footnote's mark was left out of {listing(sorted(marked), 5)}. Read the note."
            )
            self._notes.warn("flagged_values", column.header, message)
        plain: dict[Cell, Cell] = {text: without_lakhs(without_footnote(text)) for text in texts}
        return [plain.get(cell, cell) for cell in cells] if plain else cells

    def _pooled(self, kinds: tuple[str, ...], prove: Callable[[list[Cell]], set[str]]) -> set[str]:
        chosen = [c for c in self._columns if c.target and c.target.kind in kinds]
        return {proof for column in chosen for proof in prove(self.cells(column))}

    @cached_property
    def _file_decimal_mark(self) -> str | None:
        marks = self._pooled(NUMERIC_KINDS, decimal_marks)
        if not marks and self._table.usual_decimal_mark is None:
            for column in self._columns:
                cells = self.cells(column)
                if column.attribute == column.header and parses(cells, plain_number(".")):
                    marks |= decimal_marks(cells)
        return _only(marks)

    def _decimal_mark(self, cells: list[Cell]) -> str | None:
        if self._options.decimal_mark:
            return self._options.decimal_mark
        if marks := decimal_marks(cells):
            return _only(marks)
        if mark := self._file_decimal_mark:
            return mark
        # Where commas separate cells, a point is a decimal mark. A quoted 1,234 stays in doubt.
        has_comma = any(isinstance(cell, str) and "," in cell for cell in cells)
        return None if has_comma else self._table.usual_decimal_mark

    @cached_property
    def _file_date_orders(self) -> set[str]:
        return self._pooled(("date",), date_orders)

    def _date_order(self, cells: list[Cell]) -> str | None:
        return self._options.date_order or _only(date_orders(cells) or self._file_date_orders)

    def _text(self, cell: Cell) -> str:
        return as_text(cell) if self._table.typed else unguard(as_text(cell))

    def parsers(self, column: Column, cells: list[Cell]) -> Iterable[Parser]:
        """One for each row. They differ only where another column gives each row's unit."""
        units = units_by_row(self._table, self._columns, column, self._notes)
        if units is None:
            return repeat(self._parser(column, cells))
        self._report_placeholders(column, cells)
        by_unit = {
            unit: remembering(self._number_parser(column, cells, unit) if unit else _lacks_a_unit)
            for unit in set(units)
        }
        return map(by_unit.__getitem__, units)

    def _parser(self, column: Column, cells: list[Cell]) -> Parser:
        target = column.target
        if target and target.kind == "date" and not column.mapped and self._holds_years(cells):
            message = f'"{column.header}" holds years and no dates, so it is not {target.name}.'
            if odd := [f'"{c}"' for c in cells if not is_missing(c) and not is_year_like(c)]:
                message += f" It was kept as text, as {listing(dict.fromkeys(odd), 5)} is no year."
            self._notes.warn("years_for_dates", column.header, message)
            column.demote()
            target = None
        if target is None:
            return self._attribute_parser(column, cells)
        if target.kind == "id" and column.header != target.name:
            # A spreadsheet may have dressed whole numbers up, and 1 189 must match 1189.
            whole = whole_number(self._decimal_mark(cells))
            if all(re.fullmatch(r"[\d\s.,]*(E\+\d+)?", as_text(c)) for c in cells) and parses(
                cells, whole
            ):
                return whole
        if target.kind in ("text", "id"):
            return self._text
        self._report_placeholders(column, cells)
        if target.kind in NUMERIC_KINDS:
            check_titles(self._table, column, self._options, self._notes)
            return remembering(self._number_parser(column, cells, column.unit))
        return remembering(self._time_parser(column, cells))

    def _holds_years(self, cells: list[Cell]) -> bool:
        """Some year, and no whole date."""
        filled = [cell for cell in set(cells) if not is_missing(cell)]
        return any(map(is_year_like, filled)) and not any(
            has_short_year(cell) or parses([cell], lambda cell: parse_date(cell, "day_first"))
            for cell in filled
            if not _is_small_number(cell)
        )

    def _time_parser(self, column: Column, cells: list[Cell]) -> Parser:
        assert column.target is not None
        is_year, distinct = column.target.kind == "year", set(cells)
        order = (
            self._options.date_order or order_in_header(column.header) or self._date_order(cells)
        )
        if any(map(has_short_year, distinct)):
            first = LAST_SHORT_YEAR - 99
            reason = f'"{column.header}" has years of two digits, which were read as in this span.'
            self._notes.assume(
                f"{column.target.name}.century", f"{first}-{LAST_SHORT_YEAR}", reason
            )
        # By itself, 999 or 9999 is more likely a placeholder than a day before 1928.
        among_serials = any(re.fullmatch(r"\d{5}(\.\d+)?", as_text(cell)) for cell in distinct)

        def day(cell: Cell) -> date:
            if has_short_year(cell):
                return parse_short_date(cell, order)
            serials = not _is_small_number(cell) or (among_serials and not is_year)
            return parse_date(
                cell, order or ("day_first" if is_year else None), serials, self._table.epoch
            )

        return (lambda cell: parse_year(cell, day)) if is_year else day

    def _report_placeholders(self, column: Column, cells: list[Cell]) -> None:
        if marks := {cell for cell in set(cells) if cell and is_missing(cell)}:
            rows = [row[0] for row, c in zip(self._table.rows, cells, strict=True) if c in marks]
            message = f'A dash, "n/a" or the like was read as unknown, on line {listing(rows)}.'
            self._notes.warn("read_as_unknown", column.header, message)

    def _number_parser(self, column: Column, cells: list[Cell], stated: Unit | None) -> Parser:
        target, mark = column.target, self._decimal_mark(cells)
        assert target is not None
        measure, own = target.measure, target.own_unit
        is_unstated = stated is None or (column.unit_is_assumed and stated is column.unit)
        if own and is_unstated and not _every_cell_has_a_unit(cells):
            self._assume_own_unit(column, target)

        if mark and not self._options.decimal_mark:
            self._warn_of_thousands(column, cells, mark)
        own_size = (own and own.size) or 1
        column_size = (stated and stated.size) or own_size

        def parse(cell: Cell) -> float | Amount:
            value, text = parse_number(cell, mark)
            unit = parse_unit(text, measure) if text and measure else None
            if text and unit is None:
                raise not_a_number(cell)
            if measure in ("money", "price"):
                if unit and unit.currency and not unit.size:
                    return Amount(value, _merged(unit, stated), looks_whole=True)
                return Amount(value, _merged(unit, stated), str(cell).endswith((",-", ".-")))
            return scaled(value, (unit and unit.size) or column_size, own_size)

        return parse

    def _assume_own_unit(self, column: Column, target: Target) -> None:
        header, remedy = column.header, f"send columns as {mapping_example(column.header, target)}"
        if target.needs_unit and not column.unit_is_assumed:
            raise InvalidInput(
                f'"{header}" has no unit. Add one to the header, or {remedy} with the file\'s unit.',
                field="columns",
                code="ambiguous_column",
            )
        self._notes.assume(target.name, target.unit, f'"{header}" names no unit.')
        if column.mapped and may_hide_a_unit(header, f"{target.name} {target.aliases}"):
            message = f'"{header}" shows no unit that is known, and was read in {target.unit}.'
            self._notes.warn("unit_not_known", header, f"{message} If it is in another, {remedy}.")

    def _warn_of_thousands(self, column: Column, cells: list[Cell], mark: str) -> None:
        odd = may_be_thousands({cell for cell in set(cells) if type(cell) is str}, mark)
        if odd and not decimal_marks(cells):
            message = (
                f'"{odd}" was read with "{mark}" as its decimal mark, and is then far below the '
                "column's whole numbers. If that separates thousands, give decimal_mark."
            )
            self._notes.warn("ambiguous_value", column.header, message)

    def _attribute_parser(self, column: Column, cells: list[Cell]) -> Parser:
        if column.header.lower().startswith(ATTRIBUTE_PREFIX):
            if self._table.typed:
                return as_typed
            has_no_mark = self._table.usual_decimal_mark is None
            return exported_attribute(comma=has_no_mark and self._decimal_mark(cells) == ",")
        answers = {text.lower() for text in set(map(as_text, cells)) if not is_missing(text)}
        if answers and answers <= ANSWERS.keys() and answers != {"no"}:
            return remembering(lambda cell: ANSWERS[as_text(cell).lower()])
        order = self._date_order(cells)
        is_dated = not {"date", "dato"}.isdisjoint(words(column.header))
        dated = remembering(
            lambda cell: parse_date(cell, order, epoch=self._table.epoch).isoformat()
        )
        if is_dated and answers and parses(cells, dated):
            return dated
        for parse in (
            plain_number(self._decimal_mark(cells)),
            lambda cell: parse_date(cell, order, serials=False).isoformat(),
        ):
            known = remembering(parse)
            try:
                if answers and parses(cells, known, doubt=True):
                    return known
            except AmbiguousCell as error:
                message = f'"{column.header}" was kept as text. {error}'
                self._notes.warn("ambiguous_value", column.header, message)
                break
        return self._text


def _merged(cell: Unit | None, header: Unit | None) -> Unit:
    if cell is None or header is None:
        return cell or header or Unit(None)
    meanings = LOOSE_CURRENCIES.get(cell.currency or "", ())
    if meanings and header.currency not in (None, cell.currency, *meanings):
        raise CellError(
            f'"{cell.currency}" is not the header\'s {header.currency}. Write its code.'
        )
    loose = cell.currency is None or meanings
    return Unit(
        cell.size or header.size,
        (header.currency or cell.currency) if loose else cell.currency,
        cell.price_year or header.price_year,
        cell.per or header.per,
    )


def _every_cell_has_a_unit(cells: list[Cell]) -> bool:
    return all(is_missing(cell) or re.search(r"[a-df-zA-DF-Z]", as_text(cell)) for cell in cells)


def _lacks_a_unit(cell: Cell) -> None:
    raise CellError(f'"{as_text(cell)[:60]}" has no unit in its row. Fill that in.')


def _is_small_number(cell: Cell) -> bool:
    return bool(re.fullmatch(r"\d{1,4}(\.\d+)?", as_text(cell)))
