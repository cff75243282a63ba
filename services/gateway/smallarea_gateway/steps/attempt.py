"""One try at one step of a job."""

import threading
import time
from collections.abc import Callable
from datetime import UTC, datetime
from typing import Generic, TypeVar

from google.protobuf.message import Message
from prometheus_client import Histogram
from sqlalchemy.orm import Session

from smallarea_common.errors import Kind, SmallAreaError
from smallarea_common.progress import TimeLeft
from smallarea_gateway.gateway import Gateway
from smallarea_gateway.jobs.leases import J, Lease

R = TypeVar("R", bound=Message)

Outcome = Callable[[Session, J], None]
"""Records a step's outputs in the job's row. Until then they do not count."""

_SECONDS = Histogram(
    "smallarea_step_seconds",
    "Time taken by the service calls of jobs.",
    ["step"],
    buckets=(0.1, 0.5, 1, 5, 15, 60, 300, 1800),
)


class Attempt(Generic[J]):
    def __init__(self, gateway: Gateway, lease: Lease[J]) -> None:
        self.gateway = gateway
        self.lease = lease
        self.job = lease.job
        # Each attempt writes to a place of its own, so a late one cannot overwrite a newer one.
        self.out = f"{self.job.prefix}/{lease.token}"
        self.began = time.monotonic()
        self._done = self.job.progress
        # Asked for at each renewal, so that the time left moves while a service is silent.
        self._activity: Callable[[], str] = lambda: "Starting"
        self._shown = (self._done, self._activity())
        self._renewed = self.began
        self.warnings: list[str] = []
        self.open_warnings: list[str] = []
        self.trace = ""
        self.abandoned = threading.Event()
        self._cancel_call: Callable[[], object] = lambda: None

    def call(self, doing: str, request: Message, response: type[R], start: float, end: float) -> R:
        """Call a service for the part of the job from `start` to `end`."""
        step = request.DESCRIPTOR.name.removesuffix("Request")
        began = time.perf_counter()
        self._reach(start)
        time_left, said = TimeLeft(whole=end == 1), (0.0, doing)
        self._activity = lambda: time_left.added_to(*said)

        def progress(done: float, text: str) -> None:
            nonlocal said
            said = (done, text or doing)
            self._reach(start + (end - start) * done)

        try:
            reply = self.gateway.services.call(request, response, progress, self._started)
        except SmallAreaError:
            self.note(f"{doing} ({step}): failed after {time.perf_counter() - began:.2f} s")
            raise
        seconds = time.perf_counter() - began
        _SECONDS.labels(step).observe(seconds)
        self.note(f"{doing} ({step}): {seconds:.2f} s")
        self.warnings += getattr(reply, "warnings", ())
        # Geography never reads health data, so none of its warnings can give a count away.
        harmless = "warnings" if "geography" in request.DESCRIPTOR.file.name else "open_warnings"
        self.open_warnings += getattr(reply, harmless, ())
        return reply

    def note(self, line: str) -> None:
        self.trace += f"{datetime.now(UTC):%Y-%m-%d %H:%M:%S} {line}\n"

    def renew_if_due(self) -> None:
        """From another thread. This is also how news of a cancellation arrives, so it is often."""
        latest, now = (self._done, self._activity().replace("\x00", "")), time.monotonic()
        if latest != self._shown or now - self._renewed >= min(1, self.lease.seconds / 4):
            self.lease.renew(*latest)
            self._shown, self._renewed = latest, now

    def abandon(self) -> None:
        """From another thread: stop the call under way, and any later one."""
        self.abandoned.set()
        self._cancel_call()

    def _started(self, cancel: Callable[[], object]) -> None:
        self._cancel_call = cancel
        if self.abandoned.is_set():
            raise SmallAreaError("The attempt was abandoned.", Kind.CANCELLED)

    def _reach(self, fraction: float) -> None:
        self._done = max(self._done, fraction)
