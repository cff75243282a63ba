"""Runs the tasks of a simulation on Dask."""

import time
import uuid
from collections.abc import Callable, Collection, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from itertools import islice
from typing import TYPE_CHECKING, Any, TypeVar

from smallarea_common.errors import Kind, SmallAreaError
from smallarea_common.progress import Progress
from smallarea_common.runtime.settings import Settings
from smallarea_common.runtime.tls import Tls, open_tls

if TYPE_CHECKING:
    from distributed import Client, Future

Job = TypeVar("Job")
Task = TypeVar("Task")
Answer = TypeVar("Answer")

TASK_SECONDS = 0.007
"""The processor time of handing out a task and taking its answer."""

_LOOK_EVERY_SECONDS = 0.25
_FETCH_SECONDS = 10


@dataclass(frozen=True)
class Engine:
    """The scheduler at an address or, with none, a cluster inside this process."""

    scheduler: str | None = None
    wait_seconds: float = 60
    tls: Tls | None = None

    @classmethod
    def from_settings(cls, settings: Settings) -> "Engine":
        return cls(settings.dask_scheduler, settings.dask_wait_seconds, open_tls(settings))

    def run(
        self,
        work: Callable[[Job, Task], Answer],
        job: Job,
        tasks: Sequence[Task],
        progress: Progress,
        doing: str,
    ) -> Iterator[tuple[Task, Answer]]:
        """Yield each task with `work(job, task)`, in the order they finish.

        Only a few tasks per worker thread are out at a time, so memory does not grow with their
        number. A task may run twice, and must give the same answer.
        """
        progress(0, doing)
        with self._client() as client:
            name = uuid.uuid4().hex
            # As a task, the job stays with the scheduler, which sends it again if the workers that
            # hold it die. Scattered data would be lost with them.
            shared = client.submit(_itself, job, key=f"job-{name}")
            waiting = enumerate(tasks)
            running: dict[Future[Answer], Task] = {}
            try:
                done = 0
                while done < len(tasks):
                    threads = self._threads(client, progress, done / len(tasks))
                    for number, task in islice(waiting, max(2 * threads + 1 - len(running), 0)):
                        future = client.submit(work, shared, task, key=f"task-{name}-{number}")
                        running[future] = task
                    for future in _finished(running):
                        try:
                            answer = future.result(timeout=_FETCH_SECONDS)
                        except TimeoutError:
                            # Its worker died with the answer, and it is being computed again.
                            break
                        done += 1
                        yield running.pop(future), answer
                        future.release()
                        progress(done / len(tasks), doing)
                    progress(done / len(tasks), doing)
            finally:
                for future in (*running, shared):
                    future.release()

    def _threads(self, client: "Client", progress: Progress, share_done: float) -> int:
        """How many worker threads there are, once there are any."""
        deadline = time.monotonic() + self.wait_seconds
        while not (threads := sum(client.nthreads().values())):
            if time.monotonic() > deadline:
                raise SmallAreaError(
                    f"The Dask scheduler has had no workers for {self.wait_seconds:g} seconds. "
                    "Start some, or unset SMALLAREA_DASK_SCHEDULER to simulate in this process.",
                    Kind.UNAVAILABLE,
                )
            progress(share_done, "Waiting for a Dask worker")
            time.sleep(_LOOK_EVERY_SECONDS)
        return int(threads)

    @contextmanager
    def _client(self) -> Iterator["Client"]:
        # Importing Dask takes about a second, which only a simulation should pay.
        from smallarea_simulation.dask import clients as dask_clients

        if self.scheduler is None:
            yield dask_clients.in_process()
        else:
            with dask_clients.connected(self.scheduler, self.wait_seconds, self.tls) as client:
                yield client


def _finished(futures: "Collection[Future[Answer]]") -> "list[Future[Answer]]":
    """Those that are done, after a short wait for any.

    Dask's callbacks would spare the polling, but print tracebacks when the user interrupts.
    """
    pause = 0.001
    deadline = time.monotonic() + _LOOK_EVERY_SECONDS
    while not (done := [each for each in futures if each.done()]) and time.monotonic() < deadline:
        time.sleep(pause)
        pause = min(pause * 1.5, 0.02)
    return done


def _itself(job: Any) -> Any:
    return job
