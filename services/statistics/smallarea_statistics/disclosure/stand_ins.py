"""Counts that agree with some sums of the true ones, and owe them nothing else.

Iterative proportional fitting scales a first guess to each set of sums in turn.
"""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from smallarea_common.arrays import Floats, Ints
from smallarea_common.counts import Counts
from smallarea_statistics.disclosure.sums import Units
from smallarea_statistics.limits import ratio

_MOST_ROUNDS = 200
_TRACE = 1e-9


def fitted(guess: Floats, true: Floats, sums: Sequence[Ints]) -> Floats:
    """Each of `sums` has the shape of the counts, and numbers the sum that each is in, or is -1."""
    labels = [each.ravel() + 1 for each in sums]
    targets = [np.bincount(label, true.ravel()).astype(float) for label in labels]
    fit = guess.ravel() + _TRACE
    for _ in range(_MOST_ROUNDS):
        moved = 0.0
        for label, target in zip(labels, targets, strict=True):
            scale = ratio(target, np.bincount(label, fit).astype(float), undefined=1)
            scale[0] = 1
            fit *= scale[label]
            moved = max(moved, np.abs(scale - 1).max())
        if moved < 1e-9:
            break
    return fit.reshape(guess.shape)


def with_stand_ins(counts: Counts, shown: Sequence[Units], threshold: int) -> Counts:
    """The study area's cases, from the counts that are shown and each sex's total of the rest.

    The comparison area of `counts` must be protected already. No result may ask for the cases'
    ages, which are all put in the first group.
    """
    rates = ratio(counts.comparison_cases, counts.comparison_population, undefined=0)
    guess = (counts.population * rates[counts.cell_profile]).sum(axis=2)
    if counts.expected is not None:
        guess = counts.expected.copy()
    sex = np.arange(guess.shape[1])
    hidden = shown[0].hidden[shown[0].of_cell][:, sex]
    # Stand-ins as even as the expected counts would make smoothing pull too hard.
    drawn = np.random.default_rng(0).poisson(guess[hidden].round(3))
    guess[hidden] = np.minimum(drawn, threshold) + 1e-3 * guess[hidden]
    sums = [np.where(hidden, sex, -1)]
    for units in reversed(shown):
        unit = units.of_cell[:, None]
        known = ~units.hidden[units.of_cell] & (unit >= 0)
        sums.append(np.where(known[:, -1:], unit + 0 * sex, -1))
        sums.append(np.where(known[:, sex], unit * sex.size + sex, -1))
    cases = np.zeros_like(counts.cases)
    cases[:, :, 0] = fitted(guess, counts.cases.sum(axis=2), sums)
    return replace(counts, cases=cases)
