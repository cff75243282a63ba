"""Writing users' output files."""

import os
import secrets
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import TYPE_CHECKING

from smallarea_common.errors import SmallAreaError
from smallarea_common.runtime.disk import naming_full_disk

if TYPE_CHECKING:
    import pandas as pd


@contextmanager
def replacing(target: Path) -> Iterator[Path]:
    """A path to write to, which becomes `target` on success. A failure loses no earlier file."""
    _refuse_folder(target)
    with naming_full_disk(target):
        if target.exists() and not target.is_file():
            # Such as /dev/stdout, which must be written to and not replaced.
            yield target
        else:
            yield from _beside(target.resolve())


def _beside(target: Path) -> Iterator[Path]:
    target.parent.mkdir(parents=True, exist_ok=True)
    part = target.with_name(f".{secrets.token_hex(4)}{target.suffix}")
    try:
        # While the part is still there, to show which disk it was.
        with naming_full_disk(target):
            yield part
        # A network file system may report a failed write only now.
        with part.open("rb+") as written:
            os.fsync(written.fileno())
        part.replace(target)
    except OSError as error:
        error.filename = str(target)
        raise
    finally:
        part.unlink(missing_ok=True)


def private(path: str, flags: int) -> int:
    """An opener, for a new file that only its owner may read."""
    return os.open(path, flags, 0o600)


def write_table(table: "pd.DataFrame", target: Path) -> None:
    from smallarea_common.csv_out import write_csv

    with replacing(target) as part:
        write_csv(table, part)


def check_outputs(outputs: Iterable[Path | None], *inputs: str | Path | None) -> None:
    """Refuse now what would lose a file, or fail after the work is done."""
    read = [Path(given) for given in inputs if given and Path(given).exists()]
    written = set()
    for out in filter(None, outputs):
        _refuse_folder(out)
        if out.resolve() in written:
            raise SmallAreaError(f"{out} is given twice, and would be overwritten. Name another.")
        written.add(out.resolve())
        if not out.exists():
            check_folder(out.parent)
        elif any(map(out.samefile, read)):
            raise SmallAreaError(
                f"The results would overwrite {out}, which is one of the inputs. Write elsewhere."
            )


def check_folder(folder: Path) -> None:
    """Refuse now what would otherwise fail after the work is done."""
    nearest = next(path for path in (folder, *folder.absolute().parents) if path.exists())
    if not nearest.is_dir():
        raise SmallAreaError(f"{nearest} is a file. Give the name of a folder.")
    if not os.access(nearest, os.W_OK):
        raise SmallAreaError(f"You may not write in {nearest}. Choose another folder.")


def _refuse_folder(target: Path) -> None:
    if target.is_dir():
        raise SmallAreaError(f"{target} is a folder. Give the name of a file.")
