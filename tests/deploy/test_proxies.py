import asyncio

import pytest

from smallarea_gateway.api.identity import address_of
from smallarea_gateway.api.proxies import BehindProxies

PEER = "10.0.0.1"


@pytest.mark.parametrize(
    ("hops", "headers", "expected"),
    [
        (0, ["192.0.2.1"], PEER),
        (1, [], PEER),
        (1, ["192.0.2.1"], "192.0.2.1"),
        (1, ["written by the client, 192.0.2.1"], "192.0.2.1"),
        (1, ["198.51.100.9", "192.0.2.1"], "192.0.2.1"),
        (2, ["198.51.100.9, 192.0.2.1, 10.0.0.2"], "192.0.2.1"),
        (2, ["192.0.2.1"], PEER),
        (1, ["192.0.2.1:50123"], "192.0.2.1"),
        (1, ["[2001:db8::1]:50123"], "2001:db8::1"),
        (1, ["2001:DB8:0::1"], "2001:db8::1"),
        (1, ["unknown"], PEER),
    ],
)
def test_the_client_is_whom_the_outermost_proxy_saw(hops, headers, expected):
    seen = []

    async def app(scope, receive, send):
        seen.append(address_of(scope))

    forwarded = [(b"x-forwarded-for", header.encode()) for header in headers]
    scope = {"type": "http", "client": (PEER, 1), "headers": forwarded}
    asyncio.run(BehindProxies(app, hops)(scope, None, None))
    assert seen == [expected]
