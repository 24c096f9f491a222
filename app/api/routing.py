"""What every route shares: a scope that is checked before the body is read, and bounded work."""

from collections.abc import Callable, Coroutine
from functools import partial
from typing import Annotated, Any, get_origin

import orjson
from fastapi import APIRouter, Depends, Request, Response
from fastapi.dependencies.utils import get_flat_params
from fastapi.routing import APIRoute
from pydantic import TypeAdapter, ValidationError

from app.api.bodies import BoundedRequest
from app.api.load import HEAVY, Load, asks_for_much
from app.domain.access import KeyScope, covers
from app.domain.errors import InvalidInput, suggestion
from app.services.context import Context

Handler = Callable[[Request], Coroutine[Any, Any, Response]]

LAST_ONE_COUNTS = ("limit", "cursor", "format", "table")
LAST_FILTER_COUNTS = ("list_projects", "list_jobs")
"""The parameters, and the routes, for which the first release took the last of several values."""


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
        may_repeat = {
            parameter.alias: get_origin(parameter.field_info.annotation) is list
            or parameter.alias in LAST_ONE_COUNTS
            or self.name in LAST_FILTER_COUNTS
            for parameter in get_flat_params(self.dependant)
        }
        schema: Any = self.body_field and self.body_field.field_info.annotation
        always_heavy, writes = self.endpoint in HEAVY, covers(needed, "write")

        async def guarded(request: Request) -> Response:
            scope, is_heavy = request.scope, always_heavy
            bounded, state = BoundedRequest(scope, request.receive), scope["app"].state
            caller = scope["caller"] = await state.gate.admit(bounded, needed)
            if scope["query_string"]:
                _check_query(bounded, may_repeat)
                is_heavy = is_heavy or asks_for_much(bounded)
            bounded.limits, bounded.schema = caller.context.settings, schema
            if not (is_heavy or writes or bounded.may_be_large):
                return await handler(bounded)
            load: Load = state.load
            try:
                if schema:
                    await bounded.arrive()
                if is_heavy or bounded.is_large:
                    return await load.heavy.run(bounded, partial(handler, bounded))
                if writes:
                    return await load.writes.run(bounded, partial(handler, bounded))
                return await handler(bounded)
            finally:
                bounded.discard()

        return guarded


class DirectRoute(GuardedRoute):
    """For an async endpoint(body, context) whose work costs less than FastAPI's way of calling it.

    It is called directly, and a body that does not fit the schema is left to FastAPI.
    """

    def inner_handler(self) -> Handler:
        usual = super().inner_handler()
        assert self.body_field is not None
        schema: Any = self.body_field.field_info.annotation
        validate = TypeAdapter(schema).validator.validate_python

        async def direct(request: Request) -> Response:
            if (
                request.headers.get("content-type") != "application/json"
                or not await request.body()
            ):
                return await usual(request)
            try:
                body = validate(await request.json())
            except ValidationError:
                return await usual(request)
            result = await self.endpoint(body, request.scope["caller"].context)
            return Response(orjson.dumps(result), media_type="application/json")

        return direct


def _check_query(request: Request, may_repeat: dict[str, bool]) -> None:
    """FastAPI would drop an unknown parameter, and all but the last value of a repeated one."""
    for name in request.query_params:
        if name not in may_repeat:
            hint = suggestion(name, may_repeat) or " Remove it."
            raise InvalidInput(f"The parameter {name} is not known.{hint}", field=name)
        if not may_repeat[name] and len(set(request.query_params.getlist(name))) > 1:
            raise InvalidInput(f"The parameter {name} takes one value. Give it once.", field=name)


def new_router(tag: str, prefix: str = "/v1") -> APIRouter:
    """A route's operation id is its function's name."""
    return APIRouter(
        prefix=prefix,
        tags=[tag],
        route_class=GuardedRoute,
        generate_unique_id_function=lambda route: route.name,
    )
