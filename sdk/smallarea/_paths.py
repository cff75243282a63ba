"""Paths as a Python program gives them."""

from os import PathLike
from pathlib import Path
from typing import TypeAlias

File: TypeAlias = str | PathLike[str]


def path_of(given: File) -> Path:
    """With `~` as the home folder, as pandas has it, unless there is a folder of that name."""
    path = Path(given)
    return path.expanduser() if path.parts[:1] == ("~",) and not Path("~").exists() else path
