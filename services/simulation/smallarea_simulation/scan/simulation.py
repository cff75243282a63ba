"""Runs a scan's simulations on Dask, and keeps the best score of each."""

from dataclasses import dataclass
from typing import Protocol

import numpy as np

from smallarea_common.arrays import Flags, Floats
from smallarea_common.progress import Progress
from smallarea_simulation.dask.engine import Engine
from smallarea_simulation.draws import NULL_STREAM, Batch, batches, largest_excess, random_stream
from smallarea_simulation.scan.maxima import Rescan, largest_in_runs, largest_scores
from smallarea_simulation.scan.nulls import Null
from smallarea_simulation.scan.scores import Score, tabulate_bounds
from smallarea_simulation.scan.simulated import Counter, Simulated, are_busy, lay_out
from smallarea_simulation.scan.windows import Windows
from smallarea_simulation.scan.workload import Workload, rescan_workload

LANES = 512
_LAY_OUT_CELL = 2e-9
_COUNTS_PER_CASE = 6
"""A listed case takes the memory of so many counts while a batch is laid out."""


class Draws(Protocol):
    """A null model's cases, a batch at a time."""

    @property
    def seconds(self) -> float:
        """The processor time of one simulation's."""

    def batches(self, simulations: int) -> list[Batch]: ...

    def draw(self, batch: Batch, kind: Counter) -> Simulated: ...


@dataclass(frozen=True, repr=False)
class SeparateDraws:
    """Each simulation has a random stream of its own."""

    null: Null
    seed: int
    expected: Floats
    """At each location, in the intervals that are scanned."""
    intervals: int

    @property
    def seconds(self) -> float:
        return self.null.seconds + len(self.expected) * self.intervals * _LAY_OUT_CELL

    @property
    def _busy(self) -> Flags:
        return are_busy(self.expected, self.intervals)

    def batches(self, simulations: int) -> list[Batch]:
        listed = self.expected[~self._busy].sum() * _COUNTS_PER_CASE
        return batches(simulations, int((self._busy.sum() + 4) * self.intervals + listed), LANES)

    def draw(self, batch: Batch, kind: Counter) -> Simulated:
        numbers = range(batch.first, batch.first + batch.size)
        draws = (self.null.draw(random_stream(self.seed, NULL_STREAM, one)) for one in numbers)
        return lay_out(draws, batch.size, self._busy, self.intervals, kind)


@dataclass(frozen=True, repr=False)
class Simulation:
    rescan: Rescan
    draws: Draws
    whole_map: Rescan | None = None
    """More windows, that hold every location."""

    def workload(self) -> Workload:
        return rescan_workload(self.rescan, self.draws.seconds)

    def seconds(self, simulations: int) -> float:
        return sum(map(self.workload().seconds, self.draws.batches(simulations)))

    def maxima(self, simulations: int, engine: Engine, progress: Progress) -> Floats:
        workload = self.workload()
        planned = self.draws.batches(simulations)
        tasks = [(batch, part) for batch in planned for part in workload.parts(batch)]
        maxima = np.zeros(simulations)
        for (batch, _), best in engine.run(Simulation.best, self, tasks, progress, "Simulating"):
            maxima[batch.simulations] = np.maximum(maxima[batch.simulations], best)
        return maxima

    def best(self, task: tuple[Batch, range]) -> Floats:
        batch, centres = task
        simulated = self.draws.draw(batch, _counter(self.whole_map or self.rescan))
        best = largest_scores(self.rescan, simulated, batch.size, centres)
        if self.whole_map and centres.start == 0:
            whole = largest_scores(self.whole_map, simulated.whole_map(), batch.size, range(1))
            return np.maximum(best, whole)
        return best


def prepare_rescan(windows: Windows, score: Score) -> Rescan:
    bulk = largest_in_runs(windows.weight, windows.runs) * (score.cases / score.weight)
    # A comparison costs more with more runs, and a walk does not. The figures are from trials.
    slack = min(0.38 * len(windows.runs) ** 0.21, 1.5)
    return Rescan(windows, score, tabulate_bounds(score, windows.circles.limit), bulk, slack)


def _counter(rescan: Rescan) -> Counter:
    """16 bits do if no count can be farther than that from the bar that it is compared with."""
    score = rescan.score
    expected = min(rescan.windows.circles.limit * score.cases / score.weight, rescan.bulk.sum())
    fewest = score.fewest_high if np.isfinite(score.fewest_high) else 0
    farthest = min(1.25 * largest_excess(expected), score.cases) + fewest
    return np.int16 if farthest < 2**15 - 1 else np.int32
