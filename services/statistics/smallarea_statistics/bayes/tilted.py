"""One area's exact Poisson likelihood times a normal density for its log risk η.

The normal is the area's cavity: what the prior and all the other areas say about η.
"""

import math
from functools import partial
from typing import NamedTuple

import numpy as np
from numba import njit

from smallarea_common.arrays import Floats
from smallarea_statistics.bayes.chunks import in_chunks

_NEGLIGIBLE = 1e-8


class Tilted(NamedTuple):
    """By area. λ = E·exp(η), and ℓ = O·log(λ/O) − (λ − O) is the log likelihood less its most."""

    log_mass: Floats
    """Log of the cavity's mean of exp(ℓ)."""
    mode: Floats
    mean: Floats
    variance: Floats
    third_moment: Floats
    risk: Floats
    """Mean of exp(η)."""
    risk_variance: Floats
    risk_covariance: Floats
    """Covariance of η and exp(η)."""
    log_likelihood: Floats
    """Mean of ℓ."""
    log_likelihood_variance: Floats


def tilt(observed: Floats, expected: Floats, mean: Floats, variance: Floats) -> Tilted:
    moments = np.empty((len(Tilted._fields), observed.size))
    in_chunks(observed.size, partial(_integrate, observed, expected, mean, variance, moments))
    return Tilted(*moments)


@njit(cache=True, nogil=True, error_model="numpy")
def _mode(observed: float, expected: float, mean: float, variance: float) -> float:
    """Newton's method, from above the root, where it cannot overshoot."""
    ceiling = max(mean, math.log((observed + 1e-300) / expected))
    mode = min(ceiling, mean + variance * observed)
    for _ in range(200):
        rate = expected * math.exp(mode)
        step = (observed - rate - (mode - mean) / variance) / (rate + 1 / variance)
        mode += step
        if abs(step) < 1e-5:
            break
    return mode


@njit(cache=True, nogil=True, error_model="numpy", fastmath={"contract", "reassoc", "arcp"})
def _integrate(
    observed: Floats,
    expected: Floats,
    mean: Floats,
    variance: Floats,
    moments: Floats,
    first: int,
    stop: int,
) -> None:
    """The trapezium rule, outwards from the mode until the density is negligible.

    Gauss–Hermite would miss the wall that a zero count puts on one side of a wide cavity.
    """
    for area in range(first, stop):
        o, e, m, v = observed[area], expected[area], mean[area], variance[area]
        if e == 0:
            risk = math.exp(m + v / 2)
            plain = (0.0, m, m, v, 0.0, risk, risk * risk * math.expm1(v), v * risk, 0.0, 0.0)
            for row in range(len(plain)):
                moments[row, area] = plain[row]
            continue
        mode = _mode(o, e, m, v)
        risk = math.exp(mode)
        rate, pull = e * risk, (mode - m) / v
        step = 1 / math.sqrt(1.2 * (rate + 1 / v) + 6)
        growth = math.exp(step)

        # Sums over x = η − mode, g = exp(x) − 1 and d = ℓ(η) − ℓ(mode).
        mass, x1, x2, x3, g1, g2, xg, d1, d2 = 1.0, 0.0, 0.0, 0.0, 0.0, 0.0, 0.0, 0.0, 0.0
        for _ in range(2):
            x, ratio, density = 0.0, 1.0, 1.0
            while density * max(ratio * ratio, 1.0) > _NEGLIGIBLE:
                x += step
                ratio *= growth
                g = ratio - 1
                d = o * x - rate * g
                density = math.exp(d - x * (pull + x / (2 * v)))
                mass += density
                x1 += density * x
                x2 += density * x * x
                x3 += density * x * x * x
                g1 += density * g
                g2 += density * g * g
                xg += density * x * g
                d1 += density * d
                d2 += density * d * d
            step, growth = -step, 1 / growth
        x1, x2, x3, g1, g2 = x1 / mass, x2 / mass, x3 / mass, g1 / mass, g2 / mass
        xg, d1, d2 = xg / mass, d1 / mass, d2 / mass

        at_mode = o - rate + (o * math.log(rate / o) if o > 0 else 0.0)
        found = (
            at_mode - pull * (mode - m) / 2 + math.log(mass * step / math.sqrt(2 * math.pi * v)),
            mode,
            mode + x1,
            x2 - x1 * x1,
            x3 - 3 * x1 * x2 + 2 * x1 * x1 * x1,
            risk * (1 + g1),
            risk * risk * (g2 - g1 * g1),
            risk * (xg - x1 * g1),
            at_mode + d1,
            d2 - d1 * d1,
        )
        for row in range(len(found)):
            moments[row, area] = found[row]
