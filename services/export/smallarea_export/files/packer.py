"""Compresses on a second thread, so that the next file is drawn while the last is packed."""

import zipfile
from collections import deque
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import Future, ThreadPoolExecutor
from contextlib import contextmanager
from functools import partial
from pathlib import Path
from typing import IO

_MOST_WAITING_BYTES = 64 << 20


class Packer:
    def __init__(self, opened: zipfile.ZipFile, thread: ThreadPoolExecutor) -> None:
        self._zip = opened
        self._thread = thread
        self._member: IO[bytes] | None = None
        self._waiting: deque[tuple[Future[object], int]] = deque()

    def add(self, entry: zipfile.ZipInfo, pieces: Iterable[bytes], *, any_size: bool) -> None:
        self._later(partial(self._open, entry, any_size))
        try:
            for piece in pieces:
                self._later(partial(self._write, piece), len(piece))
        finally:
            # Also after a failure, since a ZIP with an open member cannot be closed.
            self._waiting.append((self._thread.submit(self._close), 0))

    def finish(self) -> None:
        """Wait for all that was added, and raise any failure to write it."""
        while self._waiting:
            self._waiting.popleft()[0].result()

    def _later(self, work: Callable[[], object], size: int = 0) -> None:
        while self._waiting and (
            self._waiting[0][0].done() or sum(n for _, n in self._waiting) > _MOST_WAITING_BYTES
        ):
            self._waiting.popleft()[0].result()
        self._waiting.append((self._thread.submit(work), size))

    def _open(self, entry: zipfile.ZipInfo, any_size: bool) -> None:
        self._member = self._zip.open(entry, "w", force_zip64=any_size)

    def _write(self, piece: bytes) -> None:
        assert self._member
        self._member.write(piece)

    def _close(self) -> None:
        if self._member:
            self._member.close()


@contextmanager
def packing(target: Path) -> Iterator[Packer]:
    with zipfile.ZipFile(target, "w") as opened, ThreadPoolExecutor(1, "packer") as thread:
        packer = Packer(opened, thread)
        yield packer
        packer.finish()
