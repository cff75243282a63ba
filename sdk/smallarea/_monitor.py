"""The plain HTTP port for Prometheus and for probes, neither of which holds a certificate."""

import logging
import socket
import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from http import HTTPStatus
from http.server import ThreadingHTTPServer
from socketserver import TCPServer

from prometheus_client import REGISTRY, Gauge, MetricsHandler

from smallarea_common.errors import SmallAreaError
from smallarea_common.runtime.settings import Settings

_log = logging.getLogger("smallarea.launch")


@contextmanager
def monitored(settings: Settings, ready: Callable[[], bool] = lambda: True) -> Iterator[None]:
    """Serves /livez, /readyz and the metrics, if there is a port for them."""
    if settings.metrics_port is None:
        yield
        return

    class Handler(MetricsHandler):
        timeout = 30

        def do_GET(self) -> None:  # noqa: N802
            if self.path not in ("/livez", "/readyz"):
                return super().do_GET()
            well = self.path == "/livez" or ready()
            self.send_response(HTTPStatus.OK if well else HTTPStatus.SERVICE_UNAVAILABLE)
            return self.end_headers()

    class Server(ThreadingHTTPServer):
        address_family = socket.AF_INET6 if ":" in settings.host else socket.AF_INET
        # HTTPServer's own would wait for a reverse DNS lookup.
        server_bind = TCPServer.server_bind

    try:
        server = Server((settings.host, settings.metrics_port), Handler)
    except OSError as error:
        place = f"{settings.host}:{settings.metrics_port}"
        raise SmallAreaError(f"Cannot serve metrics on {place}: {error.strerror}.") from None
    gauge = Gauge("smallarea_ready", "1 if this part can take work.")
    gauge.set_function(ready)
    threading.Thread(target=server.serve_forever, args=(0.1,), name="metrics", daemon=True).start()
    _log.info("Serving metrics", extra={"fields": {"port": server.server_address[1]}})
    try:
        yield
    finally:
        server.shutdown()
        server.server_close()
        REGISTRY.unregister(gauge)
