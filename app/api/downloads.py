"""Tables as CSV or XLSX, by `?format=`."""

from collections.abc import Iterator, Sequence
from typing import Annotated, Any, Literal, TypeVar

from fastapi import Query, Response
from fastapi.responses import StreamingResponse
from pydantic import BaseModel

from app.files.export import Sheet, csv_pieces, write_csv, write_xlsx
from app.files.result_tables import result_sheets

Shown = TypeVar("Shown", bound=BaseModel)

XLSX = "application/vnd.openxmlformats-officedocument.spreadsheetml.sheet"
TableFormat = Literal["json", "csv", "xlsx"]
FormatQuery = Annotated[TableFormat, Query(alias="format")]

LEAST_SENT_BYTES = 600_000

_FILE = {"schema": {"type": "string", "format": "binary"}}
_OBJECT = {"schema": {"type": "object"}}


def also_as(*media_types: str) -> dict[int | str, dict[str, Any]]:
    return {
        200: {
            "content": {kind: _OBJECT if kind.endswith("json") else _FILE for kind in media_types}
        }
    }


TABLE_RESPONSES = also_as("text/csv", XLSX)


def attachment(content: bytes | Iterator[bytes], media_type: str, filename: str) -> Response:
    """The file's name is the service's own, so no user's text reaches a header."""
    headers = {"Content-Disposition": f'attachment; filename="{filename}"'}
    if isinstance(content, bytes):
        return Response(content, headers=headers, media_type=media_type)
    return StreamingResponse(content, headers=headers, media_type=media_type)


def streamed_json(
    pieces: Iterator[bytes], status: int = 200, headers: dict[str, str] | None = None
) -> Response:
    """Each piece is made on a thread, when the client is ready for it."""
    return StreamingResponse(_gathered(pieces), status, headers, "application/json")


def _gathered(pieces: Iterator[bytes]) -> Iterator[bytes]:
    """Small pieces go together, as each costs a hop to a thread and back."""
    waiting, size = [], 0
    for piece in pieces:
        waiting.append(piece)
        if (size := size + len(piece)) >= LEAST_SENT_BYTES:
            yield b"".join(waiting)
            waiting, size = [], 0
    yield b"".join(waiting)


def workbook(content: bytes, name: str) -> Response:
    return attachment(content, XLSX, f"{name}.xlsx")


def download(sheets: Sequence[Sheet], table_format: str) -> Response:
    """CSV holds the first sheet, and a workbook all of them."""
    if table_format == "csv":
        write = csv_pieces if sheets[0].is_streamed else write_csv
        return attachment(write(sheets[0]), "text/csv", f"{sheets[0].name}.csv")
    return workbook(write_xlsx(sheets), sheets[0].name)


def with_last(sheet: Sheet, prefix: str) -> Sheet:
    """Moves the columns that a later release added to the end, so the others keep their places."""
    headers = sorted(sheet.headers, key=lambda header: header.startswith(prefix))
    rows = (dict(zip(sheet.headers, row, strict=True)) for row in sheet.rows)
    return Sheet.of(sheet.name, headers, rows)


def table_or_json(result: Shown, table_format: str, *tables: str) -> Shown | Response:
    """`tables` are the result's lists that become sheets."""
    if table_format == "json":
        return result
    return download(result_sheets(result, *tables), table_format)
