"""The posterior density of the precisions, in coordinates that suit it.

Data fix the total variance 1/τᵤ + 1/τᵥ far better than its division, so a place is (log of the
total, log of spatial over independent variance), or the first alone for a model with one term.
The change from log precisions has a Jacobian of 1.
"""

from dataclasses import dataclass

import numpy as np

from smallarea_common.arrays import Floats
from smallarea_common.study.options import Priors, Smoothing
from smallarea_statistics.bayes.propagation import Conditional, Propagation, Sites

LARGEST_VARIANCE = 100.0
"""Of the log risks. Beyond it, typical areas differ by a factor of 20,000."""
_SMALLEST_VARIANCE = 1e-10
_TERMS = {"car": [0], "het": [1], "bym": [0, 1]}


@dataclass(frozen=True)
class Point:
    place: Floats
    log_posterior: float
    gradient: Floats
    conditional: Conditional


class Precisions:
    def __init__(self, model: Smoothing, priors: Priors, propagation: Propagation) -> None:
        self.terms = _TERMS[model]
        """Which of (spatial, independent) the model has."""
        self._propagation = propagation
        self._shape = np.array([priors.spatial.shape, priors.independent.shape])[self.terms]
        self._rate = np.array([priors.spatial.rate, priors.independent.rate])[self.terms]

    def logs(self, place: Floats) -> Floats:
        """The log precisions of the model's terms, along the last axis."""
        if len(self.terms) == 1:
            return -place
        logs: Floats = np.logaddexp(0, place[..., 1:] * [-1, 1]) - place[..., :1]
        return logs

    def log_prior(self, place: Floats) -> Floats:
        """A gamma prior on τ gives log τ the density τ^shape·exp(−rate·τ)."""
        logs = self.logs(place)
        return np.asarray((self._shape * logs - self._rate * np.exp(logs)).sum(axis=-1))

    def allows(self, place: Floats) -> bool:
        variances = np.exp(-self.logs(place))
        return bool(variances.sum() <= LARGEST_VARIANCE and variances.min() >= _SMALLEST_VARIANCE)

    def at(self, place: Floats, sites: Sites | None, tolerance: float) -> Point:
        values = np.exp(self.logs(place))
        both = np.full(2, np.inf)
        both[self.terms] = values
        conditional = self._propagation.run(
            both, sites or self._propagation.first_sites(), tolerance
        )
        by_log = conditional.score[self.terms] + self._shape - self._rate * values
        gradient = [-by_log.sum()]
        if len(self.terms) == 2:
            gradient.append(by_log @ (values * [-1, 1]) / values.sum())
        log_posterior = conditional.log_evidence + float(self.log_prior(place))
        return Point(place, log_posterior, np.array(gradient), conditional)

    def first_guess(self) -> Floats:
        """The variance beyond Poisson by the method of moments, divided equally."""
        observed, expected = self._propagation.observed, self._propagation.expected
        fitted = expected * observed.sum() / expected.sum()
        excess = ((observed - fitted) ** 2 - observed).sum() / (fitted**2).sum()
        total = np.log1p(np.clip(excess, 0.005, 5))
        return self._place(np.full(len(self.terms), total / len(self.terms)))

    def prior_peaks(self, peak: Floats) -> list[Floats]:
        """Where the priors may raise other peaks: with either term, or both, at its prior's."""
        quiet = self._rate / self._shape
        if len(self.terms) == 1:
            return [self._place(quiet)]
        loud = np.exp(peak[0])
        return [self._place(np.where(is_loud, loud, quiet)) for is_loud in ([0, 0], [0, 1], [1, 0])]

    @staticmethod
    def _place(variances: Floats) -> Floats:
        return np.log(np.append(variances.sum(), variances[:-1] / variances[1:]))
