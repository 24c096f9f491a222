"""A price index from a user's table."""

import re

from app.domain.errors import InvalidInput, listing
from app.domain.imports import IndexKind, IndexTableOptions, SkippedRow
from app.domain.limits import Limits
from app.domain.notes import Notes, figure
from app.files.index_tables.across import read_across
from app.files.index_tables.down import ANNUAL_MEAN, INDEX_COLUMNS, VALUE, read_down
from app.files.index_tables.levels import Values, as_rates, kind_of, moves_like_rates, yearly_levels
from app.files.index_tables.periods import NAMES, Period, period_of, settled
from app.files.index_tables.series import Series, SeriesTable, choose
from app.files.tables.columns import Column
from app.files.tables.grid import Cell, as_text
from app.files.tables.header_rows import HEADER_SEARCH_ROWS
from app.files.tables.records import refuse_skipped, type_table
from app.files.tables.table import Table, find_table, read_grids
from app.files.tables.units import squash

_FLAGGED = re.compile(r"(.*\d) ?(\*+|\([a-zA-Z]\)|(?<= )[bcdefnprsu]{1,3}|[pP])")
_NOT_PUBLISHED = re.compile(r":( ?[a-z@]{1,3})?|#N/A|NaN|no data|x|…")


def read_index(
    data: bytes, options: IndexTableOptions, limits: Limits, notes: Notes
) -> dict[int, float]:
    """Any row that cannot be read refuses the file, as a gap would change every later result."""
    given = (
        name.strip()
        for text in (options.column, options.series)
        if text
        for name in text.split("|")
    )
    wanted = list(filter(None, given))
    table = _series_table(data, wanted, options, limits, notes)
    if not table.series:
        raise InvalidInput("No row has a year, a quarter or a month. Add them.", field="file")
    series = choose(table.series, wanted)
    values, lines, unread = _values(series, table, options, notes)
    label, title = " ".join([series.header, *series.labels]), " ".join(table.titles)
    kind: IndexKind = options.values_are or "levels"
    if not options.values_are and (rates := as_rates(values, label, title, notes)):
        values, kind = rates
        step = "year" if kind == "yearly_percent" else "period"
        notes.assume(
            "values_are", kind, f"Each {step} has the one before as 100, so they were chained."
        )
    elif not options.values_are and values and not unread:
        has_sign = any(str(one.cell).endswith("%") for one in series.observations)
        in_percent = has_sign or ("%" in label and not table.typed)
        kind = kind_of(values, label, title, _are_rates(table), in_percent, notes)
    if table.is_fiscal:
        _report_fiscal_years(values, kind, notes)
    if kind == "levels" and len(series.bases) > 1:
        message = (
            f"The rows have several bases: {listing(sorted(series.bases))}. The levels were used as "
            "they are, so link them to one base unless that is done."
        )
        notes.warn("several_bases", series.header, message)
    least = {"levels": 0, "yearly_fraction": -1}.get(kind, -100)
    message = f"is not above {least}. Correct it, or give values_are."
    unread += [
        SkippedRow(lines[period], series.header, f"{figure(value)} {message}")
        for period, value in values.items()
        if value <= least
    ]
    refuse_skipped(sorted(unread, key=lambda row: row.row))
    levels = yearly_levels(values, kind, series.header, notes) if values else {}
    if len(levels) < 2:
        detail = f'"{series.header}" needs a level for two whole years or more.'
        raise InvalidInput(detail, field="file")
    years = {one.period.year for one in series.observations} - {period.year for period in values}
    if empty := sorted(years - levels.keys()):
        notes.warn("years_without_level", series.header, f"There is no level for {listing(empty)}.")
    return dict(sorted(levels.items()))


def _report_fiscal_years(values: Values, kind: IndexKind, notes: Notes) -> None:
    if kind == "period_percent" and any(period.per_year > 1 for period in values):
        raise InvalidInput(
            "The years are fiscal, so the changes from month to month or quarter to quarter cannot "
            "be put in order. Give each its calendar year, as in 2020-01, or upload the levels.",
            field="file",
        )
    message = "The years were read as fiscal, and one such as 2019-20 is stored as 2019."
    notes.assume("values", "fiscal years", message)
    notes.warn(
        "fiscal_years",
        "file",
        f"{message} If your price years are counted otherwise, write each as the one year it stands for.",
    )


def _series_table(
    data: bytes, wanted: list[str], options: IndexTableOptions, limits: Limits, notes: Notes
) -> SeriesTable:
    known = INDEX_COLUMNS.recogniser(options)
    named = set(map(squash, wanted))

    def recognise(header: str) -> bool:
        return known(header) or bool(ANNUAL_MEAN.match(squash(header))) or squash(header) in named

    grids = read_grids(
        data, lambda text: recognise(text) or bool(period_of(text)), options, limits, notes
    )
    # A name that stands beside a period labels rows, and marks no header.
    for _, cells in (row for grid in grids for row in grid.rows[:HEADER_SEARCH_ROWS]):
        if any(map(period_of, cells)):
            named -= {squash(as_text(cell)) for cell in cells}
    if across := None if options.columns else read_across(grids, options.date_order, notes):
        return across
    return read_down(find_table(grids, recognise, notes, has_totals=False), wanted, options, notes)


def _values(
    series: Series, table: SeriesTable, options: IndexTableOptions, notes: Notes
) -> tuple[Values, dict[Period, int], list[SkippedRow]]:
    """The numbers, the line of each, and the rows that cannot be read."""
    observations, flagged = series.observations, set()
    cells: list[Cell] = []
    for one in observations:
        cell = one.cell
        if isinstance(cell, str) and _NOT_PUBLISHED.fullmatch(cell):
            cell = ""
        elif isinstance(cell, str) and (parts := _FLAGGED.fullmatch(cell)):
            cell = parts[1]
            flagged.add(one.period.year)
        cells.append(cell.removesuffix("%").strip() if isinstance(cell, str) else cell)
    if flagged:
        message = f"Values of {listing(sorted(flagged))} have a flag, such as for provisional."
        notes.warn("flagged_values", series.header, f"{message} They were used as they are.")
    rows = [(one.line, [cell]) for one, cell in zip(observations, cells, strict=True)]
    column = Column(0, series.header, VALUE)
    read = type_table(
        Table([series.header], rows, [], [], table.typed, table.usual_decimal_mark),
        [column],
        options,
        notes,
    )
    refuse_skipped(read.skipped)
    values: Values = {}
    lines: dict[Period, int] = {}
    repeats = []
    for period, record in zip(
        settled([one.period for one in observations]), read.records, strict=True
    ):
        if "value" not in record.values:
            continue
        if period in values:
            message = (
                f"Line {lines[period]} has this {NAMES[period.per_year]} too. Give each one value."
            )
            repeats.append(SkippedRow(record.row, series.header, message))
        else:
            values[period], lines[period] = record.values["value"], record.row
    return values, lines, repeats


def _are_rates(table: SeriesTable) -> bool:
    """Whether most of a file's many series move like rates, which tells of one that is too short to."""

    def numbers(series: Series) -> list[float]:
        texts = (
            as_text(one.cell).replace(",", ".")
            for one in sorted(series.observations, key=lambda one: one.period)
        )
        return [float(text) for text in texts if re.fullmatch(r"-?\d+(\.\d+)?", text)]

    sample = table.series[:: len(table.series) // 40 + 1]
    return sum(moves_like_rates(numbers(series)) for series in sample) > max(0.8 * len(sample), 2)
