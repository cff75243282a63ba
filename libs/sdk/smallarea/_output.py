"""Writing users' output files."""

import os
import secrets
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from smallarea_common.errors import SmallAreaError


@contextmanager
def replacing(target: Path) -> Iterator[Path]:
    """A path to write to, which becomes `target` on success. A failure loses no earlier file."""
    if target.is_dir():
        raise SmallAreaError(f"{target} is a folder. Give the name of a file.")
    if target.exists() and not target.is_file():
        # Such as /dev/stdout, which must be written to and not replaced.
        yield target
        return
    target = target.resolve()
    target.parent.mkdir(parents=True, exist_ok=True)
    part = target.with_name(f".{secrets.token_hex(4)}{target.suffix}")
    try:
        yield part
        part.replace(target)
    except OSError as error:
        error.filename = str(target)
        raise
    finally:
        part.unlink(missing_ok=True)


def check_folder(folder: Path) -> None:
    """Refuse now what would otherwise fail after the work is done."""
    nearest = next(path for path in (folder, *folder.absolute().parents) if path.exists())
    if not nearest.is_dir():
        raise SmallAreaError(f"{nearest} is a file. Give the name of a folder.")
    if not os.access(nearest, os.W_OK):
        raise SmallAreaError(f"You may not write in {nearest}. Choose another folder.")
