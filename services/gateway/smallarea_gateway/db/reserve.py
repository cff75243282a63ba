"""Disk space set aside for SQLite, which cannot so much as delete a row on a full disk."""

import os
import random
from contextlib import suppress
from pathlib import Path

from smallarea_common.runtime.disk import HEADROOM_BYTES, free_bytes

_BYTES = 4 << 20
_KEPT_FOR_DELETING = 2 << 20
# Too little for the store to start writing again, so the database has it to itself.
_STEP = HEADROOM_BYTES // 4


class Reserve:
    """A file that shrinks while its disk is full, and grows back afterwards."""

    def __init__(self, folder: Path) -> None:
        self.folder = folder
        self._file = folder / "reserved-space"

    def adjust(self, *, to_the_last: bool = False) -> None:
        """Call before a write."""
        free = free_bytes(self.folder)
        if free < _STEP:
            self.give_up_some(to_the_last=to_the_last)
        elif (size := self._size()) < _BYTES and free >= 2 * HEADROOM_BYTES + _STEP:
            more = int(min(_BYTES - size, free - 2 * HEADROOM_BYTES))
            with suppress(OSError):
                self._file.touch(mode=0o600)
                with self._file.open("r+b") as file:
                    file.seek(size)
                    # Zeros would take no room on a disk that compresses.
                    file.write(random.Random().randbytes(more))

    def give_up_some(self, *, to_the_last: bool = False) -> bool:
        """Whether there was any to give."""
        size = self._size()
        smaller = max(size - _STEP, 0 if to_the_last else _KEPT_FOR_DELETING)
        with suppress(OSError):
            if smaller < size:
                os.truncate(self._file, smaller)
                return True
        return False

    def _size(self) -> int:
        try:
            return self._file.stat().st_size
        except OSError:
            return 0
