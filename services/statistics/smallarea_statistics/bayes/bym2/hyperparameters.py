"""The standard deviations and the share that a model's terms depend on, with their priors.

Each is explored along a coordinate with no ends: the log of a standard deviation, or the logit of
a share. Densities are of that coordinate.
"""

from dataclasses import dataclass
from typing import ClassVar

import numpy as np
from scipy.special import expit, log_expit

from smallarea_common.arrays import Floats
from smallarea_common.study.options import SdPrior, SharePrior

LARGEST_SD = 10.0
"""Of the log risks. Beyond it, typical areas differ by a factor of 20,000."""


@dataclass(frozen=True)
class StandardDeviation:
    """With the penalised-complexity prior, which is exponential.

    Simpson, Rue, Riebler, Martins and Sørbye (2017), Penalising model component complexity.
    """

    name: str
    prior: SdPrior
    guess: float
    between_areas: bool = True
    limits: ClassVar = np.log(1e-7), np.log(LARGEST_SD)

    @property
    def start(self) -> float:
        return float(np.log(min(self.guess, self.prior.above)))

    def value(self, coordinate: Floats) -> Floats:
        return np.exp(coordinate)

    def log_prior(self, coordinate: Floats) -> Floats:
        rate = -np.log(self.prior.probability) / self.prior.above
        return np.asarray(coordinate - rate * np.exp(coordinate))

    def was_set_against(self, value: float) -> bool:
        """Whether the prior gives so large a value under a hundredth of the default's chance."""
        chance, usual = (p.probability ** (value / p.above) for p in (self.prior, SdPrior()))
        return bool(chance < usual / 100)

    def effect(self, coordinate: Floats, origin: float) -> Floats:
        """What a move from `origin` does to the others: it levels off as the term vanishes."""
        return np.tanh(coordinate - origin)


@dataclass(frozen=True)
class Share:
    """With a beta prior."""

    name: str
    prior: SharePrior
    between_areas: ClassVar = True
    limits: ClassVar = -20.0, 20.0

    @property
    def start(self) -> float:
        return float(np.log(self.prior.a / self.prior.b))

    def value(self, coordinate: Floats) -> Floats:
        return np.asarray(expit(coordinate))

    def log_prior(self, coordinate: Floats) -> Floats:
        a, b = self.prior.a, self.prior.b
        return np.asarray(a * log_expit(coordinate) + b * log_expit(-coordinate))

    def effect(self, coordinate: Floats, origin: float) -> Floats:
        """What a move from `origin` does to the others: it goes with the share itself."""
        return np.asarray((expit(coordinate) - expit(origin)) / (expit(origin) * expit(-origin)))


Hyperparameter = StandardDeviation | Share
