"""Random-effects meta-analysis of k sites, by DerSimonian and Laird's moment method.

y = ln(O/E), with variance 1/O and so weight w = O
Q = Σw(y − Σwy/Σw)²
τ² = max(0, (Q − (k − 1))/(Σw − Σw²/Σw))
I² = max(0, 1 − (k − 1)/Q)
pooled = exp(Σw*y/Σw* ∓ 1.96/√Σw*),   with w* = 1/(1/O + τ²)
"""

from dataclasses import dataclass

import numpy as np
from scipy.special import chdtrc

from smallarea_common.arrays import Floats
from smallarea_statistics.limits import Z95

_NO_CASES = 0.5
"""Stands in for O = 0, which has no logarithm. Dropping such sites would inflate the risk."""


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
    sites = observed.size
    if sites < 2 or not observed.any():
        return MetaAnalysis(sites)

    weight = np.where(observed > 0, observed, _NO_CASES)
    log_risk = np.log(weight / expected)
    q = (weight * (log_risk - np.average(log_risk, weights=weight)) ** 2).sum()
    excess = max(q - (sites - 1), 0.0)
    tau2 = excess / (weight.sum() - (weight**2).sum() / weight.sum())

    random_weight = 1 / (1 / weight + tau2)
    pooled = np.average(log_risk, weights=random_weight)
    margin = Z95 / np.sqrt(random_weight.sum())
    risk, lower, upper = np.exp([pooled, pooled - margin, pooled + margin])
    i2 = excess / q if excess else 0.0
    return MetaAnalysis(sites, risk, lower, upper, tau2, i2, q, chdtrc(sites - 1, q))


def overstates(expected: Floats) -> bool:
    """Whether the method's bias is over half its standard error.

    A site that is high by chance also weighs more. That adds about k/(2·ΣE) to the pooled
    logarithm, whose standard error is about 1/√ΣE.
    """
    sites = np.count_nonzero(expected)
    return bool(sites > 1 and expected.sum() < sites**2)
