"""What is kept from the fit at one value of the hyperparameters.

Each count bends the posterior. Its third cumulant reaches any other quantity in proportion to the
cube of their covariance, as in Rue, Martino and Chopin (2009), Approximate Bayesian inference for
latent Gaussian models. That is followed within an area, and through what all areas share.
"""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from smallarea_common.arrays import Flags, Floats
from smallarea_statistics.bayes.bym2.blocks import cached_chunks, diagonals, multiply
from smallarea_statistics.bayes.bym2.model import Conditional, Model
from smallarea_statistics.bayes.marginals import cube

_NEGLIGIBLE_VARIANCE = 1e-3
"""Through what areas share. The skewness that comes with it is about its square root."""


class Cumulants(NamedTuple):
    mean: Floats
    variance: Floats
    third: Floats


class Rows(NamedTuple):
    """Flat, and in single precision, since they are kept for every row and every fit."""

    cavity_mean: Floats
    cavity_variance: Floats
    third_from_area: Floats
    """The log risk's third cumulant from the area's other periods."""
    residual_mean: Floats
    residual_variance: Floats
    residual_slope: Floats
    """Of the log residual risk on the log risk."""


@dataclass(frozen=True)
class OverTime:
    trends: Cumulants
    """Each area's, and last the mean of them all."""
    leads: Cumulants
    """Each area's trend less that mean."""
    curve: Cumulants


@dataclass(frozen=True)
class Estimates:
    rows: Rows
    effects: Cumulants
    over_time: OverTime | None


def effects_of(fit: Conditional) -> Cumulants:
    gaussian = fit.gaussian
    return _shared(fit, gaussian.effects, gaussian.effect_slopes)


def estimates_of(fit: Conditional, model: Model, times: Floats, known: Flags) -> Estimates:
    """`known` marks the rows that have all their covariates."""
    gaussian, bend = fit.gaussian, _bend(fit)
    shape = gaussian.mean.shape
    third, residual_variance, with_risk = (np.empty(shape) for _ in range(3))
    for chunk in cached_chunks(*shape):
        slopes, own = gaussian.slopes[chunk], gaussian.own_covariance[chunk]
        between_periods = own + slopes @ slopes.swapaxes(1, 2)
        diagonals(between_periods)[:] = 0
        third[chunk] = multiply(cube(between_periods), bend[chunk])
        left = slopes - gaussian.common_slopes
        if gaussian.effects.size:
            left -= np.tensordot(model.covariates[:, chunk], gaussian.effect_slopes, (0, 0))
        residual_variance[chunk] = diagonals(own) + np.einsum("itk,itk->it", left, left)
        with_risk[chunk] = diagonals(own) + np.einsum("itk,itk->it", left, slopes)

    explained = gaussian.common + np.einsum("j,jit", gaussian.effects, model.covariates)
    residual = gaussian.mean - explained, residual_variance, with_risk / gaussian.variance
    rows = fit.cavity_mean, fit.cavity_variance, third, *residual
    return Estimates(
        Rows._make(each.astype(np.float32).ravel() for each in rows),
        effects_of(fit),
        _over_time(fit, model, times, known) if times.size > 1 else None,
    )


def third_from_other_areas(fit: Conditional) -> Floats:
    """Each log risk's third cumulant through what areas share, which matters for a rare disease."""
    bend, slopes = _bend(fit), fit.gaussian.slopes
    flat = slopes.reshape(bend.size, -1)
    if (flat**2).sum(axis=1).max() < _NEGLIGIBLE_VARIANCE:
        return np.zeros(bend.size)
    third = -multiply(cube(slopes @ slopes.swapaxes(1, 2)), bend).ravel()
    for along in flat.T:
        moments = flat.T * (bend.ravel() * along) @ flat
        third += along * (flat @ moments * flat).sum(axis=1)
    return third


def _bend(fit: Conditional) -> Floats:
    """Each count's third cumulant, per cube of covariance."""
    return fit.exact.third_moment / cube(fit.exact.variance)


def _shared(fit: Conditional, mean: Floats, slopes: Floats) -> Cumulants:
    """Of quantities that depend only on what all areas share, with a row of `slopes` each."""
    bend, third = _bend(fit), np.zeros(mean.size)
    for chunk in cached_chunks(*bend.shape) if mean.size else []:
        with_rows = fit.gaussian.slopes[chunk].reshape(bend[chunk].size, -1) @ slopes.T
        third += bend[chunk].ravel() @ cube(with_rows)
    return Cumulants(mean, (slopes**2).sum(axis=1), third)


def _over_time(fit: Conditional, model: Model, times: Floats, known: Flags) -> OverTime:
    gaussian = fit.gaussian
    has_trend = known.sum(axis=1) > 1
    middle = known @ times / known.sum(axis=1).clip(1)
    centred = known * (times - middle[:, None])
    contrast = centred / np.where(has_trend, (centred**2).sum(axis=1), np.inf)[:, None]

    trend = (contrast * gaussian.mean).sum(axis=1)
    with_own = multiply(gaussian.own_covariance, contrast)
    own = (contrast * with_own).sum(axis=1)
    slopes = np.einsum("it,itk->ik", contrast, gaussian.slopes)
    third = (_bend(fit) * cube(with_own + multiply(gaussian.slopes, slopes))).sum(axis=1)

    # A spatial interaction sums to zero, so only an island's moves the mean of all the trends.
    independent = np.ptp(fit.patterns.independent, axis=0).any()
    share = has_trend / max(has_trend.sum(), 1)
    moves = share * (independent | (model.space.car.neighbours.counts == 0))
    mean, mean_own, mean_slopes = share @ trend, moves**2 @ own, share @ slopes
    lead_variance = own * (1 - 2 * moves) + mean_own + ((slopes - mean_slopes) ** 2).sum(axis=1)

    typical = (model.covariates * known).sum(axis=1) / known.sum(axis=0).clip(1)
    return OverTime(
        Cumulants(
            np.append(trend, mean),
            np.append(own + (slopes**2).sum(axis=1), mean_own + mean_slopes @ mean_slopes),
            np.append(third, 0),
        ),
        Cumulants(trend - mean, lead_variance, np.zeros_like(trend)),
        _shared(
            fit,
            gaussian.common + gaussian.effects @ typical,
            gaussian.common_slopes + typical.T @ gaussian.effect_slopes,
        ),
    )
