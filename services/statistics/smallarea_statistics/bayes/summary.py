"""The figures by which one model is chosen over another."""

import itertools
import math
from dataclasses import dataclass

import numpy as np
from scipy.special import gammaln, xlogy

from smallarea_common.arrays import Floats
from smallarea_statistics.bayes.lattice import Lattice
from smallarea_statistics.bayes.precisions import Precisions
from smallarea_statistics.bayes.tilted import Tilted, tilt
from smallarea_statistics.neighbours import Neighbours

_SUBDIVISIONS = 15


@dataclass(frozen=True)
class Summary:
    """One row of models.csv. What the model does not have is NaN."""

    spatial_precision_mean: float = math.nan
    spatial_precision_median: float = math.nan
    spatial_precision_lower95: float = math.nan
    spatial_precision_upper95: float = math.nan
    independent_precision_mean: float = math.nan
    independent_precision_median: float = math.nan
    independent_precision_lower95: float = math.nan
    independent_precision_upper95: float = math.nan
    spatial_share_mean: float = math.nan
    spatial_share_median: float = math.nan
    spatial_share_lower95: float = math.nan
    spatial_share_upper95: float = math.nan
    dic: float = math.nan
    dic_effective_parameters: float = math.nan
    waic: float = math.nan
    waic_effective_parameters: float = math.nan
    morans_i: float = math.nan
    p_morans_i: float = math.nan


def describe_precisions(lattice: Lattice, precisions: Precisions) -> dict[str, float]:
    """Means and quantiles, from a finer lattice: the evidence interpolated, the prior exact."""
    ticks = (np.arange(_SUBDIVISIONS) + 0.5) / _SUBDIVISIONS - 0.5
    offsets = np.array(list(itertools.product(ticks, repeat=len(lattice.steps))))
    cells, heights = [], []
    for index in lattice.weights():
        point = lattice.points[index]
        here = point.conditional.log_evidence
        before, after = np.transpose(
            [
                [side.conditional.log_evidence for side in lattice.either_side(index, axis)]
                for axis in range(len(index))
            ]
        )
        cells.append(point.place + offsets @ lattice.steps.T)
        heights.append(here + offsets @ (after - before) / 2)
        heights[-1] += offsets**2 @ (after + before - 2 * here) / 2
    places = np.concatenate(cells)
    log_density = np.concatenate(heights) + precisions.log_prior(places)
    weights = np.exp(log_density - log_density.max())
    weights /= weights.sum()

    names = [("spatial_precision", "independent_precision")[term] for term in precisions.terms]
    quantities = dict(zip(names, np.exp(precisions.logs(places)).T, strict=True))
    if len(names) == 2:
        quantities["spatial_share"] = 1 / (1 + np.exp(-places[:, 1]))
    figures = {}
    for name, values in quantities.items():
        distinct, which = np.unique(values, return_inverse=True)
        mass = np.bincount(which, weights)
        figures[f"{name}_mean"] = float(distinct @ mass)
        for label, level in (("median", 0.5), ("lower95", 0.025), ("upper95", 0.975)):
            figures[f"{name}_{label}"] = float(np.interp(level, mass.cumsum() - mass / 2, distinct))
    return figures


class Criteria:
    """DIC and WAIC, from posterior means that are added up over the values of the precisions."""

    def __init__(self, observed: Floats, expected: Floats) -> None:
        self._observed, self._expected = observed, expected
        self._means = np.zeros((3, observed.size))
        self._log_density = np.full(observed.size, -np.inf)

    def add(self, weight: float, cavity: tuple[Floats, Floats], exact: Tilted) -> None:
        """`cavity` is its mean and variance."""
        square = exact.log_likelihood_variance + exact.log_likelihood**2
        self._means += weight * np.array([exact.mean, exact.log_likelihood, square])
        # The posterior mean of a likelihood has its square on top: that of twice the counts.
        twice = tilt(2 * self._observed, 2 * self._expected, *cavity)
        self._log_density = np.logaddexp(
            self._log_density, math.log(weight) + twice.log_mass - exact.log_mass
        )

    def figures(self) -> dict[str, float]:
        used = self._expected > 0
        observed, (eta, mean, square) = self._observed[used], self._means[:, used]
        saturated = xlogy(observed, observed) - observed
        rate = self._expected[used] * np.exp(eta)
        at_mean = xlogy(observed, rate) - rate - saturated
        constant = (saturated - gammaln(observed + 1)).sum()
        for_dic = float(2 * (at_mean - mean).sum())
        for_waic = float((square - mean**2).sum())
        return {
            "dic": float(-2 * (mean.sum() + constant) + for_dic),
            "dic_effective_parameters": for_dic,
            "waic": float(-2 * (self._log_density[used].sum() + constant - for_waic)),
            "waic_effective_parameters": for_waic,
        }


def morans_i(observed: Floats, fitted: Floats, neighbours: Neighbours) -> dict[str, float]:
    """Moran's I of the Pearson residuals, and a one-sided p-value for neighbours being alike.

    Residuals of small and large areas differ in variance, so the sum of neighbours' products is
    tested against its own sum of squares.
    """
    used = fitted > 0
    links = neighbours.subset(used)
    residual = (observed[used] - fitted[used]) / np.sqrt(fitted[used])
    residual -= residual.mean()
    products = residual[links.first] * residual[links.second]
    if not products.any() or residual.std() < 1e-3:
        return {}
    by_chance = -residual.var() / (residual.size - 1)
    z = (products - by_chance).sum() / np.sqrt((products**2).sum())
    return {
        "morans_i": float(products.mean() / residual.var()),
        "p_morans_i": math.erfc(z / math.sqrt(2)) / 2,
    }
