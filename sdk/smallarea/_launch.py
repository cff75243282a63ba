"""Starts the parts of smallarea: all in this process, or one alone as a cluster runs it."""

import logging
import secrets
import threading
from collections.abc import Callable, Iterator
from contextlib import AbstractContextManager, ExitStack, contextmanager
from importlib import import_module
from pathlib import Path
from typing import TYPE_CHECKING

from smallarea._monitor import monitored
from smallarea_common.errors import SmallAreaError
from smallarea_common.rpc.serving import Server
from smallarea_common.runtime.import_lock import serialise_imports
from smallarea_common.runtime.settings import SERVICES, Settings, require
from smallarea_common.runtime.tls import Tls, open_tls
from smallarea_common.store import Store, open_store

if TYPE_CHECKING:
    from smallarea_gateway.facade import Demo

_log = logging.getLogger("smallarea.rpc")
_GRACE_SECONDS = 20
_SHORTEST_TOKEN = 16


@contextmanager
def embedded(
    settings: Settings,
    token: str,
    *,
    dispatch: bool = True,
    announce: Callable[[str], None] | None = None,
) -> Iterator[str]:
    """The gateway and every service, on loopback. Yields the gateway's URL.

    With `announce`, it is a server that stays. That is given the URL, and then the services warm
    up: any earlier, and the announcement would wait for their imports.
    """
    from smallarea_gateway.facade import serve_gateway

    serialise_imports()
    settings = settings.model_copy(update={"host": "127.0.0.1"})
    settings.home.mkdir(mode=0o700, parents=True, exist_ok=True)
    store = open_store(settings)
    credential = secrets.token_urlsafe(32)
    servers = {name: _server(name, settings, store, credential) for name in SERVICES}
    with ExitStack() as stack:
        addresses = {}
        for name, server in servers.items():
            addresses[name] = server.start(settings.host, 0)
            stack.callback(server.stop)
        gateway = serve_gateway(
            settings,
            store,
            addresses,
            token=token,
            credential=credential,
            dispatch=dispatch,
            waits_for_room=announce is not None,
            write_demo=_write_demo,
        )
        url = stack.enter_context(gateway)
        if announce:
            announce(url)
            stack.enter_context(_warming(list(servers.values())))
        yield url


@contextmanager
def alone(name: str, settings: Settings) -> Iterator[str]:
    """One part, with its metrics and probes. Yields the address that it listens on."""
    serialise_imports()
    if name.startswith("dask-"):
        from smallarea_simulation.facade import scheduler, worker

        start = scheduler if name == "dask-scheduler" else worker
        with start(settings) as node, monitored(settings, node.ready):
            yield node.address
        return
    credential = require(settings.service_token, "service_token", "the secret that all parts share")
    store, tls = open_store(settings), open_tls(settings)
    if name == "gateway":
        with _gateway(settings, store, credential, tls) as url, monitored(settings):
            yield url
        return
    server = _server(name, settings, store, credential, tls)
    server.warm_up()
    address = server.start(settings.host, settings.port)
    with ExitStack() as stack:
        try:
            stack.enter_context(monitored(settings, server.ready))
            yield address
        finally:
            server.stop(_GRACE_SECONDS)


def _gateway(
    settings: Settings, store: Store, credential: str, tls: Tls | None
) -> AbstractContextManager[str]:
    from smallarea_gateway.facade import serve_gateway

    # Without the owner's token, only accounts get in.
    token = settings.token.get_secret_value() if settings.token else None
    if token is not None and len(token) < _SHORTEST_TOKEN:
        raise SmallAreaError(f"SMALLAREA_TOKEN needs {_SHORTEST_TOKEN} characters or more.")
    addresses = {
        service: require(
            getattr(settings, f"{service}_address"), f"{service}_address", "its host:port"
        )
        for service in SERVICES
    }
    return serve_gateway(settings, store, addresses, token=token, credential=credential, tls=tls)


def _write_demo(folder: Path) -> "Demo":
    """Imported only now: the generator's libraries would slow every start."""
    from smallarea._demo.demoland import write_demo

    return write_demo(folder)


def _server(
    name: str, settings: Settings, store: Store, credential: str, tls: Tls | None = None
) -> Server:
    def make() -> object:
        return import_module(f"smallarea_{name}.facade").Service(store, settings)

    return Server(name, make, credential, tls)


@contextmanager
def _warming(servers: list[Server]) -> Iterator[None]:
    """Readies the services in the background, so that the first study is as quick as the rest."""
    stopping = threading.Event()

    def warm_up() -> None:
        for server in servers:
            if stopping.is_set():
                return
            try:
                server.warm_up()
            except Exception as error:
                # The service's first call tries again, and tells its caller what is wrong.
                _log.warning("Could not start a service", exc_info=error)

    thread = threading.Thread(target=warm_up, name="warm-up")
    thread.start()
    try:
        yield
    finally:
        stopping.set()
        thread.join()
