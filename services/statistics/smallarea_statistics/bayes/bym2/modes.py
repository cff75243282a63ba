"""Splits the posterior over areas × periods into one sparse system for each pattern in time.

The unknown is s, the sum of the level and the common and spatial terms. Each area's data give it
a block of weights over the periods. The modes are the patterns in time that are uncorrelated both
under the spatial terms' prior and under the total of those blocks. Dropping what each area's own
block has between modes leaves a separate system for each, with the map's own pattern.

Nothing is lost where all areas' weights keep in step over time, however steep that trend. What is
dropped is put back by `gaussian`: wholly for means, and each area's own part for variances.
"""

import numpy as np

from smallarea_common.arrays import Floats
from smallarea_statistics.bayes.bym2.blocks import outer_products
from smallarea_statistics.bayes.bym2.terms import Patterns
from smallarea_statistics.bayes.car import IntrinsicCar

_RIDGE = 1e-8
"""Keeps the modes distinct when a whole period has no data."""


class Modes:
    """Methods take and give arrays of shape (areas, periods). Inside, they are (modes, areas)."""

    def __init__(self, car: IntrinsicCar, patterns: Patterns, blocks: Floats) -> None:
        areas, periods, _ = blocks.shape
        total = blocks.sum(axis=0)
        root = np.linalg.cholesky(total + _RIDGE * total.diagonal().max() * np.eye(periods))
        rotation, sds, _ = np.linalg.svd(root.T @ patterns.spatial)
        self._shapes = np.linalg.solve(root.T, rotation)
        """A column for each mode: its value in each period."""
        self._amounts = root @ rotation
        """A column for each mode: how much of it a vector over the periods holds."""
        self._weights = outer_products(self._shapes, self._shapes) @ blocks.reshape(areas, -1).T
        self._spatial = [
            (sd**2, car.covariance(sd**2 * weights))
            for sd, weights in zip(sds, self._weights, strict=False)
        ]
        self._variance = np.zeros_like(self._weights)
        for mode, (scale, covariance) in enumerate(self._spatial):
            self._variance[mode] = scale * covariance.variance

        # The level is flat, and the amounts of the common patterns are standard normal.
        self._slopes = 1 - self._spatial_times(self._weights)
        design = np.column_stack([np.ones(periods), patterns.common])
        in_modes = self._amounts.T @ design
        precision = in_modes.T * (self._weights * self._slopes).sum(axis=1) @ in_modes
        precision += np.diag(np.arange(design.shape[1]) > 0)
        factor = np.linalg.cholesky(precision)
        self.common_root = np.linalg.solve(factor, design.T).T
        """Times its transpose, the posterior covariance of the level plus the common terms."""

        self._from_others = 1 - self._weights * self._variance
        self.log_determinant = float(
            sum(covariance.log_determinant for _, covariance in self._spatial)
            + 2 * np.log(factor.diagonal()).sum()
            + np.log(self._from_others).sum()
        )
        """Of the posterior precision over the prior's, less each area's own part in it."""

    def weigh(self, values: Floats) -> Floats:
        """The weights that were kept, times `values`."""
        return np.asarray((values @ self._amounts * self._weights.T) @ self._amounts.T)

    def solve(self, right: Floats) -> Floats:
        """The posterior covariance of s under the weights that were kept, times `right`."""
        in_modes = self._shapes.T @ right.T
        common = self._amounts.T @ self._common(in_modes)
        solution = self._spatial_times(in_modes) + self._slopes * common[:, None]
        return np.asarray(solution.T @ self._shapes.T)

    def common_part(self, right: Floats) -> Floats:
        """The level and the common terms in `solve(right)`, by period."""
        return self._common(self._shapes.T @ right.T)

    def without_own_data(self) -> tuple[Floats, Floats]:
        """What the other areas say of each area's s, as two blocks.

        The first is its covariance if the level and the common terms were known. The second is
        its slopes on the standard normals that `common_root` makes those from.
        """
        shape = (-1, *self._shapes.shape)
        covariance = outer_products(self._shapes, self._shapes)
        slopes = outer_products(self._shapes, self.common_root.T @ self._amounts)
        return (
            ((self._variance / self._from_others).T @ covariance).reshape(shape),
            ((self._slopes / self._from_others).T @ slopes).reshape(shape),
        )

    def _common(self, in_modes: Floats) -> Floats:
        by_period = self._amounts @ (self._slopes * in_modes).sum(axis=1)
        return np.asarray(self.common_root @ (by_period @ self.common_root))

    def _spatial_times(self, in_modes: Floats) -> Floats:
        product = np.zeros_like(self._weights)
        for mode, (scale, covariance) in enumerate(self._spatial):
            product[mode] = scale * covariance.times(in_modes[mode])
        return product
