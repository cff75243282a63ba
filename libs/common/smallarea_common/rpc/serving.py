"""A gRPC server for one service, with health, reflection and the service credential."""

import hmac
import logging
import re
import threading
from collections.abc import Callable, Iterator
from concurrent.futures import Future, ThreadPoolExecutor, wait
from typing import Any

import grpc
from google.protobuf.descriptor import MethodDescriptor
from google.protobuf.message_factory import GetMessageClass
from grpc_health.v1 import health, health_pb2, health_pb2_grpc
from grpc_reflection.v1alpha import reflection

from smallarea_common.errors import SmallAreaError
from smallarea_common.progress import Progress
from smallarea_common.rpc.channels import open_channel, server_credentials
from smallarea_common.rpc.handling import Call, start_counting
from smallarea_common.rpc.protocol import BOTH_ENDS, CREDENTIAL, KEEPALIVE_MS, descriptor
from smallarea_common.runtime.tls import Tls

_log = logging.getLogger("smallarea.rpc")
_THREADS = 32
_ANSWER_SECONDS = 3
_WINDING_UP_SECONDS = 10
_OPTIONS = [
    *BOTH_ENDS,
    ("grpc.http2.min_ping_interval_without_data_ms", KEEPALIVE_MS // 2),
    # Callers reconnect now and then, and so notice new replicas. Calls under way are not cut.
    ("grpc.max_connection_age_ms", 120_000),
    ("grpc.so_reuseport", 0),
]


class Server:
    """Serves the object that `make` returns: it has a snake_case method for each rpc.

    The object is made on first use, so that a command pays to import only the services it calls.
    """

    def __init__(
        self, name: str, make: Callable[[], Any], credential: str, tls: Tls | None = None
    ) -> None:
        self._make = make
        self._tls = tls
        self._address = ""
        self._made: Any = None
        self._making = threading.Lock()
        self._running: set[Future[Any]] = set()
        service = descriptor(name)
        self._server = grpc.server(
            ThreadPoolExecutor(_THREADS, name), interceptors=[_Guard(credential)], options=_OPTIONS
        )
        handlers = {method.name: self._handler(method) for method in service.methods}
        self._server.add_generic_rpc_handlers(
            [grpc.method_handlers_generic_handler(service.full_name, handlers)]
        )
        self._health = health.HealthServicer()
        self._health.set(service.full_name, health_pb2.HealthCheckResponse.SERVING)
        health_pb2_grpc.add_HealthServicer_to_server(self._health, self._server)
        reflection.enable_server_reflection([service.full_name], self._server)

    def start(self, host: str, port: int) -> str:
        """Returns the address that it listens on."""
        host = f"[{host}]" if ":" in host else host
        try:
            if self._tls is None:
                port = self._server.add_insecure_port(f"{host}:{port}")
            else:
                port = self._server.add_secure_port(f"{host}:{port}", server_credentials(self._tls))
        except RuntimeError:
            raise SmallAreaError(f"Cannot listen on {host}:{port}. Is it in use?") from None
        self._server.start()
        self._address = f"{host}:{port}"
        return self._address

    def ready(self) -> bool:
        """Calls itself as the gateway would, so an expired certificate shows here too."""
        try:
            with open_channel(self._address, self._tls.read() if self._tls else None) as channel:
                check = health_pb2_grpc.HealthStub(channel).Check
                reply = check(health_pb2.HealthCheckRequest(), timeout=_ANSWER_SECONDS)
        except (grpc.RpcError, OSError):
            return False
        return bool(reply.status == health_pb2.HealthCheckResponse.SERVING)

    def warm_up(self) -> None:
        """Raises if the service cannot be made. The rest only saves time, so it may fail."""
        service = self._service()
        try:
            if hasattr(service, "warm_up"):
                service.warm_up()
        except Exception as error:
            _log.warning("Could not warm up", exc_info=error)

    def stop(self, grace_seconds: float = 0) -> None:
        """Refuse new calls, and cancel those still running after the grace period."""
        self._health.enter_graceful_shutdown()
        self._server.stop(grace_seconds).wait()
        # A cancelled call goes on until it next reports progress, and needs its service till then.
        wait(self._running.copy(), _WINDING_UP_SECONDS)
        if hasattr(self._made, "close"):
            self._made.close()

    def _service(self) -> Any:
        with self._making:
            if self._made is None:
                self._made = self._make()
            return self._made

    def _handler(self, method: MethodDescriptor) -> "grpc.RpcMethodHandler[Any, Any]":
        start_counting(method.name)
        response = GetMessageClass(method.output_type)
        attribute = re.sub(r"(?<!^)(?=[A-Z])", "_", method.name).lower()

        def work(request: Any, progress: Progress) -> Any:
            return getattr(self._service(), attribute)(request, progress)

        def handle(request: Any, context: grpc.ServicerContext) -> Iterator[Any]:
            return Call(method.name, work, context).replies(request, response, self._running)

        return grpc.unary_stream_rpc_method_handler(
            handle, GetMessageClass(method.input_type).FromString, response.SerializeToString
        )


class _Guard(grpc.ServerInterceptor):
    """Refuses every call without the credential, except the health check: probes have none."""

    def __init__(self, credential: str) -> None:
        self._expected = f"Bearer {credential}".encode()

    def intercept_service(self, continuation: Any, handler_call_details: Any) -> Any:
        given = str(dict(handler_call_details.invocation_metadata).get(CREDENTIAL, ""))
        probe = handler_call_details.method == "/grpc.health.v1.Health/Check"
        if probe or hmac.compare_digest(given.encode(), self._expected):
            return continuation(handler_call_details)
        return grpc.stream_stream_rpc_method_handler(_refuse)


def _refuse(requests: object, context: grpc.ServicerContext) -> None:
    context.abort(grpc.StatusCode.UNAUTHENTICATED, "The service credential is missing or wrong.")
