"""The Monte Carlo side of the spatial filter, reduced to counts and maxima.

Everything comes in pairs, the plain filter and the stair-weighted one.
"""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from smallarea_common.arrays import Floats, Ints
from smallarea_common.progress import Progress
from smallarea_simulation.compiled import inner_kernel, kernel
from smallarea_simulation.draws import Batch, NullModel, batches, largest_excess
from smallarea_simulation.filter.discs import Discs
from smallarea_simulation.monte_carlo import MonteCarlo

LANES = 256
TIE = 1e-9
"""Statistics this close are equal: the same sum in another order differs in its last bits."""


class Pool(NamedTuple):
    """The observed SMRs, to be ranked among the simulated SMRs of all filters together."""

    levels: Floats
    """Distinct and ascending."""
    first_level: Ints
    """For each equal slice of the SMR axis, how many levels lie in the slices below."""
    slices_per_unit: float

    @classmethod
    def of(cls, ratios: Floats) -> "Pool":
        levels = np.unique(ratios[~np.isnan(ratios)])
        slices = 2 * len(levels) + 1
        top = max(float(levels[len(levels) * 99 // 100]), 1.0) if len(levels) else 1.0
        of_level = np.minimum(levels * (slices / top), slices).astype(np.int64)
        first = np.searchsorted(of_level, np.arange(slices + 2)).astype(np.uint32)
        return cls(levels, first, slices / top)


class Statistic(NamedTuple):
    """What the simulated sums are compared with. An entry for each filter."""

    observed: Floats
    expected: Floats
    """0 for a filter that is left out."""
    deviation: Floats
    pool: Pool


class Tally(NamedTuple):
    """What simulations found for one statistic."""

    as_high: Ints
    """For each filter, the simulations whose sum reached the observed one."""
    largest_z: Floats
    """For each simulation, over all filters."""
    pooled: Ints
    """For each k from 0, the simulated SMRs that reached exactly k of the pool's levels."""

    @classmethod
    def empty(cls, statistic: Statistic, simulations: int) -> "Tally":
        return cls(
            np.zeros(len(statistic.observed), np.int32),
            np.full(simulations, -np.inf),
            np.zeros(len(statistic.pool.levels) + 1, np.int64),
        )


@dataclass(frozen=True, repr=False)
class FilterJob:
    discs: Discs
    null: NullModel
    plain: Statistic
    weighted: Statistic
    fullest: float
    """The most cases that any filter holds in the average simulation."""

    def simulate(self, batch: Batch) -> tuple[Tally, Tally]:
        most = min(self.fullest + largest_excess(self.fullest), self.null.cases)
        counts = self.null.draw(batch, np.uint16 if most < 2**16 else np.uint32)
        tallies = Tally.empty(self.plain, batch.size), Tally.empty(self.weighted, batch.size)
        _tally_filters(counts, self.discs, self.plain, self.weighted, *tallies)
        return tallies


def simulate_filters(job: FilterJob, run: MonteCarlo, progress: Progress) -> tuple[Tally, Tally]:
    totals = Tally.empty(job.plain, run.simulations), Tally.empty(job.weighted, run.simulations)
    tasks = batches(run.simulations, len(job.null.expected), LANES)
    for batch, tallies in run.engine.run(FilterJob.simulate, job, tasks, progress, "Simulating"):
        for total, tally in zip(totals, tallies, strict=True):
            total.as_high[:] += tally.as_high
            total.largest_z[batch.simulations] = tally.largest_z
            total.pooled[:] += tally.pooled
    return totals


@kernel
def _tally_filters(
    counts: Ints,
    discs: Discs,
    plain: Statistic,
    weighted: Statistic,
    plain_tally: Tally,
    weighted_tally: Tally,
) -> None:
    starts, edges = discs
    lanes = counts.shape[1]
    # With running totals a run of locations is one subtraction. The totals may wrap around: the
    # difference is still right whenever the filter's own count fits.
    for location in range(1, len(counts)):
        above, row = counts[location - 1], counts[location]
        for lane in range(lanes):
            row[lane] += above[lane]
    held = np.empty(lanes, counts.dtype)
    sums, weighted_sums = np.empty(lanes, np.int32), np.empty(lanes, np.int32)
    repeats = np.zeros(4 * lanes, np.int32)
    for number in range(len(plain.expected)):
        if plain.expected[number] == 0:
            continue
        for lane in range(lanes):
            weighted_sums[lane] = 0
        for disc in range(3):
            for lane in range(lanes):
                held[lane] = 0
            for edge in range(starts[3 * number + disc], starts[3 * number + disc + 1], 2):
                first, last = edges[edge], edges[edge + 1]
                for lane in range(lanes):
                    held[lane] += counts[last, lane] - counts[first, lane]
            # Weights of 2, 1 and 1 on nested discs are weights of 4, 2 and 1 on the steps.
            weight = 2 if disc == 0 else 1
            for lane in range(lanes):
                sums[lane] = held[lane]
                weighted_sums[lane] += weight * held[lane]
        _tally(sums, number, plain, plain_tally, repeats)
        _tally(weighted_sums, number, weighted, weighted_tally, repeats)


@inner_kernel
def _tally(sums: Ints, number: int, statistic: Statistic, tally: Tally, repeats: Ints) -> None:
    largest_z, pooled = tally.largest_z, tally.pooled
    simulations = len(largest_z)
    expected, per_deviation = statistic.expected[number], 1 / statistic.deviation[number]
    for lane in range(simulations):
        z = (sums[lane] - expected) * per_deviation
        largest_z[lane] = z if z > largest_z[lane] else largest_z[lane]

    needed = np.int32(np.ceil(statistic.observed[number] - TIE))
    as_high, low, high = np.int32(0), sums[0], sums[0]
    for lane in range(simulations):
        as_high = np.int32(as_high + (sums[lane] >= needed))
        low, high = min(low, sums[lane]), max(high, sums[lane])
    tally.as_high[number] = as_high

    levels, first_level, slices_per_unit = statistic.pool
    if len(levels) == 0:
        return
    # Sums are small integers that repeat, so each distinct one is looked up once.
    grouped = high - low < len(repeats)
    if grouped:
        for lane in range(simulations):
            repeats[np.uint32(sums[lane] - low)] += 1
    per_expected = (1 + TIE) / expected
    for i in range(high - low + 1 if grouped else simulations):
        value, times = (low + i, repeats[i]) if grouped else (sums[i], 1)
        if grouped:
            repeats[i] = 0
        if times:
            ratio = value * per_expected
            at = np.uint32(min(ratio * slices_per_unit, len(first_level) - 2))
            reached, beyond = np.int64(first_level[at]), np.int64(first_level[at + 1])
            while reached < beyond:
                middle = (reached + beyond) >> 1
                if levels[np.uint64(middle)] <= ratio:
                    reached = middle + 1
                else:
                    beyond = middle
            pooled[np.uint64(reached)] += times
