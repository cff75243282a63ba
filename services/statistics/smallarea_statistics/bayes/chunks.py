"""Shares a large map's areas among the cores, for work that treats each area on its own."""

import os
import threading
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from contextlib import ContextDecorator

from threadpoolctl import threadpool_limits

FEWEST_AREAS = 5000
"""In a chunk. Fewer are not worth starting a thread for."""
_MOST_THREADS = 8


def threads_for(areas: int) -> int:
    return max(min(areas // FEWEST_AREAS, os.cpu_count() or 1, _MOST_THREADS), 1)


class _OneBlasThread(ContextDecorator):
    """While any fit is inside this, linear algebra starts no threads to fight with ours."""

    def __init__(self) -> None:
        self._lock, self._inside = threading.Lock(), 0

    def __enter__(self) -> None:
        with self._lock:
            if not self._inside:
                self._limits = threadpool_limits(1, "blas")
            self._inside += 1

    def __exit__(self, *_: object) -> None:
        with self._lock:
            self._inside -= 1
            if not self._inside:
                self._limits.restore_original_limits()


one_blas_thread = _OneBlasThread()


def in_chunks(areas: int, work: Callable[[int, int], None]) -> None:
    """`work` takes the first area of a chunk and one past its last, and must release the GIL."""
    threads = threads_for(areas)
    if threads < 2:
        work(0, areas)
        return
    ends = [areas * thread // threads for thread in range(threads + 1)]
    with ThreadPoolExecutor(threads, "smoothing") as pool:
        list(pool.map(work, ends, ends[1:]))
