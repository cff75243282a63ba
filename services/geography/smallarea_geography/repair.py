"""Polygons as they are drawn, made into polygons that can be measured and overlaid."""

from dataclasses import dataclass

import numpy as np
import shapely
from pyproj import CRS

from smallarea_common.arrays import Flags
from smallarea_geography.ground import Shapes, in_one_piece

_POLYGONS = (shapely.GeometryType.POLYGON, shapely.GeometryType.MULTIPOLYGON)


@dataclass(frozen=True)
class Polygons:
    shapes: Shapes
    """Valid, and in one piece across the 180th meridian. None where nothing is enclosed."""
    crs: CRS
    repaired: Flags


def valid_polygons(shapes: Shapes, crs: CRS) -> Polygons:
    joined, crs = in_one_piece(shapes, crs)
    joined = joined.copy()
    for row in np.flatnonzero(~np.isin(shapely.get_type_id(joined), _POLYGONS)):
        joined[row] = _polygons_in(joined[row])
    invalid = ~shapely.is_valid(joined) & ~shapely.is_missing(joined)
    joined[invalid] = mended(joined[invalid])
    joined[shapely.is_empty(joined)] = None
    # Halves that meet at the 180th meridian were valid as the user drew them.
    invalid[invalid] = ~shapely.is_valid(shapes[invalid])
    return Polygons(joined, crs, invalid & ~shapely.is_missing(joined))


def mended(shapes: Shapes) -> Shapes:
    """Keeps all that any outer ring encloses, where the even-odd rule would cut out overlaps."""
    valid: Shapes = shapely.make_valid(shapes, method="structure", keep_collapsed=False)
    return valid


def _polygons_in(shape: shapely.Geometry | None) -> shapely.Geometry | None:
    parts = shapely.get_parts(shape)
    while (shapely.get_type_id(parts) > shapely.GeometryType.POLYGON).any():
        parts = shapely.get_parts(parts)
    polygons = parts[shapely.get_type_id(parts) == shapely.GeometryType.POLYGON]
    return shapely.multipolygons(polygons) if len(polygons) else None
