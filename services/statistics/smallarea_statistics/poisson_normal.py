"""A Poisson model with a normal random effect, fitted on its exact likelihood.

    O ~ Poisson(E · exp(μ + τ·z)),   z ~ N(0, 1)

Each count's z is integrated out by Gauss–Hermite quadrature about its own mode (Liu and Pierce,
1994), so a count of 0 needs no correction.
"""

from dataclasses import dataclass

import numpy as np
from scipy.optimize import minimize
from scipy.special import roots_hermitenorm, wrightomega

from smallarea_common.arrays import Floats

LARGEST_SD = 3.0
"""Risks then span a factor of 100,000. With no bound, two sparse counts give infinite limits."""

_STARTING_SDS = (1e-6, 0.003, 0.01, 0.03, 0.1, 0.3, 1.0, LARGEST_SD)
_NODES, _WEIGHTS = roots_hermitenorm(40)
_LOG_WEIGHTS = np.log(_WEIGHTS / _WEIGHTS.sum()) + _NODES**2 / 2


@dataclass(frozen=True)
class Maximum:
    mean: float
    """μ"""
    sd: float
    """τ"""
    log_likelihood: float
    """Less that of a model which fits each count exactly."""


def maximise(observed: Floats, expected: Floats, mean: float | None = None) -> Maximum:
    """The most likely μ and τ, or the most likely τ for a given μ.

    Both arrays have shape (counts,). Every E is above 0, and so is some O.
    """
    overall = observed.sum() / expected.sum()

    def start(sd: float) -> Floats:
        weight = 1 / (1 + sd**2 * overall * expected)
        guess = np.log(weight @ observed / (weight @ expected))
        return np.array([guess if mean is None else mean, np.log(sd)])

    def loss(point: Floats) -> tuple[float, Floats]:
        value, slopes = _log_likelihood(observed, expected, point[0], np.exp(point[1]))
        return -value, -slopes

    # There can be one peak at τ = 0 and another above it.
    first = min(map(start, _STARTING_SDS), key=lambda point: loss(point)[0])
    reach = 30 if mean is None else 0
    bounds = [(first[0] - reach, first[0] + reach), np.log([_STARTING_SDS[0], LARGEST_SD])]
    precision = {"ftol": 1e-13, "gtol": 1e-7}
    found = minimize(loss, first, jac=True, method="L-BFGS-B", bounds=bounds, options=precision)
    sd = float(np.exp(found.x[1]))
    return Maximum(float(found.x[0]), sd if sd > 10 * _STARTING_SDS[0] else 0.0, -float(found.fun))


def _log_likelihood(
    observed: Floats, expected: Floats, mean: float, sd: float
) -> tuple[float, Floats]:
    """With its slopes in μ and ln τ."""
    observed, centre = observed[:, None], np.log(expected)[:, None] + mean
    # At the mode, ω = τ² · (the fitted count) solves ω + ln ω = ln(τ²·E) + μ + τ²·O.
    omega = wrightomega(2 * np.log(sd) + centre + sd**2 * observed)
    width = 1 / np.sqrt(1 + omega)
    z = sd * observed - omega / sd + width * _NODES
    log_fitted = centre + sd * z
    residual = observed - np.exp(log_fitted)
    poisson = observed * (log_fitted - np.log(np.where(observed > 0, observed, 1))) + residual
    terms = poisson - z**2 / 2 + np.log(width) + _LOG_WEIGHTS
    highest = terms.max(axis=1, keepdims=True)
    mass = np.exp(terms - highest)
    total = mass.sum(axis=1, keepdims=True)
    score = residual * mass / total
    return float((highest + np.log(total)).sum()), np.array([score.sum(), sd * (score * z).sum()])
