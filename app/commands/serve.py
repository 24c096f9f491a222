import os
from typing import Annotated

import typer

from app import logs
from app.commands.common import read_settings

SHUTDOWN_SECONDS = 25
"""Requests under way get this long. It is inside the 30 that orchestrators usually allow."""


def serve(
    host: Annotated[
        str, typer.Option(help="Beyond loopback, every request needs a key.")
    ] = "127.0.0.1",
    port: Annotated[int, typer.Option(min=0, max=65535)] = 8000,
    workers: Annotated[int, typer.Option(min=1, help="Processes.")] = 1,
) -> None:
    """Run the service, its page and its jobs."""
    import uvicorn

    from app.api.gate import is_loopback

    logs.configure(read_settings().log_level)
    if not is_loopback(host):
        os.environ["HYDROCOST_OPEN_ON_LOOPBACK"] = "false"
    uvicorn.run(
        "app.main:app",
        host=host,
        port=port,
        workers=workers,
        log_config=None,
        access_log=False,
        server_header=False,
        ws="none",
        timeout_graceful_shutdown=SHUTDOWN_SECONDS,
    )
