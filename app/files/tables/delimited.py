"""CSV, TSV and their like."""

import csv
import io
import re
from collections import Counter
from collections.abc import Callable, Iterator
from itertools import islice

from app.domain.errors import InvalidInput
from app.domain.limits import Limits
from app.files.tables.grid import Cell, Grid, Row, check_size, clean, unreadable

SEPARATORS = "\t;,|"
SAMPLE_CHARACTERS = 200_000
SAMPLE_ROWS = 100


def read_delimited(text: str, recognise: Callable[[str], bool], limits: Limits) -> Grid:
    if hint := re.match(r'"?sep=(.)"?[ ;,\t]*(?=\r|\n)', text, re.IGNORECASE):
        separator, text = hint[1], text[hint.end() :]
        if separator not in SEPARATORS + ":":
            raise unreadable("Line 1 names an unusual separator. Use a comma, semicolon or tab.")
    else:
        separator = max(SEPARATORS, key=lambda option: _merit(text, option, recognise))
    rows: list[Row] = []
    widest = 0
    for row in _rows(text, separator, limits):
        rows.append(row)
        widest = max(widest, len(row[1]))
        if len(rows) % 1000 == 0:
            check_size(limits, len(rows), widest)
    check_size(limits, len(rows), widest)
    one_column = widest == 1
    return Grid(rows, False, "." if separator == "," and not one_column else None)


def _merit(text: str, separator: str, recognise: Callable[[str], bool]) -> tuple[int, int, int]:
    """The right separator shows the most known headers, and gives rows of one width."""
    rows: list[list[Cell]] = []
    try:
        for _, cells in islice(_rows(text[:SAMPLE_CHARACTERS], separator, None), SAMPLE_ROWS):
            rows.append(cells)
    except InvalidInput:
        pass  # The sample may end inside a quoted cell.
    split = [row for row in rows if len(row) > 1]
    known = max((sum(recognise(str(cell)) for cell in row[:600]) for row in rows[:30]), default=0)
    width, regular = (Counter(map(len, split)).most_common(1) or [(0, 0)])[0]
    # With every row split but the header, the mark is a decimal comma in a single column.
    header_is_split = any(recognise(str(cell)) for row in split[:30] for cell in row[:600])
    return known, regular if header_is_split or not known else -regular, width


def _rows(text: str, separator: str, limits: Limits | None) -> Iterator[Row]:
    current = ""

    def lines() -> Iterator[str]:
        nonlocal current
        for current in io.StringIO(text, newline=""):
            if limits and len(current) > 100_000:
                limits.check("max_cells", current.count(separator), "cells", "file")
            yield current

    reader = csv.reader(lines(), delimiter=separator, skipinitialspace=True, strict=True)
    while True:
        line = reader.line_num + 1
        try:
            fields = next(reader)
        except StopIteration:
            return
        except csv.Error as error:
            if reader.line_num > line or "expected after" not in str(error):
                raise unreadable(
                    f"Line {line} opens a quote that is never closed, or holds a very long cell. "
                    "Close the quote, and double any quote inside a cell."
                ) from None
            fields = next(csv.reader([current], delimiter=separator, skipinitialspace=True))
        if limits and len(fields) > limits.max_columns:
            check_size(limits, 0, len(fields))
        cells: list[Cell] = [clean(field) for field in fields]
        if any(cells):
            yield line, cells
