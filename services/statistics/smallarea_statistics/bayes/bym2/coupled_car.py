"""Several intrinsic CAR fields on one map, which each area's data tie to one another.

Their joint precision is sparse too, but its factor costs the cube of the number of fields.
"""

import numpy as np

from smallarea_common.arrays import Floats
from smallarea_statistics.bayes.bym2.blocks import multiply
from smallarea_statistics.bayes.car import LEAST_WEIGHT, IntrinsicCar, SpatialCovariance
from smallarea_statistics.bayes.cholesky import Factor
from smallarea_statistics.bayes.elimination import eliminate
from smallarea_statistics.neighbours import Neighbours


class CoupledCar:
    def __init__(self, car: IntrinsicCar, fields: int) -> None:
        self.fields, self._car = fields, car
        self._pairs = one, other = np.triu_indices(fields, 1)
        links = car.neighbours
        node = np.arange(links.size * fields).reshape(links.size, fields)
        first = np.append(node[links.first], node[:, one])
        second = np.append(node[links.second], node[:, other])
        order = node[car.elimination.order].ravel()
        self._elimination = eliminate(Neighbours(node.size, first, second), order)

    def covariance(self, weights: Floats) -> SpatialCovariance:
        """As `IntrinsicCar.covariance`, with a block for each area's weights and variance."""
        car, (one, other), fields = self._car, self._pairs, np.arange(self.fields)
        areas = len(weights)
        factor = Factor(self._elimination)
        factor.factorise(
            (weights[:, fields, fields] + car.diagonal[:, None] + LEAST_WEIGHT).ravel(),
            np.append(car.links.repeat(self.fields), weights[:, one, other]),
        )

        def solve(right: Floats) -> Floats:
            return factor.solve(right.ravel()).reshape(areas, -1)

        # Each field sums to zero in each component but an island.
        response = np.stack([solve(np.tile(unit, areas)) for unit in np.eye(self.fields)], axis=-1)
        of_sums = self._sums(response)
        gain = np.linalg.solve(of_sums[car.component], response.swapaxes(1, 2)).astype(np.float64)
        gain = gain.swapaxes(1, 2) * car.constrained[car.component, None, None]

        def times(right: Floats) -> Floats:
            free = solve(right)
            return free - multiply(gain, self._sums(free)[car.component])

        diagonal, links = factor.copy().invert()
        variance = np.empty_like(weights)
        variance[:, fields, fields] = diagonal.reshape(areas, -1)
        within = links[car.links.size * self.fields :].reshape(areas, -1)
        variance[:, one, other] = variance[:, other, one] = within
        constraints = np.linalg.slogdet(of_sums[car.constrained]).logabsdet.sum()
        return SpatialCovariance(
            times, variance - gain @ response.swapaxes(1, 2), factor.log_determinant() + constraints
        )

    def _sums(self, values: Floats) -> Floats:
        """Over the areas of each component."""
        columns = values.reshape(len(values), -1).T
        sums = np.column_stack([np.bincount(self._car.component, each) for each in columns])
        return np.asarray(sums, np.float64).reshape(-1, *values.shape[1:])
