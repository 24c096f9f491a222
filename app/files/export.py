"""Tables out, as CSV and XLSX. Users' text stays text: no cell is ever a formula."""

import csv
import io
import re
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from datetime import date

from app.domain.errors import InvalidInput
from app.domain.notes import Assumption, Notice

Value = str | float | int | bool | date | None

XLSX_ROWS = 1_048_576
XLSX_CHARACTERS = 32_767
_FORMULA_START = re.compile(r"'*[=+\-@\t\r]")


class Marked(str):
    """Text that would be read back as a number or a flag, unless CSV marks it with a quote."""


@dataclass
class Sheet:
    name: str
    headers: Sequence[str]
    rows: Sequence[Sequence[Value]]

    @classmethod
    def of(cls, name: str, headers: Iterable[str], rows: Iterable[Mapping[str, Value]]) -> "Sheet":
        columns = list(headers)
        return cls(name, columns, [[row.get(header) for header in columns] for row in rows])


def guard(text: str) -> str:
    """Spreadsheets run a cell that starts with =, +, - or @. A leading quote stops that."""
    return f"'{text}" if isinstance(text, Marked) or _FORMULA_START.match(text) else text


def unguard(text: str) -> str:
    return text[1:] if text.startswith("'") and _FORMULA_START.match(text) else text


def warnings_cell(warnings: Iterable[Notice]) -> str:
    return " | ".join(f"{notice.code}: {notice.message}" for notice in warnings)


def assumptions_cell(assumptions: Iterable[Assumption]) -> str:
    return " | ".join(f"{item.field} = {item.value}: {item.reason}" for item in assumptions)


def _csv_cell(value: Value) -> Value:
    if isinstance(value, str):
        return guard(value)
    return str(value).lower() if isinstance(value, bool) else value


def write_csv(sheet: Sheet) -> bytes:
    text = io.StringIO()
    writer = csv.writer(text)
    writer.writerows(map(_csv_cell, row) for row in (sheet.headers, *sheet.rows))
    return text.getvalue().encode()


class _Exact(float):
    """XlsxWriter prints 16 digits, and a float needs up to 17 to come back unchanged."""

    def __format__(self, _: str) -> str:
        return float.__repr__(self)


def write_xlsx(sheets: Sequence[Sheet]) -> bytes:
    from xlsxwriter import Workbook

    output = io.BytesIO()
    with Workbook(output, {"in_memory": True}) as book:
        heading = book.add_format({"bold": True, "bottom": 1})
        whole, day = (book.add_format({"num_format": form}) for form in ("#,##0", "yyyy-mm-dd"))
        for sheet in sheets:
            if len(sheet.rows) >= XLSX_ROWS:
                raise InvalidInput("The table is too long for a workbook. Use csv.", field="format")
            page = book.add_worksheet(sheet.name)
            page.freeze_panes(1, 0)
            page.autofilter(0, 0, len(sheet.rows), len(sheet.headers) - 1)
            for column, header in enumerate(sheet.headers):
                page.write_string(0, column, header, heading)
                texts = [row[column] for row in sheet.rows[:200] if isinstance(row[column], str)]
                longest = max(len(str(text)) for text in (header, *texts))
                page.set_column(column, column, min(max(longest + 3, 14), 60))
            for row, values in enumerate(sheet.rows, 1):
                for column, value in enumerate(values):
                    if isinstance(value, str):
                        page.write_string(row, column, value[:XLSX_CHARACTERS])
                    elif isinstance(value, bool):
                        page.write_boolean(row, column, value)
                    elif isinstance(value, date) and value.year > 1900:
                        page.write_datetime(row, column, value, day)
                    elif isinstance(value, date):
                        page.write_string(row, column, value.isoformat())
                    elif value is not None:
                        style = whole if abs(value) >= 1e5 else None
                        page.write_number(row, column, _Exact(value), style)
    return output.getvalue()
