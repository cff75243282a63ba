"""The spatial index: distinct locations along a Hilbert curve, under a tree of boxes.

Locations near each other on the ground are near each other in memory, so a circle is a few runs of
consecutive locations.
"""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from smallarea_common.arrays import Floats, Ints
from smallarea_common.earth import unit_vectors
from smallarea_simulation.compiled import kernel

LEAF = 16


class Tree(NamedTuple):
    """A packed binary tree: node n has children 2n and 2n + 1, and a leaf has LEAF locations."""

    points: Floats
    """Unit vectors, shape (3, locations)."""
    boxes: Floats
    """Lowest then highest corner, shape (nodes, 6). The second half are the leaves."""


@dataclass(frozen=True, repr=False)
class Locations:
    """Records merged where they share a location and a group."""

    tree: Tree
    group: Ints
    """Each location's group, in ascending order."""
    of_record: Ints
    first_record: Ints

    def __len__(self) -> int:
        return len(self.group)

    def total(self, values: Floats) -> Floats:
        """Add up the records' values location by location."""
        return np.bincount(self.of_record, values, len(self)).astype(np.float64, copy=False)


def index_locations(latitude: Floats, longitude: Floats, group: Ints | None = None) -> Locations:
    if group is None:
        group = np.zeros(len(latitude), np.int64)
    order = curve_order(latitude, longitude, group)
    new = np.zeros(len(order), np.bool_)
    new[0] = True
    for column in (latitude, longitude, group):
        new[1:] |= np.diff(column[order]) != 0
    of_record = np.empty(len(order), np.int64)
    of_record[order] = np.cumsum(new) - 1
    first = order[new]
    points = unit_vectors(latitude[first], longitude[first])
    return Locations(tree_of(points), group[first], of_record, first)


def tree_of(points: Floats) -> Tree:
    """Of points that are in the order of the curve."""
    return Tree(points, _boxes(points))


def curve_order(latitude: Floats, longitude: Floats, group: Ints) -> Ints:
    """The order of points by group, then along the curve."""
    cells_per_degree = (2**31 - 1) / 360
    column = ((longitude + 180) % 360 * cells_per_degree).astype(np.int64)
    row = ((latitude + 90) * cells_per_degree).astype(np.int64)
    return np.lexsort((_hilbert(column, row), group))


@kernel
def _hilbert(column: Ints, row: Ints) -> Ints:
    """Position along the curve. Overwrites its arguments."""
    position = np.zeros(len(column), np.int64)
    for bit in range(30, -1, -1):
        for i in range(len(column)):
            x, y = column[i], row[i]
            right, up = (x >> bit) & 1, (y >> bit) & 1
            position[i] = 4 * position[i] + ((3 * right) ^ up)
            mirror = -(right & (1 - up))
            swap = (x ^ y) & (up - 1)
            column[i], row[i] = x ^ mirror ^ swap, y ^ mirror ^ swap
    return position


def _boxes(points: Floats) -> Floats:
    starts = np.arange(0, points.shape[1], LEAF)
    level = 1 << (len(starts) - 1).bit_length()
    boxes = np.empty((2 * level, 6))
    low, high = boxes[:, :3], boxes[:, 3:]
    low[:], high[:] = np.inf, -np.inf
    low[level : level + len(starts)] = np.minimum.reduceat(points, starts, axis=1).T
    high[level : level + len(starts)] = np.maximum.reduceat(points, starts, axis=1).T
    while level > 1:
        low[level // 2 : level] = low[level : 2 * level].reshape(-1, 2, 3).min(axis=1)
        high[level // 2 : level] = high[level : 2 * level].reshape(-1, 2, 3).max(axis=1)
        level //= 2
    return boxes
