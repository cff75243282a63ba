"""Writes rings as one Mapbox Vector Tile, version 2.1.

Outlines are thinned only by rounding them to the tile's grid. Neighbours round their shared
points alike, so no gaps open between them, and an area too small to see gives its place to them.
"""

from functools import cache

import numpy as np
from numba import njit
from numpy.typing import NDArray

from smallarea_common.arrays import Flags, Floats, Ints
from smallarea_geography.atlas.rings import Rings

LAYER = "areas"
PROPERTY = "zoom"
MOST_ZOOM = 30

Bytes = NDArray[np.uint8]

_MOVE, _LINE, _CLOSE = 1, 2, 7


def vector_tile(rings: Rings, zooms: Ints, tile: tuple[int, int, int], extent: int) -> bytes:
    """Empty if nothing shows. A feature's id is its area's row, and `zooms` holds its property."""
    z, x, y = tile
    features = _features(*rings, zooms, float(2**z * extent), x * extent, y * extent)
    if not len(features):
        return b""
    layer = [
        _number(15, 2),
        _text(1, LAYER.encode()),
        features.tobytes(),
        _keys_and_values(),
        _number(5, extent),
    ]
    return _text(3, b"".join(layer))


@cache
def _keys_and_values() -> bytes:
    zooms = (_text(4, _number(5, zoom)) for zoom in range(MOST_ZOOM + 1))
    return b"".join([_text(3, PROPERTY.encode()), *zooms])


def _number(field: int, value: int, kind: int = 0) -> bytes:
    out = np.empty(11, np.uint8)
    out[0] = field << 3 | kind
    return out[: _put(out, 1, value)].tobytes()


def _text(field: int, value: bytes) -> bytes:
    return _number(field, len(value), 2) + value


@njit(cache=True, nogil=True)
def _features(
    points: Floats,
    sizes: Ints,
    areas: Ints,
    holes: Flags,
    zooms: Ints,
    scale: float,
    left: int,
    top: int,
) -> Bytes:
    out = np.empty(6 * len(points) + 40 * len(sizes), np.uint8)
    drawing, corners = np.empty_like(out), np.empty((len(points), 2), np.int64)
    end = drawn = start = x = y = ground = 0
    before_shell = (0, 0, 0)
    for ring, size in enumerate(sizes):
        count = _rounded(points[start : start + size], scale, left, top, corners)
        start += size
        twice_area = _twice_area(corners, count)
        if not holes[ring]:
            before_shell, ground = (drawn, x, y), 0
        # A reader tells a hole by its sign alone, so a ring that rounding turned over must go.
        if (ground > 0 > twice_area) if holes[ring] else twice_area > 0:
            drawn = _draw(drawing, drawn, corners, count, x, y)
            x, y = corners[count - 1, 0], corners[count - 1, 1]
            ground += twice_area
            if ground <= 0:
                drawn, x, y = before_shell
        if drawn and (ring + 1 == len(sizes) or areas[ring + 1] != areas[ring]):
            end = _feature(out, end, areas[ring], zooms[areas[ring]], drawing[:drawn])
            drawn = x = y = ground = 0
    return out[:end]


@njit(cache=True, nogil=True)
def _rounded(ring: Floats, scale: float, left: int, top: int, corners: Ints) -> int:
    """Fills `corners` with the points on the grid, less those in line with their neighbours."""
    count = 0
    for point in range(len(ring)):
        x, y = round(ring[point, 0] * scale) - left, round(ring[point, 1] * scale) - top
        if count and x == corners[count - 1, 0] and y == corners[count - 1, 1]:
            continue
        while count > 1:
            ax, ay = corners[count - 2, 0], corners[count - 2, 1]
            if (corners[count - 1, 0] - ax) * (y - ay) != (corners[count - 1, 1] - ay) * (x - ax):
                break
            count -= 1
        if not count or x != corners[count - 1, 0] or y != corners[count - 1, 1]:
            corners[count, 0], corners[count, 1] = x, y
            count += 1
    closed = count > 1 and x == corners[0, 0] and y == corners[0, 1]
    return count - closed


@njit(cache=True, nogil=True)
def _twice_area(corners: Ints, count: int) -> int:
    total, before = 0, count - 1
    for corner in range(count):
        total += corners[before, 0] * corners[corner, 1] - corners[corner, 0] * corners[before, 1]
        before = corner
    return total


@njit(cache=True, nogil=True)
def _draw(out: Bytes, at: int, corners: Ints, count: int, x: int, y: int) -> int:
    """One ring's commands, for a pen that is at `x`, `y`."""
    for corner in range(count):
        if corner < 2:
            at = _put(out, at, (count - 1) << 3 | _LINE if corner else 1 << 3 | _MOVE)
        for step in (corners[corner, 0] - x, corners[corner, 1] - y):
            at = _put(out, at, (step << 1) ^ (step >> 63))
        x, y = corners[corner, 0], corners[corner, 1]
    return _put(out, at, 1 << 3 | _CLOSE)


@njit(cache=True, nogil=True)
def _feature(out: Bytes, at: int, row: int, zoom: int, drawing: Bytes) -> int:
    head = np.empty(24, np.uint8)
    size = 0
    # The fields id, tags (key 0, value `zoom`), type (polygon) and the length of geometry.
    for value in (0x08, row, 0x12, 2, 0, zoom, 0x18, 3, 0x22, len(drawing)):
        size = _put(head, size, value)
    at = _put(out, _put(out, at, 0x12), size + len(drawing))
    for part in (head[:size], drawing):
        for byte in part:
            out[at] = byte
            at += 1
    return at


@njit(cache=True, nogil=True)
def _put(out: Bytes, at: int, value: int) -> int:
    """Writes a varint, and returns the place after it."""
    while value > 127:
        out[at] = value & 127 | 128
        value >>= 7
        at += 1
    out[at] = value
    return at + 1
