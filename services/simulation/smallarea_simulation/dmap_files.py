"""DMAP IV's grid and disease-population files, read by column position."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Generic, TypeVar

import numpy as np
import pandas as pd

from smallarea_common.arrays import Floats, Texts
from smallarea_common.errors import Kind, SmallAreaError, counted, quote
from smallarea_common.reading import Rows, Table, UserFile, read_table
from smallarea_common.reading.header import key
from smallarea_simulation.records import Grid, Records

MOST_RECORDS = 10_000_000
MOST_GRID_POINTS = 5_000_000
LARGEST_NUMBER = 1e12
SMALLEST_NUMBER = 1e-30

RECORD_COLUMNS = (
    *("RecordID", "Latitude", "Longitude"),
    *("Disease_Obs", "Disease_ExpH0", "Population", "Area_Class"),
)
GRID_COLUMNS = ("GridID", "Latitude", "Longitude", "Area_Class", "Filter_size")

_OTHER_NAMES = {
    "RecordID": ("id",),
    "GridID": ("id",),
    "Latitude": ("lat", "y"),
    "Longitude": ("lon", "long", "lng", "x"),
    "Disease_Obs": ("Disease_ExpH1", "observed", "obs", "cases"),
    "Disease_ExpH0": ("expected", "exp"),
    "Population": ("pop",),
    "Area_Class": ("Area_Code", "class"),
    "Filter_size": ("Filter_miles", "Fliter_miles", "radius"),
}

Content = TypeVar("Content")


@dataclass(frozen=True, repr=False)
class Read(Generic[Content]):
    content: Content
    warnings: tuple[str, ...]


def read_records(source: UserFile | pd.DataFrame) -> Read[Records]:
    table = read_table(source, header="optional", expect=RECORD_COLUMNS)
    _check_layout(table, RECORD_COLUMNS, 6, "a disease-population file")
    rows = _rows(table, MOST_RECORDS)
    records = Records(
        rows.text(0),
        *_position(rows),
        observed=_amounts(rows, 3, counts=True),
        expected=_amounts(rows, 4),
        population=_amounts(rows, 5, counts=True),
        area_class=_classes(rows, 6 if len(table.names) > 6 else None),
    )
    return Read(records, (*table.warnings, *_repeats(table.name, rows, records)))


def read_grid(source: UserFile | pd.DataFrame, sizes: bool, classes: bool) -> Read[Grid]:
    """`sizes` and `classes` say whether the run needs those columns."""
    table = read_table(source, header="optional", expect=(*GRID_COLUMNS, "Filter_miles"))
    layout: Sequence[str] = GRID_COLUMNS
    if len(table.names) > 3 and key(table.names[3]) in _spellings("Filter_size"):
        layout = (*GRID_COLUMNS[:3], "Filter_size")
    if classes and "Area_Class" not in layout:
        raise SmallAreaError(f"{table.name} has no Area_Class, which selective filters need.")
    if sizes:
        _check_layout(table, layout, len(layout), "a grid file for existing filters")
    elif classes:
        _check_layout(table, layout[:4], 4, "a grid file for selective filters")
    else:
        _check_layout(table, layout[:3], 3, "a grid file")
    rows = _rows(table, MOST_GRID_POINTS)
    has_classes = len(table.names) > 3 and not _is_another(table.names[3], "Area_Class")
    grid = Grid(
        rows.text(0),
        *_position(rows),
        area_class=_classes(rows, 3 if has_classes else None),
        miles=_amounts(rows, len(layout) - 1, blank_ok=True) if sizes else None,
    )
    if grid.miles is not None and np.isnan(grid.miles).all():
        raise rows.errors(np.isnan(grid.miles), len(layout) - 1, "must be a radius in miles")
    return Read(grid, tuple(table.warnings))


def _spellings(column: str) -> set[str]:
    return {key(name) for name in (column, *_OTHER_NAMES[column])}


def _is_another(name: str, column: str) -> bool:
    """Whether `name` is that of a DMAP column other than `column`."""
    return any(key(name) in _spellings(other) for other in _OTHER_NAMES if other != column)


def _check_layout(table: Table, columns: Sequence[str], needed: int, kind: str) -> None:
    """Names are free, but one that belongs to another position shows that the order is wrong."""
    order = f"The columns of {kind} are, in this order: {', '.join(columns[:needed])}"
    order += f", and optionally {', '.join(columns[needed:])}." if columns[needed:] else "."
    if len(table.names) < needed:
        raise SmallAreaError(f"{table.name} has {counted(len(table.names), 'column')}. {order}")
    names = [key(name) for name in table.names]
    for place, column in enumerate(columns[: len(names)]):
        if names[place] in _spellings(column):
            continue
        # A first column called "x" or "id" says nothing about the others.
        rightful = [at for at, name in enumerate(names) if name in _spellings(column) - {"x", "id"}]
        misplaced = 0 < place < needed and _is_another(table.names[place], column)
        if rightful or misplaced:
            at = rightful[0] if rightful else place
            raise SmallAreaError(
                f"{table.name}: column {at + 1} is called {quote(table.names[at])}. {order}"
            )


def _rows(table: Table, most: int) -> Rows:
    rows = table.whole()
    if not len(rows):
        raise SmallAreaError(f"{table.name} has no rows below its header.")
    if len(rows) > most:
        raise SmallAreaError(
            f"{table.name} has {len(rows):,} rows, and the most is {most:,}.", Kind.TOO_LARGE
        )
    return rows


def _position(rows: Rows) -> tuple[Floats, Floats]:
    latitude, longitude = rows.numbers(1), rows.numbers(2)
    if (beyond := np.abs(latitude) > 90).any():
        why = "is not a latitude from -90 to 90. Give degrees, with latitude before longitude"
        raise rows.errors(beyond, 1, why)
    if (beyond := (longitude < -180) | (longitude > 360)).any():
        why = "is not a longitude in degrees, from -180 to 180 or from 0 to 360"
        raise rows.errors(beyond, 2, why)
    return latitude, longitude


def _amounts(rows: Rows, column: int, blank_ok: bool = False, counts: bool = False) -> Floats:
    values = rows.numbers(column, blank_ok=blank_ok, counts=counts)
    for wrong, why in (
        (values < 0, "is negative, but must be 0 or more"),
        (values > LARGEST_NUMBER, f"is above the limit of {LARGEST_NUMBER:g}"),
        ((values > 0) & (values < SMALLEST_NUMBER), f"must be 0 or at least {SMALLEST_NUMBER:g}"),
    ):
        if wrong.any():
            raise rows.errors(wrong, column, why)
    return values


def _classes(rows: Rows, column: int | None) -> Texts:
    if column is None:
        return np.full(len(rows), "0", dtype=object)
    names, codes = rows.parsed(column, _class_name)
    return np.array(names, dtype=object)[codes]


def _class_name(cell: str) -> str:
    """A blank is DMAP's default class, and 1, 01 and 1.0 are one class."""
    try:
        number = float(cell.replace(",", ".") or 0)
    except ValueError:
        return cell
    return str(int(number)) if number.is_integer() and abs(number) < 1e15 else cell


def _repeats(name: str, rows: Rows, records: Records) -> list[str]:
    """Ids alone may repeat, as when a table of cases is put on top of a table of people."""
    whole = (records.ids, records.latitude, records.longitude, records.observed, records.expected)
    if len(set(records.ids)) == len(rows):
        return []
    again = pd.DataFrame(dict(enumerate(whole))).duplicated().to_numpy()
    if not again.any():
        return []
    return [
        f"{name} has {counted(again.sum(), 'row')} with the id, place and counts of an earlier "
        f"one, the first in row {rows.lines[again.argmax()]:,}. All are counted."
    ]
