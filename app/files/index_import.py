"""A price index from a user's table: one row a year."""

import re

from app.domain.errors import InvalidInput, listing, suggestion
from app.domain.imports import SkippedRow, TableOptions
from app.domain.limits import Limits
from app.domain.notes import Notes
from app.files.tables.dates import is_bare_year
from app.files.tables.records import refuse_skipped, type_table
from app.files.tables.table import Table, read_table
from app.files.tables.units import squash
from app.files.tables.vocabulary import Column, Target, Vocabulary

YEAR = Target("year", "year", "år, årstall, aar, date, dato")
VALUE = Target("value", "number", "index, indeks, verdi, level, cpi, kpi, price index, prisindeks")
INDEX_COLUMNS = Vocabulary([YEAR, VALUE])
_ANNUAL_MEAN = re.compile(r"ars?gj(ennom)?snitt|annual(mean|average)|yearly(mean|average)")


def read_index(
    data: bytes, column: str | None, options: TableOptions, limits: Limits, notes: Notes
) -> dict[int, float]:
    """Any row that cannot be read refuses the file, as a gap would change every later result."""
    known = INDEX_COLUMNS.recogniser(options)

    def recognise(header: str) -> bool:
        named = column is not None and squash(header) == squash(column)
        return named or known(header) or bool(_ANNUAL_MEAN.match(squash(header)))

    table = read_table(data, recognise, options, limits, notes)
    if any(map(is_bare_year, table.headers)):
        detail = "A year stands in the header. Give a header row, and one row for each year."
        raise InvalidInput(detail, field="file")
    columns = INDEX_COLUMNS.assign(table.headers, options, notes)
    years = _year_column(table, columns)
    levels = _value_column([other for other in columns if other is not years], column, notes)
    years.target, levels.target = YEAR, VALUE
    read = type_table(table, [years, levels], options, notes)
    values: dict[int, float] = {}
    empty = []
    for record in read.records:
        year, level = record.values.get("year"), record.values.get("value")
        if level is None:
            empty.append(year or f"line {record.row}")
        elif year is None or year in values or level <= 0:
            message = "Give each row a year of its own, and a level above zero."
            read.skipped.append(SkippedRow(record.row, years.header, message))
        else:
            values[year] = level
    refuse_skipped(read.skipped)
    if len(values) < 2:
        raise InvalidInput(f'"{levels.header}" needs a level for two years or more.', field="file")
    if empty:
        notes.warn("years_without_level", levels.header, f"There is no level for {listing(empty)}.")
    return dict(sorted(values.items()))


def _year_column(table: Table, columns: list[Column]) -> Column:
    found = [column for column in columns if column.target is YEAR] or [
        column
        for column in columns
        if column.target is None
        and sum(is_bare_year(cells[column.position]) for _, cells in table.rows)
        > 0.8 * len(table.rows)
    ]
    if len(found) != 1:
        detail = 'No one column holds the years. Head it "year", or map it to year in columns.'
        raise InvalidInput(detail, field="columns", code="missing_column")
    return found[0]


def _value_column(columns: list[Column], wanted: str | None, notes: Notes) -> Column:
    headers = [column.header for column in columns]
    if not columns:
        raise InvalidInput("The file has only years. Add a column of index levels.", field="file")
    if wanted:
        found = [column for column in columns if squash(column.header) == squash(wanted)]
    else:
        found = (
            [column for column in columns if column.target is VALUE]
            or [column for column in columns if _ANNUAL_MEAN.match(squash(column.header))]
            or columns
        )
    if len(found) != 1:
        raise InvalidInput(
            f"Name the column of index levels in column: {listing(headers, 20, 'or')}."
            + (suggestion(wanted, headers) if wanted else ""),
            field="column",
            code="ambiguous_column",
        )
    if not wanted and len(columns) > 1:
        notes.assume("column", found[0].header, "Its header names a yearly level.")
    return found[0]
