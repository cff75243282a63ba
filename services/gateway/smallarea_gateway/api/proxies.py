"""Finds the client's own address behind proxies, for the audit log and the sign-in throttle."""

from contextlib import suppress
from ipaddress import ip_address

from starlette.datastructures import Headers
from starlette.types import ASGIApp, Receive, Scope, Send


class BehindProxies:
    """Each proxy appends its peer to X-Forwarded-For. What stands before those, the client wrote.

    Proxies are counted, since their addresses change and often share a range with the clients'.
    """

    def __init__(self, app: ASGIApp, hops: int) -> None:
        self._app = app
        self._hops = hops

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        if self._hops and scope["type"] == "http":
            chain = ",".join(Headers(scope=scope).getlist("x-forwarded-for")).split(",")
            with suppress(IndexError, ValueError):
                scope["client"] = (_without_port(chain[-self._hops].strip()), 0)
        await self._app(scope, receive, send)


def _without_port(entry: str) -> str:
    if entry.startswith("["):
        entry = entry[1:].partition("]")[0]
    elif entry.count(":") == 1:
        entry = entry.partition(":")[0]
    return str(ip_address(entry))
