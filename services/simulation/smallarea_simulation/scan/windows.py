"""Kernels of the cluster scan: the circles around each location, and the best of them."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from smallarea_common.arrays import Flags, Floats, Ints
from smallarea_simulation.compiled import inner_kernel, kernel
from smallarea_simulation.space.locations import Tree
from smallarea_simulation.space.neighbours import Found, enough, rank, within
from smallarea_simulation.space.sphere import with_ties

STRIDE = 16
"""Simulations take this many locations before they look whether any could beat their best."""


class Windows(NamedTuple):
    """What decides the circles."""

    tree: Tree
    expected: Floats
    """For each location, scaled to add up to `cases`."""
    cases: float
    limit: float
    """The most expected cases in a circle."""


@inner_kernel
def log_likelihood_ratio(observed: float, expected: float, cases: float) -> float:
    """Kulldorff (1997), for a circle with more cases than expected."""
    ratio: float = observed * np.log(observed / expected)
    if observed < cases:
        ratio += (cases - observed) * np.log((cases - observed) / (cases - expected))
    return ratio


@inner_kernel
def _better(observed: float, expected: float, cases: float, best: float) -> float:
    """The circle's score if it beats `best`, else `best`."""
    excess = observed - expected
    # Pearson's χ² is never below the log likelihood ratio, and needs no logarithm.
    if excess * abs(excess) * cases <= best * expected * (cases - expected):
        return best
    if observed < 2 or expected == 0:
        return best
    return max(best, log_likelihood_ratio(observed, expected, cases))


@inner_kernel
def _grow(
    windows: Windows, centre: int, last: tuple[float, int], found: Found, running: Floats
) -> tuple[float, int]:
    """Rank the locations around `centre`, and write their running expected count.

    Returns the distance of the first location that does not fit, and the number that do.
    """
    tree, expected, _, limit = windows
    point = (tree.points[0, centre], tree.points[1, centre], tree.points[2, centre])
    count = enough(tree, point, (0, len(expected)), expected, limit * (1 + 1e-9), last, found)
    rank(count, found)
    members, total = 0, 0.0
    while members < count - 1:
        total += expected[found.ranked_location[members]]
        if total > limit:
            break
        running[members] = total
        members += 1
    return found.ranked_distance[members], members


@inner_kernel
def _closes(distance: Floats, member: int) -> bool:
    """Whether a circle can hold this location without the next."""
    return bool(distance[member + 1] > with_ties(distance[member]))


@kernel
def best_circles(windows: Windows, observed: Floats, centres: Ints, found: Found) -> Floats:
    """Each centre's best circle, as a row of score (0 if none), radius, cases and expected."""
    circles = np.zeros((len(centres), 4))
    running = np.empty(len(observed))
    location, distance = found.ranked_location, found.ranked_distance
    last = (1e-8, 100)
    for row, centre in enumerate(centres):
        last = _grow(windows, centre, last, found, running)
        held, best = 0.0, 1e-9
        for member in range(last[1]):
            held += observed[location[member]]
            score = _better(held, running[member], windows.cases, best)
            if score > best and _closes(distance, member):
                best = score
                circles[row, 0], circles[row, 1] = score, distance[member]
                circles[row, 2], circles[row, 3] = held, running[member]
    return circles


@kernel
def largest_scores(
    windows: Windows, counts: Ints, simulations: int, centres: Ints, found: Found
) -> Floats:
    """Each simulation's best score among the circles around `centres`.

    A lane carries its circle's excess, the cases less the whole part of the expected count, which
    stays small however many cases there are. A score of L needs an excess of at least σ·√(2L), so
    nearly every stride is ruled out by a comparison and takes no logarithm.
    """
    lanes, narrow, cases = counts.shape[1], counts.dtype.type, windows.cases
    best, highest = np.zeros(simulations), 0.0
    bar = np.full(lanes, np.inf, np.float32)
    bar[:simulations] = 0
    excess, peak = np.empty(lanes, counts.dtype), np.empty(lanes, counts.dtype)
    rows, steps = np.empty(STRIDE, np.uint32), np.empty(STRIDE, counts.dtype)
    running = np.empty(len(windows.expected))
    location, distance = found.ranked_location, found.ranked_distance
    last = (1e-8, 100)
    for centre in centres:
        last = _grow(windows, centre, last, found, running)
        for lane in range(lanes):
            excess[lane] = 0
        whole = 0
        for first in range(0, last[1], STRIDE):
            stop = min(first + STRIDE, last[1])
            for k in range(STRIDE):
                rows[k], steps[k] = 0, 0
                if first + k < stop:
                    rows[k], steps[k] = location[first + k] + 1, int(running[first + k]) - whole
                    whole = int(running[first + k])
            _advance(counts, rows, steps, excess, peak)
            sigma = _least_deviation(running[first], running[stop - 1], cases, highest)
            lowest, beyond = _promising(peak, bar, sigma)
            for lane in range(lowest, min(beyond, simulations)):
                needed = sigma * bar[lane]
                if np.float32(peak[lane]) <= needed:
                    continue
                now = excess[lane]
                for member in range(stop - 1, first - 1, -1):
                    if now > needed:
                        held = np.floor(running[member]) + now
                        score = _better(held, running[member], cases, best[lane])
                        if score > best[lane] and _closes(distance, member):
                            best[lane], bar[lane] = score, np.sqrt(2 * score)
                            highest = max(highest, score)
                    now = narrow(now - counts[rows[member - first], lane] + steps[member - first])
    return best


@inner_kernel
def _least_deviation(low: float, high: float, cases: float, score: float) -> np.float32:
    """A σ such that excess²/(2σ²) bounds the scores up to `score` of circles expecting low to high.

    The score is C·∫(p − x)/(x(1 − x))dx from the expected share to the observed share p, and by
    Pinsker's inequality it has passed `score` when p is √(score/2C) above the expected share.
    """
    near, far = low / cases, min(high / cases + np.sqrt(score / (2 * cases)), 1.0)
    return np.float32(0.9999 * np.sqrt(cases * min(near * (1 - near), far * (1 - far))))


@inner_kernel
def _advance(counts: Ints, rows: Ints, steps: Ints, excess: Ints, peak: Ints) -> None:
    """Add a stride of locations to every lane, and note the highest excess on the way."""
    narrow = counts.dtype.type
    for lane in range(len(excess)):
        peak[lane] = 0
    # Written out four at a time, with every sum narrowed, this compiles to full-width vectors.
    for k in range(0, STRIDE, 4):
        row0, row1, row2, row3 = rows[k], rows[k + 1], rows[k + 2], rows[k + 3]
        step0, step1, step2, step3 = steps[k], steps[k + 1], steps[k + 2], steps[k + 3]
        for lane in range(len(excess)):
            after0 = narrow(excess[lane] + counts[row0, lane] - step0)
            after1 = narrow(after0 + counts[row1, lane] - step1)
            after2 = narrow(after1 + counts[row2, lane] - step2)
            after3 = narrow(after2 + counts[row3, lane] - step3)
            excess[lane] = after3
            peak[lane] = max(peak[lane], after0, after1, after2, after3)


@inner_kernel
def _promising(peak: Ints, bar: NDArray[np.float32], sigma: np.float32) -> tuple[int, int]:
    """The first lane whose peak passed σ·bar, and one past the last. Usually there are none."""
    lanes, none = np.int32(len(peak)), np.int32(0)
    first, stop = lanes, none
    for lane in range(len(peak)):
        passed = np.float32(peak[lane]) > sigma * bar[lane]
        first = min(first, np.int32(lane) if passed else lanes)
        stop = max(stop, np.int32(lane + 1) if passed else none)
    return int(first), int(stop)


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
