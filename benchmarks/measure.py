"""How every benchmark takes and prints its figures."""

import resource
import statistics
import sys
import time
from collections.abc import Callable


def median_seconds(work: Callable[[], object], repeats: int = 3, warm_ups: int = 1) -> float:
    times = []
    for _ in range(warm_ups + repeats):
        start = time.perf_counter()
        work()
        times.append(time.perf_counter() - start)
    return statistics.median(times[warm_ups:])


def peak_megabytes() -> float:
    """The most memory this process has held. Run a baseline afterwards, or in another process."""
    peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss
    return peak / (1e6 if sys.platform == "darwin" else 1e6 / 1024)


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
