"""XLSX workbooks."""

import io
import re
import zipfile
from datetime import date, datetime
from functools import cache
from xml.etree import ElementTree

from python_calamine import CalamineError, CalamineWorkbook, SheetTypeEnum, SheetVisibleEnum

from app.domain.errors import InvalidInput, listing
from app.domain.limits import Limits
from app.files.archives import open_archive
from app.files.tables.grid import Cell, Grid, Row, check_size, clean, unreadable

NOT_CALCULATED = "#NOT CALCULATED"

_CELL = rb"<(?:\w+:)?c\s"
_FILLED = re.compile(_CELL + rb"[^>]*?\br=[\"']([A-Za-z]{1,7})(\d{1,10})[\"'][^>]*(?<!/)>")
_UNPLACED = re.compile(rb"<(?:\w+:)?c(?:>|\s(?![^>]*\br=))")
_ROW_NUMBER = re.compile(rb"<(?:\w+:)?row\s[^>]*?\br=[\"'](\d{1,10})")
_SHARED = re.compile(rb"\bt=[\"']s[\"'][^>]*>\s*<(?:\w+:)?v>\s*(\d{1,10})")
_ERROR = re.compile(
    _CELL + rb"(?=[^>]*\bt=\"e\")[^>]*?\br=\"([A-Z]+)(\d+)\"[^>]*>.{0,9000}?v>(#[^<]*)<", re.DOTALL
)
_UNCALCULATED = re.compile(
    _CELL + rb"(?![^>]*\bt=\"str\")[^>]*?\br=\"([A-Z]+)(\d+)\"[^>]*><f[^<]*(?:</f>)?"
    rb"(?:<v ?/>|<v></v>)?</c>"
)


def read_workbook(data: bytes, sheet: str | None, limits: Limits) -> list[Grid]:
    """The named sheet, or else every visible one that holds anything."""
    with open_archive(data, limits) as archive:
        if "xl/workbook.xml" not in archive.namelist():
            raise unreadable("This archive is not an XLSX workbook. Save the table as XLSX or CSV.")
        try:
            paths = _sheet_paths(archive)
            book = CalamineWorkbook.from_filelike(io.BytesIO(data))
            names = _wanted(book, sheet)
            grids, cells = [], 0
            for name in names:
                xml = archive.read(paths[name])
                cells += _check_extent(xml, limits)
                limits.check("max_cells", cells, "cells", "file")
                _check_shared_text(archive, xml, limits)
                grids.append(_grid(book, name, _errors(xml)))
        except (CalamineError, KeyError, ElementTree.ParseError, OverflowError):
            raise unreadable("The workbook is damaged. Open it and save it again.") from None
    return [grid for grid in grids if grid.rows]


def _wanted(book: CalamineWorkbook, sheet: str | None) -> list[str]:
    sheets = [entry for entry in book.sheets_metadata if entry.typ == SheetTypeEnum.WorkSheet]
    if sheet is None:
        return [entry.name for entry in sheets if entry.visible == SheetVisibleEnum.Visible]
    names = [entry.name for entry in sheets]
    if found := [name for name in names if clean(name).casefold() == sheet.casefold()]:
        return found
    raise InvalidInput(
        f"No sheet is named {sheet}. Use {listing(names, last='or')}.", field="sheet"
    )


def _sheet_paths(archive: zipfile.ZipFile) -> dict[str, str]:
    links = ElementTree.fromstring(archive.read("xl/_rels/workbook.xml.rels"))
    targets = {link.get("Id"): link.get("Target", "") for link in links}
    paths = {}
    for sheet in ElementTree.fromstring(archive.read("xl/workbook.xml")).iterfind(".//{*}sheet"):
        link = next((value for key, value in sheet.items() if key.endswith("}id")), None)
        target = targets[link]
        paths[sheet.get("name", "")] = target[1:] if target.startswith("/") else f"xl/{target}"
    return paths


@cache
def _column_number(letters: bytes) -> int:
    return sum((letter - 64) * 26**place for place, letter in enumerate(letters.upper()[::-1]))


def _check_extent(xml: bytes, limits: Limits) -> int:
    """calamine fills the whole rectangle at once, so one far cell could take all memory."""
    rows = columns = 0
    for match in _FILLED.finditer(xml):
        rows, columns = max(rows, int(match[2])), max(columns, _column_number(match[1]))
    if _UNPLACED.search(xml):  # Such a cell follows the one before it.
        lines = re.split(rb"<(?:\w+:)?row\b", xml)[1:]
        numbers = [int(number) for number in _ROW_NUMBER.findall(xml)]
        rows = max([rows, *numbers]) + len(lines) - len(numbers)
        columns += max(len(re.findall(rb"<(?:\w+:)?c\b", line)) for line in [b"", *lines])
    check_size(limits, rows, columns)
    return rows * columns


def _check_shared_text(archive: zipfile.ZipFile, xml: bytes, limits: Limits) -> None:
    """Each cell gets its own copy of a shared text, so a small file could unfold without bound."""
    for name in archive.namelist():
        if name.lower().endswith("sharedstrings.xml"):
            sizes = [len(text) for text in re.split(rb"<(?:\w+:)?si\b", archive.read(name))[1:]]
            uses = (int(match[1]) for match in _SHARED.finditer(xml))
            unfolded = sum(sizes[use] for use in uses if use < len(sizes))
            limits.check("max_unpacked_bytes", unfolded, "bytes when unpacked", "file")


def _errors(xml: bytes) -> dict[tuple[int, int], str]:
    """calamine gives error cells and formulas with no saved result as empty, which hides them."""
    found = {}
    if b't="e"' in xml:
        for letters, row, text in _ERROR.findall(xml):
            found[int(row), _column_number(letters)] = text.decode(errors="replace")
    if b"<f" in xml:
        for letters, row in _UNCALCULATED.findall(xml):
            found[int(row), _column_number(letters)] = NOT_CALCULATED
    return found


def _cell(value: object) -> Cell:
    if isinstance(value, str):
        return clean(value)
    if isinstance(value, datetime):
        return value.date()
    return value if isinstance(value, float | int | date) else str(value)


def _grid(book: CalamineWorkbook, name: str, errors: dict[tuple[int, int], str]) -> Grid:
    values = book.get_sheet_by_name(name).to_python(skip_empty_area=False)
    lines = [[_cell(value) for value in line] for line in values]
    for (row, column), text in errors.items():
        if row <= len(lines):
            lines[row - 1] += [""] * (column - len(lines[row - 1]))
            lines[row - 1][column - 1] = text
    rows: list[Row] = [
        (number, cells) for number, cells in enumerate(lines, 1) if cells.count("") < len(cells)
    ]
    return Grid(rows, typed=True, sheet=name)
