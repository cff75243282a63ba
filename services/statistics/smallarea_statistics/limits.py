"""95% limits of a Poisson count, and of anything that is such a count over a known number.

    O < 100:   χ²(0.025; 2·O)/2  to  χ²(0.975; 2·O + 2)/2
    O ≥ 100:   O · exp(∓1.96/√O)

χ²(p; 2·k)/2 is the p-quantile of the gamma distribution with shape k.
"""

from dataclasses import dataclass

import numpy as np
from scipy.special import gammaincinv

from smallarea_common.arrays import Floats

EXACT_BELOW = 100
Z95 = 1.96


@dataclass(frozen=True)
class Estimate:
    """Values with their 95% limits, all of one shape. NaN where undefined."""

    value: Floats
    lower95: Floats
    upper95: Floats

    def times(self, factor: Floats | float) -> "Estimate":
        return Estimate(self.value * factor, self.lower95 * factor, self.upper95 * factor)


def relative_risk(observed: Floats, expected: Floats) -> Estimate:
    """O/E and its limits, for arrays of one shape. Undefined where E = 0."""
    lower, upper = count_limits(observed)
    return Estimate(ratio(observed, expected), ratio(lower, expected), ratio(upper, expected))


def risk_columns(observed: Floats, expected: Floats) -> dict[str, Floats]:
    risk = relative_risk(observed, expected)
    return {"relative_risk": risk.value, "lower95": risk.lower95, "upper95": risk.upper95}


def count_limits(observed: Floats) -> tuple[Floats, Floats]:
    """Exact limits for small counts, and log-normal ones from 100."""
    small = observed < EXACT_BELOW
    spread = np.exp(Z95 / np.sqrt(np.maximum(observed, EXACT_BELOW)))
    lower, upper = observed / spread, observed * spread
    lower[small], upper[small] = exact_limits(observed[small])
    return lower, upper


def exact_limits(observed: Floats) -> tuple[Floats, Floats]:
    # A large map has few distinct counts, and the quantile is slow.
    counts, place = np.unique(observed, return_inverse=True)
    lower = np.zeros(counts.shape)
    lower[counts > 0] = gammaincinv(counts[counts > 0], 0.025)
    return lower[place], gammaincinv(counts + 1, 0.975)[place]


def ratio(numerator: Floats, denominator: Floats, undefined: float = np.nan) -> Floats:
    """The quotient, or `undefined` where the denominator is 0."""
    quotient = np.full(np.broadcast_shapes(numerator.shape, denominator.shape), float(undefined))
    np.divide(numerator, denominator, out=quotient, where=denominator > 0)
    return quotient
