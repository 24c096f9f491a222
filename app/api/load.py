"""How many heavy requests, and how many writes, a process runs at once. The rest wait their turn."""

import asyncio
from collections.abc import Awaitable, Callable
from contextlib import suppress
from functools import partial
from typing import TypeVar

from anyio.to_thread import current_default_thread_limiter
from fastapi import Request, Response
from fastapi.responses import StreamingResponse
from starlette.requests import ClientDisconnect
from starlette.types import Message, Receive, Scope, Send

from app.domain.errors import Unavailable
from app.settings import Settings

Endpoint = TypeVar("Endpoint", bound=Callable[..., object])

WRITES = 64
"""A write that waits for a lock holds a thread, so writes have threads of their own."""
OTHER_THREADS = 40
LONG_PAGE = 1000
STALLED_SECONDS = 30
"""A client that is this slow over a piece of a streamed reply loses its place, if another wants it."""
LONGEST_STALL_SECONDS = 600

HEAVY: set[Callable[..., object]] = set()


def heavy(endpoint: Endpoint) -> Endpoint:
    """Marks a route whose time or memory grows with its input. It goes under the route's decorator."""
    HEAVY.add(endpoint)
    return endpoint


def asks_for_much(request: Request) -> bool:
    """A file or a long page is heavy on any route."""
    query = request.query_params
    with suppress(ValueError):
        if float(query.get("limit", 0)) > LONG_PAGE:
            return True
    return query.get("format", "json") != "json"


class Places:
    """First come, first served. A request waits on the event loop, where that costs nothing."""

    def __init__(self, count: int, wait_seconds: float, refusal: str) -> None:
        self.count, self._free = count, asyncio.Semaphore(count)
        self._wait_seconds, self._refusal = wait_seconds, refusal
        self._sending: dict[asyncio.Timeout, float] = {}
        """The limit of each piece that is being sent, and when it may be brought forward to."""

    async def run(self, request: Request, work: Callable[[], Awaitable[Response]]) -> Response:
        """The request's body must have been taken in."""
        if must_wait := self._free.locked():
            for limit, soonest in self._sending.items():
                if not limit.expired():
                    limit.reschedule(soonest)
            # After a large body the server reads no more, and so sees no close, until it is asked.
            await request.is_disconnected()
        try:
            async with asyncio.timeout(self._wait_seconds):
                await self._free.acquire()
        except TimeoutError:
            raise Unavailable(self._refusal, code="busy") from None
        response = None
        try:
            if must_wait and await request.is_disconnected():
                raise ClientDisconnect
            response = await work()
        finally:
            if not isinstance(response, StreamingResponse):
                self._free.release()
        if isinstance(response, StreamingResponse):
            return _HoldingItsPlace(response, self._send, self._free.release)
        return response

    async def _send(self, send: Send, message: Message) -> None:
        async with asyncio.timeout(LONGEST_STALL_SECONDS) as limit:
            self._sending[limit] = asyncio.get_running_loop().time() + STALLED_SECONDS
            try:
                await send(message)
            finally:
                del self._sending[limit]


class _HoldingItsPlace(Response):
    """A streamed reply is still at work until its last piece is sent."""

    def __init__(
        self,
        streamed: StreamingResponse,
        send_in_time: Callable[[Send, Message], Awaitable[None]],
        release: Callable[[], None],
    ) -> None:
        self._streamed, self._send_in_time, self._release = streamed, send_in_time, release

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        try:
            with suppress(TimeoutError):
                await self._streamed(scope, receive, partial(self._send_in_time, send))
        finally:
            self._release()


class Load:
    def __init__(self, settings: Settings) -> None:
        self.heavy = Places(
            settings.max_heavy_requests,
            settings.heavy_wait_seconds,
            f"The service is running as many heavy requests as it may, "
            f"{settings.max_heavy_requests}, and this one was not started. "
            "Try again in a few seconds, or raise HYDROCOST_MAX_HEAVY_REQUESTS.",
        )
        self.writes = Places(
            WRITES,
            settings.database_wait_seconds,
            "Too many writes are waiting, and this one was not started. Try again in a few seconds.",
        )

    def reserve_threads(self) -> None:
        """So that reads and single estimates find a thread when every place is taken."""
        threads = self.heavy.count + self.writes.count + OTHER_THREADS
        current_default_thread_limiter().total_tokens = threads
