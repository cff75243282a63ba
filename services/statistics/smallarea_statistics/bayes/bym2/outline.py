"""An outline of the hyperparameters' posterior, cheap to draw from, whose cost grows with their
number and not as a power of it.

It is a product of one density for each hyperparameter, measured along the ridge that leaves the
peak in its direction. So each can be as skewed as it likes, or pile up against an end. The idea is
that of Martins, Simpson, Lindgren and Rue (2013), Bayesian computing with INLA: new features.
"""

import itertools

import numpy as np

from smallarea_common.arrays import Floats
from smallarea_statistics.bayes.bym2.hyperparameters import LARGEST_SD, StandardDeviation
from smallarea_statistics.bayes.bym2.peak import Explorer, Peak
from smallarea_statistics.bayes.propagation import NotConvergedError

_DEPTH = 6.0
"""A ridge is followed until the log posterior is this far below its top."""
_STEP_IN_SD = 1.9
_LONGEST_FIRST_STEP = 0.8
_STEEPEST = 8.0
"""A step over which the log posterior falls by more is halved."""
_TICKS = 400


class Outline:
    def __init__(self, explorer: Explorer, peak: Peak) -> None:
        self._hyperparameters, self._origin = explorer.model.hyperparameters, peak.place
        # Each hyperparameter follows those after it. The first, the spatial SD, follows them all.
        root = np.linalg.inv(np.linalg.cholesky(peak.curvature)).T
        self._follows = root / root.diagonal() - np.eye(peak.place.size)
        steps = np.minimum(_STEP_IN_SD * root.diagonal(), _LONGEST_FIRST_STEP)

        ridges = [{origin: peak.fit.log_posterior} for origin in peak.place.tolist()]
        while wanted := [
            (axis, coordinate)
            for axis, each in enumerate(self._hyperparameters)
            for coordinate in _next_along(ridges[axis], steps[axis], each.limits)
        ]:
            moved = np.tile(peak.place, (len(wanted), 1))
            for row, (axis, coordinate) in zip(moved, wanted, strict=True):
                row[axis] = coordinate
            heights = explorer.heights(self._on_ridges(moved), peak.fit.start)
            for (axis, coordinate), height in zip(wanted, heights, strict=True):
                ridges[axis][coordinate] = height

        for each, ridge in zip(self._hyperparameters, ridges, strict=True):
            at_limit = ridge.get(each.limits[1], -np.inf) - max(ridge.values())
            if isinstance(each, StandardDeviation) and at_limit > -3:
                raise NotConvergedError(
                    f"{each.name} could be {LARGEST_SD:.0f} or more, as happens when the cases "
                    "lie in very few areas"
                )
        self._ridges = [_interpolated(ridge) for ridge in ridges]

    def draw(self, shares: Floats, power: float) -> tuple[Floats, Floats]:
        """Places from the outline raised to `power`, and the log of the outline itself there.

        `shares` has a row for each place, of numbers between 0 and 1.
        """
        moved, log_density = np.empty_like(shares), np.zeros(len(shares))
        for axis, (ticks, heights) in enumerate(self._ridges):
            density = np.exp(power * heights)
            below = np.append(0, np.cumsum((density[1:] + density[:-1]) * np.diff(ticks)))
            moved[:, axis] = np.interp(shares[:, axis], below / below[-1], ticks)
            log_density += np.interp(moved[:, axis], ticks, heights)
        return self._on_ridges(moved), log_density

    def _on_ridges(self, moved: Floats) -> Floats:
        """A shear, so volumes are kept."""
        each = zip(self._hyperparameters, moved.T, self._origin, strict=True)
        effects = np.array([one.effect(coordinates, origin) for one, coordinates, origin in each])
        return np.asarray(moved + np.clip(self._follows @ effects, -3, 3).T)


def _next_along(ridge: dict[float, float], step: float, limits: tuple[float, float]) -> list[float]:
    """Where else to measure: beyond each end that is still high, and within each steep step."""
    known = sorted(ridge)
    top = max(ridge.values())
    wanted = []
    for inwards, limit in zip((known, known[::-1]), limits, strict=True):
        end = inwards[0]
        if ridge[end] > top - _DEPTH and end != limit:
            length = step
            if len(known) > 1:
                gentle = ridge[inwards[1]] - ridge[end] < 2
                length = abs(end - inwards[1]) * (1.5 if gentle and len(known) > 3 else 1)
            wanted.append(float(np.clip(limit, end - length, end + length)))
    for left, right in itertools.pairwise(known):
        low, high = sorted((ridge[left], ridge[right]))
        if high > top - _DEPTH + 1 and high - low > _STEEPEST and right - left > step / 50:
            wanted.append((left + right) / 2)
    return wanted


def _interpolated(ridge: dict[float, float]) -> tuple[Floats, Floats]:
    """Close ticks, and the heights there below the top, by cubics that are exact for a parabola."""
    known, heights = np.transpose(sorted(ridge.items()))
    slopes = np.gradient(heights, known, edge_order=min(2, known.size - 1))
    position = np.linspace(0, known.size - 1, _TICKS, endpoint=False)
    left, x = position.astype(int), position % 1
    width, rise = np.diff(known)[left], np.diff(heights)[left]
    bulge = (1 - x) * (slopes[left] * width - rise) - x * (slopes[left + 1] * width - rise)
    # Beside a cliff a cubic would overshoot.
    curve = heights[left] + x * rise + np.minimum(x * (1 - x) * bulge, 1)
    return known[left] + x * width, curve - curve.max()
