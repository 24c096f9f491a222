"""Backing up and restoring the store."""

import os
import tempfile
from pathlib import Path

from app.domain.errors import Conflict, NotFound
from app.services.context import Context
from app.store import backup


def back_up(context: Context, path: Path) -> dict[str, int]:
    """The file appears only once it is whole, and only its owner can read it."""
    if path.exists():
        raise Conflict(f"{path} exists. Name a new file.")
    if not path.parent.is_dir():
        raise NotFound(f"There is no folder {path.parent}. Make it, or name another.")
    handle, partial = tempfile.mkstemp(dir=path.parent, prefix=f".{path.name}.")
    try:
        counts = backup.back_up(context.database, Path(partial))
        os.fsync(handle)
    except BaseException:
        Path(partial).unlink()
        raise
    finally:
        os.close(handle)
    Path(partial).replace(path)
    return counts


def restore(context: Context, path: Path) -> dict[str, int]:
    return backup.restore(context.database, path)
