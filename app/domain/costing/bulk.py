"""A batch as JSON, written a few results at a time as the reply is sent."""

from collections.abc import Iterable, Iterator

import orjson

from app.domain.costing.estimate import BatchItem
from app.domain.packed import in_chunks

AT_ONCE = 40
"""Results that are made and written together: so few that they stay in the processor's cache."""


def batch_json(results: Iterable[BatchItem]) -> Iterator[bytes]:
    """A `Batch`, in pieces."""
    count = failed = 0
    yield b'{"results":['
    for items in in_chunks(results, AT_ONCE):
        yield b"," * (count > 0) + orjson.dumps(items)[1:-1]
        count += len(items)
        failed += len([item for item in items if item.error])
    yield b'],"estimated":%d,"failed":%d}' % (count - failed, failed)
