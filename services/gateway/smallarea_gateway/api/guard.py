"""What every request passes through: who sent it, the limit on its size, logs and metrics."""

import logging
import time
from http import HTTPMethod

from prometheus_client import Histogram
from starlette.concurrency import run_in_threadpool
from starlette.datastructures import Headers, MutableHeaders
from starlette.requests import ClientDisconnect
from starlette.responses import JSONResponse, Response
from starlette.types import ASGIApp, Message, Receive, Scope, Send

from smallarea_common.errors import Kind, SmallAreaError
from smallarea_common.study.text import MOST_BYTES
from smallarea_gateway.api.identity import PREFIX, authenticate, check_same_site
from smallarea_gateway.gateway import Gateway

SCHEMA = f"{PREFIX}/openapi.json"
HEALTH = "/healthz"

_OPEN = {
    ("GET", SCHEMA),
    ("GET", HEALTH),
    ("GET", f"{PREFIX}/session"),
    ("POST", f"{PREFIX}/session"),
    ("POST", f"{PREFIX}/session/link"),
}
_MOST_SIGN_IN_BYTES = 1 << 20

_log = logging.getLogger("smallarea.http")
_SECONDS = Histogram(
    "smallarea_http_seconds", "Time taken by HTTP requests.", ["method", "route", "status"]
)
# A route may set its own instead, as one does to let a browser keep what holds no count.
_SAFETY_HEADERS = {
    "Cache-Control": "no-store",
    "X-Content-Type-Options": "nosniff",
    "Referrer-Policy": "no-referrer",
    "Content-Security-Policy": (
        "default-src 'none'; img-src data:; style-src 'unsafe-inline'; frame-ancestors 'none'"
    ),
}


def refusal(error: SmallAreaError) -> Response:
    challenge = {"WWW-Authenticate": "Bearer"} if error.kind is Kind.UNAUTHENTICATED else None
    return JSONResponse({"detail": error.message}, error.kind.http_status, challenge)


class Guard:
    """Turns strangers away before reading their request, except from the client and sign-in."""

    def __init__(self, api: ASGIApp, client: ASGIApp, gateway: Gateway) -> None:
        self._api = api
        self._client = client
        self._gateway = gateway

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        if scope["type"] != "http":
            return
        start, status = time.perf_counter(), 500

        async def send_safely(message: Message) -> None:
            nonlocal status
            if message["type"] == "http.response.start":
                status = message["status"]
                headers = MutableHeaders(scope=message)
                for name, value in _SAFETY_HEADERS.items():
                    headers.setdefault(name, value)
            await send(message)

        try:
            await self._admit(scope, receive, send_safely)
        except ClientDisconnect:
            status = Kind.CANCELLED.http_status
        except Exception as error:
            _log.error("Request failed", exc_info=error)
        # The route's pattern, never the path itself, which holds whatever the caller typed.
        route = getattr(scope.get("route"), "path", "")
        method = scope["method"] if scope["method"] in HTTPMethod.__members__ else "other"
        _SECONDS.labels(method, route, status).observe(time.perf_counter() - start)
        level = logging.DEBUG if method == "GET" and status < 400 else logging.INFO
        fields = {"method": method, "route": route, "status": status}
        _log.log(level, "Request ended", extra={"fields": fields})

    async def _admit(self, scope: Scope, receive: Receive, send: Send) -> None:
        if _is_for_client(scope):
            return await self._client(scope, receive, send)
        try:
            most = await self._most_bytes(scope)
            too_large = SmallAreaError(f"The request is over {most >> 20:,} MB.", Kind.TOO_LARGE)
            if int(Headers(scope=scope).get("content-length", 0)) > most:
                raise too_large
        except SmallAreaError as error:
            return await refusal(error)(scope, receive, send)
        received = 0

        async def receive_within_limit() -> Message:
            nonlocal received
            message = await receive()
            received += len(message.get("body", b""))
            if received > most:
                raise too_large
            return message

        return await self._api(scope, receive_within_limit, send)

    async def _most_bytes(self, scope: Scope) -> int:
        """How much the sender may send. Raises if they may not be here at all."""
        route = scope["method"], scope["path"]
        if route in _OPEN:
            check_same_site(scope)
            return _MOST_SIGN_IN_BYTES
        caller = await run_in_threadpool(authenticate, self._gateway, scope)
        scope["state"] = {"caller": caller}
        uploading = route == ("POST", f"{PREFIX}/uploads")
        return self._gateway.settings.max_upload_bytes if uploading else MOST_BYTES


def _is_for_client(scope: Scope) -> bool:
    for_api = scope["path"] == HEALTH or f"{scope['path']}/".startswith("/api/")
    return scope["method"] in ("GET", "HEAD") and not for_api
