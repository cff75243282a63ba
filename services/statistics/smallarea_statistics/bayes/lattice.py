"""Integration over the precisions, on a lattice that grows to fit their posterior.

With small counts that posterior is wide, L-shaped and may have two peaks; with large counts it is
a thin ridge. The lattice is laid at a peak, spreads to wherever there is mass, and is halved along
any axis on which it proves too coarse.
"""

import heapq
import itertools
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from smallarea_common.arrays import Floats
from smallarea_statistics.bayes.precisions import Point, Precisions
from smallarea_statistics.bayes.propagation import NotConvergedError, Sites

Index = tuple[int, ...]

MOST_POINTS = 3000
_DEPTH = 7.0
"""The lattice ends where the log posterior is this far below its top."""
_STEP_IN_SD = 1.5
_LONGEST_STEP = 0.8
"""A gamma prior cuts a log precision off within about one unit, whatever the peak looks like."""
_ROUGHEST = 3.5
"""The largest mean second difference of the log posterior along an axis: (step/SD)²."""
_SETTLED, _SETTLED_FOR_SLOPES = 1e-3, 1e-5


@dataclass(frozen=True)
class Lattice:
    points: dict[Index, Point]
    steps: Floats
    """A column for each axis."""

    def weights(self) -> dict[Index, float]:
        """The posterior probability of the points that matter."""
        top = max(point.log_posterior for point in self.points.values())
        heights = {
            index: float(np.exp(point.log_posterior - top))
            for index, point in self.points.items()
            if point.log_posterior > top - _DEPTH
        }
        total = sum(heights.values())
        return {index: height / total for index, height in heights.items()}

    def either_side(self, index: Index, axis: int) -> list[Point]:
        """The points before and after `index`. Beyond the range of precisions, its own."""
        return [self.points.get(_moved(index, axis, by), self.points[index]) for by in (-1, 1)]


def explore(precisions: Precisions) -> Lattice:
    peak, curvature = _climb(precisions)
    # The first axis is the total variance. The second follows the ridge as the share changes.
    steps = np.linalg.inv(np.linalg.cholesky(curvature)).T * _STEP_IN_SD
    steps *= np.minimum(1, _LONGEST_STEP / np.diag(steps))
    lattice = Lattice({(0,) * peak.place.size: peak}, steps)
    while True:
        _spread(lattice, peak.place, precisions)
        rough = _roughness(lattice) > _ROUGHEST
        if not rough.any():
            return lattice
        split = np.where(rough, 2, 1)
        points = {tuple((split * index).tolist()): p for index, p in lattice.points.items()}
        lattice = Lattice(points, lattice.steps / split)


def _climb(precisions: Precisions) -> tuple[Point, Floats]:
    """A place near a peak, and minus the Hessian there, by Newton's method with short steps."""
    point = precisions.at(precisions.first_guess(), None, _SETTLED_FOR_SLOPES)
    nudge, reach = 0.05, 2.0
    for _ in range(30):
        sites = point.conditional.sites
        nudged = [
            precisions.at(point.place + step, sites, _SETTLED_FOR_SLOPES).gradient
            for step in nudge * np.eye(point.place.size)
        ]
        differences = (point.gradient - np.array(nudged)) / nudge
        values, vectors = np.linalg.eigh((differences + differences.T) / 2)
        curvature = vectors * np.maximum(np.abs(values), 0.25) @ vectors.T
        step = np.linalg.solve(curvature, point.gradient)
        while (gain := step @ point.gradient) > 0.5:
            step *= min(1, reach / np.abs(step).max())
            if precisions.allows(point.place + step):
                trial = precisions.at(point.place + step, sites, _SETTLED_FOR_SLOPES)
                if trial.log_posterior > point.log_posterior:
                    point = trial
                    break
            step /= 2
        if gain <= 0.5:
            break
    return point, curvature


def _spread(lattice: Lattice, origin: Floats, precisions: Precisions) -> None:
    """Add the neighbours of every point near the top, highest first."""
    points = lattice.points

    def add(index: Index, sites: Sites | None) -> Iterator[tuple[float, Index]]:
        place = origin + lattice.steps @ index
        if index not in points and precisions.allows(place):
            if len(points) >= MOST_POINTS:
                raise NotConvergedError(
                    f"{MOST_POINTS:,} values of the precisions did not cover their posterior"
                )
            points[index] = precisions.at(place, sites, _SETTLED)
            yield -points[index].log_posterior, index

    queue = [(-point.log_posterior, index) for index, point in points.items()]
    if len(points) == 1:
        for place in precisions.prior_peaks(origin):
            nearest = np.linalg.solve(lattice.steps, place - origin).round().astype(int)
            queue += add(tuple(nearest.tolist()), points[queue[0][1]].conditional.sites)
    heapq.heapify(queue)
    top = -np.inf
    while queue and -queue[0][0] > top - _DEPTH:
        _, index = heapq.heappop(queue)
        top = max(top, points[index].log_posterior)
        for axis, by in itertools.product(range(len(index)), (-1, 1)):
            sites = _continued(points.get(_moved(index, axis, -by)), points[index])
            for entry in add(_moved(index, axis, by), sites):
                heapq.heappush(queue, entry)


def _continued(behind: Point | None, here: Point) -> Sites:
    """A start for the next point in line: the sites of the last two, extrapolated."""
    if behind is None:
        return here.conditional.sites
    old, new = behind.conditional.sites, here.conditional.sites
    gentle = np.abs(new.weight - old.weight) < new.weight / 2
    return Sites(*(now + gentle * (now - then) for then, now in zip(old, new, strict=True)))


def _roughness(lattice: Lattice) -> Floats:
    roughness = np.zeros(len(lattice.steps))
    for index, weight in lattice.weights().items():
        for axis in range(len(index)):
            sides = sum(point.log_posterior for point in lattice.either_side(index, axis))
            roughness[axis] += weight * abs(2 * lattice.points[index].log_posterior - sides)
    return roughness


def _moved(index: Index, axis: int, by: int) -> Index:
    return (*index[:axis], index[axis] + by, *index[axis + 1 :])
