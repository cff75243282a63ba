"""Parts of the Earth with ids: a box, polygons or a raster's values, and which holds a point."""

from abc import ABC, abstractmethod
from dataclasses import replace
from functools import cached_property
from pathlib import Path

import numpy as np
import shapely
from geopandas import GeoSeries
from pyproj import CRS
from scipy import ndimage

from smallarea_common.area_finder import AreaFinder
from smallarea_common.arrays import Floats, Ints, Texts
from smallarea_common.crs import WGS84, transformer
from smallarea_common.errors import SmallAreaError, counted, listing
from smallarea_geography.centroids import centroids
from smallarea_geography.features import Features, features_at
from smallarea_geography.levels import Areas, areas_in
from smallarea_geography.prepare.globe import east_of
from smallarea_geography.prepare.rasters import Raster, is_raster, raster_at
from smallarea_geography.repair import valid_polygons

MOST_RASTER_IDS = 2_000_000


class Zones(ABC):
    """Pieces of ground. Several may share an id, and a point is in at most one."""

    name: str
    ids: Texts
    warnings: tuple[str, ...] = ()

    @abstractmethod
    def piece_at(self, latitude: Floats, longitude: Floats) -> Ints:
        """Positions in `ids`, or -1 outside every piece."""

    @abstractmethod
    def boxes(self) -> Floats:
        """South, west, north and east of each piece, (n, 4). East may pass 180."""

    def ids_of(self, pieces: Ints, outside: str = "") -> Texts:
        return np.append(self.ids, outside)[pieces]


class Box(Zones):
    name = "the box"

    def __init__(self, south: float, west: float, north: float, east: float) -> None:
        """A box whose west is greater than its east crosses the 180th meridian."""
        east += 360 * (east < west)
        if not (-90 <= south < north <= 90 and -180 <= west <= 360 and 0 < east - west <= 360):
            raise SmallAreaError(
                "A box is south, west, north and east in degrees, such as 41.5 -93.8 41.9 -93.3. "
                "South must be below north, both from -90 to 90, and west must differ from east."
            )
        self.ids = np.array(["1"], dtype=object)
        self._edges = (south, west, north, east)
        if east - west > 180 and east > 180 and west < 180:
            self.warnings = (
                f"The box runs {east - west:g}° east from {west:g}°, across the 180th meridian. "
                "If that is not meant, give its west before its east.",
            )

    def piece_at(self, latitude: Floats, longitude: Floats) -> Ints:
        south, west, north, east = self._edges
        inside = (south <= latitude) & (latitude <= north) & (east_of(longitude, west) <= east)
        return inside.astype(np.int64) - 1

    def boxes(self) -> Floats:
        return np.array([self._edges], dtype=np.float64)


class PolygonZones(Zones):
    """Where polygons overlap or meet, a point belongs to the first in the file."""

    def __init__(self, features: Features, id_column: str | None) -> None:
        """With no `id_column`, every polygon has the id 1."""
        polygons = valid_polygons(features.shapes, features.frame.crs)
        self._pieces, feature = shapely.get_parts(polygons.shapes, return_index=True)
        if not len(self._pieces):
            raise SmallAreaError(f"{features.name} holds no polygons, only points or lines.")
        self.name, self._crs = features.name, polygons.crs
        self.ids = np.full(len(feature), "1", dtype=object)
        if id_column is not None:
            table = features.attributes()
            column, rows = table.require("the id", id_column), table.whole().take(feature)
            self.ids = rows.text(column)
            if (blank := self.ids == "").any():
                raise rows.error(int(blank.argmax()), column, "cannot be a polygon's id")
        self.warnings = features.warnings
        for count, what in (
            (polygons.repaired.sum(), "repaired {} that crossed itself or was not closed"),
            (shapely.is_missing(polygons.shapes).sum(), "left out {} that enclosed nothing"),
        ):
            if count:
                self.warnings += (f"{self.name}: {what.format(counted(count, 'shape'))}.",)
        self._finder = AreaFinder(GeoSeries(self._pieces, crs=self._crs), first_wins=True)

    def piece_at(self, latitude: Floats, longitude: Floats) -> Ints:
        return self._finder.rows_at(longitude, latitude, WGS84).clip(min=-1).astype(np.int64)

    def boxes(self) -> Floats:
        return _in_degrees(shapely.bounds(self._pieces), self._crs)


class RasterZones(Zones):
    """Each value of a raster is an id."""

    def __init__(self, raster: Raster) -> None:
        self.name, self._raster = raster.name, raster
        self._values = np.unique(raster.values[raster.has_data])
        if len(self._values) > MOST_RASTER_IDS or (self._values % 1 != 0).any():
            raise SmallAreaError(
                f"{raster.name} is not a raster of ids, which are whole numbers, at most "
                f"{MOST_RASTER_IDS:,} of them. Its values are {listing(self._values[:99], 4)}."
            )
        self.ids = np.array([str(int(value)) for value in self._values], dtype=object)

    def piece_at(self, latitude: Floats, longitude: Floats) -> Ints:
        cells = self._raster.cells_at(latitude, longitude)
        pieces = np.searchsorted(self._values, self._raster.values.ravel()[cells])
        return np.where((cells >= 0) & self._raster.has_data.ravel()[cells], pieces, -1)

    def boxes(self) -> Floats:
        return self._boxes

    @cached_property
    def _boxes(self) -> Floats:
        raster = self._raster
        labels = np.zeros(raster.values.shape, np.int32)
        for row, (values, has_data) in enumerate(zip(raster.values, raster.has_data, strict=True)):
            labels[row, has_data] = 1 + np.searchsorted(self._values, values[has_data])
        spans = ndimage.find_objects(labels)
        rows = np.array([[r.start, r.start, r.stop, r.stop] for r, _ in spans])
        columns = np.array([[c.start, c.stop, c.start, c.stop] for _, c in spans])
        corners = np.stack(raster.coordinates(rows, columns), axis=1)
        return _in_degrees(np.hstack([corners.min(axis=2), corners.max(axis=2)]), raster.crs)


def shapes_at(path: Path, *, layer: str | None, crs: str | None) -> Features:
    """`crs` is only for a file that does not state its own, since one call may read several."""
    try:
        return features_at(path, layer=layer)
    except SmallAreaError:
        if crs is None:
            raise
    return features_at(path, layer=layer, crs=crs)


def id_column_of(features: Features, given: str | None, flag: str = "--id") -> str:
    names = [name for name in features.attributes().names if name]
    if given is None and len(names) != 1:
        argument = "id_column" if flag == "--id" else flag[2:].replace("-", "_")
        raise SmallAreaError(
            f"Say which column of {features.name} holds the ids, with {flag} (in Python, "
            f"{argument}). Its columns are: {listing(names, 12) or 'none'}."
        )
    return names[0] if given is None else given


def areas_at(
    path: Path, id_column: str | None, flag: str, *, layer: str | None, crs: str | None
) -> Areas:
    """`flag` is the option that names the column of ids."""
    features = shapes_at(path, layer=layer, crs=crs)
    return areas_in(features, id_column_of(features, id_column, flag))


def centres_at(
    path: Path, *, id_column: str | None, layer: str | None, crs: str | None
) -> tuple[Areas, Floats, Floats]:
    """A file's areas, with the latitudes and longitudes of their centroids."""
    areas = areas_at(path, id_column, "--id", layer=layer, crs=crs)
    return areas, *centroids(areas.shapes, areas.crs)


def zones_at(
    path: Path, *, id_column: str | None, layer: str | None, crs: str | None, named: bool = True
) -> Zones:
    """Polygons or a raster of ids. Unless `named`, polygons need no ids."""
    if is_raster(path):
        return RasterZones(raster_at(path, crs=crs))
    features = shapes_at(path, layer=layer, crs=crs)
    return PolygonZones(features, id_column_of(features, id_column) if named else id_column)


def mask_at(path: Path, *, layer: str | None, crs: str | None) -> Zones:
    """All the ground in a file's polygons, or in a raster's cells that have data."""
    if not is_raster(path):
        return PolygonZones(shapes_at(path, layer=layer, crs=crs), None)
    raster = raster_at(path, crs=crs)
    inside, warnings = raster.has_data, []
    if inside.all() and raster.values.any() and not raster.values.all():
        inside = raster.values != 0
        warnings.append(f"{raster.name} has no empty cells, so cells of 0 are taken as outside.")
    zones = RasterZones(replace(raster, values=inside.view(np.uint8), has_data=inside))
    zones.warnings = tuple(warnings)
    return zones


def _in_degrees(bounds: Floats, crs: CRS) -> Floats:
    to_degrees = transformer(crs, WGS84)
    if not crs.equals(WGS84, ignore_axis_order=True):
        bounds = np.array([to_degrees.transform_bounds(*box) for box in bounds])
    # A projection of the world has corners that are nowhere.
    west, south, east, north = np.where(np.isfinite(bounds), bounds, [-180, -90, 180, 90]).T
    width = east - west + 360 * (east < west)
    # A curved edge may bulge between the points at which it was sampled.
    across, up = (0.002 * size * crs.is_projected for size in (width, north - south))
    west = east_of(west - across, -180)
    east = west + np.minimum(width + 2 * across, 360)
    return np.column_stack([(south - up).clip(-90), west, (north + up).clip(max=90), east])
