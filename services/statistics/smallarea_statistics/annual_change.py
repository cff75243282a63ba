"""The annual percentage change: is risk rising or falling, and how fast?

It comes from a Poisson regression of the periods' counts on time t, in years (Clegg and others,
2009, give the measure; Wedderburn, 1974, the allowance for overdispersion):

    O(t) ~ Poisson(m(t)),   m(t) = E(t) · exp(a + b·t),   change = 100 · (exp(b) − 1)
    var(b) = 1 / Σ m·(t − t̄)²,   with t̄ the mean of t weighted by m
    φ = Σ (O − m)²/m / (T − 2)   over T periods

Where φ is above 1, the variance is multiplied by it, and Student's t on T − 2 degrees of freedom
takes the place of the normal distribution.
"""

from dataclasses import dataclass

import numpy as np
from scipy.special import ndtr, softmax, stdtr, stdtrit

from smallarea_common.arrays import Floats
from smallarea_statistics.limits import Z95

_STEEPEST = 50.0
_HALVINGS = 64


@dataclass(frozen=True)
class AnnualChange:
    """The default is for counts that no finite slope fits."""

    percent_change: float = np.nan
    percent_change_lower95: float = np.nan
    percent_change_upper95: float = np.nan
    p_value: float = np.nan
    dispersion: float = np.nan


def annual_change(observed: Floats, expected: Floats, times: Floats) -> AnnualChange:
    """All arrays have shape (periods,), in order of time."""
    used = expected > 0
    observed, expected, times = observed[used], expected[used], times[used]
    if not (observed[1:].any() and observed[:-1].any()):
        return AnnualChange()
    times = times - np.average(times, weights=observed)
    slope = _slope(expected, times)
    fitted = observed.sum() * softmax(np.log(expected) + slope * times)
    error = 1 / np.sqrt(fitted @ times**2)
    df = observed.size - 2
    dispersion = ((observed - fitted) ** 2 / fitted).sum() / df if df else np.nan
    if dispersion > 1:
        error *= np.sqrt(dispersion)
        reach, p_value = stdtrit(df, 0.975) * error, 2 * stdtr(df, -abs(slope) / error)
    else:
        reach, p_value = Z95 * error, 2 * ndtr(-abs(slope) / error)
    with np.errstate(over="ignore"):
        change, lower, upper = 100 * np.expm1([slope, slope - reach, slope + reach])
    return AnnualChange(change, lower, upper if upper < np.inf else np.nan, p_value, dispersion)


def _slope(expected: Floats, times: Floats) -> float:
    """At which the fitted cases' mean time is the real ones', 0. That mean rises with the slope."""
    low, high = -_STEEPEST, _STEEPEST
    for _ in range(_HALVINGS):
        middle = (low + high) / 2
        if softmax(np.log(expected) + middle * times) @ times < 0:
            low = middle
        else:
            high = middle
    return round(middle, 14)
