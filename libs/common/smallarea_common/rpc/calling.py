"""Calls to the services."""

from collections.abc import Callable, Mapping
from typing import Any, TypeVar

import grpc
from google.protobuf.message import Message

from smallarea_common import logs
from smallarea_common.errors import Kind, SmallAreaError
from smallarea_common.progress import Progress, no_progress
from smallarea_common.rpc.protocol import BOTH_ENDS, CREDENTIAL, STUDY_ID, TRACE, descriptor

R = TypeVar("R", bound=Message)

_OPTIONS = [
    *BOTH_ENDS,
    ("grpc.enable_http_proxy", 0),
    ("grpc.lb_policy_name", "round_robin"),
    ("grpc.initial_reconnect_backoff_ms", 200),
    ("grpc.max_reconnect_backoff_ms", 2000),
]


class Services:
    """A channel to each service. The type of a request says which method it is for."""

    def __init__(self, addresses: Mapping[str, str], credential: str) -> None:
        self._credential = credential
        self._channels = {
            name: grpc.insecure_channel(address, _OPTIONS) for name, address in addresses.items()
        }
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
        method = self._channels[service].unary_stream(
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
        for channel in self._channels.values():
            channel.close()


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
    return SmallAreaError(f"The {service} service is not answering ({status}).", Kind.UNAVAILABLE)
