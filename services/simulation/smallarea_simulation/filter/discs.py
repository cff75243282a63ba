"""Kernels that find a filter's radius and stair steps, and write them as runs of locations."""

from typing import NamedTuple

import numpy as np

from smallarea_common.arrays import Floats, Ints
from smallarea_simulation.compiled import inner_kernel, kernel
from smallarea_simulation.space.locations import Tree
from smallarea_simulation.space.neighbours import Found, enough, rank, within
from smallarea_simulation.space.sphere import with_ties


class Discs(NamedTuple):
    """Each filter as three nested discs: its first step, its first two, and the whole.

    A disc is a list of runs of consecutive locations. Disc d of filter f has the edges from
    `starts[3f + d]` to `starts[3f + d + 1]`, in pairs: a run's first location and its end.
    """

    starts: Ints
    edges: Ints


class Centres(NamedTuple):
    """A row for each filter to be built."""

    points: Floats
    spans: Ints
    """The locations of the filter's area class: the first, and one past the last."""
    radii: Floats
    """Squared chords: given or, for adaptive filters, filled in."""
    lengths: Ints
    """Filled in: how many edges each of the three discs has."""

    def part(self, start: int, stop: int) -> "Centres":
        rows = slice(start, stop)
        return Centres(self.points[rows], self.spans[rows], self.radii[rows], self.lengths[rows])


@inner_kernel
def some_discs(
    tree: Tree,
    expected: Floats,
    target: float,
    centres: Centres,
    work: int,
    found: Found,
    edges: Ints,
) -> tuple[int, int]:
    """Build filters until `work` locations are seen. Returns the filters done and edges written.

    With a `target` above 0 the filters are adaptive. `edges` must have room for 3 · (work + 2 ·
    locations).
    """
    points, spans, radii, lengths = centres
    done, used, last = 0, 0, (1e-8, 100)
    while done < len(points) and work > 0:
        point = (points[done, 0], points[done, 1], points[done, 2])
        span = (spans[done, 0], spans[done, 1])
        if target > 0:
            count = enough(tree, point, span, expected, target, last, found)
        else:
            count = within(tree, point, span, with_ties(radii[done]), len(expected), found)
        if count:
            rank(count, found)
            members = count
            if target > 0:
                radii[done], members = _reach(expected, target, count, found)
                last = (radii[done], members)
            limits = _steps(expected, members, found)
            for disc in range(3):
                lengths[done, disc] = _runs(limits[disc], count, found, edges[used:])
                used += lengths[done, disc]
        work -= 2 * count + 2
        done += 1
    return done, used


@inner_kernel
def _reach(expected: Floats, target: float, count: int, found: Found) -> tuple[float, int]:
    """The smallest radius that holds `target` expected cases, and how many locations it holds."""
    members, total = 0, 0.0
    while members < count and total < target:
        total += expected[found.ranked_location[members]]
        members += 1
    radius = found.ranked_distance[members - 1]
    while members < count and found.ranked_distance[members] <= with_ties(radius):
        members += 1
    return radius, members


@inner_kernel
def _steps(expected: Floats, members: int, found: Found) -> tuple[float, float, float]:
    """The outer limit of each step: a record is on step floor(3 · expected nearer / expected)."""
    location, distance = found.ranked_location, found.ranked_distance
    total = 0.0
    for i in range(members):
        total += expected[location[i]]
    inner = middle = outer = distance[members - 1]
    nearer = 0.0
    for i in range(members):
        if 3 * nearer >= (2 - 1e-9) * total:
            break
        if 3 * nearer < (1 - 1e-9) * total:
            inner = distance[i]
        middle = distance[i]
        nearer += expected[location[i]]
    return min(with_ties(inner), outer), min(with_ties(middle), outer), outer


@inner_kernel
def _runs(limit: float, count: int, found: Found, edges: Ints) -> int:
    """Write the edges of the runs of locations within `limit`, and count them."""
    location, distance = found.location, found.distance
    used, end = 0, -1
    for i in range(count):
        if distance[i] <= limit:
            if location[i] != end:
                edges[used] = location[i]
                used += 2
            end = location[i] + 1
            edges[np.uint64(used - 1)] = end
    return used


@kernel
def disc_sums(discs: Discs, values: Floats) -> Floats:
    starts, edges = discs
    sums = np.empty(len(starts) - 1)
    for disc in range(len(sums)):
        total = 0.0
        for edge in range(starts[disc], starts[disc + 1], 2):
            for location in range(edges[edge], edges[edge + 1]):
                total += values[location]
        sums[disc] = total
    return sums
