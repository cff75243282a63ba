"""Tests over many filters at once, and the filter size that a test needs."""

import math
from dataclasses import dataclass

import numpy as np
from scipy import special

from smallarea_common.arrays import Flags, Floats
from smallarea_common.errors import SmallAreaError

LEVEL = 0.05
WEIGHTING_FACTOR_SQUARED = 3
"""DMAP's factor for three equal steps is √3, whatever their weights."""
SMALLEST_ADVISED_SIZE = 18


@dataclass(frozen=True)
class OptimalSize:
    expected: int
    warnings: tuple[str, ...]


def optimal_size(relative_risk: float, alpha: float, weighted: bool) -> OptimalSize:
    """The expected count at which an SMR of `relative_risk` is significant: z²/(R − 1)²."""
    if not 1 < relative_risk < math.inf:
        raise SmallAreaError(f"The relative risk is {relative_risk:g}, but must be above 1.")
    if not 0 < alpha < 0.5:
        raise SmallAreaError(f"alpha is {alpha:g}, but must be above 0 and below 0.5, like 0.05.")
    size = max(math.ceil((special.ndtri(alpha) / (relative_risk - 1)) ** 2), 1)
    size *= WEIGHTING_FACTOR_SQUARED if weighted else 1
    caution = (
        f"A size of {size} is too small for the normal approximation behind it. "
        f"Use at least {SMALLEST_ADVISED_SIZE}."
    )
    return OptimalSize(size, (caution,) if size < SMALLEST_ADVISED_SIZE else ())


def z_value(smr: Floats, expected: Floats, weighted: bool) -> Floats:
    """DMAP's Zvalue and WZvalue."""
    return (smr - 1) * np.sqrt(expected / (WEIGHTING_FACTOR_SQUARED if weighted else 1))


def benjamini_hochberg(p: Floats) -> Flags:
    """Which tests are rejected at a false discovery rate of 5% (Benjamini and Hochberg, 1995)."""
    ranked = np.sort(p)
    passing = ranked[ranked <= LEVEL * np.arange(1, len(p) + 1) / len(p)]
    return p <= float(passing.max(initial=-1))


def random_field_threshold(resels: float) -> float:
    """The upper root of R·4·ln2·(2π)^(−3/2)·Z·exp(−Z²/2) = 0.05, or NaN if there is none.

    Squared, the equation is Z²·exp(−Z²) = k², which the lower branch of Lambert's W solves.
    """
    k = LEVEL / (resels * 4 * math.log(2) * (2 * math.pi) ** -1.5)
    return math.sqrt(-special.lambertw(-k * k, -1).real) if k * k < 1 / math.e else math.nan
