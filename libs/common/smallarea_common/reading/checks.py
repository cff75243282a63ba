"""Checks that several readers make of a table: that it has rows, and numbers within limits."""

from smallarea_common.arrays import Floats
from smallarea_common.errors import SmallAreaError
from smallarea_common.reading.rows import Rows
from smallarea_common.reading.table import Table

_LARGEST_AMOUNT = 10**12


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


def whole_numbers_in(
    rows: Rows, column: int, least: int, most: int, *, blank_ok: bool = False
) -> Floats:
    values = rows.numbers(column, blank_ok=blank_ok)
    wrong = (values < least) | (values > most) | (values % 1 > 0)
    if wrong.any():
        raise rows.errors(wrong, column, f"is not a whole number from {least} to {most:,}")
    return values
