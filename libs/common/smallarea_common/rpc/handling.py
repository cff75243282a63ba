"""Turns `method(request, progress) -> response` into a streaming gRPC handler."""

import logging
import threading
import time
from collections.abc import Callable, Iterator
from concurrent.futures import Future, wait
from typing import Any

import grpc
from prometheus_client import Counter, Histogram

from smallarea_common.errors import Kind, SmallAreaError
from smallarea_common.progress import Progress
from smallarea_common.rpc.protocol import ACCEPTED, LONGEST_MESSAGE, STUDY_ID, TRACE
from smallarea_common.runtime import logs
from smallarea_common.runtime.disk import as_disk_full

Method = Callable[[Any, Progress], Any]

_log = logging.getLogger("smallarea.rpc")
_CALLS = Counter("smallarea_rpc_calls", "gRPC calls served.", ["method", "outcome"])
_SECONDS = Histogram(
    "smallarea_rpc_seconds",
    "Time taken by gRPC calls.",
    ["method"],
    buckets=(0.01, 0.1, 0.5, 1, 5, 15, 60, 300, 1800),
)
_PROGRESS_SECONDS = 0.1
_CANCELLED = "The call was cancelled."


def start_counting(method: str) -> None:
    """Prometheus sees no increase in a series whose first value is 1."""
    for outcome in ("ok", "internal"):
        _CALLS.labels(method, outcome)


class Call:
    """One call, on a thread of its own so that progress can be sent while it computes."""

    def __init__(self, name: str, method: Method, context: grpc.ServicerContext) -> None:
        self._name = name
        self._method = method
        self._context = context
        self._cancelled = threading.Event()
        self._latest: tuple[float, str] | None = None

    def replies(
        self, request: Any, response: type[Any], running: set[Future[Any]]
    ) -> Iterator[Any]:
        """Its outcome is in `running` while the work goes on, which may be after a cancellation."""
        if not self._context.add_callback(self._cancelled.set):
            return
        self._context.send_initial_metadata(((ACCEPTED, "1"),))
        outcome: Future[Any] = Future()
        running.add(outcome)
        outcome.add_done_callback(running.discard)
        # Not a daemon, as gRPC's threads are: cut off inside HDF5, it would hang Python's exit.
        threading.Thread(
            target=self._work, args=(request, outcome), name=self._name, daemon=False
        ).start()
        sent = None
        while not wait([outcome], _PROGRESS_SECONDS).done:
            if (latest := self._latest) and latest != sent:
                sent = latest
                yield response(progress={"fraction": latest[0], "message": latest[1]})
        result = outcome.result()
        if isinstance(result, SmallAreaError):
            self._context.set_trailing_metadata(((TRACE, result.trace.encode()),))
            status = grpc.StatusCode[result.kind.grpc_status]
            self._context.abort(status, result.message[:LONGEST_MESSAGE])
        yield result

    def _progress(self, fraction: float, message: str) -> None:
        if self._cancelled.is_set():
            raise SmallAreaError(_CANCELLED, Kind.CANCELLED)
        self._latest = (fraction, message)

    def _work(self, request: Any, outcome: Future[Any]) -> None:
        logs.study_id.set(str(dict(self._context.invocation_metadata()).get(STUDY_ID, "")))
        start = time.perf_counter()
        try:
            result = self._method(request, self._progress)
        except BaseException as error:
            result = self._shown(error)
        seconds = time.perf_counter() - start
        ended = result.kind.name.lower() if isinstance(result, SmallAreaError) else "ok"
        _CALLS.labels(self._name, ended).inc()
        _SECONDS.labels(self._name).observe(seconds)
        fields = {"method": self._name, "outcome": ended, "seconds": round(seconds, 3)}
        _log.info("Call ended", extra={"fields": fields})
        outcome.set_result(result)

    def _shown(self, error: BaseException) -> SmallAreaError:
        if full := as_disk_full(error):
            return SmallAreaError(full.message, full.kind, logs.stack(error))
        if isinstance(error, SmallAreaError):
            return SmallAreaError(error.message, error.kind, logs.stack(error))
        if isinstance(error, FileNotFoundError) and self._cancelled.is_set():
            # The gateway clears away the files of a call that it has given up.
            return SmallAreaError(_CANCELLED, Kind.CANCELLED)
        _log.error("Call failed", exc_info=error, extra={"fields": {"method": self._name}})
        return unexpected(error, self._name)


def unexpected(error: BaseException, where: str) -> SmallAreaError:
    """What a user is told about an exception that was not written for users."""
    if full := as_disk_full(error):
        return SmallAreaError(full.message, full.kind, logs.stack(error))
    if isinstance(error, MemoryError):
        message = f"{where} ran out of memory. Choose fewer areas, or give it more memory."
    elif isinstance(error, OSError) and error.strerror:
        message = f"{where} could not read or write its files: {error.strerror}."
    else:
        message = (
            f"{where} met an unexpected {type(error).__name__}. This is a fault in smallarea: "
            "please report it, with the trace."
        )
    return SmallAreaError(message, Kind.INTERNAL, logs.stack(error))
