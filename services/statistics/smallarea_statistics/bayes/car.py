"""The intrinsic CAR prior of the spatial term u, whose precision matrix is τᵤ·R.

R is the map's graph Laplacian, scaled in each connected component so that the geometric mean of
the prior variances is 1/τᵤ when u sums to zero there. An island has R = 1 and no constraint.
"""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from smallarea_common.arrays import Flags, Floats
from smallarea_statistics.bayes.cholesky import Factor
from smallarea_statistics.bayes.elimination import eliminate
from smallarea_statistics.neighbours import Neighbours

_RIDGE = 1e-4
"""Makes R invertible in a component with no data, changing its variances by less than this."""
LEAST_WEIGHT = 1e-9
"""Does the same for weights that may vanish anywhere."""


@dataclass(frozen=True)
class SpatialPosterior:
    """u ~ N(C·b, C), where C is (τᵤ·R + diag(w))⁻¹ conditioned on the sums being zero."""

    mean: Floats
    fall_with_level: Floats
    """C·w: how far u falls when the level μ rises by 1."""
    variance: Floats
    link_covariance: Floats
    log_volume: float
    """½·log(det C / det of the prior's covariance), but for a constant."""


@dataclass(frozen=True)
class SpatialCovariance:
    """C = (R + diag(w))⁻¹ conditioned on the sums being zero, kept to be multiplied by."""

    times: Callable[[Floats], Floats]
    variance: Floats
    log_determinant: float
    """Of C⁻¹, but for a constant."""


class IntrinsicCar:
    def __init__(self, neighbours: Neighbours, has_data: Flags) -> None:
        self.neighbours = neighbours
        degree = neighbours.counts.astype(np.float64)
        self.elimination = eliminate(neighbours)
        self._factor = factor = Factor(self.elimination)
        self.component = neighbours.components()
        roots = np.unique(self.component, return_index=True)[1]
        sizes = np.bincount(self.component)
        self.constrained = sizes > 1
        self.rank = neighbours.size - int(self.constrained.sum())

        # Tying one area of each component to zero makes the Laplacian invertible, and centring
        # that inverse G gives the variances under the constraint: Gᵢᵢ − 2·Ḡᵢ. + Ḡ..
        tied = degree.copy()
        tied[roots] += 1
        factor.factorise(tied, -np.ones(neighbours.first.size))
        size = sizes[self.component]
        row_mean = factor.solve(1 / size)
        variance = factor.invert()[0] - 2 * row_mean + self._total(row_mean / size)
        scale = np.exp(self._total(np.log(np.where(size > 1, variance, 1))) / size)

        empty = self._total(has_data.astype(np.float64)) == 0
        self.diagonal = np.where(size > 1, scale * degree + empty * _RIDGE / size, 1)
        self.links = -scale[neighbours.first]
        """With `diagonal`, the entries of R."""
        self._rows_sum_to_zero = (size > 1) & ~empty

    def given(self, precision: float, weights: Floats, shifts: Floats) -> SpatialPosterior:
        """The posterior of u under Gaussian sites exp(b·u − w·u²/2)."""
        factor = self._factor
        factor.factorise(precision * self.diagonal + weights, precision * self.links)
        response, gain, log_determinant = self._constrain(factor)
        mean = factor.solve(shifts)
        # Where the rows of R sum to zero, the solution for w is all ones.
        fall = np.where(self._rows_sum_to_zero, 1, weights * response)
        variance, covariance = factor.invert()
        first, second = self.neighbours.first, self.neighbours.second
        return SpatialPosterior(
            mean=mean - gain * self._total(mean),
            fall_with_level=fall - gain * self._total(fall),
            variance=variance - gain * response,
            link_covariance=covariance - gain[first] * response[second],
            log_volume=float(self.rank * np.log(precision) - log_determinant) / 2,
        )

    def covariance(self, weights: Floats) -> SpatialCovariance:
        """Of u at a precision of 1. Each has a factor of its own, so threads may share the map."""
        factor = Factor(self.elimination)
        factor.factorise(self.diagonal + weights + LEAST_WEIGHT, self.links)
        response, gain, log_determinant = self._constrain(factor)

        def times(right: Floats) -> Floats:
            free = factor.solve(right)
            return free - gain * self._total(free)

        variance = factor.copy().invert()[0] - gain * response
        return SpatialCovariance(times, variance, log_determinant)

    def _constrain(self, factor: Factor) -> tuple[Floats, Floats, float]:
        """Each u's covariance with its component's sum, its slope on that sum, and log det C⁻¹."""
        # Components do not touch, so one solution serves all their constraints.
        response = factor.solve(np.ones(self.neighbours.size))
        sum_variance = np.bincount(self.component, response)
        gain = response * (self.constrained / sum_variance)[self.component]
        log_determinant = factor.log_determinant() + np.log(sum_variance[self.constrained]).sum()
        return response, gain, log_determinant

    def _total(self, values: Floats) -> Floats:
        """For each area, the sum over its component."""
        return np.asarray(np.bincount(self.component, values)[self.component], np.float64)
