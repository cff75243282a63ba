"""The posterior of η = μ + u + v at given precisions, by expectation propagation.

Each area's Poisson likelihood is replaced by a Gaussian site exp(b·η − w·η²/2). All sites are
revised together, until each area's Gaussian marginal has the mean and variance that its exact
likelihood would give it. The method is that of Minka (2001), Expectation propagation for
approximate Bayesian inference. An area's cavity is its marginal without its own site.
"""

from collections.abc import Callable
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from smallarea_common.arrays import Floats
from smallarea_common.errors import SmallAreaError
from smallarea_statistics.bayes.car import IntrinsicCar, SpatialPosterior
from smallarea_statistics.bayes.tilted import tilt

MOST_SWEEPS = 200
WIDEST_CAVITY = 1e4


class NotConvergedError(SmallAreaError):
    def __init__(self, why: str) -> None:
        super().__init__(
            f"The smoothing did not converge: {why}. Use larger areas or more years, a prior that "
            "says more about the precisions, or empirical Bayes."
        )


class Sites(NamedTuple):
    weight: Floats
    """w"""
    shift: Floats
    """b"""


@dataclass(frozen=True)
class Conditional:
    """The approximate posterior at one pair of precisions."""

    sites: Sites
    mean: Floats
    variance: Floats
    """Of each η in the Gaussian approximation."""
    cavity_mean: Floats
    cavity_variance: Floats
    level_mean: float
    """The level is μ."""
    level_variance: float
    level_slope: Floats
    """Of each η on μ."""
    shrinkage: Floats
    """1/(1 + w/τᵥ): the slope of each η on its own μ + u."""
    link_covariance: Floats
    """Of neighbours' u, given μ."""
    log_evidence: float
    """log p(O | τᵤ, τᵥ), but for a constant."""
    score: Floats
    """Its derivatives by log τᵤ and log τᵥ."""


@dataclass(frozen=True)
class Propagation:
    observed: Floats
    expected: Floats
    car: IntrinsicCar | None
    on_sweep: Callable[[], None]

    def first_sites(self) -> Sites:
        """The likelihoods expanded halfway between each area's own ratio and the overall one."""
        overall = self.observed.sum() / self.expected.sum()
        rate = (self.observed + overall * self.expected) / 2
        risk = np.divide(rate, self.expected, out=np.ones_like(rate), where=self.expected > 0)
        return Sites(rate, rate * np.log(risk) + self.observed - rate)

    def run(self, precisions: Floats, sites: Sites, tolerance: float) -> Conditional:
        """`precisions` is (τᵤ, τᵥ), with infinity for a term that the model lacks."""
        # The mismatch is a sum over areas, so on a large map each may be held less tightly.
        tolerance *= np.clip(self.observed.size / 500, 1, 100)
        pace, last = 1.0, np.inf
        for _ in range(MOST_SWEEPS):
            self.on_sweep()
            conditional, mismatch = self._sweep(precisions[0], 1 / precisions[1], sites)
            if mismatch < tolerance:
                return conditional
            if not np.isfinite(mismatch):
                break
            # Sites that are revised together can overshoot together.
            pace = max(pace / 2, 0.1) if mismatch > 0.9 * last else min(pace * 1.2, 1.0)
            last = mismatch
            steps = zip(sites, conditional.sites, strict=True)
            sites = Sites(*(old + pace * (new - old) for old, new in steps))
        raise NotConvergedError(
            "the areas' risks did not settle when their logarithms were given a standard "
            f"deviation of {np.sqrt((1 / precisions).sum()):.2g}"
        )

    def _sweep(self, tau_u: float, v_variance: float, sites: Sites) -> tuple[Conditional, float]:
        """The posterior under `sites` with its revised sites, and how far they are from settled."""
        # Integrating v out leaves weaker sites on s = μ + u.
        shrinkage = 1 / (1 + sites.weight * v_variance)
        weight, shift = sites.weight * shrinkage, sites.shift * shrinkage
        if self.car is None:
            none = np.zeros_like(weight)
            u = SpatialPosterior(none, none, none, none[:0], 0.0)
        else:
            u = self.car.given(tau_u, weight, shift)

        # Given μ, s has mean C·b + slope·μ and variance C.
        slope = 1 - u.fall_with_level
        level_variance = 1 / (weight * slope).sum()
        level_mean = level_variance * (shift * slope).sum()
        mean = u.mean + slope * level_mean
        variance = u.variance + slope**2 * level_variance

        # Take each area's own site away, and put its v back.
        others = np.maximum(1 - weight * variance, variance / WIDEST_CAVITY)
        cavity_mean = mean + variance * (weight * mean - shift) / others
        cavity_variance = variance / others + v_variance
        exact = tilt(self.observed, self.expected, cavity_mean, cavity_variance)

        # Stein's identity gives the matching site without subtracting two large precisions.
        has_data = self.expected > 0
        residual = self.observed - self.expected * np.where(has_data, exact.risk, 0)
        new_weight = self.expected * np.where(has_data, exact.risk_covariance, 0) / exact.variance
        revised = Sites(new_weight, new_weight * exact.mean + residual)

        # The integral of prior × sites, then each site's mass exchanged for its likelihood's.
        log_evidence = (
            u.log_volume
            + (np.log(level_variance) + (shift * mean).sum()) / 2
            + _log_site_mass(sites, np.zeros(1), np.full(1, v_variance))
            - _log_site_mass(sites, cavity_mean, cavity_variance)
            + exact.log_mass.sum()
        )
        # Each derivative is ½·(rank − τ·E[quadratic form]).
        curvature = new_weight / (1 + new_weight * cavity_variance)
        spatial_fit = ((shift - weight * mean) * (mean - level_mean)).sum()
        score = [
            ((weight * variance).sum() - 1 - spatial_fit) / 2,
            v_variance * (curvature - residual**2).sum() / 2,
        ]

        # Squared changes in standard deviations: each area's own, and all areas' on the level.
        eta_mean = shrinkage * mean + v_variance * shift
        eta_variance = shrinkage * (shrinkage * variance + v_variance)
        gradient_gap = residual - (sites.shift - sites.weight * eta_mean)
        gradient_gap += new_weight * (exact.mean - eta_mean)
        mismatch = (
            ((exact.mean - eta_mean) ** 2 / eta_variance).sum()
            + ((exact.variance / eta_variance - 1) ** 2).sum() / 2
            + (gradient_gap * shrinkage * slope).sum() ** 2 * level_variance
        )
        conditional = Conditional(
            revised,
            eta_mean,
            eta_variance,
            cavity_mean,
            cavity_variance,
            float(level_mean),
            float(level_variance),
            shrinkage * slope,
            shrinkage,
            u.link_covariance,
            float(log_evidence),
            np.array(score),
        )
        return conditional, float(mismatch)


def _log_site_mass(sites: Sites, mean: Floats, variance: Floats) -> float:
    """Σ log ∫ N(η; mean, variance)·site(η) dη."""
    w, b = sites
    spread = 1 + w * variance
    exponent = (b * b * variance + (2 * b - w * mean) * mean) / spread
    return float((exponent - np.log(spread)).sum()) / 2
