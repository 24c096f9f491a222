"""Parameters that several routes take."""

import hashlib
from collections.abc import Callable
from typing import Annotated, Any

from fastapi import Depends, Form, Header, Path, Query, Request, UploadFile
from pydantic import BaseModel

from app.domain.schema import NAME_PATTERN, Paging, Schema
from app.domain.versioned import fingerprint as hash_fields
from app.services.idempotency import Reply, run_once

Identity = Annotated[str, Path(pattern=r"^[A-Za-z0-9_-]{1,64}$")]
NameInPath = Annotated[str, Path(pattern=NAME_PATTERN)]
VersionInPath = Annotated[
    str, Path(pattern=NAME_PATTERN, description="A number, an alias or `latest`.", examples=["1"])
]
PagingQuery = Annotated[Paging, Query()]


def multipart() -> Any:
    return Form(media_type="multipart/form-data")


class Upload(Schema):
    file: UploadFile

    def content(self) -> bytes:
        self.file.file.seek(0)
        return self.file.file.read()


class Idempotency:
    """Makes a create safe to send again, when the caller gives an Idempotency-Key."""

    def __init__(
        self,
        request: Request,
        key: Annotated[
            str | None,
            Header(
                alias="Idempotency-Key",
                pattern=r"^[ -~]{1,200}$",
                description="The same key again gets the first reply, and makes nothing twice.",
            ),
        ] = None,
    ) -> None:
        self._request, self._key = request, key

    def __call__(self, sent: BaseModel, schema: type[Reply], action: Callable[[], Reply]) -> Reply:
        if self._key is None:
            return action()
        fingerprint = hashlib.sha256(self._request.url.path.encode())
        fields = sent.model_dump(mode="json", exclude={"file"}, exclude_defaults=True)
        fingerprint.update(hash_fields(fields).encode())
        if isinstance(sent, Upload):
            fingerprint.update(sent.content())
        caller = self._request.scope["caller"]
        return run_once(
            caller.context, caller.id, self._key, fingerprint.hexdigest(), schema, action
        )


Once = Annotated[Idempotency, Depends()]
