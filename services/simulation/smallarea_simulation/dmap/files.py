"""DMAP IV's grid and disease-population files."""

from dataclasses import dataclass
from typing import Generic, TypeVar

import numpy as np
import pandas as pd

from smallarea_common.arrays import Floats, Texts
from smallarea_common.errors import Kind, SmallAreaError, counted
from smallarea_common.reading import Rows, Table, UserFile, read_table
from smallarea_simulation.dmap.layout import USUAL_NAMES, find_columns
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

Content = TypeVar("Content")


@dataclass(frozen=True, repr=False)
class Read(Generic[Content]):
    content: Content
    warnings: tuple[str, ...]


def read_records(source: UserFile | pd.DataFrame) -> Read[Records]:
    table = read_table(source, header="optional", expect=USUAL_NAMES)
    layout = find_columns(table, RECORD_COLUMNS, RECORD_COLUMNS[:6], "a disease-population file")
    rows, at = _rows(table, MOST_RECORDS), layout.at
    records = Records(
        rows.text(at["RecordID"]),
        *_position(rows, at),
        observed=_amounts(rows, at["Disease_Obs"], counts=True),
        expected=_amounts(rows, at["Disease_ExpH0"]),
        population=_amounts(rows, at["Population"], counts=True),
        area_class=_classes(rows, at.get("Area_Class")),
    )
    return Read(records, (*table.warnings, *layout.warnings, *_repeats(table.name, rows, records)))


def read_grid(source: UserFile | pd.DataFrame, sizes: bool, classes: bool) -> Read[Grid]:
    """`sizes` and `classes` say whether the run needs those columns."""
    table = read_table(source, header="optional", expect=USUAL_NAMES)
    needed, kind = list(GRID_COLUMNS[:3]), "a grid file"
    if classes:
        needed, kind = [*needed, "Area_Class"], "a grid file for selective filters"
    if sizes:
        needed, kind = [*needed, "Filter_size"], "a grid file for existing filters"
    layout = find_columns(table, GRID_COLUMNS[: 5 if sizes else 4], needed, kind)
    rows, at = _rows(table, MOST_GRID_POINTS), layout.at
    miles = _amounts(rows, at["Filter_size"], blank_ok=True) if sizes else None
    if miles is not None and np.isnan(miles).all():
        raise rows.errors(np.isnan(miles), at["Filter_size"], "must be a radius in miles")
    grid = Grid(
        rows.text(at["GridID"]),
        *_position(rows, at),
        area_class=_classes(rows, at.get("Area_Class")),
        miles=miles,
    )
    return Read(grid, (*table.warnings, *layout.warnings))


def _rows(table: Table, most: int) -> Rows:
    rows = table.whole()
    if not len(rows):
        raise SmallAreaError(f"{table.name} has no rows below its header.")
    if len(rows) > most:
        raise SmallAreaError(
            f"{table.name} has {len(rows):,} rows, and the most is {most:,}.", Kind.TOO_LARGE
        )
    return rows


def _position(rows: Rows, at: dict[str, int]) -> tuple[Floats, Floats]:
    latitude, longitude = rows.numbers(at["Latitude"]), rows.numbers(at["Longitude"])
    if (beyond := np.abs(latitude) > 90).any():
        why = "is not a latitude from -90 to 90. Give degrees, with latitude before longitude"
        raise rows.errors(beyond, at["Latitude"], why)
    if (beyond := (longitude < -180) | (longitude > 360)).any():
        why = "is not a longitude in degrees, from -180 to 180 or from 0 to 360"
        raise rows.errors(beyond, at["Longitude"], why)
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
