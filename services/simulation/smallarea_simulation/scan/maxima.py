"""The scan of simulated cases, of which only each simulation's best score is wanted.

Circles grow a stride of locations at a time. No window within a stride has more cases than the
last or less weight than the first, so one comparison of small integers, across all lanes at once,
nearly always shows that none of them can beat a best score. Only a lane that passes is walked
through location by location. Low windows are the mirror image.
"""

from typing import NamedTuple

import numpy as np

from smallarea_common.arrays import Floats, Ints
from smallarea_simulation.compiled import inlined_kernel, inner_kernel, kernel
from smallarea_simulation.scan.scores import (
    LEVELS,
    Bounds,
    Score,
    better,
    bound,
    level_of,
)
from smallarea_simulation.scan.simulated import Simulated, add_locations, cases_at
from smallarea_simulation.scan.windows import FIRST_HINT, Windows, closes, grow
from smallarea_simulation.space.neighbours import Found, room_for

_HIGH, _LOW = 0, 1
_SCOUTS = 48
_RUNG_BITS = 4
_RUNGS = 1 << _RUNG_BITS
_LEVELS_PER_RUNG = 2
_WIDEST_GAP = (2**15 - 1) // _RUNGS


class Rescan(NamedTuple):
    """What all the simulations share."""

    windows: Windows
    score: Score
    bounds: Bounds
    bulk: Floats
    """The most cases that each location expects in any run."""
    slack: float
    """The cases that a stride may expect after its first location, in standard deviations of the
    circle so far. More makes fewer comparisons and more walks, and changes no result."""


class _Room(NamedTuple):
    best: Floats
    rung: Ints
    """How far each lane's best score is above the worst of them, up to `_RUNGS`."""
    held: Ints
    """The circle's cases, like a row of the simulated counts."""
    before: Ints
    """Shape (intervals + 1, lanes): those before each interval."""
    weighed: Floats
    """Shape (2, intervals + 1): the weight with the stride's first location, and with its last."""
    passed: Ints
    passed_words: Ints
    """The same memory, eight lanes to a word."""


def largest_scores(rescan: Rescan, simulated: Simulated, size: int, centres: range) -> Floats:
    """The best score of each of the first `size` lanes, among the windows of these centres."""
    locations, edges = rescan.windows.weight.shape
    lanes, kind = simulated.lanes, simulated.counts.dtype
    passed = np.zeros(lanes, np.uint8)
    before = np.zeros((edges, lanes), kind)
    room = _Room(
        np.zeros(size),
        np.full(lanes, _RUNGS, kind),
        # With one interval the cases are their own running total.
        before[1] if edges == 2 else np.empty((edges - 1) * lanes, kind),
        before,
        np.empty((2, edges)),
        passed,
        passed.view(np.uint64),
    )
    # Centres far apart raise the best scores soonest, and neighbours then share the cache.
    order = np.array(centres)
    scouts = np.arange(len(order)) % -(-len(order) // _SCOUTS) == 0
    _scan(rescan, simulated, np.r_[order[scouts], order[~scouts]], room_for(locations), room)
    return room.best


@kernel
def largest_in_runs(weight: Floats, runs: Ints) -> Floats:
    largest = np.zeros(len(weight))
    for location in range(len(weight)):
        for run in range(len(runs)):
            within = weight[location, runs[run, 1]] - weight[location, runs[run, 0]]
            largest[location] = max(largest[location], within)
    return largest


@inner_kernel
def _scan(rescan: Rescan, simulated: Simulated, centres: Ints, found: Found, room: _Room) -> None:
    windows, score, _, bulk, slack = rescan
    weight, weighed, location = windows.weight, room.weighed, found.ranked_location
    last = FIRST_HINT
    for centre in centres:
        last = grow(windows.circles, centre, last, found)
        for at in range(len(room.held)):
            room.held[at] = 0
        for edge in range(weight.shape[1]):
            weighed[1, edge] = 0
        level = _set_rungs(room.best, room.rung)
        # Given a plain 0, numba would compile what follows once for that and once for any number.
        first, expected = min(last[1], 0), 0.0
        while first < last[1]:
            for edge in range(weight.shape[1]):
                weighed[1, edge] += weight[location[first], edge]
                weighed[0, edge] = weighed[1, edge]
            expected += bulk[location[first]]
            most, stop = expected + slack * np.sqrt(expected), first + 1
            while stop < last[1] and expected + bulk[location[stop]] <= most:
                place = location[stop]
                expected += bulk[place]
                for edge in range(weight.shape[1]):
                    weighed[1, edge] += weight[place, edge]
                stop += 1
            added = first
            for side in range(_LOW, _HIGH - 1, -1):
                wanted = (score.fewest_low if side else score.fewest_high) < np.inf
                if wanted or side == _HIGH:
                    upto = first + 1 if side else stop
                    add_locations(simulated, location[added:upto], room.held)
                    added = upto
                if wanted:
                    _compare(rescan, simulated, found, room, (first, stop), side, level)
            first = stop


@inlined_kernel
def _set_rungs(best: Floats, rung: Ints) -> int:
    """Returns a level that every lane has reached, from which the rungs count."""
    level = LEVELS - 1 - _RUNGS * _LEVELS_PER_RUNG
    for score in best:
        level = min(level, level_of(score))
    for lane in range(len(best)):
        rung[lane] = min((level_of(best[lane]) - level) // _LEVELS_PER_RUNG, _RUNGS)
    return level


@inlined_kernel
def _compare(
    rescan: Rescan,
    simulated: Simulated,
    found: Found,
    room: _Room,
    stride: tuple[int, int],
    side: int,
    level: int,
) -> None:
    """Find the runs and lanes in which a window of this stride might beat the lane's best."""
    best, rung, held, before, weighed, passed, passed_words = room
    runs, narrow, lanes = rescan.windows.runs, held.dtype.type, len(passed)
    for interval in range(len(before) - 1 if len(before) > 2 else 0):
        added, sums, totals = held[interval * lanes :], before[interval], before[interval + 1]
        for lane in range(lanes):
            totals[lane] = narrow(sums[lane] + added[lane])
    least = -np.inf if side else rescan.score.fewest_high - 1
    for run in range(len(runs)):
        start, end = np.uint64(runs[run, 0]), np.uint64(runs[run, 1])
        weight = weighed[side, end] - weighed[side, start]
        edge = bound(rescan.bounds, side, level, weight)
        bar = int(np.floor(max(edge, least)))
        plus, minus = (before[start], before[end]) if side else (before[end], before[start])
        # Counts wrap round, but their distance from the bar is small enough to come out right.
        short_bar, top = narrow(bar), narrow(0)
        for lane in range(lanes):
            top = max(top, narrow(plus[lane] - minus[lane] - short_bar))
        if top == 0:
            continue
        # The edge is concave in the level too, so a lane's own bar is at least in proportion.
        highest = bound(rescan.bounds, side, level + _RUNGS * _LEVELS_PER_RUNG, weight)
        gap, some = narrow(min(max(highest - bar, 0) * (edge >= bar), _WIDEST_GAP)), np.uint8(0)
        for lane in range(lanes):
            raised = narrow(narrow(gap * rung[lane]) >> _RUNG_BITS)
            passed[lane] = narrow(plus[lane] - minus[lane] - short_bar) > raised
            some = np.uint8(some | passed[lane])
        for word in range(len(passed_words) if some else 0):
            if passed_words[word]:
                for lane in range(8 * word, min(8 * word + 8, len(best))):
                    if passed[lane]:
                        count = bar + narrow(plus[lane] - minus[lane] - short_bar)
                        if count > bound(rescan.bounds, side, level_of(best[lane]), weight):
                            _walk(rescan, simulated, found, room, stride, side, run, lane, count)


@inlined_kernel
def _walk(
    rescan: Rescan,
    simulated: Simulated,
    found: Found,
    room: _Room,
    stride: tuple[int, int],
    side: int,
    run: int,
    lane: int,
    count: int,
) -> None:
    """Score a stride's windows, from the one whose cases are `count` (or minus it, if low)."""
    windows, score, bounds, _, _ = rescan
    start, end = windows.runs[run, 0], windows.runs[run, 1]
    best, step = room.best[lane], 2 * side - 1
    member, final = (stride[0], stride[1] - 1) if side else (stride[1] - 1, stride[0])
    weight = room.weighed[1 - side, end] - room.weighed[1 - side, start]
    level = level_of(best)
    hopeless = bound(bounds, side, level, room.weighed[side, end] - room.weighed[side, start])
    while count > hopeless:
        if count > bound(bounds, side, level, weight) and closes(
            windows.circles, found.ranked_distance, member
        ):
            best = better(score, float(abs(count)), weight, best)
        if member == final:
            break
        place = found.ranked_location[member + side]
        count -= cases_at(simulated, place, lane, start, end)
        weight += step * (windows.weight[place, end] - windows.weight[place, start])
        member += step
    room.best[lane] = best
