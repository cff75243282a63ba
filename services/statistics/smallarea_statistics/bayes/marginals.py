"""Each area's posterior of η, and of η − μ, at one pair of precisions."""

import numpy as np

from smallarea_common.arrays import Floats
from smallarea_statistics.bayes.mixture import Component
from smallarea_statistics.bayes.propagation import Conditional
from smallarea_statistics.bayes.tilted import Tilted


def log_risk(expected: Floats, conditional: Conditional, exact: Tilted) -> Component:
    """η: the cavity times the exact likelihood, skewed as the other areas skew the level μ.

    That skewness is about −1/√(all cases), so it matters only for a rare disease. The terms in its
    square make the result that of a gamma posterior when all areas share one risk.
    """
    from_others = _third_moment_through_level(conditional, exact) * conditional.level_slope**3
    skewness = np.clip(from_others / exact.variance**1.5, -1, 0)

    spread = np.log1p(exact.risk_variance / exact.risk**2)
    spread /= 1 - skewness * np.sqrt(exact.variance) / 2
    widened = exact.variance * (1 + skewness**2 / 4)
    return _shaped(expected, conditional, exact, exact.mean, widened, skewness)._replace(
        risk_variance=exact.risk**2 * np.expm1(spread)
    )


def log_residual_risk(expected: Floats, conditional: Conditional, exact: Tilted) -> Component:
    """η − μ, which given η is normal with a mean that is linear in η."""
    with_level = _level_on_log_risk(conditional)
    follows = 1 - with_level
    mean = follows * exact.mean + with_level * conditional.mean - conditional.level_mean
    level_left = conditional.level_variance - with_level**2 * conditional.variance
    variance = np.maximum(follows**2 * exact.variance + level_left, 1e-12 * exact.variance)
    third = _third_moment_through_level(conditional, exact) * (conditional.level_slope - 1) ** 3
    third += exact.third_moment * follows**3
    skewness = third / variance**1.5 - exact.third_moment / exact.variance**1.5

    # What the higher cumulants of η add to log E[exp(η)] shrinks as the third does.
    higher = np.log(exact.risk) - exact.mean - exact.variance / 2
    return _shaped(expected, conditional, exact, mean, variance, skewness)._replace(
        risk=np.exp(mean + variance / 2 + follows**3 * higher)
    )


def _level_on_log_risk(conditional: Conditional) -> Floats:
    """The slope of μ on each η."""
    return conditional.level_slope * conditional.level_variance / conditional.variance


def _third_moment_through_level(conditional: Conditional, exact: Tilted) -> Floats:
    """For each area, the third moment that all the other areas give μ."""
    each = exact.third_moment * _level_on_log_risk(conditional) ** 3
    return np.asarray(each.sum() - each)


def _shaped(
    expected: Floats,
    conditional: Conditional,
    exact: Tilted,
    mean: Floats,
    variance: Floats,
    other_skewness: Floats,
) -> Component:
    """The shape of `exact`, moved and stretched to the given mean and variance."""
    rate = expected * np.exp(exact.mode)
    curvature = rate + 1 / conditional.cavity_variance
    unit = 1 / np.sqrt(curvature)
    stretch = np.sqrt(variance / exact.variance)
    return Component(
        mode=mean + stretch * (exact.mode - exact.mean),
        scale=stretch * unit,
        share=rate / curvature,
        unit=unit,
        other_skewness=other_skewness,
        mean=mean,
        variance=variance,
        risk=exact.risk,
        risk_variance=exact.risk_variance,
    )
