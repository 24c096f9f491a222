"""Who may call: keys and their scopes, the open mode on loopback, and the rate of requests."""

import asyncio
import ipaddress
import logging
import time
from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass
from functools import lru_cache
from urllib.parse import urlsplit

from fastapi import Request

from app.domain.access import KeyScope, covers
from app.domain.errors import (
    DatabaseSilent,
    Forbidden,
    TooManyRequests,
    Unauthenticated,
    Unavailable,
)
from app.services.context import Context
from app.services.keys import CACHE_SECONDS, KeyRing, digest

WATCH_SECONDS = CACHE_SECONDS * 0.8
PROXY_HEADERS = ("forwarded", "x-forwarded-for", "x-forwarded-host", "x-real-ip")

log = logging.getLogger(__name__)


@dataclass(slots=True)
class Caller:
    id: str
    """The key's id, or "loopback"."""
    context: Context
    scope: KeyScope = "admin"

    def require(self, needed: KeyScope, option: str) -> None:
        """For an option that needs more than its route does."""
        if not covers(self.scope, needed):
            detail = f"{option} needs a key with the scope {needed}, not {self.scope}."
            raise Forbidden(detail, field=option)


@lru_cache(maxsize=256)
def is_loopback(host: str | None) -> bool:
    try:
        address = ipaddress.ip_address(host or "")
    except ValueError:
        return host == "localhost"
    return (getattr(address, "ipv4_mapped", None) or address).is_loopback


def this_minute() -> int:
    return int(time.monotonic() // 60)


class SharedWork:
    """Requests that arrive together share one run of it, on a thread that no route takes."""

    def __init__(self, work: Callable[[], object]) -> None:
        self._work = work
        self._under_way: asyncio.Future[object] | None = None
        self._began, self._is_overdue = 0.0, False

    async def __call__(self) -> None:
        await asyncio.shield(self._started())

    async def promptly(self) -> None:
        """For a read of the database. A run that is overdue goes on, and is not started twice."""
        under_way = self._started()
        try:
            async with asyncio.timeout_at(self._began + DatabaseSilent.AFTER_SECONDS):
                await asyncio.shield(under_way)
        except TimeoutError:
            if not self._is_overdue:
                self._is_overdue = True
                log.warning("database unavailable: it does not answer, or its pooler is full")
            raise DatabaseSilent from None

    def _started(self) -> asyncio.Future[object]:
        if self._under_way is None or self._under_way.done():
            self._under_way = asyncio.ensure_future(asyncio.to_thread(self._work))
            # Everyone may have given up by the time that it fails.
            self._under_way.add_done_callback(lambda run: run.cancelled() or run.exception())
            self._began, self._is_overdue = asyncio.get_running_loop().time(), False
        return self._under_way


class Gate:
    def __init__(self, context: Context) -> None:
        self._context, self._stateless = context, context.stateless()
        self._ring = KeyRing(context)
        self._refresh = SharedWork(self._read_store)
        self.ping = SharedWork(context.database.ping).promptly
        self._minute = 0
        self._requests: dict[str, int] = {}

    async def admit(self, request: Request, needed: KeyScope) -> Caller:
        if self._ring.is_stale:
            try:
                await self._refresh.promptly()
            except DatabaseSilent:
                if self._ring.keys != {}:  # An open service carries on, as when it is cut off.
                    raise
        if not self._ring.keys:
            self._check_local(request)
            return Caller("loopback", self._context)
        scheme, _, secret = request.headers.get("authorization", "").partition(" ")
        key = self._ring.keys.get(digest(secret.strip())) if scheme.lower() == "bearer" else None
        if key is None or key.revoked_at:
            raise Unauthenticated(
                "Send a valid API key in the header Authorization: Bearer KEY. "
                "An operator makes one with: hydrocost keys create"
            )
        self._count(key.id)
        if not covers(key.scope, needed):
            raise Forbidden(f"This route needs a key with the scope {needed}, not {key.scope}.")
        context = self._stateless if key.scope == "estimate" else self._context
        return Caller(key.id, context, key.scope)

    async def prepare(self) -> None:
        """The first contact with the database, which also migrates it. Only that is waited out."""
        with suppress(Unavailable):
            try:
                await self._refresh.promptly()
            except DatabaseSilent:
                if self._context.database.is_migrating:
                    await self._refresh()

    def _read_store(self) -> None:
        """What requests need of the store, and must not each ask it for."""
        self._ring.refresh()
        if not self._ring.is_cut_off:
            with suppress(Unavailable):
                self._context.taken_names.refresh()

    async def watch_for_first_key(self) -> None:
        """An idle replica must learn of it too, or it would stay open if it then lost the database."""
        while not self._ring.keys:
            await asyncio.sleep(WATCH_SECONDS)
            await self.prepare()

    def _check_local(self, request: Request) -> None:
        """With no keys, only this machine is served, and no web page from another."""
        server, headers, settings = (
            request.scope.get("server"),
            request.headers,
            self._context.settings,
        )
        proxied = any(name in headers for name in PROXY_HEADERS)
        if proxied or not (settings.open_on_loopback and server and is_loopback(server[0])):
            raise Unauthenticated(
                "The service has no API keys, and without them it answers only on loopback. "
                "Make one with: hydrocost keys create",
                code="no_keys",
            )
        host, origin = headers.get("host", ""), headers.get("origin")
        try:
            local = is_loopback(urlsplit(f"//{host}").hostname) and "@" not in host
        except ValueError:
            local = False
        if not local:
            detail = "With no API keys, Host must be localhost. Use that, or make a key."
            raise Forbidden(detail, field="Host", code="foreign_host")
        if origin not in (None, f"http://{host}", f"https://{host}", *settings.cors_origins):
            detail = (
                "With no API keys, other sites are refused. Add this one to HYDROCOST_CORS_ORIGINS."
            )
            raise Forbidden(detail, field="Origin", code="foreign_origin")

    def _count(self, caller: str) -> None:
        if (minute := this_minute()) != self._minute:
            self._minute, self._requests = minute, {}
        made = self._requests[caller] = self._requests.get(caller, 0) + 1
        settings = self._context.settings
        if made > settings.max_requests_per_minute:
            detail = settings.refusal("max_requests_per_minute", "requests a minute for one key")
            raise TooManyRequests(detail)
