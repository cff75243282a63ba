"""Kernels that find the locations around a point and put them in order of distance.

Every distance here is a squared chord.
"""

from typing import NamedTuple

import numpy as np

from smallarea_common.arrays import Floats, Ints
from smallarea_simulation.compiled import inner_kernel
from smallarea_simulation.space.locations import LEAF, Tree
from smallarea_simulation.space.sphere import WHOLE_EARTH, with_ties

Point = tuple[float, float, float]
Span = tuple[int, int]
"""The locations that may be seen: the first, and one past the last."""

_FEW = 24
"""So many are put in order faster by insertion than by another round of buckets."""


class Found(NamedTuple):
    """Room for one search's answer, reused from point to point."""

    location: Ints
    """In ascending order of location."""
    distance: Floats
    ranked_location: Ints
    """Nearest first, after `rank`."""
    ranked_distance: Floats
    spare_location: Ints
    spare_distance: Floats
    buckets: Ints
    pending: Ints


def room_for(locations: int) -> Found:
    size = locations + 64
    return Found(
        location=np.empty(size, np.uint32),
        distance=np.empty(size),
        ranked_location=np.empty(size, np.uint32),
        ranked_distance=np.empty(size),
        spare_location=np.empty(size, np.uint32),
        spare_distance=np.empty(size),
        buckets=np.empty(size, np.uint32),
        pending=np.empty(size, np.int64),
    )


@inner_kernel
def within(tree: Tree, point: Point, span: Span, limit: float, most: int, found: Found) -> int:
    """Find the locations at or within `limit` and count them, giving up once past `most`."""
    x, y, z = point
    points, boxes = tree
    location, distance = found.location, found.distance
    leaves = len(boxes) // 2
    count, node, width = 0, 1, leaves * LEAF
    while True:
        dx = max(boxes[node, 0] - x, x - boxes[node, 3], 0.0)
        dy = max(boxes[node, 1] - y, y - boxes[node, 4], 0.0)
        dz = max(boxes[node, 2] - z, z - boxes[node, 5], 0.0)
        start = node * width - leaves * LEAF
        first, last = max(start, span[0]), min(start + width, span[1])
        if first < last and dx * dx + dy * dy + dz * dz <= limit:
            if node < leaves:
                node, width = 2 * node, width >> 1
                continue
            # Unsigned indices spare numba its test for negative ones, here and below.
            for i in range(np.uint64(first), np.uint64(last)):
                dx, dy, dz = points[0, i] - x, points[1, i] - y, points[2, i] - z
                squared = dx * dx + dy * dy + dz * dz
                location[np.uint64(count)], distance[np.uint64(count)] = i, squared
                count += squared <= limit
            if count > most:
                return count
        while node & 1:
            node, width = node >> 1, width << 1
        if node == 0:
            return count
        node += 1


@inner_kernel
def enough(
    tree: Tree,
    point: Point,
    span: Span,
    weights: Floats,
    target: float,
    last: tuple[float, int],
    found: Found,
) -> int:
    """Find a circle of locations whose weights reach `target`, and not many more; else all.

    `last` is the radius and the number of locations that a point nearby needed: a hint for speed.
    """
    radius, most = max(last[0] * 1.25, 1e-14), 3 * last[1] + 100
    low, high = 0.0, np.inf
    while True:
        if low > 0.99 * high or high < 1e-18:
            radius, most, high = high, len(weights), np.inf
        count = within(tree, point, span, with_ties(radius), most, found)
        weight = 0.0
        for i in range(count):
            weight += weights[found.location[i]] * (found.distance[i] <= radius)
        if count <= most and (weight >= target or radius >= WHOLE_EARTH):
            return count
        if count <= most:
            low = radius
            growth = min(max(1.25 * target / max(weight, 1e-300), 1.25), 4.0)
            radius = min(radius * growth, (low + high) / 2, WHOLE_EARTH)
        elif weight >= target:
            high = radius
            radius = (low + high) / 2
        else:
            most *= 4


@inner_kernel
def rank(count: int, found: Found) -> None:
    """Put what was found in order of distance, by a stable bucket sort.

    Squared distances of evenly spread points are uniform, so one round nearly always does. A
    crowded bucket, such as a distant town, gets a round of its own.
    """
    location, distance, pending = found.ranked_location, found.ranked_distance, found.pending
    for i in range(count):
        location[i], distance[i] = found.location[i], found.distance[i]
    pending[0], pending[1] = 0, count
    waiting = 2 if count > _FEW else 0
    while waiting:
        waiting = _deal(pending[waiting - 2], pending[waiting - 1], waiting - 2, found)
    for i in range(1, count):
        moving, key, j = location[i], distance[i], i
        while j > 0 and distance[np.uint64(j - 1)] > key:
            to, before = np.uint64(j), np.uint64(j - 1)
            location[to], distance[to] = location[before], distance[before]
            j -= 1
        location[np.uint64(j)], distance[np.uint64(j)] = moving, key


@inner_kernel
def _deal(start: int, stop: int, waiting: int, found: Found) -> int:
    """Deal a stretch into buckets, and add the crowded ones to those waiting."""
    location, distance = found.ranked_location[start:stop], found.ranked_distance[start:stop]
    spare_location, spare_distance, buckets = (
        found.spare_location,
        found.spare_distance,
        found.buckets,
    )
    count = stop - start
    low, high = np.inf, 0.0
    for i in range(count):
        spare_location[i], spare_distance[i], buckets[i] = location[i], distance[i], 0
        low, high = min(low, distance[i]), max(high, distance[i])
    if high - low < 1e-200:
        return waiting
    scale = (count - 0.5) / (high - low)
    for i in range(count):
        buckets[np.uint32((distance[i] - low) * scale)] += 1
    filled = 0
    for bucket in range(count):
        size = buckets[bucket]
        if size > _FEW:
            found.pending[waiting] = start + filled
            found.pending[waiting + 1] = start + filled + size
            waiting += 2
        buckets[bucket] = filled
        filled += size
    for i in range(count):
        into = np.uint32((spare_distance[i] - low) * scale)
        place = buckets[into]
        buckets[into] = place + 1
        location[place], distance[place] = spare_location[i], spare_distance[i]
    return waiting
