"""Logs as one JSON object a line. They hold no request's content, and so no key and no cost."""

import logging
import sys
import traceback
from contextvars import ContextVar
from datetime import UTC, datetime

import orjson

request_id: ContextVar[str | None] = ContextVar("request_id", default=None)


def line(level: str, logger: str, fields: dict[str, object]) -> str:
    head = {"time": datetime.now(UTC), "level": level, "logger": logger}
    return orjson.dumps(head | fields).decode()


class JsonFormatter(logging.Formatter):
    def format(self, record: logging.LogRecord) -> str:
        fields: dict[str, object] = {
            "message": record.getMessage().encode(errors="replace").decode()
        }
        if identity := request_id.get():
            fields["request_id"] = identity
        if record.exc_info and record.exc_info[0]:
            # The exception's own text is left out, as it may quote a user's values.
            fields["exception"] = record.exc_info[0].__qualname__
            frames = traceback.extract_tb(record.exc_info[2])
            fields["stack"] = [f"{frame.filename}:{frame.lineno} {frame.name}" for frame in frames]
        return line(record.levelname.lower(), record.name, fields)


def configure(level: str) -> None:
    handler = logging.StreamHandler(sys.stderr)
    handler.setFormatter(JsonFormatter())
    for name, least in (("app", level), ("uvicorn", level), ("dbos", "warning")):
        logger = logging.getLogger(name)
        logger.handlers, logger.propagate = [handler], False
        logger.setLevel(least.upper())
    # uvicorn's own access line holds the query string, and with it users' names for things.
    logging.getLogger("uvicorn.access").disabled = True
