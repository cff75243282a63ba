"""From coordinates in any system to places and lengths on the ground."""

import numpy as np
import shapely
from numpy.typing import NDArray
from pyproj import CRS, Geod

from smallarea_common.crs import WGS84, near, transformer

Shapes = NDArray[np.object_]

ELLIPSOID = Geod(ellps="WGS84")
# A map that leaves no stretch of longitude this wide empty is a map of the world.
_LEAST_GAP_DEGREES = 20


def reprojected(shapes: Shapes, source: CRS | str, target: CRS | str) -> Shapes:
    if CRS(source) == CRS(target):
        return shapes
    moved: Shapes = shapely.transform(
        shapes, transformer(source, target).transform, interleaved=False
    )
    return moved


def around(shapes: Shapes, middle: float) -> Shapes:
    """Shapes in degrees, with their longitudes within 180° of `middle`."""
    west, _, east, _ = shapely.total_bounds(shapes)
    if middle - 180 <= west and east <= middle + 180:
        return shapes
    moved: Shapes = shapely.transform(shapes, lambda x, y: (near(x, middle), y), interleaved=False)
    return moved


def middle_of(shapes: Shapes) -> tuple[float, float]:
    west, south, east, north = shapely.total_bounds(shapes)
    return (west + east) / 2, (south + north) / 2


def in_one_piece(shapes: Shapes, crs: CRS) -> tuple[Shapes, CRS]:
    """A map that the 180th meridian cuts in two, joined by letting longitudes run past 180°."""
    west, _, east, _ = shapely.total_bounds(shapes)
    if crs.is_projected:
        # Only a projection of the whole world, such as Web Mercator, is this wide.
        if not (east - west) * crs.axis_info[0].unit_conversion_factor > 2e7:
            return shapes, crs
        shapes, crs = reprojected(shapes, crs, WGS84), CRS(WGS84)
    elif not east - west > 180:
        return shapes, crs
    degrees = np.floor(shapely.get_coordinates(shapes)[:, 0]).astype(np.int64) % 360
    used = np.flatnonzero(np.bincount(degrees))
    gaps = np.diff(used, append=used[0] + 360)
    if gaps.max() < _LEAST_GAP_DEGREES:
        return shapes, crs
    cut = used[gaps.argmax()] + (gaps.max() + 1) / 2
    return around(shapes, float(cut % 360 - 180)), crs


def metres_per_unit(shapes: Shapes, crs: CRS) -> tuple[float, float]:
    """The length on the ground of one unit of x and one of y, among the shapes."""
    bounds = shapely.bounds(shapes)
    x, y = np.nanmedian((bounds[:, :2] + bounds[:, 2:]) / 2, axis=0)
    step = 1e-4 if crs.is_geographic else 10.0
    lon, lat = transformer(crs, WGS84).transform([x, x - step, x], [y, y, y - step])
    across, up = ELLIPSOID.inv(lon[:1] * 2, lat[:1] * 2, lon[1:], lat[1:])[2]
    return across / step, up / step


def map_projection(shapes: Shapes, crs: CRS) -> CRS:
    """The shapes' own projection, or an equal-area one centred on them if they are in degrees."""
    if crs.is_projected:
        return crs
    west, _, east, _ = shapely.total_bounds(shapes)
    if east - west > 360 - _LEAST_GAP_DEGREES:
        return CRS("EPSG:8857")
    longitude, latitude = middle_of(shapes)
    longitude = (longitude + 180) % 360 - 180
    return CRS(f"+proj=laea +lat_0={latitude:.2f} +lon_0={longitude:.2f} +datum=WGS84 +units=m")
