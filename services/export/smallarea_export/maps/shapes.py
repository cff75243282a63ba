"""Polygons as flat arrays, projected and thinned to what a page can show."""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property, lru_cache
from itertools import pairwise
from typing import Any

import numpy as np
import shapely
from matplotlib.path import Path
from numpy.typing import NDArray
from pyproj import CRS, Transformer

from smallarea_common.arrays import Flags, Floats, Ints
from smallarea_common.progress import Progress, no_progress

Geometries = NDArray[Any]
Extent = tuple[float, float, float, float]
"""West, south, east, north."""

WGS84 = "EPSG:4326"

_AREAS_AT_ONCE = 5_000
_VERTICES_IN_A_PATH = 200_000


@dataclass(frozen=True)
class Shapes:
    """Closed rings, one after another. Each belongs to one of `size` polygons, its owner."""

    size: int
    vertices: Floats
    ring_lengths: Ints
    ring_owners: Ints

    @cached_property
    def spans(self) -> Floats:
        """The side of a square as large as each polygon."""
        x, y = (self.vertices - self.vertices[:1]).T
        cross = np.append(x[:-1] * y[1:] - x[1:] * y[:-1], 0)
        ends = np.cumsum(self.ring_lengths)
        cross[ends - 1] = 0
        rings = np.add.reduceat(cross, ends - self.ring_lengths) / 2
        spans: Floats = np.sqrt(np.abs(np.bincount(self.ring_owners, rings, self.size)))
        return spans

    def only(self, owners: Flags) -> "Shapes":
        kept = owners[self.ring_owners]
        vertices = self.vertices[np.repeat(kept, self.ring_lengths)]
        return Shapes(self.size, vertices, self.ring_lengths[kept], self.ring_owners[kept])

    def path(self) -> Path:
        ends = np.cumsum(self.ring_lengths)
        codes = np.full(len(self.vertices), Path.LINETO)
        codes[ends - self.ring_lengths] = Path.MOVETO
        codes[ends - 1] = Path.CLOSEPOLY
        return Path(self.vertices, codes)

    def pieces(self) -> Iterator["Shapes"]:
        """Runs of whole polygons, each few enough for a renderer to take at once."""
        starts = np.append(0, np.cumsum(self.ring_lengths))
        firsts = np.flatnonzero(np.diff(self.ring_owners, prepend=-1))
        cuts = firsts[np.unique(starts[firsts] // _VERTICES_IN_A_PATH, return_index=True)[1]]
        for first, end in pairwise([*cuts, len(self.ring_lengths)]):
            vertices = self.vertices[starts[first] : starts[end]]
            yield Shapes(
                self.size, vertices, self.ring_lengths[first:end], self.ring_owners[first:end]
            )


def flatten(
    geometries: Geometries,
    transformer: Transformer | None = None,
    cell: float = 0,
    progress: Progress = no_progress,
) -> Shapes:
    """Polygons as Shapes, keeping a vertex only where its ring enters a new `cell` of a grid."""
    vertices, lengths, owners = [np.empty((0, 2))], [np.empty(0, int)], [np.empty(0, int)]
    for first in range(0, len(geometries), _AREAS_AT_ONCE):
        progress(first / len(geometries), "Projecting the boundaries")
        some = geometries[first : first + _AREAS_AT_ONCE]
        parts, owner = shapely.get_parts(some, return_index=True)
        # Renderers tell a hole from an island by the way that it winds.
        rings, part = shapely.get_rings(shapely.orient_polygons(parts), return_index=True)
        xy, length = shapely.get_coordinates(rings), shapely.get_num_coordinates(rings)
        if transformer:
            xy = np.column_stack(transformer.transform(*xy.T))
        if cell and len(xy):
            xy, length = _thinned(xy, length, cell)
        vertices.append(xy)
        lengths.append(length)
        owners.append(first + owner[part])
    return Shapes(len(geometries), np.vstack(vertices), np.hstack(lengths), np.hstack(owners))


def _thinned(xy: Floats, lengths: Ints, cell: float) -> tuple[Floats, Ints]:
    cells = np.floor(xy / cell)
    kept = np.append(True, (cells[1:, 0] != cells[:-1, 0]) | (cells[1:, 1] != cells[:-1, 1]))
    starts = np.cumsum(lengths) - lengths
    # A ring smaller than a cell stays a triangle.
    for third in range(4):
        kept[starts + (lengths - 1) * third // 3] = True
    return xy[kept], np.add.reduceat(kept, starts, dtype=np.int64)


@lru_cache(16)
def from_degrees(crs: CRS) -> Transformer:
    """Takes longitude, then latitude. Kept, since finding one takes as long as drawing a map."""
    return Transformer.from_crs(WGS84, crs, always_xy=True)


def transformer_between(source: object, target: object) -> Transformer | None:
    """None where they are the same."""
    if CRS(source).equals(CRS(target), ignore_axis_order=True):
        return None
    return Transformer.from_crs(source, target, always_xy=True)


def boxes_of(geometries: Geometries, transformer: Transformer | None) -> Floats:
    """Each geometry's projected extent, exact for large ones and near enough for small."""
    boxes: Floats = shapely.bounds(geometries)
    if transformer is None or not len(boxes):
        return boxes
    size = np.nan_to_num(boxes[:, 2:] - boxes[:, :2]).sum(axis=1)
    x, y = transformer.transform(boxes[:, [0, 2, 2, 0]], boxes[:, [1, 1, 3, 3]])
    boxes = np.column_stack([x.min(1), y.min(1), x.max(1), y.max(1)])
    largest = np.argsort(size)[-300:]
    projected = shapely.transform(geometries[largest], transformer.transform, interleaved=False)
    boxes[largest] = shapely.bounds(projected)
    return boxes


def extent_of(boxes: Floats) -> Extent:
    """The extent of them all with a margin, and no thinner than a page can sensibly show."""
    boxes = boxes[np.isfinite(boxes).all(axis=1)]
    low, high = boxes[:, :2].min(axis=0), boxes[:, 2:].max(axis=0)
    longest = max(float((high - low).max()), 1.0)
    half = np.maximum(high - low, longest / 4) / 2 + 0.025 * longest
    (west, south), (east, north) = (low + high) / 2 - half, (low + high) / 2 + half
    return west, south, east, north


def taking_in(extent: Extent, shapes: Geometries, spare: float) -> Extent:
    """`spare` is the room to leave round the shapes, as a share of the map's longer side."""
    if not len(shapes):
        return extent
    room = spare * max(extent[2] - extent[0], extent[3] - extent[1])
    box = shapely.total_bounds(shapes)
    west, south = np.minimum(extent[:2], box[:2] - room)
    east, north = np.maximum(extent[2:], box[2:] + room)
    return west, south, east, north
