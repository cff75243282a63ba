"""A model's posterior at given hyperparameters, by expectation propagation.

Each count is replaced by a normal observation of its log risk. All are revised together, until
each log risk has the mean and variance that its exact Poisson likelihood would give it. The method
is that of Minka (2001), Expectation propagation for approximate Bayesian inference. A log risk's
cavity is its posterior without its own observation.
"""

from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from smallarea_common.arrays import Floats
from smallarea_common.study.options import Priors
from smallarea_statistics.bayes.bym2.gaussian import Gaussian, Observations, posterior
from smallarea_statistics.bayes.bym2.hyperparameters import Hyperparameter
from smallarea_statistics.bayes.bym2.modes import Space
from smallarea_statistics.bayes.bym2.terms import Patterns, Term, all_hyperparameters, all_patterns
from smallarea_statistics.bayes.propagation import MOST_SWEEPS, WIDEST_CAVITY, NotConvergedError
from smallarea_statistics.bayes.tilted import Tilted, tilt

_FARTHEST_CAVITY = 100.0
"""In log risk, from the posterior mean."""
_TOLERANCE = 0.02
"""On a bound for what one more sweep would change: squared standard deviations, summed."""


class Start(NamedTuple):
    observations: Observations
    smoothed: Floats


@dataclass(frozen=True)
class Conditional:
    """Arrays have shape (areas, periods)."""

    patterns: Patterns
    gaussian: Gaussian
    cavity_mean: Floats
    cavity_variance: Floats
    exact: Tilted
    log_posterior: float
    """Of the hyperparameters, but for a constant."""
    start: Start
    """For hyperparameters nearby."""


@dataclass(frozen=True)
class Model:
    observed: Floats
    expected: Floats
    """Both of shape (areas, periods)."""
    covariates: Floats
    """Of shape (covariates, areas, periods)."""
    space: Space
    priors: Priors
    terms: Sequence[Term]

    @cached_property
    def hyperparameters(self) -> list[Hyperparameter]:
        return all_hyperparameters(self.terms, self.priors)

    def first_start(self) -> Start:
        """The likelihoods expanded between each count and the overall ratio's."""
        overall = self.observed.sum() / self.expected.sum()
        fitted = (self.observed + 1) * self.expected / (self.expected + 1 / overall)
        with np.errstate(invalid="ignore", divide="ignore"):
            value = np.log(fitted / self.expected) + self.observed / fitted - 1
        observations = Observations(fitted, np.where(fitted > 0, value, 0))
        return Start(observations, np.zeros((1 + len(self.covariates), *fitted.shape)))

    def at(self, place: Floats, start: Start) -> Conditional:
        """`place` has a coordinate for each hyperparameter."""
        pairs = list(zip(self.hyperparameters, place, strict=True))
        values = {each.name: float(each.value(coordinate)) for each, coordinate in pairs}
        log_prior = sum(float(each.log_prior(coordinate)) for each, coordinate in pairs)
        patterns = all_patterns(self.terms, values, self.observed.shape[1])
        # The mismatch is a sum over rows, so on a large map each may be held less tightly.
        tolerance = _TOLERANCE * np.clip(self.observed.size / 2000, 1, 15)
        pace, last = 1.0, np.inf
        # Where there are no data, moments may overflow. They are blanked at the end.
        with np.errstate(all="ignore"), suppress(np.linalg.LinAlgError):
            for _ in range(MOST_SWEEPS):
                conditional = self._sweep(patterns, start, log_prior)
                old, new = start.observations, conditional.start.observations
                mismatch = _mismatch(old, new, conditional.gaussian)
                if not np.isfinite(mismatch + conditional.log_posterior):
                    break
                if mismatch < tolerance:
                    return conditional
                # Observations that are revised together can overshoot together.
                pace = max(pace / 2, 0.1) if mismatch > 0.9 * last else min(pace * 1.2, 1.0)
                last = mismatch
                start = Start(_between(old, new, pace), conditional.start.smoothed)
                del conditional
        where = ", ".join(f"{name} {value:.2g}" for name, value in values.items())
        raise NotConvergedError(f"the risks did not settle at {where}")

    def _sweep(self, patterns: Patterns, start: Start, log_prior: float) -> Conditional:
        gaussian = posterior(self.space, patterns, self.covariates, *start)
        gradient, old_weight = gaussian.gradient, start.observations.weight
        # Beside a huge count the cavity is the difference of nearly equal precisions. Its width
        # then matters little, so long as it is not absurd.
        least = np.maximum(np.abs(gradient) / _FARTHEST_CAVITY, 1 / WIDEST_CAVITY)
        cavity_variance = 1 / np.maximum(1 / gaussian.variance - old_weight, least)
        cavity_mean = gaussian.mean - cavity_variance * gradient
        flat = map(np.ravel, (self.observed, self.expected, cavity_mean, cavity_variance))
        exact = Tilted(*(moment.reshape(gradient.shape) for moment in tilt(*flat)))

        # Stein's identity gives the matching observation without subtracting two large precisions.
        has_data = self.expected > 0
        weight = np.where(has_data, self.expected * exact.risk_covariance / exact.variance, 0)
        value = exact.mean + (self.observed - self.expected * exact.risk) / weight
        revised = Observations(weight, np.where(weight > 0, value, 0))

        # Each observation's mass under its cavity is exchanged for the likelihood's.
        exchange = cavity_variance * gradient**2 + np.log1p(old_weight * cavity_variance)
        exchange = exact.log_mass + exchange / 2
        log_posterior = log_prior + gaussian.log_volume + float(exchange[has_data].sum())
        start = Start(revised, gaussian.smoothed)
        return Conditional(
            patterns, gaussian, cavity_mean, cavity_variance, exact, log_posterior, start
        )


def _mismatch(old: Observations, new: Observations, gaussian: Gaussian) -> float:
    """A bound on the changes in all means and variances, if the observations were revised."""
    gradient = new.weight * (new.value - gaussian.mean) - old.weight * (old.value - gaussian.mean)
    changes = gradient**2 + gaussian.variance * (new.weight - old.weight) ** 2 / 2
    return float((changes / np.maximum(new.weight, old.weight).clip(1e-300)).sum())


def _between(old: Observations, new: Observations, pace: float) -> Observations:
    kept, added = (1 - pace) * old.weight, pace * new.weight
    weight = kept + added
    return Observations(weight, (kept * old.value + added * new.value) / weight.clip(1e-300))
