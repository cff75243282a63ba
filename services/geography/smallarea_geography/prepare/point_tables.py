"""The places in a user's table of points."""

from collections.abc import Callable

import numpy as np

from smallarea_common.arrays import Floats
from smallarea_common.crs import EXAMPLE, near
from smallarea_common.errors import SmallAreaError, counted, listing
from smallarea_common.reading import Rows, Table
from smallarea_geography.places import Locator, coordinate_columns


def place_columns(table: Table) -> tuple[int, int] | None:
    """North then east: by name or, with no header, the second and third as in DMAP IV."""
    if found := coordinate_columns(table, {}):
        return found.north, found.east
    return (1, 2) if not table.has_header and len(table.names) > 2 else None


def places_in(
    table: Table, rows: Rows, name: str, crs: str | None, warn: Callable[[str], None]
) -> tuple[Floats, Floats]:
    """Latitudes and longitudes. `crs` is for columns called x and y."""
    columns = place_columns(table)
    if columns is None:
        raise SmallAreaError(
            f"{name} needs columns called latitude and longitude, or x and y, or with "
            "no header an id, a latitude and a longitude in that order. Its columns are "
            f"{listing(filter(None, table.names), 12)}."
        )
    named = coordinate_columns(table, {})
    on_grid = named is not None and named.on_grid
    north, east = (rows.numbers(column, small=not on_grid) for column in columns)
    nowhere = ((north == 0) & (east == 0)).sum()
    if on_grid and crs:
        north, east = Locator(crs).on_grid(east, north, name)
        if np.isnan(north).any():
            raise rows.errors(np.isnan(north), columns[0], "is off the Earth. Check crs")
    hint = f"For x and y on a grid, give crs, {EXAMPLE}" if on_grid else "Give degrees"
    if (beyond := np.abs(north) > 90).any():
        raise rows.errors(beyond, columns[0], f"is not a latitude from -90 to 90. {hint}")
    if (beyond := (east < -180) | (east > 360)).any():
        why = f"is not a longitude from -180 to 180 or from 0 to 360. {hint}"
        raise rows.errors(beyond, columns[1], why)
    if on_grid and not crs:
        warn(f"{name}: took x and y as degrees. If they are not, give crs.")
    if nowhere:
        warn(
            f"{name} has {counted(nowhere, 'row')} at 0, 0, which often stands for a "
            "place that is not known. They are kept."
        )
    return north, near(east, 0)
