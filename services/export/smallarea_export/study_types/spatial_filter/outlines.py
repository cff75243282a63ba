"""The ground that a filter covers and the outline of any excess, in degrees, for a client."""

import numpy as np
import shapely
from geopandas import GeoSeries
from pyproj import CRS
from scipy.spatial import KDTree

from smallarea_common.study.layers import Excess, FilterSurface, Layers, Points
from smallarea_export.finished import Finished
from smallarea_export.maps.basemap import crs_of
from smallarea_export.maps.shapes import from_degrees
from smallarea_export.maps.surface import around, spacing_of
from smallarea_export.significance import LEVEL

_MOST_VERTICES = 40_000
"""Of one shape. With the locations, all must fit in one message of 4 MB."""


def with_surface(layers: Layers, finished: Finished) -> Layers:
    crs, grid = crs_of(finished), finished.results
    xy = np.column_stack(
        from_degrees(crs).transform(*grid[["Longitude", "Latitude"]].to_numpy(float).T)
    )
    land = _land(finished, crs) if finished.levels else None
    west, south, east, north = shapely.bounds(shapely.multipoints(xy) if land is None else land)
    width = max(east - west, north - south) or 1000
    spacing = spacing_of(KDTree(xy), width)
    own_grid = bool(finished.study.filter and finished.study.filter.grid)
    ground = land
    if land is None or own_grid:
        hull = shapely.multipoints(xy).convex_hull.buffer(0.48 * (np.median(spacing) or width / 2))
        ground = hull if land is None else shapely.intersection(land, hull)
    excesses = []
    for test in dict.fromkeys(one.test for one in finished.schema("results").columns if one.test):
        flagged = grid[test].to_numpy(float, na_value=np.nan) <= LEVEL
        region = shapely.Polygon()
        if flagged.any():
            region = around(xy[flagged], spacing[flagged], width)[0]
        if land is not None and region.intersects(land):
            # A grid may run out to sea, where its filters reach back to the same cases.
            room = width / 200
            near = shapely.intersection(land, region.buffer(2 * room))
            region = shapely.intersection(region, near.simplify(room / 4).buffer(room))
        rings = _rings(region, crs, width)
        excesses.append(Excess(test=test, grid_points=int(flagged.sum()), rings=rings))
    rings, has_gaps = _rings(ground, crs, width), land is None or own_grid
    surface = FilterSurface(ground=rings, has_gaps=has_gaps, excesses=excesses)
    return layers.model_copy(update={"surface": surface})


def _land(finished: Finished, crs: CRS) -> shapely.Geometry:
    rows = finished.study_areas["area"]
    if len(rows) == finished.level_sizes[finished.level]:
        areas = finished.boundaries(0).geometry
    else:
        areas = finished.boundaries(finished.level).geometry.iloc[rows]
    try:
        land = shapely.coverage_union_all(areas.to_numpy())
    except shapely.errors.GEOSException:
        land = None
    if not shapely.is_valid(land):
        # The quick union needs neighbours to share their vertices.
        land = areas.make_valid().union_all()
    return GeoSeries([land], crs=areas.crs).to_crs(crs).make_valid().iloc[0]


def _rings(shape: shapely.Geometry, crs: CRS, width: float) -> list[Points]:
    """`width` is the map's, in the units of `crs`."""
    rings = shapely.get_rings(shapely.get_parts(shapely.get_parts(shape)))
    tolerance = width / 20_000
    while True:
        rings = shapely.simplify(rings[shapely.length(rings) > 8 * tolerance], tolerance)
        if shapely.get_num_coordinates(rings).sum() <= _MOST_VERTICES:
            break
        tolerance *= 2
    to_map = from_degrees(crs)
    return [
        Points.of(np.column_stack(to_map.transform(x, y, direction="INVERSE")).round(6))
        for x, y in (shapely.get_coordinates(ring).T for ring in rings)
    ]
