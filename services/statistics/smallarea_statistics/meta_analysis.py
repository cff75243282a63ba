"""Random-effects meta-analysis of k sites, by a Poisson model with a normal random effect.

Each site's log relative risk is N(μ, τ²), and exp(μ) is the pooled risk (Stijnen, Hamza and
Özdemir, 2010). Weighting by 1/variance instead would favour the sites that are high by chance.

    limits   where twice the fall in μ's profile log-likelihood is k · ln(1 + t²/(k − 1))
    Q        Σ(O − E′)²/E′,   with E′ = E · ΣO/ΣE
    I²       τ²/(τ² + v),     with v = (k − 1)·ΣE′/((ΣE′)² − ΣE′²)

t is the 97.5% point on k − 1 degrees of freedom. With large counts these are the limits of a
t test on the sites' log risks. The usual fall of 3.84 would forget that few sites say little of τ.
"""

from dataclasses import dataclass

import numpy as np
from scipy.optimize import brentq
from scipy.special import chdtrc, stdtrit

from smallarea_common.arrays import Floats
from smallarea_statistics.poisson_normal import Maximum, maximise


@dataclass(frozen=True)
class MetaAnalysis:
    """Undefined with fewer than two sites that have expected cases, or no cases at any."""

    sites: int
    relative_risk: float = np.nan
    lower95: float = np.nan
    upper95: float = np.nan
    tau2: float = np.nan
    i2: float = np.nan
    """A share, from 0 to 1."""
    q: float = np.nan
    p_heterogeneity: float = np.nan


def meta_analysis(observed: Floats, expected: Floats) -> MetaAnalysis:
    """Both arrays have shape (sites,)."""
    observed, expected = observed[expected > 0], expected[expected > 0]
    sites, cases = observed.size, observed.sum()
    if sites < 2 or cases == 0:
        return MetaAnalysis(sites)

    best = maximise(observed, expected)
    step = 2 * np.sqrt(1 / cases + best.sd**2 / sites)
    lower, upper = (_limit(observed, expected, best, side * step) for side in (-1, 1))
    scaled = expected * cases / expected.sum()
    tau2, within = best.sd**2, (sites - 1) * cases / (scaled * (cases - scaled)).sum()
    q, p = heterogeneity(observed, expected)
    return MetaAnalysis(sites, np.exp(best.mean), lower, upper, tau2, tau2 / (tau2 + within), q, p)


def beyond_limits(observed: Floats, expected: Floats, best: Maximum, mean: float) -> float:
    """Above 0 if this μ is outside the 95% limits, and below 0 if it is inside."""
    sites = observed.size
    allowed = sites * np.log1p(stdtrit(sites - 1, 0.975) ** 2 / (sites - 1))
    fall = best.log_likelihood - maximise(observed, expected, mean).log_likelihood
    return float(2 * fall - allowed)


def heterogeneity(observed: Floats, expected: Floats) -> tuple[float, float]:
    """Q and its p-value.

    Small counts make Q vary more than χ² does, so χ² is stretched to Q's exact variance
    (Haldane, 1937).
    """
    sites, cases = observed.size, observed.sum()
    scaled = expected * cases / expected.sum()
    q = ((observed - scaled) ** 2 / scaled).sum()
    extra = (1 / scaled).sum() - (sites**2 + 2 * sites - 2) / cases
    stretch = 1 + max(extra, 0) / (2 * (sites - 1))
    return q, chdtrc((sites - 1) / stretch, q / stretch)


def _limit(observed: Floats, expected: Floats, best: Maximum, step: float) -> float:
    def beyond(distance: float) -> float:
        return beyond_limits(observed, expected, best, best.mean + distance)

    inside = 0.0
    while beyond(step) < 0:
        inside, step = step, 2 * step
    return float(np.exp(best.mean + brentq(beyond, inside, step, xtol=1e-8)))
