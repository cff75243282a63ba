"""What the public functions take as a file or a table, and the checks that they share."""

from collections.abc import Sequence
from os import PathLike
from typing import TypeAlias

import pandas as pd

from smallarea._paths import File, path_of
from smallarea_common.arrays import Floats
from smallarea_common.errors import SmallAreaError
from smallarea_common.reading import Rows, Table, UserFile

Source: TypeAlias = File | pd.DataFrame

_LARGEST_AMOUNT = 10**12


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


def no_rows(name: str) -> SmallAreaError:
    return SmallAreaError(f"{name} has no rows below its header.")


def all_rows(table: Table) -> Rows:
    """There must be some."""
    rows = table.whole()
    if not len(rows):
        raise no_rows(table.name)
    return rows


def amounts_in(rows: Rows, column: int, *, counts: bool = True) -> Floats:
    """Numbers of cases or people. `counts` is as for `Rows.numbers`."""
    values = rows.numbers(column, counts=counts)
    if (wrong := (values < 0) | (values > _LARGEST_AMOUNT)).any():
        raise rows.errors(wrong, column, f"must be from 0 to {_LARGEST_AMOUNT:,}")
    return values
