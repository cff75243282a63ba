"""Each area's posterior of η, and of η − μ, at one pair of precisions.

The cavity times the exact likelihood has the skewness that an area's own count gives it. Area j
adds its third moment times the cube of the slope on ηⱼ. That slope is known exactly for
neighbours; other areas are taken to act through the level μ alone.
"""

import numpy as np

from smallarea_common.arrays import Floats
from smallarea_statistics.bayes.mixture import Component
from smallarea_statistics.bayes.propagation import Conditional
from smallarea_statistics.bayes.tilted import Tilted
from smallarea_statistics.neighbours import Neighbours


def log_risks(
    expected: Floats, conditional: Conditional, exact: Tilted, links: Neighbours | None
) -> tuple[Component, Component]:
    slope = conditional.level_slope
    with_level = slope * conditional.level_variance
    # Third moments per cube of covariance.
    bend = exact.third_moment / cube(conditional.variance)
    on_level = bend * cube(with_level)
    from_others = on_level.sum() - on_level

    near = np.zeros((2, slope.size))
    if links is not None:
        shrinkage = conditional.shrinkage
        given_level = shrinkage[links.first] * shrinkage[links.second] * conditional.link_covariance
        for own, other in ((links.first, links.second), (links.second, links.first)):
            for row, own_slope in enumerate((slope, slope - 1)):
                through_level = own_slope[own] * with_level[other]
                extra = cube(through_level + given_level) - cube(through_level)
                near[row] += np.bincount(own, bend[other] * extra, slope.size)
    return (
        _log_risk(expected, conditional, exact, from_others * cube(slope), near[0]),
        _log_residual_risk(expected, conditional, exact, from_others * cube(slope - 1) + near[1]),
    )


def _log_risk(
    expected: Floats, conditional: Conditional, exact: Tilted, far: Floats, near: Floats
) -> Component:
    """η, with third moments from the level and from the neighbours.

    The level's skewness is about −1/√(all cases), so it matters only for a rare disease. The two
    corrections in it make the result that of a gamma posterior when all areas share one risk.
    """
    sd, cavity = np.sqrt(exact.variance), conditional.cavity_variance
    level_skewness = np.clip(far / cube(sd), -1, 0)
    spread = np.log1p(exact.risk_variance / exact.risk**2) / (1 - level_skewness * sd / 2)
    widened = exact.variance * (1 + level_skewness**2 / 4)
    skewness = level_skewness + near / cube(sd)
    return shaped(expected, cavity, exact, exact.mean, widened, skewness)._replace(
        risk_variance=exact.risk**2 * np.expm1(spread)
    )


def _log_residual_risk(
    expected: Floats, conditional: Conditional, exact: Tilted, from_others: Floats
) -> Component:
    """η − μ, which given η is normal with a mean that is linear in η."""
    level_on_own = conditional.level_slope * conditional.level_variance / conditional.variance
    follows = 1 - level_on_own
    mean = follows * exact.mean + level_on_own * conditional.mean - conditional.level_mean
    level_left = conditional.level_variance - level_on_own**2 * conditional.variance
    variance = np.maximum(follows**2 * exact.variance + level_left, 1e-12 * exact.variance)
    skewness = (exact.third_moment * cube(follows) + from_others) / cube(np.sqrt(variance))
    skewness -= exact.third_moment / cube(np.sqrt(exact.variance))

    # What the higher cumulants of η add to log E[exp(η)] shrinks as the third does.
    higher = np.log(exact.risk) - exact.mean - exact.variance / 2
    cavity = conditional.cavity_variance
    return shaped(expected, cavity, exact, mean, variance, skewness)._replace(
        risk=np.exp(mean + variance / 2 + cube(follows) * higher)
    )


def cube(values: Floats) -> Floats:
    """Many times faster than a power."""
    return values * values * values


def shaped(
    expected: Floats,
    cavity_variance: Floats,
    exact: Tilted,
    mean: Floats,
    variance: Floats,
    other_skewness: Floats,
) -> Component:
    """The shape of `exact`, moved and stretched to the given mean and variance."""
    rate = expected * np.exp(exact.mode)
    curvature = rate + 1 / cavity_variance
    unit = 1 / np.sqrt(curvature)
    stretch = np.sqrt(variance / exact.variance)
    return Component(
        mode=mean + stretch * (exact.mode - exact.mean),
        scale=stretch * unit,
        share=rate / curvature,
        unit=unit,
        other_skewness=other_skewness.clip(-1, 1),
        mean=mean,
        variance=variance,
        risk=exact.risk,
        risk_variance=exact.risk_variance,
    )
