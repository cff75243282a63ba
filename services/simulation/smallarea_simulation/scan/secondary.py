"""Which of the centres' best windows are listed after the most likely: SaTScan's choices."""

from typing import get_args

import numpy as np

from smallarea_common.arrays import Flags, Floats, Ints
from smallarea_common.study.scan import Secondary
from smallarea_simulation.compiled import inlined_kernel, inner_kernel, kernel
from smallarea_simulation.scan.search import Offers
from smallarea_simulation.scan.windows import Circles
from smallarea_simulation.space.locations import Tree
from smallarea_simulation.space.neighbours import Found, room_for, within

MOST_CLUSTERS = 500
_SAME_SCORE = 1e-9
_NO_OVERLAP, _IN_OTHER, _IN_LIKELIER, _IN_LESS_LIKELY, _IN_EACH_OTHER, _ALL = range(6)


def best_first(offers: Offers, name_order: Ints) -> Offers:
    """Of equal scores, fewer locations come first, and then the earlier name at the centre."""
    offers = offers.take(np.argsort(-offers.score)[: np.count_nonzero(offers.score)])
    step = np.cumsum(np.diff(offers.score, prepend=np.inf) < -_SAME_SCORE)
    return offers.take(
        np.lexsort((offers.centre, name_order[offers.nearest], offers.members, step))
    )


def choose(offers: Offers, circles: Circles, runs: Ints, rule: Secondary) -> Offers:
    """From offers that are best first."""
    kept = np.empty(1 if rule == "none" else MOST_CLUSTERS, np.int64)
    number, found = get_args(Secondary).index(rule), room_for(len(circles.size))
    return offers.take(kept[: _choose(offers, circles, runs, number, found, kept)])


def members_of(offers: Offers, circles: Circles) -> list[Ints]:
    """The locations of each."""
    found = room_for(len(circles.size))
    members: list[Ints] = []
    for row in range(len(offers.score)):
        members.append(
            found.location[: _find_members(offers, circles, row, found)].astype(np.int64)
        )
    return members


def gini_coefficient(observed: Floats, expected: Floats, cases: float) -> float:
    """Of clusters that do not overlap and the rest of the map (Han et al., 2016)."""
    observed = np.append(observed, cases - observed.sum()) / cases
    expected = np.append(expected, cases - expected.sum()) / cases
    order = np.argsort(np.arctan2(observed, expected))
    heights = np.cumsum(observed[order])
    return float(1 - expected[order] @ (2 * heights - observed[order]))


@inlined_kernel
def _squared(points: Floats, point: int, centres: Floats, centre: int) -> float:
    dx = points[0, point] - centres[0, centre]
    dy = points[1, point] - centres[1, centre]
    dz = points[2, point] - centres[2, centre]
    squared: float = dx * dx + dy * dy + dz * dz
    return squared


@inlined_kernel
def _holds(offers: Offers, circles: Circles, row: int, location: int) -> bool:
    distance = _squared(circles.tree.points, location, circles.centres, offers.centre[row])
    if distance == offers.radius[row]:
        return bool(circles.precedence[location] <= circles.precedence[offers.farthest[row]])
    return bool(distance < offers.radius[row])


@inner_kernel
def _find_members(offers: Offers, circles: Circles, row: int, found: Found) -> int:
    centres, centre, everywhere = circles.centres, offers.centre[row], len(circles.size)
    point = (centres[0, centre], centres[1, centre], centres[2, centre])
    members = 0
    for near in range(
        within(circles.tree, point, (0, everywhere), offers.radius[row], everywhere, found)
    ):
        found.location[members] = found.location[near]
        members += _holds(offers, circles, row, found.location[near])
    return members


@kernel
def _choose(
    offers: Offers, circles: Circles, runs: Ints, rule: int, found: Found, kept: Ints
) -> int:
    count = 0
    for row in range(len(offers.score)):
        clashes, members, radius = False, 0, np.sqrt(offers.radius[row])
        for likelier in kept[: 0 if rule == _ALL else count]:
            own, other = offers.run[row], offers.run[likelier]
            # Clusters with time between them are different clusters, wherever they are.
            if runs[own, 1] < runs[other, 0] or runs[other, 1] < runs[own, 0]:
                continue
            apart = _squared(
                circles.centres, offers.centre[row], circles.centres, offers.centre[likelier]
            )
            inside, around = apart <= offers.radius[likelier], apart <= offers.radius[row]
            if rule == _IN_OTHER:
                clashes = inside or around
            elif rule == _IN_LIKELIER:
                clashes = inside
            elif rule == _IN_LESS_LIKELY:
                clashes = around
            elif rule == _IN_EACH_OTHER:
                clashes = inside and around
            elif _holds(offers, circles, likelier, offers.nearest[row]) or _holds(
                offers, circles, row, offers.nearest[likelier]
            ):
                clashes = True
            elif apart <= 1.001 * (radius + np.sqrt(offers.radius[likelier])) ** 2:
                members = members or _find_members(offers, circles, row, found)
                for location in found.location[:members]:
                    if _holds(offers, circles, likelier, location):
                        clashes = True
                        break
            if clashes:
                break
        if not clashes:
            kept[count] = row
            count += 1
            if count == len(kept):
                break
    return count


@kernel
def separate_circles(
    tree: Tree, centres: Ints, radii: Floats, cluster_of: Ints, kept: Flags, found: Found
) -> None:
    """Keep each circle that shares no location with one kept before it, and label its locations.

    `cluster_of` is 0 for a location in no cluster, and clusters count on from its largest value.
    """
    clusters, locations = cluster_of.max(), len(cluster_of)
    for row, centre in enumerate(centres):
        if cluster_of[centre]:
            continue
        point = (tree.points[0, centre], tree.points[1, centre], tree.points[2, centre])
        count = within(tree, point, (0, locations), radii[row] * (1 + 1e-12), locations, found)
        kept[row] = True
        for member in found.location[:count]:
            if cluster_of[member]:
                kept[row] = False
                break
        if kept[row]:
            clusters += 1
            for member in found.location[:count]:
                cluster_of[member] = clusters
