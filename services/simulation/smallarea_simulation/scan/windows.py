"""The windows of a scan: each is a circle of locations, for a run of intervals."""

from typing import NamedTuple

import numpy as np

from smallarea_common.arrays import Floats, Ints
from smallarea_simulation.compiled import inlined_kernel, inner_kernel
from smallarea_simulation.space.locations import Tree
from smallarea_simulation.space.neighbours import Found, enough, rank, within
from smallarea_simulation.space.sphere import WHOLE_EARTH, with_ties

Hint = tuple[float, int]
"""A squared distance a little beyond a centre's largest circle, and the locations in it."""
FIRST_HINT = (1e-8, 100)


class Circles(NamedTuple):
    """A centre's circles take in its neighbours one by one, nearest first."""

    tree: Tree
    centres: Floats
    """Shape (3, centres), in the space of the tree's points."""
    size: Floats
    """Of each location."""
    limit: float
    """The greatest size of a circle."""
    reach: float
    """The greatest squared radius."""
    precedence: Ints
    """Of locations at one distance, the least comes first, as in SaTScan. If this is empty they
    come in together."""


class Windows(NamedTuple):
    circles: Circles
    runs: Ints
    """Rows of a first interval and one past the last."""
    weight: Floats
    """Shape (locations, intervals + 1): each location's weight before each interval."""


def exactly_summed(weight: Floats, total: float) -> Floats:
    """Multiples of one power of two add up exactly, so a set scores the same from any centre."""
    unit = np.spacing(2 * total)
    rounded: Floats = np.maximum(np.rint(weight / unit), weight > 0) * unit
    return rounded


def before_each(cells: Floats) -> Floats:
    """Running totals along the intervals, starting from 0."""
    totals = np.zeros((len(cells), cells.shape[1] + 1))
    np.cumsum(cells, axis=1, out=totals[:, 1:])
    return totals


@inner_kernel
def grow(circles: Circles, centre: int, last: Hint, found: Found) -> Hint:
    """Rank the locations around a centre, and count those in its largest circle."""
    tree, centres, size, limit, reach, precedence = circles
    point = (centres[0, centre], centres[1, centre], centres[2, centre])
    everywhere, few = (0, len(size)), 3 * last[1] + 100
    count = few + 1
    if reach < WHOLE_EARTH:
        count = within(tree, point, everywhere, with_ties(reach), few, found)
    if count > few:
        # Large circles differ little from their neighbours', so they need less of a margin.
        hint = (last[0] * (0.85 if last[1] > 1000 else 1.0), last[1])
        count = enough(tree, point, everywhere, size, limit * (1 + 1e-9), hint, found)
    if count == 0:
        return last[0], 0
    rank(count, found)
    location, distance = found.ranked_location, found.ranked_distance
    distance[count] = np.inf
    if len(precedence):
        _order_ties(precedence, count, found)
    members, total = 0, 0.0
    while distance[np.uint64(members)] <= reach:
        total += size[location[np.uint64(members)]]
        if total > limit:
            break
        members += 1
    return distance[min(members, count - 1)], members


@inlined_kernel
def _order_ties(precedence: Ints, count: int, found: Found) -> None:
    location, distance = found.ranked_location, found.ranked_distance
    for member in range(1, count):
        at, before = np.uint64(member), np.uint64(member - 1)
        while distance[at] == distance[before]:
            if precedence[location[at]] > precedence[location[before]]:
                break
            location[at], location[before] = location[before], location[at]
            if before == 0:
                break
            at, before = before, before - np.uint64(1)


@inlined_kernel
def closes(circles: Circles, distance: Floats, member: int) -> bool:
    """Whether a circle can hold this location without the next."""
    return len(circles.precedence) > 0 or bool(distance[member + 1] > with_ties(distance[member]))
