"""Zip archives, which workbooks and shapefiles come in."""

import io
import zipfile
import zlib
from collections.abc import Iterator
from contextlib import contextmanager

from app.domain.limits import Limits
from app.files.tables.grid import unreadable

ZIP_START = b"PK\x03\x04"
_DAMAGE = (zipfile.BadZipFile, zlib.error, EOFError, OSError, RuntimeError)


@contextmanager
def open_archive(data: bytes, limits: Limits) -> Iterator[zipfile.ZipFile]:
    """zipfile stops reading a member at its declared size, so the sum of those is a true bound."""
    try:
        with zipfile.ZipFile(io.BytesIO(data)) as archive:
            members = archive.infolist()
            size = sum(member.file_size for member in members)
            limits.check("max_unpacked_bytes", size, "bytes when unpacked", "file")
            usual = (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED)
            if any(member.compress_type not in usual for member in members) or archive.testzip():
                raise zipfile.BadZipFile
            yield archive
    except (*_DAMAGE, ValueError):
        raise unreadable("The file is damaged, cut short or encrypted. Save it again.") from None
