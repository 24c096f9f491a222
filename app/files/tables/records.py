"""From a table's cells to typed records, under one vocabulary of fields."""

from dataclasses import dataclass, field
from functools import cached_property
from typing import Any

from app.domain.errors import FieldError, InvalidInput, listing
from app.domain.imports import SkippedRow, TableOptions
from app.domain.limits import Limits
from app.domain.notes import Notes
from app.files.tables.columns import Column
from app.files.tables.grid import Cell, as_text
from app.files.tables.numbers import AmbiguousCell, CellError
from app.files.tables.parsers import ColumnParsers
from app.files.tables.stated_units import set_aside_other_tables
from app.files.tables.table import Table, read_table
from app.files.tables.vocabulary import Vocabulary


@dataclass
class Record:
    row: int
    values: dict[str, Any] = field(default_factory=dict)
    """By field. An empty cell gives no entry."""
    attributes: dict[str, Any] = field(default_factory=dict)


class RowError(Exception):
    """A record that cannot be used, and the field that is to blame."""

    def __init__(self, field: str | None, message: str) -> None:
        self.field, self.message = field, message


@dataclass
class Records:
    records: list[Record]
    skipped: list[SkippedRow]
    columns: list[Column]
    table: Table
    unread: list[SkippedRow] = field(default_factory=list)
    """Cells that only describe an item, and were left unknown."""

    @cached_property
    def headers(self) -> dict[str, str]:
        """The header of each field that has a column."""
        return {column.field: column.header for column in self.columns if column.field}

    @cached_property
    def _rows(self) -> dict[int, list[Cell]]:
        return dict(self.table.rows)

    def cell(self, line: int, header: str | None) -> str:
        """As the file has it. Empty where there is no such line or header."""
        if line not in self._rows or header not in self.table.headers:
            return ""
        return as_text(self._rows[line][self.table.headers.index(header)])

    def require(self, *fields: str) -> None:
        if missing := [name for name in fields if name not in self.headers]:
            raise InvalidInput(
                f"No column was recognised as {listing(missing)}. The headers are "
                f"{listing(self.table.headers, most=len(self.table.headers))}. Rename them, "
                "or map them in columns.",
                field="columns",
                code="missing_column",
            )


def refuse_skipped(skipped: list[SkippedRow]) -> None:
    if skipped:
        errors = [
            FieldError(f"row {row.row}" + (f", {row.column}" if row.column else ""), row.message)
            for row in skipped
        ]
        raise InvalidInput(
            f"Nothing was stored, as {len(skipped):,} of the rows cannot be read. "
            f"The first is {errors[0].field}: {errors[0].message}",
            code="unreadable_rows",
            errors=errors[:1000],
        )


def read_records(
    data: bytes, vocabulary: Vocabulary, options: TableOptions, limits: Limits, notes: Notes
) -> Records:
    table = read_table(data, vocabulary.recogniser(options), options, limits, notes)
    columns = vocabulary.assign(table.headers, options, notes)
    set_aside_other_tables(table, columns, vocabulary)
    return type_table(table, columns, options, notes)


def type_table(table: Table, columns: list[Column], options: TableOptions, notes: Notes) -> Records:
    """A row with a cell that cannot be read is skipped, and reported with the first such cell.

    A cell that only describes the item is left unknown instead, unless an option would settle it.
    """
    parsers = ColumnParsers(table, columns, options, notes)
    records = [Record(line) for line, _ in table.rows]
    failed: dict[int, SkippedRow] = {}
    unread = []
    for column in columns:
        if column.field is None:
            continue
        cells = parsers.undressed(column)
        by_row, target = parsers.parsers(column, cells), column.target
        key = target.name if target else str(column.attribute)
        for record, cell, parse in zip(records, cells, by_row, strict=False):
            try:
                value = None if cell == "" else parse(cell)
            except CellError as error:
                fault = SkippedRow(record.row, column.header, str(error))
                asks = isinstance(error, AmbiguousCell) and target and target.asks_if_ambiguous
                if target and target.describes and not asks:
                    unread.append(fault)
                else:
                    failed.setdefault(record.row, fault)
                continue
            if value is not None:
                (record.values if target else record.attributes)[key] = value
    good = [record for record in records if record.row not in failed]
    skipped = sorted([*table.broken, *failed.values()], key=lambda fault: fault.row)
    return Records(good, skipped, columns, table, unread)
