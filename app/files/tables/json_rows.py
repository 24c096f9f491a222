"""JSON: a list of objects, an object that holds one, or one object a line."""

import json
from typing import Any

from app.domain.limits import Limits
from app.files.json_text import check_json_size
from app.files.tables.grid import Cell, Grid, Row, check_size, clean, unreadable

STORE_FIELDS = {"id", "revision", "created_at", "updated_at"}
PART_LISTS = {"dams", "penstock_sections"}


def read_json(text: str, limits: Limits) -> Grid:
    check_json_size(text.encode(), limits)
    flat = []
    headers: dict[str, None] = {}
    items = _items(text)
    for item in items:
        fields: dict[str, Cell] = {}
        _flatten(item, "", fields)
        if fields.keys() >= STORE_FIELDS:  # A page of GET /v1/projects.
            fields = {key: value for key, value in fields.items() if key not in STORE_FIELDS}
        headers |= dict.fromkeys(fields)
        flat.append(fields)
        check_size(limits, len(items) + 1, len(headers))
    rows: list[Row] = [(0, list(headers))]
    rows += [
        (number, [fields.get(header, "") for header in headers])
        for number, fields in enumerate(flat, 1)
    ]
    return Grid(rows, typed=True, usual_decimal_mark=".", has_header=True)


def _no_repeats(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
    found: dict[str, Any] = {}
    for key, value in pairs:
        if key in found:
            raise unreadable(f'An object has the key "{clean(key)}" twice. Remove one.')
        found[key] = value
    return found


def _items(text: str) -> list[dict[str, Any]]:
    decoder = json.JSONDecoder(object_pairs_hook=_no_repeats)
    values, position = [], 0
    try:
        while position < len(text):
            if text[position].isspace():
                position += 1
            else:
                value, position = decoder.raw_decode(text, position)
                values.append(value)
    except ValueError as error:
        raise unreadable(f"The file is not valid JSON: {error}. Correct it there.") from None
    items = values[0] if len(values) == 1 and isinstance(values[0], list) else values
    if len(values) == 1 and isinstance(values[0], dict):
        lists = [
            value
            for key, value in values[0].items()
            if key not in PART_LISTS and isinstance(value, list) and value
        ]
        items = lists[0] if len(lists) == 1 and isinstance(lists[0][0], dict) else items
    for number, item in enumerate(items, 1):
        if not isinstance(item, dict):
            raise unreadable(f"Item {number} is not an object. Give one object for each row.")
    return items


def _flatten(item: dict[str, Any], prefix: str, fields: dict[str, Cell]) -> None:
    for key, value in item.items():
        header = prefix + clean(key)
        if isinstance(value, dict):
            _flatten(value, f"{header}.", fields)
        elif isinstance(value, list):
            fields[header] = clean(json.dumps(value, ensure_ascii=False))
        elif value is not None:
            fields[header] = clean(value) if isinstance(value, str) else value
