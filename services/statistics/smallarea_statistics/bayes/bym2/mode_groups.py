"""The spatial part of some `modes`: each on its own, or several together, by the same formulas.

With W an area's weights, C the posterior covariance of the spatial part and g a mode's common part:

    slopes       D = 1 − C·W over the whole map: how far an area's s follows g
    information  Σ W·D: what the data say of g
    cavity       (1 − Cᵢᵢ·Wᵢ)⁻¹ times Cᵢᵢ and Dᵢ: the same without the area's own data

Arrays have a row for each mode, or for each pair of modes, and a column for each area.
"""

import numpy as np

from smallarea_common.arrays import Floats
from smallarea_statistics.bayes.bym2.blocks import multiply
from smallarea_statistics.bayes.bym2.coupled_car import CoupledCar
from smallarea_statistics.bayes.car import IntrinsicCar


class SeparateModes:
    def __init__(self, car: IntrinsicCar, sds: Floats, weights: Floats) -> None:
        """`sds` are those of the spatial prior. Modes beyond them have no spatial part."""
        self._weights = weights
        self._spatial = [(sd**2, car.covariance(sd**2 * weights[k])) for k, sd in enumerate(sds)]
        variance = np.zeros_like(weights)
        for mode, (scale, covariance) in enumerate(self._spatial):
            variance[mode] = scale * covariance.variance
        self._slopes = 1 - self._times_covariance(weights)
        self.information = np.diag((weights * self._slopes).sum(axis=1))
        from_others = 1 - weights * variance
        self.cavity_variance = variance / from_others
        self.cavity_slopes = self._slopes / from_others
        self.log_determinant = np.log(from_others).sum() + sum(
            covariance.log_determinant for _, covariance in self._spatial
        )

    def weigh(self, values: Floats) -> Floats:
        return self._weights * values

    def on_common(self, right: Floats) -> Floats:
        return np.asarray(np.einsum("ki,ki->k", self._slopes, right))

    def solve(self, right: Floats, common: Floats) -> Floats:
        return self._times_covariance(right) + self._slopes * common[:, None]

    def _times_covariance(self, right: Floats) -> Floats:
        product = np.zeros_like(self._weights)
        for mode, (scale, covariance) in enumerate(self._spatial):
            product[mode] = scale * covariance.times(right[mode])
        return product


class CoupledModes:
    def __init__(self, car: CoupledCar, sds: Floats, weights: Floats) -> None:
        areas, identity, scales = weights.shape[1], np.eye(sds.size), np.outer(sds, sds)
        self._sds = sds
        self._weights = blocks = weights.T.reshape(areas, sds.size, sds.size)
        self._spatial = car.covariance(scales * blocks)
        variance = scales * self._spatial.variance
        responses = [self._times_covariance(column) for column in np.moveaxis(blocks, -1, 0)]
        self._slopes = identity - np.stack(responses, axis=-1)
        self.information = (blocks @ self._slopes).sum(axis=0)
        from_others = identity - variance @ blocks
        cavity = np.linalg.solve(from_others, np.concatenate([variance, self._slopes], axis=-1))
        self.cavity_variance, self.cavity_slopes = (
            half.reshape(areas, -1).T for half in np.split(cavity, 2, axis=-1)
        )
        own = np.linalg.slogdet(from_others).logabsdet.sum()
        self.log_determinant = own + self._spatial.log_determinant

    def weigh(self, values: Floats) -> Floats:
        return multiply(self._weights, values.T).T

    def on_common(self, right: Floats) -> Floats:
        return np.asarray(np.einsum("ikl,ki->l", self._slopes, right))

    def solve(self, right: Floats, common: Floats) -> Floats:
        following: Floats = np.einsum("ikl,l", self._slopes, common)
        return (self._times_covariance(right.T) + following).T

    def _times_covariance(self, right: Floats) -> Floats:
        return self._sds * self._spatial.times(self._sds * right)
