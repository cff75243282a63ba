"""What a scan costs, in seconds of one processor core, and how it is cut into tasks.

No result depends on the cut. benchmarks/cost_estimates.py compares the estimates with real runs.
"""

import math
from dataclasses import dataclass

import numpy as np

from smallarea_common.arrays import Ints
from smallarea_simulation.dask.engine import TASK_SECONDS
from smallarea_simulation.draws import Batch
from smallarea_simulation.scan.maxima import Rescan
from smallarea_simulation.scan.simulated import LANES_PER_CASE
from smallarea_simulation.scan.windows import FIRST_HINT, Circles, Windows, grow
from smallarea_simulation.space.neighbours import room_for

SEARCH_TASK_SECONDS = 0.2
RESCAN_TASK_SECONDS = 4.0
_SAMPLED_CENTRES = 32

_START_CENTRE = 10e-6
_RANK_LOCATION = 35e-9
_WEIGH_CELL = 0.5e-9
_SCORE_WINDOW = 4e-9
_ADD_CASE = 1.6e-9
_BOUND_RUN = 15e-9
_COMPARE_LANE = 0.03e-9


@dataclass(frozen=True)
class Workload:
    centres: int
    each_batch: float
    """Seconds, whatever the number of simulations in it."""
    each_simulation: float
    each_draw: float

    def seconds(self, batch: Batch) -> float:
        drawing = len(self.parts(batch)) * (batch.size * self.each_draw + TASK_SECONDS)
        return self.each_batch + batch.size * self.each_simulation + drawing

    def parts(self, batch: Batch) -> list[range]:
        """Tasks of one batch each draw its cases again, which must stay a small part of them."""
        task = max(RESCAN_TASK_SECONDS, 8 * batch.size * self.each_draw)
        return cut(self.centres, (self.each_batch + batch.size * self.each_simulation) / task)


def cut(centres: int, tasks: float) -> list[range]:
    parts = min(max(math.ceil(tasks), 1), centres)
    return [range(centres * part // parts, centres * (part + 1) // parts) for part in range(parts)]


def search_seconds(windows: Windows) -> float:
    members = np.mean([len(circle) for circle in _sampled_circles(windows.circles)])
    each = _RANK_LOCATION + windows.weight.shape[1] * _WEIGH_CELL
    each += len(windows.runs) * _SCORE_WINDOW
    return float(windows.circles.centres.shape[1] * (_START_CENTRE + members * each))


def search_parts(windows: Windows) -> list[range]:
    return cut(windows.circles.centres.shape[1], search_seconds(windows) / SEARCH_TASK_SECONDS)


def rescan_workload(rescan: Rescan, each_draw: float) -> Workload:
    windows, score = rescan.windows, rescan.score
    centres, intervals = windows.circles.centres.shape[1], windows.weight.shape[1] - 1
    expected = windows.weight[:, -1] * (score.cases / score.weight)
    adding = np.minimum(expected, intervals / LANES_PER_CASE)
    circles = _sampled_circles(windows.circles)
    members = np.mean([len(circle) for circle in circles])
    added = np.mean([adding[circle].sum() for circle in circles])
    strides = np.mean(
        [min(len(one), 1 + 2 * np.sqrt(rescan.bulk[one].sum()) / rescan.slack) for one in circles]
    )
    sides = np.isfinite([score.fewest_high, score.fewest_low]).sum()
    comparisons = sides * strides * (len(windows.runs) + intervals)
    ranking = _START_CENTRE + members * (_RANK_LOCATION + intervals * _WEIGH_CELL)
    return Workload(
        centres,
        float(centres * (ranking + comparisons * _BOUND_RUN)),
        float(centres * (added * _ADD_CASE + comparisons * _COMPARE_LANE)),
        each_draw,
    )


def _sampled_circles(circles: Circles) -> list[Ints]:
    """The locations of some centres' largest circles, which their share alone does not tell."""
    centres, found = circles.centres.shape[1], room_for(len(circles.size))
    sampled, last = [], FIRST_HINT
    for centre in range(0, centres, -(-centres // _SAMPLED_CENTRES)):
        last = grow(circles, centre, last, found)
        sampled.append(found.ranked_location[: last[1]].copy())
    return sampled
