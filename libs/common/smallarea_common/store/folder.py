"""The object store as a folder that only its owner can open."""

import errno
import os
import shutil
from collections.abc import Iterator
from contextlib import ExitStack, suppress
from functools import partial
from pathlib import Path
from typing import BinaryIO

from smallarea_common.runtime.disk import naming_full_disk
from smallarea_common.store.base import Store, StoredObject, checked, is_key, missing


class FolderStore(Store):
    def __init__(self, root: Path) -> None:
        self._root = root.absolute()
        # No key starts with a dot, so unfinished files are never mistaken for objects.
        super().__init__(self._root / ".unfinished")
        with naming_full_disk(self._root):
            self._root.mkdir(mode=0o700, parents=True, exist_ok=True)
            self._unfinished.mkdir(exist_ok=True)

    def path(self, key: str) -> Path:
        file = self._root / checked(key)
        if not file.is_file():
            raise missing(key)
        return file

    def put(self, key: str, file: Path) -> None:
        target = self._root / checked(key)
        with naming_full_disk(self._root), ExitStack() as stack:
            if self._unfinished not in file.parents:
                folder = stack.enter_context(self.scratch())
                file = shutil.copyfile(file, Path(folder, "copy"))
            # The database is about to refer to this file, so it must survive a power cut. A
            # network file system may also report a failed write only now.
            with file.open("rb+") as written:
                os.fsync(written.fileno())
            target.parent.mkdir(parents=True, exist_ok=True)
            file.replace(target)
            for above in Path(key).parents:
                _flush_names(self._root / above)

    def objects(self, prefix: str) -> Iterator[StoredObject]:
        return (one for one in self._files(self._root / checked(prefix)) if is_key(one.key))

    def remove(self, key: str) -> None:
        (self._root / checked(key)).unlink(missing_ok=True)
        with suppress(OSError):
            for above in Path(key).parents[:-2]:
                (self._root / above).rmdir()

    def clear_unfinished(self, before: float, *, dry_run: bool = False) -> list[StoredObject]:
        stale = []
        for folder in sorted(self._unfinished.iterdir()):
            files = list(self._files(folder))
            with suppress(FileNotFoundError):
                touched = max([folder.stat().st_mtime, *(file.written_at for file in files)])
                if folder.is_dir() and touched < before:
                    size = sum(file.bytes for file in files)
                    stale.append(StoredObject(f".unfinished/{folder.name}", size, touched))
                    if not dry_run:
                        shutil.rmtree(folder)
        return stale

    def delete(self, prefix: str) -> None:
        shutil.rmtree(self._root / checked(prefix), ignore_errors=True)

    def stream(self, key: str) -> Iterator[bytes]:
        return _pieces(self._open(key))

    def read_range(self, key: str, start: int, length: int) -> bytes:
        with self._open(key) as opened:
            opened.seek(start)
            return opened.read(length)

    def _open(self, key: str) -> BinaryIO:
        try:
            return self.path(key).open("rb")
        except FileNotFoundError:
            raise missing(key) from None

    def _files(self, top: Path) -> Iterator[StoredObject]:
        """Files may be deleted while they are being listed."""
        for folder, _, names in os.walk(top):
            for file in (Path(folder, name) for name in names):
                with suppress(FileNotFoundError):
                    facts = file.stat()
                    key = file.relative_to(self._root).as_posix()
                    yield StoredObject(key, facts.st_size, facts.st_mtime)


def _flush_names(folder: Path) -> None:
    try:
        handle = os.open(folder, os.O_RDONLY)
        try:
            os.fsync(handle)
        finally:
            os.close(handle)
    except OSError as error:
        # Windows and some network file systems cannot flush a folder, which is no failed write.
        if error.errno in (errno.EIO, errno.ENOSPC, errno.EDQUOT):
            raise


def _pieces(opened: BinaryIO) -> Iterator[bytes]:
    with opened:
        yield from iter(partial(opened.read, 1 << 20), b"")
