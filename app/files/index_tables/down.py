"""A table with the periods down a column. Its series are other columns, or groups of rows."""

import re
from collections.abc import Callable
from datetime import date
from itertools import pairwise

from app.domain.errors import InvalidInput, listing, suggestion
from app.domain.imports import SkippedRow, TableOptions
from app.domain.notes import Notes
from app.files.index_tables.periods import (
    Period,
    fiscal_start,
    fiscal_years,
    order_of,
    part_of_year,
    period_of,
)
from app.files.index_tables.series import Observation, Series, SeriesTable
from app.files.tables.columns import Column, Target
from app.files.tables.dates import SERIAL_EPOCH, is_bare_year
from app.files.tables.grid import Cell, Row, as_text, is_numeric
from app.files.tables.mapping import headers_named
from app.files.tables.numbers import is_missing
from app.files.tables.records import refuse_skipped
from app.files.tables.table import Table
from app.files.tables.units import squash
from app.files.tables.vocabulary import Vocabulary

YEAR = Target(
    "year",
    "year",
    "år, årstall, aar, date, dato, observation date, ref date, time, time period, tid, period, "
    "periode, month, måned, quarter, kvartal, fiscal year, financial year, fy",
)
VALUE = Target(
    "value", "number", "index, indeks, verdi, level, cpi, kpi, price index, prisindeks, obs value"
)
INDEX_COLUMNS = Vocabulary([YEAR, VALUE])
ANNUAL_MEAN = re.compile(r"ars?gj(ennom)?snitt|(annual|yearly)(mean|average|avg)|annual$")

_PART_HEADERS = ("month", "maned", "mnd", "quarter", "kvartal", "period", "periode", "qtr")
_BASE_YEAR_HEADERS = ("baseyear", "basisar")
_FLAG_HEADER = re.compile(r"flag|status|footnote|note|conf|symbol")
_COUNTER_HEADER = re.compile(r"^(column \d|unnamed|row|obs|n[or]\b|#|x$)|(id|code|kode)$")
_BASE_OR_UNIT = re.compile(r"= ?100|^\D+$")
"""What stands under a header, before the first value."""

Dated = list[tuple[int, Period, list[Cell]]]
"""Rows, each with its line and its period."""


def read_down(table: Table, wanted: list[str], options: TableOptions, notes: Notes) -> SeriesTable:
    """A name in `wanted` that chooses the column of values is taken out of it."""
    if any(map(is_bare_year, table.headers)):
        detail = "A year stands in the header. Give a header row, and one row for each year."
        raise InvalidInput(detail, field="file")
    columns = [c for c in INDEX_COLUMNS.claims(table.headers, options, Notes()) if c.field]
    time = _time_column(table, columns)
    others = [column for column in columns if column is not time]
    part = _part_column(table, others)
    others = [column for column in others if column is not part]
    values = _value_columns(table, others, wanted, notes)
    fiscal = fiscal_years(_filled(table, time))
    rows, remarks = _dated_rows(table, time, fiscal, part, values[0], options, notes)
    keys = [column for column in others if column not in values and column.target is not YEAR]
    series = []
    for labels, group in _groups(table, rows, keys):
        one = Series(values[0].header if len(values) == 1 else "value", labels)
        for column in values:
            number = part_of_year(column.header) if len(values) > 1 else None
            one.observations += [
                Observation(
                    line, Period(period.year, *number) if number else period, cells[column.position]
                )
                for line, period, cells in group
            ]
        one.bases = _bases(group, keys)
        series.append(one)
    is_fiscal = bool(fiscal) or _starts_after_january(values)
    titles = [*table.titles, *remarks]
    return SeriesTable(series, titles, table.typed, table.usual_decimal_mark, is_fiscal)


def _starts_after_january(columns: list[Column]) -> bool:
    """Whether a row's months run from one year into the next, as from April to March."""
    parts = [part_of_year(column.header) for column in columns]
    return ((12, 12), (1, 12)) in pairwise(parts)


def _bases(rows: Dated, columns: list[Column]) -> set[str]:
    named = {
        c.position for c in columns if squash(c.header) in (*_BASE_YEAR_HEADERS, "base", "basis")
    }
    cells = {(c.position, row[2][c.position]) for c in columns for row in rows}
    return {
        as_text(cell).replace(" ", "")
        for position, cell in cells
        if (position in named and cell != "") or re.fullmatch(r"\d{4} ?= ?100", str(cell))
    }


def _filled(table: Table, column: Column) -> list[Cell]:
    return [cell for _, cells in table.rows if not is_missing(cell := cells[column.position])]


def _share(cells: list[Cell], test: Callable[[Cell], object]) -> float:
    sample = cells[:: len(cells) // 200 + 1]
    return sum(bool(test(cell)) for cell in sample) / max(len(sample), 1)


def _is_a_period(cell: Cell, epoch: date | None = None) -> bool:
    return bool(period_of(cell, epoch=epoch) or fiscal_start(cell))


def _time_column(table: Table, columns: list[Column]) -> Column:
    named = [column for column in columns if column.target is YEAR]
    found = [column for column in named if column.mapped] or [
        column
        for column in named
        if _share(_filled(table, column), lambda cell: _is_a_period(cell, SERIAL_EPOCH)) > 0.3
    ]
    if len(found) > 1:  # A year, and beside it the month or the date.
        found = [
            max(found, key=lambda c: (len(set(_filled(table, c))), c.header.lower() == "year"))
        ]
    found = found or [
        column
        for column in columns
        if column.target is None
        and _share(cells := _filled(table, column), _is_a_period) > 0.3
        and len(set(cells)) > 1
    ]
    # Levels near 2000 look like years, and stand to the right of them.
    rivals = {_run_of_years(table, column) for column in found} - {()}
    if found and (len(found) == 1 or (found[0].position == 0 and len(rivals) < 2)):
        return found[0]
    if len(named) == 1:
        return named[0]
    if found:
        choices = listing(f'"{column.header}"' for column in found)
        raise InvalidInput(
            f"{choices} could each hold the years or dates. Map the right one in columns, as "
            f'{{"{found[0].header}": "year"}}.',
            field="columns",
            code="ambiguous_column",
        )
    detail = 'No one column holds the years or dates. Head it "year", or map it to year in columns.'
    raise InvalidInput(detail, field="columns", code="missing_column")


def _run_of_years(table: Table, column: Column) -> tuple[int, ...]:
    """A column's years, if none between the first and the last is absent."""
    years = sorted({p.year for cell in set(_filled(table, column)) if (p := period_of(cell))})
    return tuple(years) if years and years[-1] - years[0] == len(years) - 1 else ()


def _part_column(table: Table, columns: list[Column]) -> Column | None:
    """The month or the quarter, where it has a column beside the year's."""
    for column in columns:
        cells = _filled(table, column)
        is_named = squash(column.header) in _PART_HEADERS
        has_letters = _share(cells, is_numeric) < 0.5
        if (is_named or has_letters) and _share(cells, lambda c: part_of_year(as_text(c))) > 0.8:
            return column
    return None


def _is_row_number(table: Table, column: Column) -> bool:
    """Counting from 0 or 1, or whole numbers that a data frame has saved as its first column."""
    texts = [as_text(cell) for cell in _filled(table, column)]
    if column.mapped or not texts or not all(text.isdecimal() and len(text) < 8 for text in texts):
        return False
    numbers = sorted(map(int, texts))
    counts = numbers[0] <= 1 and numbers == list(range(numbers[0], numbers[0] + len(numbers)))
    return counts or (column.position == 0 and len(set(numbers)) == len(numbers))


def _value_columns(
    table: Table, columns: list[Column], wanted: list[str], notes: Notes
) -> list[Column]:
    """One column, or else one for each month or quarter of the year."""
    columns = [c for c in columns if c.mapped or squash(c.header) not in _BASE_YEAR_HEADERS]
    if not columns:
        raise InvalidInput("The file has only years. Add a column of index levels.", field="file")
    for name in wanted:
        if len(named := headers_named(name, [column.header for column in columns])) == 1:
            wanted.remove(name)
            return [column for column in columns if column.header in named]
    numeric = [
        column
        for column in columns
        if column.target is VALUE
        or (column.target is None and _share(_filled(table, column), _starts_with_a_number) >= 0.5)
    ] or columns
    counters = [column for column in numeric if _is_row_number(table, column)]
    real = [column for column in numeric if column not in counters] or numeric
    known = [column for column in real if column.target is VALUE]
    found = (
        [column for column in known if column.mapped]
        or [column for column in known if column.header.lower() == "value"]
        or known
        or [column for column in real if ANNUAL_MEAN.match(squash(column.header))]
        or _parts_of_a_year(real)
        or real
    )
    # Numbers that do not count from the start may be levels after all.
    doubtful = [
        column
        for column in counters
        if (column.target is VALUE or not (known or _COUNTER_HEADER.search(column.header.lower())))
        and float(str(_filled(table, column)[0])) > 50
    ]
    if (len(found) > 1 and found != _parts_of_a_year(real)) or (doubtful and found != doubtful):
        headers = [column.header for column in numeric if column in (*doubtful, *real)]
        raise InvalidInput(
            f"Name the column of index levels in column: {listing(headers, 300, 'or')}."
            + (suggestion(wanted[0], headers) if wanted else ""),
            field="column",
            code="ambiguous_column",
        )
    if len(found) == 1 < len(columns):
        reason = "Its header names a yearly level." if len(real) > 1 else "No other holds a series."
        notes.assume("column", found[0].header, reason)
    return found


def _starts_with_a_number(cell: Cell) -> bool:
    return is_numeric(cell) or bool(
        re.fullmatch(r"[-−+]?\d[\d.,]* ?(%|\*|\(?[a-zA-Z]\)?)", str(cell))
    )


def _parts_of_a_year(columns: list[Column]) -> list[Column]:
    for per_year in (12, 4):
        found = [c for c in columns if (part_of_year(c.header) or (0, 0))[1] == per_year]
        if len(found) == len({part_of_year(column.header) for column in found}) == per_year:
            return found
    return []


def _dated_rows(
    table: Table,
    time: Column,
    fiscal: dict[Cell, Period],
    part: Column | None,
    value: Column,
    options: TableOptions,
    notes: Notes,
) -> tuple[Dated, list[str]]:
    """The rows of data, and the text of the others. A row of data with no period refuses the file."""
    order = options.date_order or order_of(_filled(table, time))
    rows: Dated = []
    asides: list[Row] = []
    for line, cells in table.rows:
        cell = cells[time.position]
        period = fiscal.get(cell) or period_of(cell, order, table.epoch)
        if part and (period.per_year == 1 if period else cell == "" and rows):
            number = part_of_year(as_text(cells[part.position]))
            year = (period or rows[-1][1]).year  # It may be written only at its first month.
            period = Period(year, *number) if number else period
        if period:
            rows.append((line, period, cells))
        else:
            asides.append((line, cells))
    first, last = (rows[0][0], rows[-1][0]) if rows else (0, 0)
    faults = [
        SkippedRow(line, time.header, _why_no_period(text))
        for line, cells in asides
        if not is_missing(cells[value.position])
        and not (line < first and _BASE_OR_UNIT.search(as_text(cells[value.position])))
        and (re.search(r"^$|\d\d", text := as_text(cells[time.position])) or first < line < last)
    ]
    after = [row for row in table.broken if row.row > last and "no separator" in row.message]
    refuse_skipped(faults + [row for row in table.broken if row not in after])
    if lines := sorted([line for line, _ in asides] + [row.row for row in after]):
        notes.warn(
            "row_not_data", None, f"Line {listing(lines)} names no period, and was not read."
        )
    return rows, [" ".join(map(as_text, cells)) for line, cells in asides if line < first]


def _why_no_period(text: str) -> str:
    if start := fiscal_start(text):
        return (
            f'"{text[:60]}" is a fiscal year, and the other rows are not. Keep only the fiscal years, or '
            f"write it as {start}."
        )
    return f'"{text[:60]}" is no year, quarter or month. Write 2020, 2020Q1 or 2020-01.'


def _groups(table: Table, rows: Dated, columns: list[Column]) -> list[tuple[list[str], Dated]]:
    """Each series' labels and rows. The columns that tell rows of one period apart make the series."""
    texts = [
        c for c in columns if _share(_filled(table, c), is_numeric) < 0.5 and _filled(table, c)
    ]
    texts = [column for column in texts if not _FLAG_HEADER.search(column.header.lower())]
    codes = [c for c in columns if c not in texts and re.search(r"code|kode|id$", c.header.lower())]
    keys: list[tuple[Cell, ...]] = [()] * len(rows)
    distinct = len({period for _, period, _ in rows})
    for column in texts + codes:
        if distinct == len(rows):
            break
        longer = [(*key, row[2][column.position]) for key, row in zip(keys, rows, strict=True)]
        count = len({(key, row[1]) for key, row in zip(longer, rows, strict=True)})
        if count > distinct and 2 * len(set(longer)) <= len(rows):
            keys, distinct = longer, count
    groups: dict[tuple[Cell, ...], Dated] = {}
    for key, row in zip(keys, rows, strict=True):
        groups.setdefault(key, []).append(row)

    def label(group: Dated, column: Column) -> str:
        cells = {row[2][column.position] for row in group}
        return as_text(cells.pop()) if len(cells) == 1 else ""

    return [([label(group, c) for c in texts + codes], group) for group in groups.values()]
