"""Natural breaks: the classes with the least sum of squares within them (Fisher, 1958)."""

import numpy as np

from smallarea_common.arrays import Floats, Ints


def natural_breaks(values: Floats, classes: int) -> Floats:
    """The lowest value of each class but the first. Exact, in time n·log(n) for each class."""
    levels, counts = np.unique(values, return_counts=True)
    centred = levels - np.average(levels, weights=counts)
    sums = np.pad(np.cumsum([counts, counts * centred, counts * centred**2], 1), ((0, 0), (1, 0)))
    cost = np.append(np.inf, sums[2, 1:] - sums[1, 1:] ** 2 / sums[0, 1:])
    starts = []
    for earlier in range(1, min(classes, len(levels))):
        cost, start = _add_class(cost, sums, earlier)
        starts.append(start)
    cuts = [len(levels)]
    for start in reversed(starts):
        cuts.append(int(start[cuts[-1]]))
    return levels[cuts[:0:-1]]


def _add_class(cost: Floats, sums: Floats, earlier: int) -> tuple[Floats, Ints]:
    """For the first j levels, the least cost with one more class, and where that class starts.

    The best start never falls as j rises, so solving the middle of a range of j halves the starts
    to try on each side. All the ranges of one depth are solved together.
    """
    last = len(cost) - 1
    least, best = np.full(last + 1, np.inf), np.zeros(last + 1, dtype=np.int64)
    ranges = np.array([[earlier + 1], [last], [earlier], [last - 1]])
    while ranges.size:
        low, high, first_start, last_start = ranges
        middle = (low + high) // 2
        tries = np.minimum(last_start, middle - 1) - first_start + 1
        offsets = np.cumsum(tries) - tries
        start = np.arange(tries.sum()) + np.repeat(first_start - offsets, tries)
        weight, total, squares = sums[:, np.repeat(middle, tries)] - sums[:, start]
        trial = cost[start] + squares - total**2 / weight
        least[middle] = np.minimum.reduceat(trial, offsets)
        winners = np.where(trial == np.repeat(least[middle], tries), start, last)
        best[middle] = found = np.minimum.reduceat(winners, offsets)
        left, right = [low, middle - 1, first_start, found], [middle + 1, high, found, last_start]
        ranges = np.hstack([left, right])
        ranges = ranges[:, ranges[0] <= ranges[1]]
    return least, best
