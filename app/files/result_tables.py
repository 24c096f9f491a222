"""Any result as sheets: its lists as tables, and the rest as its notes."""

from collections.abc import Iterable, Iterator
from typing import Any

from pydantic import BaseModel

from app.files.export import Sheet, Value


def carried(fields: dict[str, Any]) -> dict[str, Value]:
    """What is repeated on every row, so that a CSV file's numbers keep their money and model."""
    names = ("currency", "price_year", "model", "price_model", "cost_basis")
    return dict(flat({name: fields[name] for name in names if name in fields}))


def flat(fields: dict[str, Any], prefix: str = "") -> Iterator[tuple[str, Value]]:
    """Nested fields as `outer_inner`. Lists are left to tables of their own."""
    for name, value in fields.items():
        if isinstance(value, dict):
            yield from flat(value, f"{prefix}{name}_")
        elif not isinstance(value, list):
            yield prefix + name, value


def table_of(name: str, items: Iterable[dict[str, Any]], common: dict[str, Value]) -> Sheet:
    rows = [dict(flat(item)) for item in items]
    headers = dict.fromkeys(header for row in rows for header in row) | common
    return Sheet.of(name, headers or [name], (common | row for row in rows))


def notes_sheet(fields: dict[str, Any]) -> Sheet:
    """A result's single values, warnings and assumptions."""
    rows: list[list[Value]] = [
        ["value", name, value, None] for name, value in flat(fields) if value is not None
    ]
    for item in fields.get("assumptions", ()):
        rows.append(["assumption", item["field"], item["value"], item["reason"]])
    for item in fields.get("warnings", ()):
        rows.append(["warning", item["field"], item["code"], item["message"]])
    return Sheet("assumptions", ["kind", "field", "value", "explanation"], rows)


def result_sheets(result: BaseModel, *tables: str) -> list[Sheet]:
    fields = result.model_dump(mode="json")
    return [
        *(table_of(name, fields[name], carried(fields)) for name in tables),
        notes_sheet(fields),
    ]
