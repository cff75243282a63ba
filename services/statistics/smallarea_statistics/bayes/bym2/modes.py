"""Splits the posterior over areas × periods into one sparse system for each pattern in time.

The unknown is s, the sum of the level and the common and spatial terms. Each area's data give it
a block of weights over the periods. The modes are the patterns in time that are uncorrelated both
under the spatial terms' prior and under the total of those blocks. Dropping what each area's own
block has between modes leaves a separate system for each, with the map's own pattern.

Nothing is lost where all areas' weights keep in step over time, however steep that trend. What is
dropped is put back by `gaussian`: wholly for means, and each area's own part for variances. Where
that is not enough, `coupling` keeps the strongest modes together.
"""

from typing import NamedTuple

import numpy as np
from scipy.linalg import block_diag

from smallarea_common.arrays import Floats
from smallarea_statistics.bayes.bym2.blocks import outer_products
from smallarea_statistics.bayes.bym2.coupled_car import CoupledCar
from smallarea_statistics.bayes.bym2.mode_groups import CoupledModes, SeparateModes
from smallarea_statistics.bayes.bym2.terms import Patterns
from smallarea_statistics.bayes.car import IntrinsicCar

_RIDGE = 1e-8
"""Keeps the modes distinct when a whole period has no data."""


class Space(NamedTuple):
    car: IntrinsicCar
    coupled: CoupledCar | None = None
    """For the strongest modes, if they are kept together."""


class Modes:
    """Methods take and give arrays of shape (areas, periods). Inside, they are (modes, areas)."""

    def __init__(self, space: Space, patterns: Patterns, blocks: Floats) -> None:
        areas, periods, _ = blocks.shape
        total = blocks.sum(axis=0)
        root = np.linalg.cholesky(total + _RIDGE * total.diagonal().max() * np.eye(periods))
        rotation, sds, _ = np.linalg.svd(root.T @ patterns.spatial)
        self._shapes = np.linalg.solve(root.T, rotation)
        """A column for each mode: its value in each period."""
        self._amounts = root @ rotation
        """A column for each mode: how much of it a vector over the periods holds."""

        together = space.coupled.fields if space.coupled else 0
        kept = np.eye(periods, dtype=bool)
        kept[:together, :together] = True
        first, second = np.nonzero(kept)
        self._pairs = outer_products(self._shapes[:, first], self._shapes[:, second])
        coupled, separate = np.split(self._pairs @ blocks.reshape(areas, -1).T, [together**2])
        self._groups: list[tuple[slice, SeparateModes | CoupledModes]] = [
            (slice(together, None), SeparateModes(space.car, sds[together:], separate))
        ]
        if space.coupled:
            group = CoupledModes(space.coupled, sds[:together], coupled)
            self._groups.insert(0, (slice(together), group))
        groups = [group for _, group in self._groups]

        # The level is flat, and the amounts of the common patterns are standard normal.
        design = np.column_stack([np.ones(periods), patterns.common])
        in_modes = self._amounts.T @ design
        precision = in_modes.T @ block_diag(*(group.information for group in groups)) @ in_modes
        factor = np.linalg.cholesky(precision + np.diag(np.arange(design.shape[1]) > 0))
        self.common_root = np.linalg.solve(factor, design.T).T
        """Times its transpose, the posterior covariance of the level plus the common terms."""
        self._common_modes = self._amounts.T @ self.common_root
        self._slope_pairs = outer_products(self._shapes[:, first], self._common_modes[second].T)
        self._cavity_variance = np.vstack([group.cavity_variance for group in groups])
        self._cavity_slopes = np.vstack([group.cavity_slopes for group in groups])

        self.log_determinant = float(
            sum(group.log_determinant for group in groups) + 2 * np.log(factor.diagonal()).sum()
        )
        """Of the posterior precision over the prior's, less each area's own part in it."""

    def weigh(self, values: Floats) -> Floats:
        """The weights that were kept, times `values`."""
        in_modes = self._amounts.T @ values.T
        for rows, group in self._groups:
            in_modes[rows] = group.weigh(in_modes[rows])
        return np.asarray(in_modes.T @ self._amounts.T)

    def solve(self, right: Floats) -> Floats:
        """The posterior covariance of s under the weights that were kept, times `right`."""
        in_modes = self._shapes.T @ right.T
        common = self._common_modes @ self._common_normals(in_modes)
        for rows, group in self._groups:
            in_modes[rows] = group.solve(in_modes[rows], common[rows])
        return np.asarray(in_modes.T @ self._shapes.T)

    def common_part(self, right: Floats) -> Floats:
        """The level and the common terms in `solve(right)`, by period."""
        return np.asarray(self.common_root @ self._common_normals(self._shapes.T @ right.T))

    def without_own_data(self, areas: slice) -> tuple[Floats, Floats]:
        """What the other areas say of each of these areas' s, as two blocks.

        The first is its covariance if the level and the common terms were known. The second is
        its slopes on the standard normals that `common_root` makes those from.
        """
        shape = (-1, *self._shapes.shape)
        return (
            (self._cavity_variance[:, areas].T @ self._pairs).reshape(shape),
            (self._cavity_slopes[:, areas].T @ self._slope_pairs).reshape(shape),
        )

    def _common_normals(self, in_modes: Floats) -> Floats:
        totals = [group.on_common(in_modes[rows]) for rows, group in self._groups]
        return np.asarray(np.concatenate(totals) @ self._common_modes)
