"""A continuous surface from values at grid points, by inverse distance weighting."""

from dataclasses import dataclass
from functools import cached_property
from itertools import pairwise

import numpy as np
import shapely
from contourpy import contour_generator
from scipy.ndimage import gaussian_filter
from scipy.spatial import KDTree

from smallarea_common.arrays import Flags, Floats, Ints
from smallarea_export.maps.shapes import Extent, Geometries

NEAREST = 12
"""How many grid points count at each place, with weights of 1/distance²."""


@dataclass(frozen=True)
class Mesh:
    """A fine mesh over the map, and the grid points nearest to each of its nodes."""

    x: Floats
    y: Floats
    nearest: Ints
    distance: Floats
    grid: KDTree

    @classmethod
    def over(cls, extent: Extent, points: Floats) -> "Mesh":
        west, south, east, north = extent
        nodes = np.clip(4 * np.sqrt(len(points)), 400, 1200)
        step = max(east - west, north - south) / nodes
        x, y = (
            np.arange(west - step, east + step, step),
            np.arange(south - step, north + step, step),
        )
        grid = KDTree(points)
        ranks = range(1, min(NEAREST, len(points)) + 1)
        distance, nearest = grid.query(np.stack(np.meshgrid(x, y), -1), list(ranks))
        return cls(x, y, nearest, distance, grid)

    def interpolate(self, values: Floats) -> Floats:
        """Grid points with no value take no part. NaN where none of the nearest has one."""
        near = values[self.nearest]
        known = np.isfinite(near)
        weights = known / np.maximum(self.distance, 1e-6 * (self.x[1] - self.x[0])) ** 2
        total = weights.sum(-1)
        surface: Floats = (weights * np.where(known, near, 0)).sum(-1)
        surface /= np.where(total > 0, total, np.nan)
        return surface

    def contours(self, surface: Floats, breaks: tuple[float, ...]) -> Geometries:
        """A multipolygon for each class."""
        tracer = contour_generator(self.x, self.y, surface, fill_type="OuterOffset")
        # Contours take in their upper limit, and classes their lower one.
        limits = [-np.inf, *(b - 1e-9 * (abs(b) or 1) for b in breaks), np.inf]
        bands = np.empty(len(breaks) + 1, dtype=object)
        for index, (lower, upper) in enumerate(pairwise(limits)):
            polygons = []
            for points, offsets in zip(*tracer.filled(lower, upper), strict=True):
                rings = [points[a:b] for a, b in pairwise(offsets) if b - a > 3]
                if offsets[1] > 3:
                    polygons.append(shapely.Polygon(rings[0], rings[1:]))
            bands[index] = shapely.MultiPolygon(polygons)
        return bands

    def nearest_to(self, chosen: Flags) -> Geometries:
        """The ground that is nearer to a chosen grid point than to any other, as one shape."""
        return self._outline(chosen[self.nearest[..., 0]])

    def around(self, chosen: Flags) -> Geometries:
        return around(self.grid.data[chosen], self._spacing[chosen], np.ptp(self.x))

    def footprint(self) -> Geometries:
        """The ground that the grid covers, as one shape: its hull, less any wide gaps in it."""
        reach = np.maximum(1.2 * self._spacing, 2 * (self.x[1] - self.x[0]))
        near = self._outline((self.distance <= reach[self.nearest]).any(-1))
        usual = float(np.median(reach))
        smoothed = shapely.buffer(shapely.buffer(shapely.make_valid(near), usual), -usual)
        hull = shapely.multipoints(self.grid.data).convex_hull.buffer(0.4 * usual)
        covered: Geometries = shapely.intersection(smoothed, hull)
        return covered

    @cached_property
    def _spacing(self) -> Floats:
        return spacing_of(self.grid, np.ptp(self.x))

    def _outline(self, inside: Flags) -> Geometries:
        # Blurring takes the mesh's steps out of the line; the floor keeps the smallest patches.
        share = np.maximum(gaussian_filter(inside.astype(float), 0.7), 0.51 * inside)
        return self.contours(share, (0.5,))[1:]


def around(points: Floats, spacing: Floats, width: float) -> Geometries:
    """One shape that takes in these grid points, and can be seen on a map `width` across."""
    reach = np.maximum(0.75 * spacing, width / 200)
    discs = shapely.buffer(shapely.points(points), reach, quad_segs=6)
    smoothing = float(np.median(reach))
    return np.array([shapely.union_all(discs).buffer(smoothing).buffer(-smoothing)])


def spacing_of(grid: KDTree, width: float) -> Floats:
    """Round each grid point, since a grid may be finer in towns."""
    spacing: Floats = grid.query(grid.data, [min(3, grid.n)])[0][:, 0]
    return spacing if spacing.any() else np.full(grid.n, width / 2)
