"""Bounds on a JSON text, checked before it is parsed and takes many times its size."""

import numpy as np

from app.domain.limits import Limits

_OTHER_BYTES = bytes(byte for byte in range(256) if byte not in b'"[]{}')
_STEPS = np.zeros(256, np.int8)
_STEPS[list(b"[{")], _STEPS[list(b"]}")] = 1, -1
CELLS_IN_A_CONTAINER = 2
"""Besides its comma. An empty object takes about as much memory as three values."""


def check_json_size(text: bytes, limits: Limits) -> None:
    containers = text.count(b"{") + text.count(b"[")
    if containers <= limits.max_json_depth and len(text) <= limits.max_cells:
        return
    limits.check("max_cells", text.count(b",") + CELLS_IN_A_CONTAINER * containers, "values")
    unescaped = text.replace(b"\\\\", b"").replace(b'\\"', b"") if b"\\" in text else text
    marks = np.frombuffer(unescaped.translate(None, _OTHER_BYTES).replace(b'""', b""), np.uint8)
    quoted = np.logical_xor.accumulate(marks == ord('"'))
    steps = _STEPS[marks[~quoted]]
    depth = int(np.cumsum(steps[steps != 0], dtype=np.int32).max(initial=0))
    limits.check("max_json_depth", depth, "levels of nesting in JSON")
