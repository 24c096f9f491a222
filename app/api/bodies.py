"""Reading a request's body: within the limits, and a large one off the event loop."""

import json
from collections.abc import AsyncGenerator
from tempfile import SpooledTemporaryFile
from typing import Any

import orjson
from fastapi import Request, UploadFile
from fastapi.concurrency import run_in_threadpool
from pydantic import BaseModel
from pydantic_core import from_json

from app.domain.errors import BodyTooLarge, InvalidInput
from app.domain.first_errors import validated_briefly
from app.domain.limits import Limits
from app.files.json_text import check_json_size

SMALL_BYTES = 64_000
"""A body up to this size is parsed and validated on the event loop, in milliseconds."""
AT_ONCE_BYTES = 8_000_000
"""The most that the quick parser gets. It keeps the interpreter from other threads until it ends."""
PIECE_BYTES = 1_000_000


class BoundedRequest(Request):
    limits: Limits
    schema: type[BaseModel] | None
    """What the route takes as its body."""
    is_large = False
    _arrived: UploadFile | None = None

    @property
    def may_be_large(self) -> bool:
        return self._declared_size() > SMALL_BYTES or "transfer-encoding" in self.headers

    async def arrive(self) -> None:
        """Take in the whole body, on disk, so that a slow sender holds no memory and no place."""
        arriving = UploadFile(SpooledTemporaryFile(PIECE_BYTES), size=0)  # type: ignore[arg-type]  # noqa: SIM115
        try:
            async for chunk in self.stream():
                await arriving.write(chunk)
        except BaseException:
            arriving.file.close()
            raise
        await arriving.seek(0)
        self._arrived, self.is_large = arriving, (arriving.size or 0) > SMALL_BYTES

    def discard(self) -> None:
        if self._arrived:
            self._arrived.file.close()
        # A refusal's traceback can keep this object until the next collection of cycles.
        self._body = b""

    async def stream(self) -> AsyncGenerator[bytes, None]:
        if self._arrived:
            while chunk := await self._arrived.read(PIECE_BYTES):
                yield chunk
            yield b""
            return
        size = 0
        self._check_size(self._declared_size())
        async for chunk in super().stream():
            size += len(chunk)
            self._check_size(size)
            yield chunk

    async def json(self) -> Any:
        """A large body comes back validated, and FastAPI lets an instance of the schema through."""
        if not self.is_large:
            return _parsed(await self.body(), self.limits)
        await self.body()
        outcome = await run_in_threadpool(self._validated)
        if isinstance(outcome, InvalidInput):
            raise outcome
        return outcome

    def _validated(self) -> BaseModel | InvalidInput:
        assert self.schema is not None
        try:
            return validated_briefly(self.schema, _parsed(self._body, self.limits))
        except InvalidInput as error:
            # A copy, as the error's traceback holds all that was parsed.
            return InvalidInput(error.detail, code=error.code, errors=error.errors)

    def _declared_size(self) -> int:
        declared = self.headers.get("content-length", "")
        return int(declared) if declared.isdigit() else 0

    def _check_size(self, size: int) -> None:
        if size > self.limits.max_body_bytes:
            raise BodyTooLarge(self.limits.refusal("max_body_bytes", "bytes in a request"))


def _values(body: bytes) -> Any:
    """NaN gets through, so that validation can name its field."""
    if len(body) > AT_ONCE_BYTES:  # Each call of the hook lets other threads run.
        return json.loads(body.decode(), object_hook=lambda fields: fields)
    try:
        return orjson.loads(body)
    except ValueError:  # orjson is twice as quick, and refuses NaN.
        return from_json(body)


def _parsed(body: bytes, limits: Limits) -> Any:
    body = body.removeprefix(b"\xef\xbb\xbf")
    if not (encoding := json.detect_encoding(body)).startswith("utf-8"):
        detail = f"The body looks like {encoding.upper()}, and JSON must be in UTF-8. Encode it so."
        raise InvalidInput(detail, field="body", code="invalid_json")
    check_json_size(body, limits)
    try:
        parsed = _values(body)
    except (ValueError, RecursionError) as error:
        detail = f"The body is not valid JSON in UTF-8: {error}."
        raise InvalidInput(detail, field="body", code="invalid_json") from None
    # Before validation, which takes some kilobytes for each project.
    for name, value in parsed.items() if isinstance(parsed, dict) else ():
        if isinstance(value, list):
            field = name[:100].encode(errors="replace").decode()
            limits.check("max_rows", len(value), "items in a list", field)
    return parsed
