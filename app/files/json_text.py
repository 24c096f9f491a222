"""Bounds on a JSON text, checked before it is parsed and takes many times its size."""

import numpy as np

from app.domain.limits import Limits

_OTHER_BYTES = bytes(byte for byte in range(256) if byte not in b'"[]{},')
_STEPS = np.zeros(256, np.int8)
_STEPS[list(b"[{")], _STEPS[list(b"]}")] = 1, -1
CELLS_IN_A_CONTAINER = 2
"""Besides its comma. An empty object takes about as much memory as three values."""


def check_json_size(text: bytes, limits: Limits) -> None:
    if len(text) <= limits.max_cells and _few_containers(text, limits.max_json_depth):
        return
    marks = np.frombuffer(_unescaped(text).translate(None, _OTHER_BYTES), np.uint8)
    commas, *opened = (int(np.count_nonzero(marks == mark)) for mark in b",[{")
    limits.check("max_cells", commas + CELLS_IN_A_CONTAINER * sum(opened), "values")
    quoted = np.logical_xor.accumulate(marks == ord('"'))
    steps = _STEPS[marks[(marks >= ord("[")) > quoted]]
    depth = int(np.cumsum(steps, dtype=np.int32).max(initial=0))
    limits.check("max_json_depth", depth, "levels of nesting in JSON")


def _few_containers(text: bytes, most: int) -> bool:
    """A long text seldom has, which shows at its start."""
    return all(part.count(b"{") + part.count(b"[") <= most for part in (text[:20_000], text))


def _unescaped(text: bytes) -> bytes:
    """With only those quotes that open or close a string."""
    codes = np.frombuffer(text, np.uint8)
    if b"\\" in text and ((codes[:-1] == ord("\\")) & (codes[1:] == ord('"'))).any():
        return text.replace(b"\\\\", b"").replace(b'\\"', b"")
    return text
