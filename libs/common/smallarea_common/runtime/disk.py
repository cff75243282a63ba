"""Recognises a full disk, whichever library met it."""

import errno
import math
import os
import shutil
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

from smallarea_common.errors import Kind, SmallAreaError

HEADROOM_BYTES = 1 << 20
"""With less than this free, a disk is full. What is left is for the database."""

_CODES = (errno.ENOSPC, errno.EDQUOT)
# DuckDB and GDAL have exceptions of their own, with the cause in the text alone.
_PHRASES = (
    *map(os.strerror, _CODES),
    "not enough space on the disk",
    "database or disk is full",
    # All that GDAL says of a GeoPackage that did not fit.
    "Failed to commit transaction",
)


def free_bytes(path: Path) -> float:
    """On the disk that holds `path`, or would. Infinite if its file system does not say."""
    for place in (path, *path.absolute().parents):
        with suppress(OSError):
            usage = shutil.disk_usage(place)
            return usage.free if usage.total else math.inf
    return math.inf


def disk_full(path: Path | None) -> SmallAreaError:
    disk = f"The disk that holds {path}" if path else "The disk"
    return SmallAreaError(f"{disk} is full. Free some space on it.", Kind.FULL)


def check_room(path: Path) -> None:
    if free_bytes(path) < HEADROOM_BYTES:
        raise disk_full(path)


def refuses_writes(folder: Path) -> bool:
    """For want of room. Only trying shows a quota, or that no more files can be made."""
    try:
        with tempfile.TemporaryFile(dir=folder) as probe:
            probe.write(os.urandom(1 << 16))
            probe.flush()
            os.fsync(probe.fileno())
    except OSError as error:
        return _says_full(error)
    return False


def as_disk_full(error: BaseException, path: Path | None = None) -> SmallAreaError | None:
    """What to tell the user, if a full disk caused `error` in work that writes to `path`.

    Any work may also write to the temporary folder, so the fuller of the two is named.
    """
    if isinstance(error, SmallAreaError) and error.kind is Kind.FULL:
        return error
    if not any(map(_says_full, _causes(error))):
        return None
    with suppress(OSError):
        temporary = Path(tempfile.gettempdir())
        if free_bytes(temporary) < (free_bytes(path) if path else HEADROOM_BYTES):
            return disk_full(temporary)
    return disk_full(path)


@contextmanager
def naming_full_disk(path: Path) -> Iterator[None]:
    """For a block that writes to `path`."""
    try:
        yield
    except Exception as error:
        if (full := as_disk_full(error, path)) and full is not error:
            raise full from error
        raise


def _causes(error: BaseException | None) -> Iterator[BaseException]:
    """Even those hidden by `from None`: a reader that cannot copy a file may call it damaged."""
    seen = set()
    while error is not None and id(error) not in seen:
        seen.add(id(error))
        yield error
        error = error.__cause__ or error.__context__


def _says_full(error: BaseException) -> bool:
    if isinstance(error, OSError) and error.errno:
        return error.errno in _CODES
    # The text of these may be a user's own.
    if isinstance(error, SmallAreaError | ValueError | LookupError):
        return False
    return any(phrase in str(error) for phrase in _PHRASES)
