"""Dates, in the usual English and Norwegian spellings."""

import re
import unicodedata
from collections.abc import Iterable
from datetime import date, timedelta

from app.files.tables.grid import Cell, as_text
from app.files.tables.numbers import AmbiguousCell, CellError

SERIAL_EPOCH = date(1899, 12, 30)
MONTHS = (
    *("january januar", "february februar", "march mars", "april", "may mai", "june juni"),
    *("july juli", "august", "september", "october oktober", "november", "december desember"),
)

_TIME = re.compile(r"[T ,]+\d{1,2}:\d\d[\d:.]*( ?[AaPp][Mm])? ?(Z|UTC|[+-]\d\d:?\d\d)?$")
_YEAR_FIRST = re.compile(r"(\d{4})([-/.]?)(\d{1,2})\2(\d{1,2})")
_YEAR_LAST = re.compile(r"(\d{1,2})([-/.]) ?(\d{1,2})\2 ?(\d{4})")
_NAMED = re.compile(
    r"(?:(?P<day>\d{1,2})(?:st|nd|rd|th)?[ .-]*)?(?P<month>[a-z]{3,9})[ .-]*"
    r"(?(day)|(?P<late_day>\d{1,2})(?:st|nd|rd|th)?)[ ,-]*(?P<year>\d{4})"
)


def _bare(cell: Cell) -> str:
    return _TIME.sub("", unicodedata.normalize("NFKC", as_text(cell)[:60])).lower()


def date_orders(cells: Iterable[Cell]) -> set[str]:
    """The orders of day and month that these cells prove."""
    orders = set()
    for cell in set(cells):
        if isinstance(cell, str) and (parts := _YEAR_LAST.fullmatch(_bare(cell))):
            first, second = int(parts[1]), int(parts[3])
            if (first > 12) != (second > 12):
                orders.add("day_first" if first > 12 else "month_first")
    return orders


def is_bare_year(cell: Cell) -> bool:
    return bool(re.fullmatch(r"(1[89]|2[01])\d\d(\.0)?", as_text(cell)))


def parse_date(cell: Cell, order: str | None, serials: bool = True) -> date:
    """The day as written: a time and its zone are not used."""
    if isinstance(cell, date):
        return cell
    text = _bare(cell)
    try:
        if serials and re.fullmatch(r"\d{3,5}(\.\d+)?", text) and not is_bare_year(text):
            return SERIAL_EPOCH + timedelta(days=int(float(text)))
        if (parts := _YEAR_FIRST.fullmatch(text)) and (parts[2] or len(text) == 8):
            return date(int(parts[1]), int(parts[3]), int(parts[4]))
        if parts := _YEAR_LAST.fullmatch(text):
            return _year_last(parts, order)
        if parts := _NAMED.fullmatch(text):
            for month, names in enumerate(MONTHS, 1):
                if any(name.startswith(parts["month"]) for name in names.split()):
                    return date(int(parts["year"]), month, int(parts["day"] or parts["late_day"]))
    except ValueError:
        pass
    raise CellError(f'"{as_text(cell)[:60]}" is not a whole date. Write it as YYYY-MM-DD.')


def _year_last(parts: re.Match[str], order: str | None) -> date:
    first, second, year = int(parts[1]), int(parts[3]), int(parts[4])
    if first > 12 or second > 12:
        order = "day_first" if first > 12 else "month_first"
    elif order is None and first != second and parts[2] != ".":  # Dots mean the day is first.
        raise AmbiguousCell(
            f"{parts[0]} may have the day or the month first, and no other date shows which. "
            "Give date_order."
        )
    return date(year, first, second) if order == "month_first" else date(year, second, first)
