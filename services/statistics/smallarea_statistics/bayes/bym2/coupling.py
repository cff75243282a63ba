"""Finds how many `modes` must be kept together, by trying it.

None need be, unless areas' expected counts go very different ways over time, or have many gaps.
A fit with as many together as can be afforded is the standard, and on a small map it is exact.
"""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from smallarea_common.arrays import Floats
from smallarea_statistics.bayes.bym2.coupled_car import CoupledCar
from smallarea_statistics.bayes.bym2.model import Conditional, Model
from smallarea_statistics.bayes.bym2.modes import Space
from smallarea_statistics.bayes.bym2.peak import Explorer, Peak

_MOST_OPERATIONS = 1e9
"""In one factorisation. It is passed only to keep two modes together."""
_CLOSE_SD = 0.04
_CLOSE_HEIGHT = 0.2
"""A gap in the log posterior that could move a hyperparameter by about a tenth of its SD."""
_ROUGH_SD = 0.08


class Coupling(NamedTuple):
    model: Model
    settled: bool
    """Whether more modes together would be likely to change little."""


def enough_coupling(explorer: Explorer, peak: Peak) -> Coupling:
    model, car = explorer.model, explorer.model.space.car
    modes = min(peak.fit.patterns.spatial.shape)
    if modes < 2:
        return Coupling(model, True)
    operations = (np.diff(car.elimination.pattern.column_start) ** 2.0).sum()
    most = int(np.clip(np.cbrt(_MOST_OPERATIONS / operations), 2, modes))

    def outcome(fit: Conditional) -> tuple[Floats, float]:
        explorer.on_fit()
        return np.log(fit.gaussian.variance) / 2, fit.log_posterior

    def trial(together: int) -> tuple[Model, tuple[Floats, float]]:
        coupled = replace(model, space=Space(car, CoupledCar(car, together)))
        return coupled, outcome(coupled.at(peak.place, peak.fit.start))

    fullest, (true_log_sd, true_height) = trial(most)
    for together in [0, *(count for count in (3, 6, 12, 24, 48) if count < most)]:
        simpler, (log_sd, height) = trial(together) if together else (model, outcome(peak.fit))
        error = np.abs(log_sd - true_log_sd).max()
        if error < _CLOSE_SD and abs(height - true_height) < _CLOSE_HEIGHT:
            return Coupling(simpler, True)
    return Coupling(fullest, bool(most == modes or error < _ROUGH_SD))
