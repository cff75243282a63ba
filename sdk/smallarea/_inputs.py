"""What the public functions take as a file or a table."""

from collections.abc import Sequence
from os import PathLike
from typing import TypeAlias

import pandas as pd

from smallarea._paths import File, path_of
from smallarea_common.errors import SmallAreaError
from smallarea_common.reading import UserFile

Source: TypeAlias = File | pd.DataFrame


def opened(source: Source, argument: str) -> UserFile | pd.DataFrame:
    """What the reader takes. `argument` is the caller's name for it."""
    if isinstance(source, pd.DataFrame):
        return source
    if isinstance(source, str | PathLike):
        return UserFile.at(path_of(source))
    # Only its type: a list or a Series would put health records in the message.
    raise SmallAreaError(f"{argument} must be a path or a DataFrame, not {type(source).__name__}.")


def column_names(given: str | Sequence[str]) -> Sequence[str]:
    """One name needs no list around it."""
    return [given] if isinstance(given, str) else given
