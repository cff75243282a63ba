"""Finds the area that holds each of many points.

Geography places postcodes with it. Extraction places patients, whom geography must never see.
"""

from typing import TYPE_CHECKING

import numpy as np
import shapely
from pyproj import CRS

from smallarea_common.arrays import Floats, Ints
from smallarea_common.crs import near, transformer
from smallarea_common.postcodes import Unplaced

if TYPE_CHECKING:
    from geopandas import GeoSeries

_BATCH, _STRIPS = 20_000, 4_000


class AreaFinder:
    """A point on a border, or in an enclave drawn over its surroundings, takes the smaller area."""

    def __init__(self, areas: "GeoSeries", *, first_wins: bool = False) -> None:
        """With `first_wins` it takes the first of them."""
        self.crs: CRS = areas.crs
        shapes = np.array(areas, dtype=object)
        sizes = np.zeros(len(shapes)) if first_wins else shapely.area(shapes)
        self._rows = np.argsort(sizes, kind="stable")
        self._tree = shapely.STRtree(shapes[self._rows])
        west, south, east, north = shapely.total_bounds(shapes)
        self._middle, self._strip = (west + east) / 2, (north - south) / _STRIPS

    def rows_at(self, x: Floats, y: Floats, crs: CRS | str) -> Ints:
        """Each point's row among the areas, or else a value of `Unplaced`. x is the longitude."""
        if CRS(crs) != self.crs:
            x, y = transformer(crs, self.crs).transform(x, y)
        rows = np.full(len(x), Unplaced.NO_PLACE, np.int32)
        real = np.flatnonzero(np.isfinite(x) & np.isfinite(y))
        # Points that come strip by strip find their areas still in the processor's cache.
        strips = (y[real] / self._strip % 2**16).astype(np.uint16)
        real = real[np.argsort(strips, kind="stable")]
        shapely.prepare(self._tree.geometries)
        for start in range(0, len(real), _BATCH):
            some = real[start : start + _BATCH]
            east = near(x[some], self._middle) if self.crs.is_geographic else x[some]
            rows[some] = self._holding(east, y[some])
        return rows

    def _holding(self, x: Floats, y: Floats) -> Ints:
        point, area = self._tree.query(shapely.points(x, y))
        holds = shapely.intersects_xy(self._tree.geometries[area], x[point], y[point])
        first = np.full(len(x), len(self._rows))
        np.minimum.at(first, point[holds], area[holds])
        rows: Ints = np.append(self._rows, Unplaced.OUTSIDE_BOUNDARIES)[first]
        return rows
