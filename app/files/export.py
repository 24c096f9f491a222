"""Tables out, as CSV and XLSX. Users' text stays text: no cell is ever a formula."""

import csv
import io
import re
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from contextlib import ExitStack
from dataclasses import dataclass
from datetime import date
from itertools import chain, islice
from tempfile import TemporaryDirectory
from typing import Any

from app.domain.errors import InvalidInput
from app.domain.notes import Assumption, Notice
from app.domain.packed import in_chunks

Value = str | float | int | bool | date | None

XLSX_ROWS = 1_048_576
XLSX_CHARACTERS = 32_767
ROWS_AT_ONCE = 200
_FORMULA_START = re.compile(r"'*[=+\-@\t\r]")


class Marked(str):
    """Text that would be read back as a number or a flag, unless CSV marks it with a quote."""


@dataclass
class Sheet:
    name: str
    headers: Sequence[str]
    rows: Iterable[Sequence[Value]]
    """A list, or an iterator that makes a long table's rows as they are written."""

    @classmethod
    def of(cls, name: str, headers: Iterable[str], rows: Iterable[Mapping[str, Value]]) -> "Sheet":
        sheet = cls.streamed(name, headers, rows)
        return cls(name, sheet.headers, list(sheet.rows))

    @classmethod
    def streamed(
        cls, name: str, headers: Iterable[str], rows: Iterable[Mapping[str, Value]]
    ) -> "Sheet":
        """It can be written once."""
        columns = list(headers)
        return cls(name, columns, ([row.get(header) for header in columns] for row in rows))

    @property
    def is_streamed(self) -> bool:
        return isinstance(self.rows, Iterator)


def guard(text: str) -> str:
    """Spreadsheets run a cell that starts with =, +, - or @. A leading quote stops that."""
    return f"'{text}" if isinstance(text, Marked) or _FORMULA_START.match(text) else text


def unguard(text: str) -> str:
    return text[1:] if text.startswith("'") and _FORMULA_START.match(text) else text


def warnings_cell(warnings: Iterable[Notice]) -> str:
    return " | ".join(dict.fromkeys(f"{notice.code}: {notice.message}" for notice in warnings))


def assumptions_cell(assumptions: Iterable[Assumption]) -> str:
    return " | ".join(f"{item.field} = {item.value}: {item.reason}" for item in assumptions)


def _csv_cell(value: Value) -> Value:
    if isinstance(value, str):
        return guard(value)
    return str(value).lower() if isinstance(value, bool) else value


def csv_pieces(sheet: Sheet) -> Iterator[bytes]:
    for rows in in_chunks(chain([sheet.headers], sheet.rows), ROWS_AT_ONCE):
        text = io.StringIO()
        csv.writer(text).writerows(map(_csv_cell, row) for row in rows)
        yield text.getvalue().encode()


def write_csv(sheet: Sheet) -> bytes:
    return b"".join(csv_pieces(sheet))


class _Exact(float):
    """XlsxWriter prints 16 digits, and a float needs up to 17 to come back unchanged."""

    def __format__(self, _: str) -> str:
        return float.__repr__(self)


def write_text(page: Any, row: int, column: int, text: str, style: Any = None) -> None:
    text = text[:XLSX_CHARACTERS]
    if text.startswith("<r>") and text.endswith("</r>"):
        # XlsxWriter would take it for its own markup, and copy it into the file as XML.
        page.write_rich_string(row, column, text[0], text[1], text[2:], *filter(None, [style]))
    else:
        page.write_string(row, column, text, style)


def write_xlsx(sheets: Sequence[Sheet], add_more: Callable[[Any], None] | None = None) -> bytes:
    """`add_more` is given the XlsxWriter workbook, and must write each sheet's rows in order."""
    from xlsxwriter import Workbook

    output, is_long = io.BytesIO(), add_more or any(sheet.is_streamed for sheet in sheets)
    with ExitStack() as stack:
        options: dict[str, object] = {"in_memory": True}
        if is_long:
            options = {"constant_memory": True, "tmpdir": stack.enter_context(TemporaryDirectory())}
        book = stack.enter_context(Workbook(output, options | {"use_zip64": bool(is_long)}))
        for sheet in sheets:
            _add_sheet(book, sheet)
        if add_more:
            add_more(book)
    return output.getvalue()


def _add_sheet(book: Any, sheet: Sheet) -> None:
    heading = book.add_format({"bold": True, "bottom": 1})
    whole, day = (book.add_format({"num_format": form}) for form in ("#,##0", "yyyy-mm-dd"))
    page, rows, row = book.add_worksheet(sheet.name), iter(sheet.rows), 0
    first = list(islice(rows, ROWS_AT_ONCE))
    page.freeze_panes(1, 0)
    for column, header in enumerate(sheet.headers):
        write_text(page, 0, column, header, heading)
        texts = [values[column] for values in first if isinstance(values[column], str)]
        longest = max(len(str(text)) for text in (header, *texts))
        page.set_column(column, column, min(max(longest + 3, 14), 60))
    for row, values in enumerate(chain(first, rows), 1):
        if row >= XLSX_ROWS:
            raise InvalidInput("The table is too long for a workbook. Use csv.", field="format")
        for column, value in enumerate(values):
            if isinstance(value, str):
                write_text(page, row, column, value)
            elif isinstance(value, bool):
                page.write_boolean(row, column, value)
            elif isinstance(value, date) and value.year > 1900:
                page.write_datetime(row, column, value, day)
            elif isinstance(value, date):
                page.write_string(row, column, value.isoformat())
            elif value is not None:
                style = whole if abs(value) >= 1e5 else None
                page.write_number(row, column, _Exact(value), style)
    page.autofilter(0, 0, row, len(sheet.headers) - 1)
