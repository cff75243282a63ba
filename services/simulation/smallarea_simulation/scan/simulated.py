"""A batch of simulated cases, laid out for scanning: simulations lie along the vector lanes.

A busy location has a count for every interval and lane, which adds to a circle sixteen lanes at a
time. A quiet one lists its cases instead, so that sparse data costs by the case and not by the
cell, in both time and memory.
"""

from collections.abc import Iterable
from typing import Any, NamedTuple

import numpy as np

from smallarea_common.arrays import Flags, Floats, Ints
from smallarea_simulation.compiled import inlined_kernel, kernel

Counter = type[np.integer[Any]]

LANES_PER_CASE = 16
"""Adding one listed case to a circle costs as much as adding so many counts."""
BLOCK = 32


class Simulated(NamedTuple):
    row: Ints
    """Each location's row of `counts`. A quiet location has row 0, which is empty."""
    counts: Ints
    """Shape (rows, intervals × lanes), modulo the range of their type."""
    first_listed: Ints
    """Where each location's cases start in `listed`, and where the last one's end."""
    listed: Ints
    """Each case as interval × lanes + lane, in order of lane. If there are any, the lanes are a
    power of two."""
    lanes: int

    @classmethod
    def of_counts(cls, counts: Ints, lanes: int) -> "Simulated":
        """With every location busy: row i + 1 is location i."""
        rows = np.arange(1, len(counts), dtype=np.uint32)
        return cls(rows, counts, np.zeros(len(counts), np.int64), np.empty(0, np.uint32), lanes)

    def whole_map(self) -> "Simulated":
        """All the locations as one."""
        counts = np.zeros((2, self.counts.shape[1]), self.counts.dtype)
        counts[1] = self.counts.sum(axis=0) + np.bincount(self.listed, minlength=counts.shape[1])
        return Simulated.of_counts(counts, self.lanes)


def are_busy(expected: Floats, intervals: int) -> Flags:
    return expected * LANES_PER_CASE >= intervals


def lay_out(
    draws: Iterable[Ints], size: int, busy: Flags, intervals: int, kind: Counter
) -> Simulated:
    """From `size` draws, each of shape (locations, intervals)."""
    lanes = max(1 << (size - 1).bit_length(), BLOCK)
    row = (np.cumsum(busy) * busy).astype(np.uint32)
    counts = np.zeros(((int(busy.sum()) + 1) * intervals, lanes), kind)
    # A lane at a time would touch a new line of the cache for every count.
    block = np.zeros((BLOCK, len(counts)), kind)
    quiet = np.flatnonzero(~busy)
    cells = []
    remaining = iter(draws)
    drawn: Ints = np.empty(0, np.int32)
    for lane in range(lanes):
        # Spare lanes repeat the last draw. Left empty, they would look like low clusters.
        drawn = next(remaining, drawn)
        block[lane % BLOCK, intervals:] = drawn[busy].ravel()
        if (lane + 1) % BLOCK == 0:
            _turn(block, counts, lane + 1 - BLOCK)
        cells.append(_list_cases(drawn, quiet))
    ends = np.cumsum([len(each) for each in cells])
    first, listed = _by_location(np.concatenate(cells), ends, len(busy), intervals, lanes)
    return Simulated(row, counts.reshape(-1, intervals * lanes), first, listed, lanes)


@kernel
def _turn(block: Ints, counts: Ints, first_lane: int) -> None:
    for cell in range(block.shape[1]):
        for lane in range(len(block)):
            counts[cell, np.uint64(first_lane + lane)] = block[lane, cell]


@kernel
def _list_cases(drawn: Ints, locations: Ints) -> Ints:
    """The cell of each case at these locations."""
    intervals, cases = drawn.shape[1], 0
    for location in locations:
        for interval in range(intervals):
            cases += drawn[np.uint64(location), interval]
    cells, filled = np.empty(cases, np.uint32), 0
    for location in locations:
        for interval in range(intervals):
            for _ in range(drawn[np.uint64(location), interval]):
                cells[filled] = location * intervals + interval
                filled += 1
    return cells


@kernel
def _by_location(
    cells: Ints, ends: Ints, locations: int, intervals: int, lanes: int
) -> tuple[Ints, Ints]:
    """A counting sort, which keeps the order of the lanes."""
    first = np.zeros(locations + 2, np.int64)
    for cell in cells:
        first[cell // intervals + 2] += 1
    for location in range(locations):
        first[location + 2] += first[location + 1]
    listed, lane = np.empty(len(cells), np.uint32), 0
    for case in range(len(cells)):
        while case >= ends[lane]:
            lane += 1
        location = cells[case] // intervals
        listed[first[location + 1]] = cells[case] % intervals * lanes + lane
        first[location + 1] += 1
    return first[:-1], listed


@inlined_kernel
def add_locations(simulated: Simulated, locations: Ints, held: Ints) -> None:
    """Add their cases to `held`, which is like a row of the counts."""
    row, counts, first_listed, listed, _ = simulated
    narrow, none = counts.dtype.type, np.uint32(0)
    row0 = row1 = row2 = none
    for location in locations:
        row3 = row[location]
        if row3 == 0:
            for case in range(
                np.uint64(first_listed[location]), np.uint64(first_listed[location + 1])
            ):
                held[listed[case]] += 1
        elif row0 == 0:
            row0, row1, row2 = row1, row2, row3
        else:
            # Four at a time, with the sum narrowed, this compiles to full-width vectors.
            for at in range(len(held)):
                pair = counts[row0, at] + counts[row1, at]
                held[at] = narrow(held[at] + pair + counts[row2, at] + counts[row3, at])
            row0 = row1 = row2 = none
    if row1:
        for at in range(len(held)):
            held[at] = narrow(held[at] + counts[row0, at] + counts[row1, at] + counts[row2, at])
    elif row2:
        for at in range(len(held)):
            held[at] = narrow(held[at] + counts[row2, at])


@inlined_kernel
def cases_at(simulated: Simulated, location: int, lane: int, start: int, end: int) -> int:
    """One location's cases in one lane, for a run of intervals."""
    row, counts, first_listed, listed, lanes = simulated
    cases = 0
    if row[location]:
        for interval in range(start, end):
            cases += counts[row[location], np.uint64(interval * lanes + lane)]
        return cases
    low, stop = first_listed[location], first_listed[location + 1]
    high = stop
    while low < high:
        middle = (low + high) >> 1
        if listed[middle] & (lanes - 1) < lane:
            low = middle + 1
        else:
            high = middle
    while low < stop and listed[low] & (lanes - 1) == lane:
        cases += start * lanes <= listed[low] < end * lanes
        low += 1
    return cases
