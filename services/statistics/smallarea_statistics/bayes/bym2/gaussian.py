"""The posterior of the log risks η when each count is replaced by a normal observation of its η.

The independent terms are integrated out area by area. The mean of the rest is found by conjugate
gradients (Hestenes and Stiefel, 1952), with `modes` as the preconditioner. An area's covariance is
what `modes` says from the other areas, updated by its own observations. Each covariate is smoothed
like the observations, and the effects come from regressing what is left of one on the other.
"""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from smallarea_common.arrays import Floats
from smallarea_statistics.bayes.bym2.blocks import (
    add_to_inverses,
    cached_chunks,
    diagonals,
    multiply,
)
from smallarea_statistics.bayes.bym2.modes import Modes, Space
from smallarea_statistics.bayes.bym2.terms import Patterns
from smallarea_statistics.bayes.propagation import NotConvergedError

_MOST_STEPS = 500
_TOLERANCE = 1e-3
"""On the sum of the squared errors of a solution, in posterior standard deviations."""


class Observations(NamedTuple):
    """Normal stand-ins for the counts, of shape (areas, periods)."""

    weight: Floats
    """The precision. It is 0 where there are no data."""
    value: Floats


@dataclass(frozen=True)
class Gaussian:
    """Arrays start with the axes (areas, periods) unless they say otherwise.

    What all areas share (the level, the common terms, the covariates' effects) is written in
    standard normals. Slopes are on those, along the last axis.
    """

    mean: Floats
    variance: Floats
    gradient: Floats
    """Of the observations' log likelihood, at the mean."""
    own_covariance: Floats
    """A block for each area: its covariance if what all areas share were known."""
    slopes: Floats
    common: Floats
    """The level plus the common terms, by period."""
    common_slopes: Floats
    effects: Floats
    """By covariate."""
    effect_slopes: Floats
    log_volume: float
    """log ∫ prior × likelihood, with the likelihood scaled to 1 at the mean."""
    smoothed: Floats
    """The observations and then each covariate, as a start for the next solution."""


def posterior(
    space: Space,
    patterns: Patterns,
    covariates: Floats,
    observations: Observations,
    start: Floats,
) -> Gaussian:
    """`covariates` has shape (covariates, areas, periods), and `start` is a `smoothed`."""
    weight = observations.weight
    areas, periods = weight.shape
    independent = patterns.independent @ patterns.independent.T
    blocks = np.zeros((areas, periods, periods))
    diagonals(blocks)[:] = weight
    directions = np.ascontiguousarray(patterns.independent.T)
    add_to_inverses(blocks, directions, np.ones((areas, len(directions))))
    modes = Modes(space, patterns, blocks)

    targets = np.concatenate([observations.value[None], covariates])
    solutions = [_smooth(modes, blocks, *pair) for pair in zip(targets, start, strict=True)]
    smoothed, restraints = map(np.array, zip(*solutions, strict=True))
    gradients = np.array([multiply(blocks, left) for left in targets - smoothed])
    fitted = smoothed + gradients @ independent
    commons = np.array([modes.common_part(pull + modes.weigh(s)) for s, pull in solutions])

    # In this form the error is of second order in that of the solutions.
    products = np.einsum("jit,kit->jk", covariates - smoothed[1:], gradients)
    products += np.einsum("jit,kit->jk", smoothed[1:], restraints)
    factor = np.linalg.cholesky(products[:, 1:])
    effect_root = np.linalg.inv(factor).T
    effects = effect_root @ (products[:, 0] @ effect_root)

    def after_covariates(each: Floats) -> Floats:
        return np.asarray(each[0] - np.einsum("j,j...", effects, each[1:]))

    gradient = after_covariates(gradients)
    penalty = (after_covariates(smoothed) * after_covariates(restraints)).sum()
    penalty += (gradient @ independent * gradient).sum()

    # The weights have served, and their memory is taken over.
    covariance, slopes = blocks, np.empty((areas, periods, periods + effects.size))
    log_determinant = modes.log_determinant
    for chunk in cached_chunks(areas, periods):
        own, on_common = modes.without_own_data(chunk)
        own += independent
        log_determinant += add_to_inverses(own, np.eye(periods), weight[chunk])
        covariance[chunk] = own
        own *= weight[chunk, None, :]
        slopes[chunk, :, :periods] = on_common - own @ on_common
    slopes[..., periods:] = np.tensordot(covariates - fitted[1:], effect_root, (0, 0))
    return Gaussian(
        mean=after_covariates(fitted) + np.einsum("j,jit", effects, covariates),
        variance=diagonals(covariance) + np.einsum("itk,itk->it", slopes, slopes),
        gradient=gradient,
        own_covariance=covariance,
        slopes=slopes,
        common=after_covariates(commons),
        common_slopes=np.hstack([modes.common_root, -commons[1:].T @ effect_root]),
        effects=effects,
        effect_slopes=np.hstack([np.zeros((effects.size, periods)), effect_root]),
        log_volume=float(-(penalty + log_determinant) / 2 - np.log(factor.diagonal()).sum()),
        smoothed=smoothed,
    )


def _smooth(modes: Modes, blocks: Floats, target: Floats, start: Floats) -> tuple[Floats, Floats]:
    """The s that solves (Q + W)·s = W·target, and Q·s: the restraint of its prior precision Q.

    Q is never formed. What `modes.solve` gives for r has Q·s = r − `modes.weigh`(s).
    """
    right = multiply(blocks, target - start) + modes.weigh(start)
    solution = modes.solve(right)
    restraint = right - modes.weigh(solution)
    if target.shape[1] == 1:
        return solution, restraint
    residual = multiply(blocks, target - solution) - restraint
    direction, its_restraint, last = np.zeros_like(target), np.zeros_like(target), np.inf
    for _ in range(_MOST_STEPS):
        step = modes.solve(residual)
        error = (step * residual).sum()
        if not error > 0:
            return solution, restraint
        direction = step + error / last * direction
        its_restraint = residual - modes.weigh(step) + error / last * its_restraint
        change = its_restraint + multiply(blocks, direction)
        length, last = error / (direction * change).sum(), error
        solution += length * direction
        restraint += length * its_restraint
        residual -= length * change
        if error < _TOLERANCE:
            return solution, restraint
    raise NotConvergedError("the areas' expected counts change too differently over the periods")
