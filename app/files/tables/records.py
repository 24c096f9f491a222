"""From a table's cells to typed records, under one vocabulary of fields."""

from dataclasses import dataclass, field
from functools import cached_property
from typing import Any

from app.domain.errors import FieldError, InvalidInput, listing
from app.domain.imports import SkippedRow, TableOptions
from app.domain.limits import Limits
from app.domain.notes import Notes
from app.files.tables.numbers import CellError
from app.files.tables.parsers import ColumnParsers
from app.files.tables.table import Table, read_table
from app.files.tables.vocabulary import Column, Vocabulary


@dataclass
class Record:
    row: int
    values: dict[str, Any] = field(default_factory=dict)
    """By field. An empty cell gives no entry."""
    attributes: dict[str, Any] = field(default_factory=dict)


@dataclass
class Records:
    records: list[Record]
    skipped: list[SkippedRow]
    columns: list[Column]

    @cached_property
    def headers(self) -> dict[str, str]:
        """The header of each field that has a column."""
        return {column.field: column.header for column in self.columns if column.field}

    def require(self, *fields: str) -> None:
        if missing := [name for name in fields if name not in self.headers]:
            raise InvalidInput(
                f"No column was recognised as {listing(missing)}. The headers are "
                f"{listing((column.header for column in self.columns), most=20)}. Rename them, "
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
    return type_table(table, vocabulary.assign(table.headers, options, notes), options, notes)


def type_table(table: Table, columns: list[Column], options: TableOptions, notes: Notes) -> Records:
    """A row with a cell that cannot be read is skipped, and reported with the first such cell."""
    parsers = ColumnParsers(table, columns, options, notes)
    records = [Record(line) for line, _ in table.rows]
    failed: dict[int, SkippedRow] = {}
    for column in columns:
        if column.field is None:
            continue
        parse, cells = parsers.parser(column), parsers.cells(column)
        key = column.target.name if column.target else str(column.attribute)
        for record, cell in zip(records, cells, strict=True):
            try:
                value = None if cell == "" else parse(cell)
            except CellError as error:
                failed.setdefault(record.row, SkippedRow(record.row, column.header, str(error)))
                continue
            if value is not None:
                (record.values if column.target else record.attributes)[key] = value
    good = [record for record in records if record.row not in failed]
    return Records(good, sorted([*table.broken, *failed.values()], key=lambda s: s.row), columns)
