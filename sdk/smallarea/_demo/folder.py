"""Puts the demo's files in a user's folder without overwriting anything of the user's."""

import os
import shutil
from pathlib import Path

from smallarea._output import check_folder, replacing
from smallarea_common.errors import SmallAreaError
from smallarea_common.fingerprint import sha256_of

_RECORD = ".smallarea-demo"
_TITLE = "The files that smallarea demo wrote here, each after its SHA-256:"


def check_free(made: Path, out: Path) -> None:
    """Refuse if any file under `made` has the name of one in `out` that the demo never wrote."""
    ours = {name for name, _ in _recorded(out)}
    for name in _names(made):
        check_folder((out / name).parent)
        if os.path.lexists(out / name) and name not in ours:
            raise _in_the_way(out / name)


def deliver(made: Path, out: Path) -> list[Path]:
    """Copy the files under `made` to `out`. Returns those left alone because they were edited."""
    check_free(made, out)
    before = _recorded(out)
    fresh = {(name, _digest(made / name)) for name in _names(made)}
    # Recorded first, so that an interrupted run still knows its own files.
    _record(out, before | fresh)
    edited = []
    for name, _ in sorted(fresh):
        target = out / name
        if os.path.lexists(target) and (name, _digest(target)) not in before | fresh:
            edited.append(target)
        else:
            with replacing(target) as part:
                shutil.copyfile(made / name, part)
    renewed = {name for name, _ in fresh}
    _record(out, fresh | {entry for entry in before if entry[0] not in renewed})
    return edited


def _names(folder: Path) -> list[str]:
    paths = (path for path in folder.rglob("*") if path.is_file())
    return sorted(path.relative_to(folder).as_posix() for path in paths)


def _digest(path: Path) -> str:
    return sha256_of(path) if path.is_file() and not path.is_symlink() else ""


def _recorded(out: Path) -> set[tuple[str, str]]:
    record = out / _RECORD
    if not os.path.lexists(record):
        return set()
    lines = record.read_text("utf-8", "replace").splitlines() if _digest(record) else []
    if lines[:1] != [_TITLE]:
        raise _in_the_way(record)
    return {(name, digest) for digest, _, name in (line.partition(" ") for line in lines[1:])}


def _record(out: Path, entries: set[tuple[str, str]]) -> None:
    lines = [_TITLE, *(f"{digest} {name}" for name, digest in sorted(entries)), ""]
    with replacing(out / _RECORD) as part:
        part.write_text("\n".join(lines), "utf-8")


def _in_the_way(path: Path) -> SmallAreaError:
    return SmallAreaError(
        f"{path} was not written by the demo, which would overwrite it. Nothing in the folder "
        "has changed. Give --out a new folder."
    )
