"""BYM2 over areas and periods with dense matrices, straight from its definition."""

from typing import NamedTuple

import numpy as np

from support.plain_bayes import car_covariance


def walk_covariance(times):
    """Of a first-order random walk that sums to zero, with variances of geometric mean 1."""
    differences = np.diff(np.eye(times.size), axis=0)
    covariance = np.linalg.pinv(differences.T / np.diff(times) @ differences, hermitian=True)
    return covariance / np.exp(np.log(covariance.diagonal()).mean())


def covariances(neighbours, times, interaction):
    """Of u, v, γ and δ among the rows, which run through each area's periods in turn."""
    spatial, walk = car_covariance(neighbours), walk_covariance(times)
    alone, steady = np.eye(neighbours.size), np.ones_like(walk)
    over_areas = spatial if interaction in (3, 4) else alone
    over_periods = walk if interaction in (2, 4) else np.eye(times.size)
    return np.array(
        [
            np.kron(spatial, steady),
            np.kron(alone, steady),
            np.kron(np.ones_like(alone), walk),
            np.kron(over_areas, over_periods) * (interaction != "none"),
        ]
    )


def variances(spatial_sd, spatial_share, temporal_sd, interaction_sd):
    """That multiply `covariances`."""
    total = spatial_sd**2
    parts = total * spatial_share, total * (1 - spatial_share), temporal_sd**2, interaction_sd**2
    return np.stack(parts, axis=-1)


class Normal(NamedTuple):
    mean: np.ndarray
    covariance: np.ndarray

    def of(self, matrix):
        return Normal(matrix @ self.mean, matrix @ self.covariance @ matrix.T)

    @property
    def sd(self):
        return np.sqrt(self.covariance.diagonal())


class Posterior(NamedTuple):
    log_risk: Normal
    residual: Normal
    effects: Normal
    log_evidence: float


def normal_posterior(parts, covariates, weight, value):
    """`parts` are the covariances of u, v, γ and δ, and each row is observed with normal error."""
    rows = weight.size
    fixed = np.column_stack([np.ones(rows), covariates.reshape(-1, rows).T])
    roots = []
    for covariance in (parts[2], parts[0] + parts[1] + parts[3]):
        values, vectors = np.linalg.eigh(covariance)
        roots.append(vectors * np.sqrt(values.clip(0)))
    design = np.hstack([fixed, *roots])
    precision = design.T * weight.ravel() @ design
    precision += np.diag(np.arange(len(precision)) >= fixed.shape[1])
    shift = design.T @ (weight * value).ravel()
    whole = Normal(np.linalg.solve(precision, shift), np.linalg.inv(precision))
    return Posterior(
        whole.of(design),
        whole.of(np.hstack([0 * fixed, 0 * roots[0], roots[1]])),
        whole.of(np.eye(len(precision))[1 : fixed.shape[1]]),
        (shift @ whole.mean - np.linalg.slogdet(precision).logabsdet) / 2,
    )


def log_evidences(covariances, weight, value):
    """For a stack of covariances, with a flat level and no covariates."""
    factor = np.linalg.cholesky(covariances + np.diag(1 / weight.ravel()))
    both = np.column_stack([np.ones(weight.size), value.ravel()])
    one, data = np.moveaxis(np.linalg.solve(factor, both), -1, 0)
    level = (one * one).sum(axis=1)
    squares = (data * data).sum(axis=1) - (one * data).sum(axis=1) ** 2 / level
    return -(squares + np.log(level)) / 2 - np.log(np.einsum("kii->ki", factor)).sum(axis=1)
