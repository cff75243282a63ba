"""How commands reach a gateway, here or elsewhere."""

from collections.abc import Iterator
from contextlib import contextmanager
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from smallarea._client import Client
    from smallarea._http import Http


def client(*, dispatch: bool = True) -> "Client":
    """A command that only looks passes dispatch=False, so that it takes up no waiting study."""
    from smallarea._client import Client
    from smallarea._connect import open_gateway
    from smallarea_common.runtime.settings import read_settings

    return Client(*open_gateway(read_settings(), dispatch=dispatch))


@contextmanager
def routes(*, signing_in: bool = False) -> Iterator["Http"]:
    """For the routes that the public client has no method for."""
    from smallarea._connect import open_gateway
    from smallarea_common.runtime.settings import read_settings

    http, close = open_gateway(read_settings(), dispatch=False, signing_in=signing_in)
    try:
        yield http
    finally:
        close()
