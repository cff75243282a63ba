"""The object store as a folder that only its owner can open."""

import os
import shutil
from collections.abc import Iterator
from functools import partial
from pathlib import Path
from tempfile import TemporaryDirectory

from smallarea_common.store.base import Store, checked, missing


class FolderStore(Store):
    def __init__(self, root: Path) -> None:
        self._root = root.absolute()
        # No key starts with a dot, so unfinished files are never mistaken for objects.
        self._unfinished = self._root / ".unfinished"
        self._root.mkdir(mode=0o700, parents=True, exist_ok=True)
        self._unfinished.mkdir(exist_ok=True)

    def path(self, key: str) -> Path:
        file = self._root / checked(key)
        if not file.is_file():
            raise missing(key)
        return file

    def put(self, key: str, file: Path) -> None:
        target = self._root / checked(key)
        with self.scratch() as folder:
            if self._unfinished not in file.parents:
                file = shutil.copyfile(file, Path(folder, "copy"))
            # The database is about to refer to this file, so it must survive a power cut.
            with file.open("rb+") as written:
                os.fsync(written.fileno())
            target.parent.mkdir(parents=True, exist_ok=True)
            file.replace(target)

    def keys(self, prefix: str) -> list[str]:
        files = (self._root / checked(prefix)).rglob("*")
        return sorted(file.relative_to(self._root).as_posix() for file in files if file.is_file())

    def delete(self, prefix: str) -> None:
        shutil.rmtree(self._root / checked(prefix), ignore_errors=True)

    def stream(self, key: str) -> Iterator[bytes]:
        return _pieces(self.path(key))

    def scratch(self) -> TemporaryDirectory[str]:
        return TemporaryDirectory(dir=self._unfinished, ignore_cleanup_errors=True)


def _pieces(file: Path) -> Iterator[bytes]:
    with file.open("rb") as opened:
        yield from iter(partial(opened.read, 1 << 20), b"")
