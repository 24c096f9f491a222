"""The child process that does one job: python -m app.worker JOB_ID, with the settings on its input."""

import json
import os
import sys
import threading

from app.runtime import collect_rarely

LOWEST_PRIORITY = 19


def _end_with_parent() -> None:
    while os.read(sys.stdin.fileno(), 1):
        pass
    os._exit(1)


def main(identity: str) -> int:
    if hasattr(os, "nice"):
        os.nice(LOWEST_PRIORITY)
    given = json.loads(sys.stdin.readline())
    threading.Thread(target=_end_with_parent, daemon=True).start()

    collect_rarely()

    from app import logs
    from app.domain.errors import Unavailable
    from app.services.context import Context
    from app.services.jobs.runner import DATABASE_LOST
    from app.services.jobs.work import execute
    from app.settings import Settings

    settings = Settings(**given)
    logs.configure(settings.log_level)
    try:
        execute(Context(settings), identity)
    except Unavailable:
        return DATABASE_LOST
    return 0


if __name__ == "__main__":
    sys.exit(main(sys.argv[1]))
