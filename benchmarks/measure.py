"""How every benchmark takes and prints its figures."""

import resource
import statistics
import sys
import threading
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from dataclasses import dataclass, field

import psutil

_LOOK_EVERY_SECONDS = 0.05


def median_seconds(work: Callable[[], object], repeats: int = 3, warm_ups: int = 1) -> float:
    times = []
    for _ in range(warm_ups + repeats):
        start = time.perf_counter()
        work()
        times.append(time.perf_counter() - start)
    return statistics.median(times[warm_ups:])


def seconds_of(work: Callable[[], object]) -> float:
    """For work that is too long to repeat, or whose first run is the one that counts."""
    return median_seconds(work, repeats=1, warm_ups=0)


def peak_megabytes(who: int = resource.RUSAGE_SELF) -> float:
    """The most memory this process has held. Run a baseline afterwards, or in another process."""
    return resource.getrusage(who).ru_maxrss / (1e6 if sys.platform == "darwin" else 1e6 / 1024)


def children_megabytes() -> float:
    """The most memory that any process started from this one held, among those that have ended."""
    return peak_megabytes(resource.RUSAGE_CHILDREN)


@dataclass(frozen=True)
class MemoryLog:
    """Another process's resident megabytes, each with the `time.perf_counter` of its reading."""

    readings: list[tuple[float, float]] = field(default_factory=list)

    def peak(self, start: float = 0, end: float = float("inf")) -> float:
        before = [size for at, size in self.readings if at < start][-1:]
        return max(before + [size for at, size in self.readings if start <= at <= end])


@contextmanager
def memory_log(pid: int) -> Iterator[MemoryLog]:
    log, process, ended = MemoryLog(), psutil.Process(pid), threading.Event()

    def look() -> None:
        with suppress(psutil.NoSuchProcess):
            while not ended.wait(_LOOK_EVERY_SECONDS):
                log.readings.append((time.perf_counter(), process.memory_info().rss / 1e6))

    thread = threading.Thread(target=look)
    thread.start()
    try:
        yield log
    finally:
        ended.set()
        thread.join()


def report(
    name: str,
    seconds: float,
    *,
    megabytes: float | None = None,
    baseline: tuple[str, float] | None = None,
    target: str = "",
) -> None:
    parts = [f"{name}: {seconds:.2f} s"]
    if megabytes is not None:
        parts.append(f"peak {megabytes:,.0f} MB")
    if baseline:
        parts.append(f"{baseline[0]} {baseline[1]:.2f} s, ratio {baseline[1] / seconds:.1f}")
    if target:
        parts.append(f"target {target}")
    print("; ".join(parts), flush=True)
