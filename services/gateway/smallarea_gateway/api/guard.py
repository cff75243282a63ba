"""What every request passes through: the token, the limit on its size, logs and metrics."""

import hmac
import logging
import time

from prometheus_client import Histogram
from starlette.datastructures import Headers, MutableHeaders
from starlette.requests import ClientDisconnect
from starlette.responses import JSONResponse, Response
from starlette.types import ASGIApp, Message, Receive, Scope, Send

from smallarea_common.errors import Kind, SmallAreaError
from smallarea_common.study_text import MOST_BYTES

PREFIX = "/api/v1"
SCHEMA = f"{PREFIX}/openapi.json"
HEALTH = "/healthz"

_log = logging.getLogger("smallarea.http")
_SECONDS = Histogram(
    "smallarea_http_seconds", "Time taken by HTTP requests.", ["method", "route", "status"]
)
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
    """Denies by default: only the health check and the schema, which hold no data, are open."""

    def __init__(self, app: ASGIApp, token: str, most_upload_bytes: int) -> None:
        self._app = app
        self._token = token.encode()
        self._most_upload_bytes = most_upload_bytes

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        if scope["type"] != "http":
            return
        start, status = time.perf_counter(), 500

        async def send_safely(message: Message) -> None:
            nonlocal status
            if message["type"] == "http.response.start":
                status = message["status"]
                MutableHeaders(scope=message).update(_SAFETY_HEADERS)
            await send(message)

        try:
            await self._admit(scope, receive, send_safely)
        except ClientDisconnect:
            status = Kind.CANCELLED.http_status
        except Exception as error:
            _log.error("Request failed", exc_info=error)
        # The route's pattern, never the path itself, which holds whatever the caller typed.
        route = getattr(scope.get("route"), "path", "")
        method = scope["method"] if scope["method"] in ("GET", "POST", "DELETE") else "other"
        _SECONDS.labels(method, route, status).observe(time.perf_counter() - start)
        level = logging.DEBUG if method == "GET" and status < 400 else logging.INFO
        fields = {"method": method, "route": route, "status": status}
        _log.log(level, "Request ended", extra={"fields": fields})

    async def _admit(self, scope: Scope, receive: Receive, send: Send) -> None:
        headers = Headers(scope=scope)
        most = self._most_upload_bytes if scope["path"] == f"{PREFIX}/uploads" else MOST_BYTES
        too_large = SmallAreaError(f"The request is over {most / 2**20:,.0f} MB.", Kind.TOO_LARGE)
        received = 0

        async def receive_within_limit() -> Message:
            nonlocal received
            message = await receive()
            received += len(message.get("body", b""))
            if received > most:
                raise too_large
            return message

        if scope["path"] not in (SCHEMA, HEALTH) and not self._has_token(headers):
            message = "The token is missing or wrong. Send it as 'Authorization: Bearer TOKEN'."
            await refusal(SmallAreaError(message, Kind.UNAUTHENTICATED))(scope, receive, send)
        elif int(headers.get("content-length", 0)) > most:
            await refusal(too_large)(scope, receive, send)
        else:
            await self._app(scope, receive_within_limit, send)

    def _has_token(self, headers: Headers) -> bool:
        scheme, _, given = headers.get("authorization", "").partition(" ")
        return scheme.lower() == "bearer" and hmac.compare_digest(given.encode(), self._token)
