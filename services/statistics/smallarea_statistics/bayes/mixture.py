"""Each area's posterior of a log risk, as a mixture over the values of the precisions.

A component has the shape of a normal density times a Poisson likelihood. In y, its distance from
the mode in units of the curvature there, the log density is

    −(1 − a)·y²/2 − a·(exp(s·y) − 1 − s·y)/s²

where a is the likelihood's share of that curvature and s the unit in log risk. Its distribution
function is Φ(r + log(q/r)/r), with r the signed root of the deviance and q minus the slope of the
log density. Skewness from any other source bends that normal score.
"""

import math
from functools import partial
from typing import NamedTuple

import numpy as np
from numba import njit

from smallarea_common.arrays import Floats
from smallarea_statistics.bayes.chunks import in_chunks

_IMPROBABLE = 0.005


class Component(NamedTuple):
    """By area."""

    mode: Floats
    scale: Floats
    """y = (log risk − mode)/scale"""
    share: Floats
    """a"""
    unit: Floats
    """s"""
    other_skewness: Floats
    mean: Floats
    variance: Floats
    risk: Floats
    """Mean of the exponential."""
    risk_variance: Floats


class Marginals(NamedTuple):
    """Of the risk itself, by area."""

    mean: Floats
    sd: Floats
    lower95: Floats
    upper95: Floats
    above_one: Floats


class Mixture:
    def __init__(self, weights: Floats, areas: int) -> None:
        self._weights = weights
        self._components = np.empty((weights.size, len(Component._fields), areas))

    def __setitem__(self, number: int, component: Component) -> None:
        self._components[number] = component

    def marginals(self) -> Marginals:
        parts = Component(*self._components.swapaxes(0, 1))
        risk, sd = self._moments(parts.risk, parts.risk_variance)
        centre, spread = self._moments(parts.mean, parts.variance)
        tails = np.empty((3, risk.size))
        finding = partial(_tails, self._weights, self._components, centre, spread, tails)
        in_chunks(risk.size, finding)
        lower, upper = np.exp(tails[:2])

        # With no data of its own, or on a map of a few areas, a risk can have so long a tail that
        # its mean is set by precisions too improbable to matter otherwise.
        probable = self._weights * (self._weights > self._weights.max() * _IMPROBABLE)
        stable = (np.einsum("k,ki", probable, parts.risk) > 0.8 * risk) & (risk < upper)
        risk[~stable] = sd[~stable] = np.nan
        return Marginals(risk, sd, lower, upper, tails[2])

    def _moments(self, means: Floats, variances: Floats) -> tuple[Floats, Floats]:
        mean = np.einsum("k,ki", self._weights, means)
        return mean, np.sqrt(np.einsum("k,ki", self._weights, variances + (means - mean) ** 2))


@njit(cache=True, nogil=True, error_model="numpy")
def _distribution(weights: Floats, shapes: Floats, x: float) -> tuple[float, float]:
    """One area's distribution function at x, and its density closely enough for Newton's method."""
    below = density = 0.0
    for k in range(weights.size):
        scale, a, s = shapes[k, 1], shapes[k, 2], shapes[k, 3]
        y = (x - shapes[k, 0]) / scale
        if abs(y) < 1e-3:
            z, slope = y + a * s / 3, 1.0
        else:
            g = math.expm1(min(s * y, 200.0))
            r = math.copysign(math.sqrt((1 - a) * y * y + 2 * a * max(g - s * y, 0) / (s * s)), y)
            slope = ((1 - a) * y + a * g / s) / r
            z = r + math.log(slope) / r
        bend = -shapes[k, 4] / 6
        slope *= (1 + bend * z) ** 2
        z += bend * (z * z - 1) + bend * bend * z * z * z / 3
        if z > 8:
            below += weights[k]
        elif z > -8:
            below += weights[k] * math.erfc(-z / math.sqrt(2)) / 2
            density += weights[k] * math.exp(-z * z / 2) * slope / scale
    return below, density / math.sqrt(2 * math.pi)


@njit(cache=True, nogil=True, error_model="numpy")
def _tails(
    weights: Floats,
    components: Floats,
    centre: Floats,
    spread: Floats,
    tails: Floats,
    first: int,
    stop: int,
) -> None:
    """The 2.5% and 97.5% points of each log risk, and its probability of being above zero."""
    shapes = np.empty((weights.size, 5))
    for area in range(first, stop):
        for k in range(weights.size):
            for field in range(5):
                shapes[k, field] = components[k, field, area]
        sd = spread[area]
        for side in range(2):
            wanted = 0.975 if side else 0.025
            x = centre[area] + (1.96 if side else -1.96) * sd
            # By Cantelli's inequality these hold the point between them.
            low, high = centre[area] - 7 * sd, centre[area] + 7 * sd
            for _ in range(60):
                below, density = _distribution(weights, shapes, x)
                low, high = (x, high) if below < wanted else (low, x)
                x += (wanted - below) / density
                if abs(wanted - below) < 1e-3:
                    break
                if not low < x < high:
                    x = (low + high) / 2
            tails[side, area] = x
        tails[2, area] = max(1 - _distribution(weights, shapes, 0.0)[0], 0.0)
