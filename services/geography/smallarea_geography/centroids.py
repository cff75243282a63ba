"""Each area's centre of mass on the ground, whatever coordinates it is drawn in."""

import numpy as np
import shapely
from pyproj import CRS, Transformer

from smallarea_common.arrays import Floats
from smallarea_common.crs import WGS84, near, transformer
from smallarea_geography.ground import Shapes, metres_per_unit

# Across this distance a projection's changing scale moves a centroid by under a metre.
_FLAT_METRES = 5_000
_BATCH = 2_000


def centroids(shapes: Shapes, crs: CRS) -> tuple[Floats, Floats]:
    """Latitudes and longitudes (WGS 84) of valid polygons."""
    to_degrees = transformer(crs, WGS84)
    longitude, latitude = to_degrees.transform(*shapely.get_coordinates(shapely.centroid(shapes)).T)
    bounds = shapely.bounds(shapes)
    across, up = metres_per_unit(shapes, crs)
    wide = ((bounds[:, 2:] - bounds[:, :2]) * (across, up)).max(axis=1) > _FLAT_METRES
    # A sliver has too little area for the sums on the sphere to keep their precision.
    large = np.flatnonzero(wide & (shapely.area(shapes) * across * up > 1e5))
    for start in range(0, len(large), _BATCH):
        rows = large[start : start + _BATCH]
        latitude[rows], longitude[rows] = _on_sphere(shapes[rows], to_degrees)
    return latitude, near(longitude, 0)


def _on_sphere(shapes: Shapes, to_degrees: Transformer) -> tuple[Floats, Floats]:
    """By Stokes' theorem, an area's first moment is half the sum of its edges' arc × normal."""
    # Edges are straight in the file's coordinates, not on the sphere.
    shapes = shapely.orient_polygons(shapely.segmentize(shapes, shapely.length(shapes) / 64))
    parts, area_of_part = shapely.get_parts(shapes, return_index=True)
    rings, part_of_ring = shapely.get_rings(parts, return_index=True)
    corners, ring = shapely.get_coordinates(rings, return_index=True)
    lon, lat = np.radians(to_degrees.transform(*corners.T))
    points = np.column_stack([np.cos(lat) * np.cos(lon), np.cos(lat) * np.sin(lon), np.sin(lat)])

    normals = np.cross(points[:-1], points[1:] - points[:-1])
    arcs = np.arcsin(np.linalg.norm(normals, axis=1).clip(max=1))
    weights = (ring[:-1] == ring[1:]) / np.sinc(arcs / np.pi)
    area = area_of_part[part_of_ring[ring]]
    moments = np.array([np.bincount(area[:-1], normal * weights) for normal in normals.T])
    # A grid whose axes are mirrored turns every ring the other way.
    corner_sums = np.array([np.bincount(area, coordinate) for coordinate in points.T])
    x, y, z = moments * np.sign((moments * corner_sums).sum(axis=0))
    return np.degrees(np.arctan2(z, np.hypot(x, y))), np.degrees(np.arctan2(y, x))
