"""Every error as an RFC 9457 problem. This is the one place where errors get a status."""

from collections.abc import Mapping
from http import HTTPStatus

from fastapi import FastAPI, Request, Response
from fastapi.exceptions import RequestValidationError
from starlette.exceptions import HTTPException
from starlette.requests import ClientDisconnect
from starlette.routing import Match, Mount

from app.api.protocol import prefix_of
from app.domain import errors
from app.domain.errors import Failure, FieldError, HydrocostError
from app.domain.invalid import field_errors, refusal
from app.domain.schema import Result

MEDIA_TYPE = "application/problem+json"
STATUSES: dict[type[HydrocostError], int] = {
    errors.Unauthenticated: 401,
    errors.Forbidden: 403,
    errors.NotFound: 404,
    errors.Conflict: 409,
    errors.StaleRevision: 412,
    errors.BodyTooLarge: 413,
    errors.InvalidInput: 422,
    errors.TooManyRequests: 429,
    errors.Unavailable: 503,
}
HEADERS = {
    401: {"WWW-Authenticate": "Bearer"},
    429: {"Retry-After": "60"},
    503: {"Retry-After": "5"},
}
METHODS = ("GET", "HEAD", "POST", "PUT", "PATCH", "DELETE")


class Problem(Result):
    type: str
    title: str
    status: int
    code: str
    """Stable, for programs to act on."""
    detail: str
    """What is wrong, and what to do."""
    errors: list[FieldError]


def problem(status: int, failure: Failure, headers: Mapping[str, str] | None = None) -> Response:
    body = Problem(
        type="about:blank",
        title=HTTPStatus(status).phrase,
        status=status,
        code=failure.code,
        detail=failure.detail,
        errors=failure.errors,
    )
    return Response(body.model_dump_json(), status, headers or HEADERS.get(status), MEDIA_TYPE)


async def _refused(_: Request, error: HydrocostError) -> Response:
    status = next(STATUSES[kind] for kind in type(error).__mro__ if kind in STATUSES)
    return problem(status, error.failure())


async def _invalid(request: Request, error: RequestValidationError) -> Response:
    if isinstance(error.body, bytes):
        detail = "Send the body as JSON, with the header Content-Type: application/json."
        return await _refused(request, errors.InvalidInput(detail, field="Content-Type"))
    body = getattr(request.scope["route"], "body_field", None)
    located = ({**item, "loc": item["loc"][1:]} for item in error.errors())
    found = field_errors(located, body and body.field_info.annotation, "body")
    return await _refused(request, refusal(found))


async def _http_error(request: Request, error: HTTPException) -> Response:
    if isinstance(error.__cause__, HydrocostError):  # Raised while FastAPI was reading the body.
        return await _refused(request, error.__cause__)
    status, detail, headers = error.status_code, str(error.detail), error.headers
    if status == 404:
        detail = f"There is no such route. {prefix_of(request.scope)}/docs lists them all."
    elif status == 405:
        allowed = ", ".join(method for method in METHODS if _takes(request, method))
        detail, headers = f"This route takes {allowed}.", {"Allow": allowed}
    code = HTTPStatus(status).phrase.lower().replace(" ", "_")
    return problem(status, Failure(code, detail, []), headers)


def _takes(request: Request, method: str) -> bool:
    scope = {
        "type": "http",
        "path": request.scope["path"],
        "root_path": prefix_of(request.scope),
        "method": "GET" if method == "HEAD" else method,
        "headers": [],
    }
    return any(
        route.matches(dict(scope))[0] == Match.FULL
        for route in request.scope["app"].routes
        if scope["method"] == "GET" or not isinstance(route, Mount)  # Mounts are static files.
    )


async def _abandoned(_: Request, __: ClientDisconnect) -> Response:
    """Only the access log sees this."""
    return problem(400, Failure("bad_request", "The client left before its request began.", []))


def install(app: FastAPI) -> None:
    app.exception_handler(HydrocostError)(_refused)
    app.exception_handler(RequestValidationError)(_invalid)
    app.exception_handler(HTTPException)(_http_error)
    app.exception_handler(ClientDisconnect)(_abandoned)
