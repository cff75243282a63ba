"""Starts and stops a gateway: its HTTP server and its dispatcher."""

import os
import socket
import threading
import time
from collections.abc import Iterator, Mapping
from contextlib import ExitStack, closing, contextmanager

import uvicorn

from smallarea_common.errors import Kind, SmallAreaError
from smallarea_common.rpc.calling import Services
from smallarea_common.runtime.settings import Settings
from smallarea_common.runtime.tls import Tls
from smallarea_common.store import Store
from smallarea_gateway.api.app import make_app
from smallarea_gateway.api.proxies import BehindProxies
from smallarea_gateway.datasets.demo import DemoOffer, WriteDemo
from smallarea_gateway.db.database import Database
from smallarea_gateway.gateway import Gateway
from smallarea_gateway.jobs.dispatcher import Dispatcher
from smallarea_gateway.jobs.metrics import queue_exported


@contextmanager
def serve_gateway(
    settings: Settings,
    store: Store,
    addresses: Mapping[str, str],
    *,
    token: str | None,
    credential: str,
    tls: Tls | None = None,
    dispatch: bool = True,
    waits_for_room: bool = True,
    write_demo: WriteDemo | None = None,
) -> Iterator[str]:
    """Serves in background threads, and yields the URL. Without `dispatch`, no job is run."""
    with ExitStack() as stack:
        listener = stack.enter_context(_listen(settings.host, settings.port))
        database = Database(settings)
        stack.callback(database.close)
        database.migrate()
        services = Services(addresses, credential, tls)
        stack.callback(services.close)
        load_demo = stack.enter_context(closing(DemoOffer(write_demo))).load if write_demo else None
        gateway = Gateway(settings, database, store, services, token, load_demo, waits_for_room)
        if settings.metrics_port is not None:
            stack.enter_context(queue_exported(database))
        if dispatch:
            dispatcher = Dispatcher(gateway)
            dispatcher.start()
            stack.callback(dispatcher.stop)
        # No access log: a URL can hold a search for a diagnosis. The API logs routes instead.
        config = uvicorn.Config(
            BehindProxies(make_app(gateway), settings.proxy_hops),
            proxy_headers=False,
            log_config=None,
            access_log=False,
            server_header=False,
            lifespan="off",
            timeout_keep_alive=65,
            timeout_graceful_shutdown=10,
        )
        stack.enter_context(_running(uvicorn.Server(config), listener))
        host = f"[{settings.host}]" if ":" in settings.host else settings.host
        yield f"http://{host}:{listener.getsockname()[1]}"


def _listen(host: str, port: int) -> socket.socket:
    family = socket.AF_INET6 if ":" in host else socket.AF_INET
    try:
        listener = socket.create_server((host, port), family=family, backlog=1024)
    except OSError as error:
        why = os.strerror(error.errno) if error.errno and error.errno > 0 else error.strerror
        raise SmallAreaError(f"Cannot listen on {host}:{port}: {why}.") from None
    # Inherited by each connection. Without it a small reply waits 40 ms for an acknowledgement.
    listener.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
    return listener


@contextmanager
def _running(server: uvicorn.Server, listener: socket.socket) -> Iterator[None]:
    thread = threading.Thread(target=server.run, args=([listener],), name="http", daemon=True)
    thread.start()
    try:
        while not server.started:
            if not thread.is_alive():
                raise SmallAreaError("The HTTP server did not start.", Kind.INTERNAL)
            time.sleep(0.005)
        yield
    finally:
        server.should_exit = True
        thread.join()
