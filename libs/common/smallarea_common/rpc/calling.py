"""Calls to the services."""

import threading
from collections.abc import Callable, Mapping
from typing import Any, TypeVar

import grpc
from google.protobuf.message import Message

from smallarea_common.errors import Kind, SmallAreaError
from smallarea_common.progress import Progress, no_progress
from smallarea_common.rpc.channels import open_channel
from smallarea_common.rpc.protocol import ACCEPTED, CREDENTIAL, STUDY_ID, TRACE, descriptor
from smallarea_common.runtime import logs
from smallarea_common.runtime.tls import Pem, Tls

R = TypeVar("R", bound=Message)


class CutOffError(SmallAreaError):
    """The service took the call and then went away, so the call itself may be the cause."""


class Services:
    """A channel to each service. The type of a request says which method it is for."""

    def __init__(
        self, addresses: Mapping[str, str], credential: str, tls: Tls | None = None
    ) -> None:
        self._credential = credential
        self._addresses = addresses
        self._tls = tls
        self._channels: dict[tuple[str, Pem | None], grpc.Channel] = {}
        self._opening = threading.Lock()
        self._methods = {
            method.input_type.name: (name, f"/{descriptor(name).full_name}/{method.name}")
            for name in addresses
            for method in descriptor(name).methods
        }

    def call(
        self,
        request: Message,
        response: type[R],
        progress: Progress = no_progress,
        started: Callable[[Callable[[], object]], None] | None = None,
    ) -> R:
        """`started` is handed a function that cancels the call from another thread."""
        service, path = self._methods[request.DESCRIPTOR.name]
        method = self._channel(service).unary_stream(
            path, type(request).SerializeToString, response.FromString
        )
        metadata = ((CREDENTIAL, f"Bearer {self._credential}"), (STUDY_ID, logs.study_id.get()))
        replies: Any = method(request, metadata=metadata)
        result: R | None = None
        try:
            if started:
                started(replies.cancel)
            for reply in replies:
                if reply.HasField("progress"):
                    progress(reply.progress.fraction, reply.progress.message)
                else:
                    result = reply
        except grpc.RpcError as error:
            raise _as_ours(service, error) from None
        finally:
            replies.cancel()
        if result is None:
            raise SmallAreaError(f"The {service} service gave no result.", Kind.UNAVAILABLE)
        return result

    def close(self) -> None:
        with self._opening:
            for channel in self._channels.values():
                channel.close()

    def _channel(self, service: str) -> grpc.Channel:
        """A renewed certificate gets a new channel. The old one stays for its calls to end."""
        pem = self._tls.read() if self._tls else None
        with self._opening:
            if (service, pem) not in self._channels:
                self._channels[service, pem] = open_channel(self._addresses[service], pem)
            return self._channels[service, pem]


def _as_ours(service: str, error: Any) -> SmallAreaError:
    status = error.code().name
    trace = dict(error.trailing_metadata() or ()).get(TRACE)
    if trace is not None and status != "CANCELLED":
        return SmallAreaError(error.details(), Kind.from_grpc(status), trace.decode())
    if status == "UNAUTHENTICATED":
        message = (
            f"The {service} service refused the gateway's credential: give both the same "
            "SMALLAREA_SERVICE_TOKEN."
        )
        return SmallAreaError(message, Kind.INTERNAL)
    if status == "RESOURCE_EXHAUSTED":
        return SmallAreaError(f"A message for the {service} service is too large.", Kind.TOO_LARGE)
    if ACCEPTED in dict(error.initial_metadata() or ()):
        message = f"The {service} service stopped while it was working on this."
        return CutOffError(message, Kind.UNAVAILABLE)
    return SmallAreaError(f"The {service} service is not answering ({status}).", Kind.UNAVAILABLE)
