"""A level's outlines as flat arrays on the Web Mercator square, where y runs down from 0 to 1."""

from collections.abc import Iterable, Sequence
from typing import NamedTuple

import numpy as np
import shapely
from pyproj import CRS

from smallarea_common.arrays import Flags, Floats, Ints
from smallarea_common.crs import WGS84, near, transformer
from smallarea_geography.ground import Shapes

_POLE_DEGREES = 85.0511287798


class Rings(NamedTuple):
    """Shells have a positive area, and each is followed by its holes."""

    points: Floats
    """(points, 2). A ring's first point is not repeated at its end."""
    sizes: Ints
    """The points in each ring."""
    areas: Ints
    """The row of each ring's area."""
    holes: Flags


class Outlines(NamedTuple):
    """Across the 180th meridian, x runs past 1 and longitude past 180."""

    rings: Rings
    widths: Floats
    """The side of a square as large as each area."""
    boxes: Floats
    """(areas, 4): west, south, east and north, in degrees."""

    @property
    def bounds(self) -> list[float]:
        return [*self.boxes[:, :2].min(axis=0).tolist(), *self.boxes[:, 2:].max(axis=0).tolist()]


def outlines_of(batches: Iterable[Shapes], crs: CRS, box: Sequence[float]) -> Outlines:
    """`box` holds all the shapes, which come in batches because a nation's take gigabytes."""
    to_degrees = transformer(crs, WGS84)
    middle = to_degrees.transform((box[0] + box[2]) / 2, (box[1] + box[3]) / 2)[0]

    def on_square(x: Floats, y: Floats) -> tuple[Floats, Floats]:
        longitude, latitude = to_degrees.transform(x, y)
        # A projection of the whole world may have corners that are off the Earth.
        longitude = np.nan_to_num(longitude, nan=middle, posinf=middle, neginf=middle)
        latitude = np.clip(np.nan_to_num(latitude), -_POLE_DEGREES, _POLE_DEGREES)
        down = 0.5 - np.arcsinh(np.tan(np.radians(latitude))) / (2 * np.pi)
        return near(longitude, middle) / 360 + 0.5, down

    parts, sizes, boxes, first = [], [], [], 0
    for shapes in batches:
        moved = shapely.transform(shapes, on_square, interleaved=False)
        parts.append(_rings(shapely.orient_polygons(moved), first))
        first += len(shapes)
        sizes.append(shapely.area(moved))
        boxes.append(shapely.bounds(moved))
    rings, (left, top, right, bottom) = joined(parts), np.concatenate(boxes).T
    turns = np.floor(left.min())
    rings.points[:, 0] -= turns
    west, east = ((x - turns - 0.5) * 360 for x in (left, right))
    south, north = (np.degrees(np.arctan(np.sinh(np.pi * (1 - 2 * y)))) for y in (bottom, top))
    widths = np.sqrt(np.concatenate(sizes))
    return Outlines(rings, widths, np.column_stack([west, south, east, north]))


def joined(parts: Sequence[Rings]) -> Rings:
    return Rings(*(np.concatenate(arrays) for arrays in zip(*parts, strict=True)))


def _rings(shapes: Shapes, first_row: int) -> Rings:
    polygons, area = shapely.get_parts(shapes, return_index=True)
    rings, polygon = shapely.get_rings(polygons, return_index=True)
    sizes = shapely.get_num_coordinates(rings).astype(np.int64)
    points = np.delete(shapely.get_coordinates(rings), np.cumsum(sizes) - 1, axis=0)
    return Rings(points, sizes - 1, area[polygon] + first_row, np.diff(polygon, prepend=-1) == 0)
