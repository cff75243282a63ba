"""Cuts rings to a strip, as in Sutherland and Hodgman (1974)."""

import numpy as np
from numba import njit

from smallarea_common.arrays import Floats, Ints
from smallarea_geography.atlas.rings import Rings


def clipped(rings: Rings, axis: int, low: float, high: float) -> Rings:
    """What lies between `low` and `high`, in x if `axis` is 0 and in y if it is 1."""
    along = rings.points[:, axis]
    if not len(along) or (low <= along.min() and along.max() <= high):
        return rings
    points, sizes = _clip(rings.points, rings.sizes, axis, low, high)
    kept = sizes > 0
    return Rings(points, sizes[kept], rings.areas[kept], rings.holes[kept])


@njit(cache=True, nogil=True)
def _clip(points: Floats, sizes: Ints, axis: int, low: float, high: float) -> tuple[Floats, Ints]:
    # An edge gives two points at most: where it enters, and where it ends or leaves.
    out, new_sizes = np.empty((2 * len(points), 2)), np.zeros_like(sizes)
    start = count = 0
    for ring, size in enumerate(sizes):
        first, before = count, start + size - 1
        for point in range(start, start + size):
            a, b = points[before, axis], points[point, axis]
            for line in (low, high) if a < b else (high, low):
                if min(a, b) < line < max(a, b):
                    across = points[before, 1 - axis]
                    rise = points[point, 1 - axis] - across
                    out[count, axis] = line
                    out[count, 1 - axis] = across + rise * (line - a) / (b - a)
                    count += 1
            if low <= b <= high:
                out[count, 0], out[count, 1] = points[point, 0], points[point, 1]
                count += 1
            before = point
        if count - first < 3:
            count = first
        new_sizes[ring] = count - first
        start += size
    return out[:count].copy(), new_sizes
