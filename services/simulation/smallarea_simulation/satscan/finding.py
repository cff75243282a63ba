"""Finds the data file that a parameter file names, often by a path on another computer."""

import re
from collections.abc import Callable, Mapping
from pathlib import Path

from smallarea_common.reading import UserFile

Finder = Callable[[str], UserFile | None]


def _parts(written: str) -> list[str]:
    return [part for part in re.split(r"[\\/]+", written) if part not in ("", ".")]


def beside(parameter_file: Path) -> Finder:
    """By the path itself, else by the longest end of it that is in the parameter file's folder.

    Letter case matters only where two names differ by nothing else.
    """

    def find(written: str) -> UserFile | None:
        folder, parts = parameter_file.parent, _parts(written)
        tried = [folder / written.replace("\\", "/")]
        tried += [_in_any_case(folder, parts[first:]) for first in range(len(parts))]
        return next((UserFile.at(path) for path in tried if _is_file(path)), None)

    return find


def among(files: Mapping[str, UserFile]) -> Finder:
    """By the file's own name, and never on this computer's disk: for files that were uploaded."""

    def find(written: str) -> UserFile | None:
        name = "".join(_parts(written)[-1:])
        by_name = {"".join(_parts(given)[-1:]): file for given, file in files.items()}
        alike = [file for given, file in by_name.items() if given.casefold() == name.casefold()]
        return by_name.get(name) or (alike[0] if len(alike) == 1 else None)

    return find


def _in_any_case(folder: Path, parts: list[str]) -> Path:
    for part in parts:
        try:
            alike = [one for one in folder.iterdir() if one.name.casefold() == part.casefold()]
        except (OSError, ValueError):
            alike = []
        folder = alike[0] if len(alike) == 1 else folder / part
    return folder


def _is_file(path: Path) -> bool:
    try:
        return path.is_file()
    except OSError:
        return False
