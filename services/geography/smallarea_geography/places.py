"""Points as users give them: latitude and longitude, x and y on a grid, or a postcode."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd

from smallarea_common.arrays import Floats
from smallarea_common.column_names import Holds, held
from smallarea_common.crs import EXAMPLE, WGS84, near, parse_crs, transformer
from smallarea_common.errors import SmallAreaError, listing, quote
from smallarea_common.postcodes import postcode_key
from smallarea_common.reading import Rows, Table
from smallarea_common.study.areas import Place

COLUMNS = {
    "postcode": ("postcode", "postal_code", "zip", "zip_code", "pcds", "pcd"),
    "latitude": ("latitude", "lat"),
    "longitude": ("longitude", "long", "lon", "lng"),
    "x": ("x", "easting", "eastings", "x_coordinate"),
    "y": ("y", "northing", "northings", "y_coordinate"),
}
COLUMN_NAMES = [name for names in COLUMNS.values() for name in names]
_HOLDS = {
    "latitude": (Holds.LATITUDE,),
    "longitude": (Holds.LONGITUDE,),
    "x": (Holds.X, Holds.EASTING),
    "y": (Holds.Y, Holds.NORTHING),
}


@dataclass(frozen=True)
class Locator:
    """Finds latitudes and longitudes (WGS 84)."""

    crs: str | None = None
    """What the user says x and y are in."""
    grid: str | None = None
    """The boundaries' own projection, for x and y if the user says nothing."""
    postcodes: Callable[[Sequence[str]], pd.DataFrame] | None = None
    """Gives the lookup's rows for some keys: postcode, latitude, longitude."""

    def places(self, places: Sequence[Place], origin: str) -> tuple[Floats, Floats]:
        given = np.array([(p.latitude, p.longitude, p.x, p.y) for p in places], np.float64)
        latitude, longitude, x, y = given.T
        if (on_grid := ~np.isnan(x)).any():
            latitude[on_grid], longitude[on_grid] = self.on_grid(x[on_grid], y[on_grid], origin)
        if coded := [row for row, place in enumerate(places) if place.postcode]:
            postcodes = [str(places[row].postcode) for row in coded]
            latitude[coded], longitude[coded] = self.at_postcodes(postcodes, origin)
        if len(lost := np.flatnonzero(np.isnan(latitude))):
            raise SmallAreaError(
                f"{origin}: x {x[lost[0]]:.10g}, y {y[lost[0]]:.10g} is off the Earth. "
                f"Check crs, {EXAMPLE}."
            )
        return latitude, longitude

    def on_grid(self, x: Floats, y: Floats, origin: str) -> tuple[Floats, Floats]:
        """NaN where a point is off the Earth."""
        crs = parse_crs(self.crs, origin) if self.crs else self.grid
        if crs is None:
            raise SmallAreaError(
                f"{origin}: x and y need a crs, {EXAMPLE}, as the boundaries are in degrees."
            )
        longitude, latitude = transformer(crs, WGS84).transform(x, y)
        return _on_earth(latitude, longitude)

    def at_postcodes(self, postcodes: Sequence[str], origin: str) -> tuple[Floats, Floats]:
        if self.postcodes is None:
            raise SmallAreaError(
                f"{origin}: postcode {quote(postcodes[0])} cannot be placed, because the dataset "
                "has no table of postcodes with their coordinates. Add `postcodes` to [geography], "
                "or give coordinates."
            )
        keys = [postcode_key(postcode) for postcode in postcodes]
        rows = self.postcodes(keys)
        counts = rows["postcode"].value_counts().reindex(keys, fill_value=0).to_numpy()
        for bad, fault in ((counts == 0, "no place"), (counts > 1, "more than one place")):
            if bad.any():
                raise SmallAreaError(
                    f"{origin}: the dataset's table of postcodes has {fault} for "
                    f"{listing(dict.fromkeys(np.array(postcodes)[bad]))}. Check the postcode, or "
                    "give coordinates."
                )
        found = rows.set_index("postcode").loc[keys]
        return found["latitude"].to_numpy(), found["longitude"].to_numpy()

    def in_rows(
        self, table: Table, rows: Rows, columns: Mapping[str, str]
    ) -> tuple[Floats, Floats] | None:
        """From a table's coordinates, with NaN for no place. None if it has no such columns."""
        found = coordinate_columns(table, columns)
        if found is None:
            return None
        north, east = (
            rows.numbers(column, blank_ok=True, small=not found.on_grid)
            for column in (found.north, found.east)
        )
        # Tables write 0, 0 for a place that is not known.
        north = np.where((north == 0) & (east == 0), np.nan, north)
        return self.on_grid(east, north, table.name) if found.on_grid else _on_earth(north, east)


@dataclass(frozen=True)
class Coordinates:
    """Where a table has its places."""

    north: int
    east: int
    on_grid: bool
    """Whether they are y and x, not latitude and longitude."""


def coordinate_columns(table: Table, columns: Mapping[str, str]) -> Coordinates | None:
    """By the usual names or, failing those, by any that say which axis they are."""
    pairs = [("latitude", "longitude"), ("y", "x")]
    if "x" in columns:
        pairs.reverse()
    for find in (find_column, _column_holding):
        for pair in pairs:
            north, east = (find(table, role, columns) for role in pair)
            if north is not None and east is not None:
                return Coordinates(north, east, on_grid=pair[1] == "x")
    return None


def _column_holding(table: Table, role: str, columns: Mapping[str, str]) -> int | None:
    if (usual := find_column(table, role, columns)) is not None or not table.has_header:
        return usual
    places = [at for at, name in enumerate(table.names) if held(name) in _HOLDS[role]]
    if len(places) > 1:
        raise SmallAreaError(
            f"{table.name} has more than one column that could be the {role}: "
            f"{listing(table.names[at] for at in places)}. Call the right one {role}."
        )
    return places[0] if places else None


def find_column(table: Table, role: str, columns: Mapping[str, str]) -> int | None:
    """`columns` holds the names that the user gave for some of the roles."""
    if role in columns:
        return table.require(f"the {role}", columns[role])
    return table.find(*COLUMNS[role])


def _on_earth(latitude: Floats, longitude: Floats) -> tuple[Floats, Floats]:
    real = (np.abs(latitude) <= 90) & (np.abs(longitude) <= 360)
    return np.where(real, latitude, np.nan), near(np.where(real, longitude, np.nan), 0)
