"""Which records each spatial filter holds, and on which stair step."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
import pandas as pd

from smallarea_common.arrays import Floats, Ints
from smallarea_common.errors import Kind, SmallAreaError
from smallarea_common.progress import Progress
from smallarea_simulation.compiled import inner_kernel, kernel
from smallarea_simulation.neighbours import Found, enough, rank, room_for, within
from smallarea_simulation.records import Grid, Records
from smallarea_simulation.sites import Sites, Tree, curve_order, index_sites
from smallarea_simulation.sphere import to_miles, to_squared_chord, unit_vectors, with_ties

MOST_EDGES = 200_000_000
SIZE_TOLERANCE = 1e-9
_SITES_PER_CALL = 4_000_000


class Discs(NamedTuple):
    """Each filter as three nested discs: its first step, its first two, and the whole.

    A disc is a list of runs of consecutive sites. Disc d of filter f has the edges from
    `starts[3f + d]` to `starts[3f + d + 1]`, in pairs: a run's first site and one past its last.
    """

    starts: Ints
    edges: Ints


@dataclass(frozen=True, repr=False)
class Filters:
    """The filters of a grid, in an order that keeps neighbours together."""

    sites: Sites
    grid_point: Ints
    """The row of the grid that each filter belongs to."""
    miles: Floats
    discs: Discs

    def sums(self, values: Floats) -> tuple[Floats, Floats, Floats]:
        """Σv, Σwv and Σw²v in each filter, from a value for each record. w is 4, 2 or 1."""
        inner, middle, whole = _disc_sums(self.discs, self.sites.total(values)).reshape(-1, 3).T
        return whole, whole + middle + 2 * inner, whole + 3 * middle + 12 * inner


def build_filters(
    records: Records, grid: Grid, size: float | Floats, selective: bool, progress: Progress
) -> Filters:
    """`size` is one expected count for adaptive filters, or a radius in miles for each point."""
    classes = np.zeros(len(records.ids) + len(grid.ids), np.int64)
    if selective:
        classes = pd.factorize(np.concatenate([records.area_class, grid.area_class]), sort=True)[0]
    record_class, grid_class = np.split(classes, [len(records.ids)])
    sites = index_sites(records.latitude, records.longitude, record_class)
    order = curve_order(grid.latitude, grid.longitude, grid_class)
    points = np.ascontiguousarray(unit_vectors(grid.latitude[order], grid.longitude[order]).T)
    spans = np.searchsorted(sites.group, grid_class[order, None] + np.arange(2))

    if isinstance(size, np.ndarray):
        radii = to_squared_chord(size[order])
        discs = _all_discs(sites, records, points, spans, 0.0, radii, progress)
        return Filters(sites, order, size[order], discs)
    radii = np.full(len(order), np.nan)
    target = size * (1 - SIZE_TOLERANCE)
    discs = _all_discs(sites, records, points, spans, target, radii, progress)
    return Filters(sites, order, to_miles(radii), discs)


def _all_discs(
    sites: Sites,
    records: Records,
    points: Floats,
    spans: Ints,
    target: float,
    radii: Floats,
    progress: Progress,
) -> Discs:
    expected, found = sites.total(records.expected), room_for(len(sites))
    lengths = np.zeros(3 * len(points) + 1, np.int64)
    room = np.empty(3 * (_SITES_PER_CALL + len(sites) + 2), np.uint32)
    pieces: list[Ints] = []
    done = 0
    while done < len(points):
        progress(done / len(points), "Building filters")
        done, used = _some_discs(
            sites.tree, expected, points, spans, target, done, found, radii, lengths[1:], room
        )
        pieces.append(room[:used].copy())
        if sum(map(len, pieces)) > MOST_EDGES:
            raise SmallAreaError(
                f"The filters of {len(points):,} grid points hold too many records between them "
                "to fit in memory. Use smaller filters or a coarser grid.",
                Kind.TOO_LARGE,
            )
    return Discs(np.cumsum(lengths), np.concatenate(pieces))


@inner_kernel
def _some_discs(
    tree: Tree,
    expected: Floats,
    points: Floats,
    spans: Ints,
    target: float,
    done: int,
    found: Found,
    radii: Floats,
    lengths: Ints,
    edges: Ints,
) -> tuple[int, int]:
    """Build filters from number `done` for a moment. Returns the filters done and edges written.

    With a `target` above 0 the filters are adaptive, and `radii` is filled in.
    """
    used, work, last = 0, 0, (1e-8, 100)
    while done < len(points) and work < _SITES_PER_CALL:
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
                lengths[3 * done + disc] = _runs(limits[disc], count, found, edges[used:])
                used += lengths[3 * done + disc]
        work += 2 * count + 2
        done += 1
    return done, used


@inner_kernel
def _reach(expected: Floats, target: float, count: int, found: Found) -> tuple[float, int]:
    """The smallest radius that holds `target` expected cases, and how many sites it holds."""
    members, total = 0, 0.0
    while members < count and total < target:
        total += expected[found.ranked_site[members]]
        members += 1
    radius = found.ranked_distance[members - 1]
    while members < count and found.ranked_distance[members] <= with_ties(radius):
        members += 1
    return radius, members


@inner_kernel
def _steps(expected: Floats, members: int, found: Found) -> tuple[float, float, float]:
    """The outer limit of each step: a record is on step floor(3 · expected nearer / expected)."""
    site, distance = found.ranked_site, found.ranked_distance
    total = 0.0
    for i in range(members):
        total += expected[site[i]]
    inner = middle = outer = distance[members - 1]
    nearer = 0.0
    for i in range(members):
        if 3 * nearer >= (2 - 1e-9) * total:
            break
        if 3 * nearer < (1 - 1e-9) * total:
            inner = distance[i]
        middle = distance[i]
        nearer += expected[site[i]]
    return min(with_ties(inner), outer), min(with_ties(middle), outer), outer


@inner_kernel
def _runs(limit: float, count: int, found: Found, edges: Ints) -> int:
    """Write the edges of the runs of sites within `limit`, and count them."""
    site, distance = found.site, found.distance
    used, end = 0, -1
    for i in range(count):
        if distance[i] <= limit:
            if site[i] != end:
                edges[used] = site[i]
                used += 2
            end = site[i] + 1
            edges[np.uint64(used - 1)] = end
    return used


@kernel
def _disc_sums(discs: Discs, values: Floats) -> Floats:
    starts, edges = discs
    sums = np.empty(len(starts) - 1)
    for disc in range(len(sums)):
        total = 0.0
        for edge in range(starts[disc], starts[disc + 1], 2):
            for site in range(edges[edge], edges[edge + 1]):
                total += values[site]
        sums[disc] = total
    return sums
