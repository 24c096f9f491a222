"""What every route shares: a scope that is checked before the body is read, and bounded input."""

from collections.abc import AsyncGenerator, Callable, Coroutine
from typing import Annotated, Any

import orjson
from fastapi import APIRouter, Depends, Request, Response
from fastapi.dependencies.utils import get_flat_params
from fastapi.routing import APIRoute
from pydantic import TypeAdapter, ValidationError
from pydantic_core import from_json

from app.domain.access import KeyScope
from app.domain.errors import BodyTooLarge, InvalidInput, suggestion
from app.domain.limits import Limits
from app.files.json_text import check_json_size
from app.services.context import Context

Handler = Callable[[Request], Coroutine[Any, Any, Response]]


class Needs:
    """The dependency that gives a route its context. There is no other way to get one."""

    def __init__(self, scope: KeyScope) -> None:
        self.scope = scope

    async def __call__(self, request: Request) -> Context:
        context: Context = request.scope["caller"].context
        return context


Estimating = Annotated[Context, Depends(Needs("estimate"))]
Reading = Annotated[Context, Depends(Needs("read"))]
Writing = Annotated[Context, Depends(Needs("write"))]
Administering = Annotated[Context, Depends(Needs("admin"))]


class BoundedRequest(Request):
    limits: Limits

    async def stream(self) -> AsyncGenerator[bytes, None]:
        size, declared = 0, self.headers.get("content-length", "")
        self._check_size(int(declared) if declared.isdigit() else 0)
        async for chunk in super().stream():
            size += len(chunk)
            self._check_size(size)
            yield chunk

    def _check_size(self, size: int) -> None:
        if size > self.limits.max_body_bytes:
            raise BodyTooLarge(self.limits.refusal("max_body_bytes", "bytes in a request"))

    async def json(self) -> Any:
        body = (await self.body()).removeprefix(b"\xef\xbb\xbf")
        check_json_size(body, self.limits)
        try:
            parsed = from_json(body)  # NaN gets through, so that validation can name its field.
        except ValueError as error:
            detail = f"The body is not valid JSON in UTF-8: {error}."
            raise InvalidInput(detail, field="body", code="invalid_json") from None
        # Before validation, which takes some kilobytes for each project.
        for name, value in parsed.items() if isinstance(parsed, dict) else ():
            if isinstance(value, list):
                self.limits.check("max_rows", len(value), "items in a list", name[:100])
        return parsed


class GuardedRoute(APIRoute):
    """A route that cannot be declared without a scope."""

    @property
    def needed_scope(self) -> KeyScope:
        needs = [part.call for part in self.dependant.dependencies if isinstance(part.call, Needs)]
        if len(needs) != 1:
            raise TypeError(f"{self.path} must take one context, which names its scope.")
        return needs[0].scope

    def inner_handler(self) -> Handler:
        return super().get_route_handler()

    def get_route_handler(self) -> Handler:
        handler, needed = self.inner_handler(), self.needed_scope
        known = [parameter.alias for parameter in get_flat_params(self.dependant)]

        async def guarded(request: Request) -> Response:
            scope = request.scope
            bounded = BoundedRequest(scope, request.receive)
            caller = scope["caller"] = await scope["app"].state.gate.admit(bounded, needed)
            if scope["query_string"]:
                _refuse_unknown(bounded, known)
            bounded.limits = caller.context.settings
            return await handler(bounded)

        return guarded


class DirectRoute(GuardedRoute):
    """For an async endpoint(body, context) whose work costs less than FastAPI's way of calling it.

    It is called directly, and any request that is at fault is left to FastAPI.
    """

    def inner_handler(self) -> Handler:
        usual = super().inner_handler()
        assert self.body_field is not None
        schema: Any = self.body_field.field_info.annotation
        validate = TypeAdapter(schema).validator.validate_python

        async def direct(request: Request) -> Response:
            if request.headers.get("content-type") != "application/json":
                return await usual(request)
            try:
                body = validate(await request.json())
            except (InvalidInput, ValidationError):
                return await usual(request)
            result = await self.endpoint(body, request.scope["caller"].context)
            return Response(orjson.dumps(result), media_type="application/json")

        return direct


def _refuse_unknown(request: Request, known: list[str]) -> None:
    for name in request.query_params:
        if name not in known:
            hint = suggestion(name, known) or " Remove it."
            raise InvalidInput(f"The parameter {name} is not known.{hint}", field=name)


def new_router(tag: str, prefix: str = "/v1") -> APIRouter:
    """A route's operation id is its function's name."""
    return APIRouter(
        prefix=prefix,
        tags=[tag],
        route_class=GuardedRoute,
        generate_unique_id_function=lambda route: route.name,
    )
