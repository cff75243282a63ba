"""Finds the peak of the hyperparameters' posterior, by Newton's method on finite differences."""

import itertools
from collections.abc import Callable, Iterator
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass
from typing import TypeVar

import numpy as np

from smallarea_common.arrays import Floats
from smallarea_statistics.bayes.bym2.blocks import MOST_BLOCK_ENTRIES
from smallarea_statistics.bayes.bym2.model import Conditional, Model, Start
from smallarea_statistics.bayes.chunks import threads_for
from smallarea_statistics.bayes.propagation import NotConvergedError

T = TypeVar("T")

_MOST_ROUNDS = 40
_LONGEST_STEP = 2.0
_NEAR_ENOUGH = 5.0
"""The squared distance to the peak, in standard deviations, from which one more step will do."""
_NO_GAIN = 0.05
_FLATTEST = 0.3
"""A curvature. The priors alone give about this much."""


@dataclass(frozen=True)
class Explorer:
    """Fits a model at many places, side by side if it is large."""

    model: Model
    on_fit: Callable[[], None]

    def each(self, places: Floats, start: Start, keep: Callable[[Conditional], T]) -> Iterator[T]:
        """All fits have one start, so the results do not depend on the number of threads."""

        def fit(place: Floats) -> T:
            return keep(self.model.at(place, start))

        areas, periods = self.model.observed.shape
        room = max(MOST_BLOCK_ENTRIES // (areas * periods**2), 1)
        threads = min(threads_for(areas * periods), room)
        pool = ThreadPoolExecutor(threads, "smoothing")
        try:
            for kept in (pool.map if threads > 1 else map)(fit, places):
                self.on_fit()
                yield kept
        finally:
            pool.shutdown(cancel_futures=True)

    def heights(self, places: Floats, start: Start) -> Floats:
        return np.array([*self.each(places, start, lambda fit: fit.log_posterior)])


@dataclass(frozen=True)
class Peak:
    place: Floats
    fit: Conditional
    curvature: Floats
    """Minus the Hessian of the log posterior."""


def find_peak(explorer: Explorer, near: Peak | None = None) -> Peak:
    model = explorer.model
    low, high = np.transpose([each.limits for each in model.hyperparameters])
    place = near.place if near else np.array([each.start for each in model.hyperparameters])
    fit = model.at(place, near.fit.start if near else model.first_start())
    nudges = np.full(place.size, np.clip(3 / np.sqrt(model.observed.size), 0.03, 0.3))
    for _ in range(_MOST_ROUNDS):
        gradient, curvature = _derivatives(explorer, place, fit, nudges)
        nudges = np.clip(0.7 / np.sqrt(curvature.diagonal()), 0.002, 0.4)
        step = _short_step(gradient, curvature)
        near_enough = gradient @ np.linalg.solve(curvature, gradient) < _NEAR_ENOUGH
        while step @ gradient > _NO_GAIN:
            there = np.clip(place + step, low, high)
            trial = model.at(there, fit.start)
            explorer.on_fit()
            if trial.log_posterior > fit.log_posterior:
                place, fit = there, trial
                break
            step /= 3
        if near_enough or step @ gradient <= _NO_GAIN:
            return Peak(place, fit, curvature)
    raise NotConvergedError("the most probable standard deviations were not found")


def _short_step(gradient: Floats, curvature: Floats) -> Floats:
    """Newton's step, held back only along the coordinates where it would go too far."""
    damped = curvature.copy()
    while np.abs(step := np.linalg.solve(damped, gradient)).max() > _LONGEST_STEP:
        longest = np.abs(step).argmax()
        damped[longest, longest] *= 1.2
    return np.asarray(step, np.float64)


def _derivatives(
    explorer: Explorer, place: Floats, fit: Conditional, nudges: Floats
) -> tuple[Floats, Floats]:
    """The gradient, and minus the Hessian made positive definite."""
    size, moves = place.size, np.diag(nudges)
    # What all areas have in common hardly bears on how they differ.
    linked = [k for k, each in enumerate(explorer.model.hyperparameters) if each.between_areas]
    pairs = list(itertools.combinations(linked, 2))
    offsets = np.array([*moves, *-moves, *(moves[j] + moves[k] for j, k in pairs)])
    rises = explorer.heights(place + offsets, fit.start) - fit.log_posterior
    up, down, across = np.split(rises, [size, 2 * size])
    second = np.diag(up + down)
    for (j, k), rise in zip(pairs, across, strict=True):
        second[j, k] = second[k, j] = rise - up[j] - up[k]
    values, vectors = np.linalg.eigh(-second / np.outer(nudges, nudges))
    curvature = vectors * np.maximum(np.abs(values), _FLATTEST) @ vectors.T
    return (up - down) / (2 * nudges), curvature
