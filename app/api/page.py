"""The page at /. It is static files, and a client of /v1 like any other."""

from fastapi import FastAPI
from fastapi.responses import FileResponse
from fastapi.staticfiles import StaticFiles

from app.resources import EXAMPLES, PACKAGE

WEB = PACKAGE / "web"
# The chart library writes style elements. Nothing else inline runs, and nothing from another host.
POLICY = (
    "default-src 'self'; style-src 'self' 'unsafe-inline'; img-src 'self' data:; "
    "frame-ancestors 'none'"
)


def install(app: FastAPI) -> None:
    @app.get("/", include_in_schema=False)
    def page() -> FileResponse:
        return FileResponse(WEB / "index.html", headers={"Content-Security-Policy": POLICY})

    app.mount("/static/examples", StaticFiles(directory=EXAMPLES))
    app.mount("/static", StaticFiles(directory=WEB))
