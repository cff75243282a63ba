"""Empirical Bayes smoothing with a gamma prior (Clayton and Kaldor, 1987).

    θ = (O + ν)/(E + α),   where   ν/α = mean(θ)   and   ν/α² = Σ(1 + α/E)(θ − ν/α)²/(n − 1)

over the n areas with E > 0. The paper iterates these, which takes thousands of rounds when the
areas barely differ. With m = ν/α, putting θ into the two conditions turns them into

    m = Σ O/(E + α) / Σ E/(E + α)
    Σ (O − m·E)² / (m·E·(1 + E/α)) = n − 1

so the iteration's limit is the root of one equation in α.
"""

from dataclasses import dataclass, replace

import numpy as np
from scipy.optimize import brentq

from smallarea_common.arrays import Floats, Texts
from smallarea_statistics.overruled import overruled_areas

_NO_OWN_WEIGHT = 1e9
"""α counts as infinite at this multiple of the largest E: no area's own count matters then."""


@dataclass(frozen=True)
class EmpiricalBayes:
    smoothed_relative_risk: Floats
    """θ for each area; NaN where E = 0."""
    nu: float
    alpha: float
    """Both are NaN where the data give no finite prior."""
    warnings: tuple[str, ...] = ()


def empirical_bayes(
    observed: Floats, expected: Floats, area_ids: Texts | None = None
) -> EmpiricalBayes:
    """Shrink each area's O/E towards the mean. The arrays have shape (areas,)."""
    found = _shrink(observed, expected)
    smoothed = found.smoothed_relative_risk
    overruled = overruled_areas(observed, expected, smoothed, "Empirical Bayes", area_ids)
    return replace(found, warnings=(*found.warnings, *overruled))


def _shrink(observed: Floats, expected: Floats) -> EmpiricalBayes:
    smoothed = np.full(expected.shape, np.nan)
    used = expected > 0
    if not used.any():
        return EmpiricalBayes(smoothed, np.nan, np.nan)
    observed, expected = observed[used], expected[used]

    alpha = _solve_alpha(observed, expected)
    if alpha is None:
        smoothed[used] = overall = observed.sum() / expected.sum()
        why = (
            "The areas differ no more than chance would make them"
            if used.sum() > 1
            else "Only one area has expected cases"
        )
        warning = f"{why}, so every empirical Bayes estimate is the overall ratio, {overall:.3g}."
        if used.sum() > 1:
            warning += " That does not show that their risks are equal: see each area's limits."
        return EmpiricalBayes(smoothed, np.nan, np.nan, (warning,))

    nu = alpha * _prior_mean(observed, expected, alpha)
    smoothed[used] = (observed + nu) / (expected + alpha)
    return EmpiricalBayes(smoothed, nu, alpha)


def _prior_mean(observed: Floats, expected: Floats, alpha: float) -> float:
    weight = 1 / (expected + alpha)
    return float((weight * observed).sum() / (weight * expected).sum())


def _solve_alpha(observed: Floats, expected: Floats) -> float | None:
    """None if α runs off to infinity."""

    def excess_variation(log_alpha: float) -> float:
        alpha = np.exp(log_alpha)
        mean = _prior_mean(observed, expected, alpha) * expected
        variance = mean * (1 + expected / alpha)
        return float(((observed - mean) ** 2 / variance).sum() - (observed.size - 1))

    ratios = observed / expected
    if np.ptp(ratios) == 0:
        return None
    # The equation can have several roots. Setting out from the moments of the raw ratios, in the
    # direction that the iteration takes, finds the one that the iteration would.
    infinite = np.log(_NO_OWN_WEIGHT * expected.max())
    here = min(np.log(ratios.mean() / ratios.var(ddof=1)), infinite)
    too_large = excess_variation(here) > 0
    step = -0.5 if too_large else 0.5
    while (excess_variation(here + step) > 0) == too_large:
        here += step
        if here > infinite:
            return None
    return float(np.exp(brentq(excess_variation, here, here + step, xtol=1e-13)))
