"""Finds the files that a study or a dataset names."""

import unicodedata
from collections.abc import Iterable
from pathlib import Path

from smallarea_common.errors import SmallAreaError, listing
from smallarea_common.shapefiles import companions


def find_files(names: Iterable[str], folder: Path, named_by: str) -> dict[str, Path]:
    """Each name's path, and those of the files that belong to a shapefile."""
    paths = {name: _locate(folder / name.replace("\\", "/")) for name in names}
    found = {name: path for name, path in paths.items() if path}
    if lost := [name for name in paths if name not in found]:
        raise SmallAreaError(
            f"{named_by} names {listing(lost)}, which cannot be found. Paths start from "
            f"{folder.absolute()}."
        )
    for name, path in list(found.items()):
        for other in companions(name):
            if companion := _locate(path.with_suffix(Path(other).suffix)):
                found[other] = companion
    return found


def _locate(path: Path) -> Path | None:
    """The file, or the only one that Windows and macOS would take for it."""
    if path.is_file():
        return path
    near = path.parent.iterdir() if path.parent.is_dir() else ()
    alike = [other for other in near if _plain(other.name) == _plain(path.name) and other.is_file()]
    return alike[0] if len(alike) == 1 else None


def _plain(name: str) -> str:
    return unicodedata.normalize("NFC", name).casefold()
