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
    layout = _layout(table, RECORD_COLUMNS, RECORD_COLUMNS[:6], "a disease-population file")
    rows, at = _rows(table, MOST_RECORDS), layout.content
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
    table = read_table(source, header="optional", expect=(*GRID_COLUMNS, "Filter_miles"))
    needed, kind = list(GRID_COLUMNS[:3]), "a grid file"
    if classes:
        needed, kind = [*needed, "Area_Class"], "a grid file for selective filters"
    if sizes:
        needed, kind = [*needed, "Filter_size"], "a grid file for existing filters"
    layout = _layout(table, GRID_COLUMNS[: 5 if sizes else 4], needed, kind)
    rows, at = _rows(table, MOST_GRID_POINTS), layout.content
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


def _layout(
    table: Table, columns: Sequence[str], needed: Sequence[str], kind: str
) -> Read[dict[str, int]]:
    """Where each column is: in DMAP's position, unless the header shows that to be wrong.

    Such a header must then name every needed column.
    """
    names = [key(name) for name in table.names]
    claims = {
        column: [place for place, name in enumerate(names) if name in _spellings(column)]
        for column in columns
    }
    positions = dict(zip(columns, range(len(names)), strict=False))
    # The id only labels the result, so its name alone never shows an order to be wrong.
    doubted = {
        column: (claims[column] or [place])[0]
        for column, place in list(positions.items())[1:]
        if place not in claims[column] and (claims[column] or _is_dmap_name(names[place]))
    }
    named = {column: places[0] for column, places in claims.items() if len(places) == 1}
    if all(column in positions and column not in doubted for column in needed):
        placed = {column: at for column, at in positions.items() if column not in doubted}
        return Read(placed | {column: named[column] for column in doubted if column in named}, ())
    if all(column in named for column in needed):
        note = f"{table.name} is read by the names in its header, as they are not in DMAP's order."
        return Read(named, (note,))
    order = f"The columns of {kind} are, in this order: {', '.join(columns)}."
    for column in needed:
        if (at := doubted.get(column)) is not None:
            raise SmallAreaError(
                f"{table.name}: column {at + 1} is called {quote(table.names[at])}. {order}"
            )
    raise SmallAreaError(f"{table.name} has {counted(len(names), 'column')}. {order}")


def _spellings(column: str) -> set[str]:
    return {key(name) for name in (column, *_OTHER_NAMES[column])}


def _is_dmap_name(name: str) -> bool:
    return any(name in _spellings(column) for column in _OTHER_NAMES)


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
