"""Logs as one JSON object a line. They hold no request's content, and so no key and no cost."""

import json
import logging
import sys
import time
import traceback
from contextvars import ContextVar

request_id: ContextVar[str | None] = ContextVar("request_id", default=None)


def line(level: str, logger: str, fields: dict[str, object]) -> str:
    moment = time.time()
    stamp = time.strftime("%Y-%m-%dT%H:%M:%S", time.gmtime(moment))
    head = {"time": f"{stamp}.{int(moment % 1 * 1000):03d}Z", "level": level, "logger": logger}
    return json.dumps(head | fields)


class JsonFormatter(logging.Formatter):
    def format(self, record: logging.LogRecord) -> str:
        fields: dict[str, object] = {"message": record.getMessage()}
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
