"""Finds a gateway, or starts one."""

import secrets
import threading
from collections.abc import Callable
from contextlib import ExitStack

from smallarea._client import Client
from smallarea._home import Home
from smallarea._http import Http
from smallarea._paths import File, path_of
from smallarea_common.runtime.settings import Settings, read_settings, require


def connect(
    url: str | None = None, *, token: str | None = None, home: File | None = None
) -> Client:
    """A client of the gateway at `url`, or else of the data stored in `home` on this machine.

    The defaults are SMALLAREA_URL, SMALLAREA_TOKEN and SMALLAREA_HOME. With no URL, the client
    uses a running `smallarea serve` or starts the services in this process, until it is closed.
    """
    settings = read_settings()
    if home is not None:
        settings = settings.model_copy(update={"home": path_of(home), "url": None})
    return Client(*open_gateway(settings, url, token))


def open_gateway(
    settings: Settings,
    url: str | None = None,
    token: str | None = None,
    *,
    dispatch: bool = True,
    signing_in: bool = False,
) -> tuple[Http, Callable[[], None]]:
    """The way to a gateway, and the function that closes it.

    Without `dispatch`, services that are started here take up no waiting work.
    """
    with ExitStack() as stack:
        if url := url or settings.url:
            if not (token or signing_in):
                token = require(settings.token, "token", "the secret that the gateway asks for")
        elif running := Home(settings.home).running_server():
            url, token = running.url, running.token
        else:
            from smallarea._launch import embedded

            token = secrets.token_urlsafe(32)
            own = settings.model_copy(update={"port": 0})
            url = stack.enter_context(embedded(own, token, dispatch=dispatch))
        http = Http(url, token)
        stack.callback(http.close)
        close = stack.pop_all().close
    # An ordinary exit handler would come too late: Python first waits for the services' threads.
    threading._register_atexit(close)  # type: ignore[attr-defined]
    return http, close
