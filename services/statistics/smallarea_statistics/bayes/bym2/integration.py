"""Integrates over the hyperparameters, with a few dozen fits whatever their number.

The places are a lattice rule (Sloan and Joe, 1994, Lattice methods for multiple integration) drawn
through the `outline`, and each is weighted by the true posterior over the outline. Even weights
show that the outline was right. Otherwise a larger and wider lattice is used.
"""

import itertools
from collections.abc import Callable
from dataclasses import dataclass
from functools import cache
from typing import Generic

import numpy as np
from scipy.special import ndtri, softmax

from smallarea_common.arrays import Floats
from smallarea_statistics.bayes.bym2.hyperparameters import StandardDeviation
from smallarea_statistics.bayes.bym2.model import Conditional, Model
from smallarea_statistics.bayes.bym2.outline import Outline
from smallarea_statistics.bayes.bym2.peak import Explorer, Peak, T

_DESIGNS = ((31, 0.8, 0.9), (127, 0.65, 0.6), (509, 0.5, 0.1))
"""The number of places, the power that widens the outline, and the evenness that is enough."""
_MANY_ROWS, _EVEN_ENOUGH = 5000, 0.8
"""Where fits are dear, less evenness is accepted."""
_MOST_ESTIMATES = 60_000_000
"""Places × rows. Each keeps 24 bytes."""
_VAGUE = 0.6
"""A posterior SD of the log of a standard deviation."""
_FINE = 4093


@dataclass(frozen=True)
class Integral(Generic[T]):
    weights: Floats
    kept: list[T]
    """From the fit at each place."""
    values: dict[str, Floats]
    """Of each hyperparameter, at thousands of places for which no fit was made."""
    value_weights: Floats
    settled: bool


def integrate(explorer: Explorer, peak: Peak, keep: Callable[[Conditional], T]) -> Integral[T]:
    model, outline = explorer.model, Outline(explorer, peak)
    for size, power, enough in _designs(model, peak):
        shares = lattice(size, peak.place.size)
        places, outlined = outline.draw(shares, power)
        fits = [*explorer.each(places, peak.fit.start, lambda fit: (fit.log_posterior, keep(fit)))]
        surprises = np.array([height for height, _ in fits]) - outlined
        weights = softmax(surprises + (1 - power) * outlined)
        # The effective number of places, as a share of what a perfect outline would give.
        evenness = 1 / (weights**2 / softmax((1 - power) * outlined)).sum()
        if evenness >= enough:
            break

    fine = lattice(_FINE, peak.place.size)
    places, outlined = outline.draw(fine, power)
    expected_surprises = _smoothed(shares, surprises, weights, fine)
    pairs = zip(model.hyperparameters, places.T, strict=True)
    return Integral(
        weights,
        [kept for _, kept in fits],
        {each.name: each.value(coordinates) for each, coordinates in pairs},
        softmax(expected_surprises + (1 - power) * outlined),
        settled=bool(1 / (weights**2).sum() >= min(size / 2, 30)),
    )


def _designs(model: Model, peak: Peak) -> list[tuple[int, float, float]]:
    """Those to try in turn."""
    rows, (first, *larger) = model.observed.size, _DESIGNS
    if rows >= _MANY_ROWS:
        size, power, _ = first
        return [(size, power, _EVEN_ENOUGH), *(d for d in larger if d[0] * rows <= _MOST_ESTIMATES)]
    # A standard deviation that may well be nil has a long tail, and that sets the risks' limits.
    widths = np.sqrt(np.linalg.inv(peak.curvature).diagonal())
    vague = any(
        isinstance(each, StandardDeviation) and each.between_areas and width > _VAGUE
        for each, width in zip(model.hyperparameters, widths, strict=True)
    )
    return larger if vague and larger else [first, *larger]


@cache
def lattice(size: int, dimensions: int) -> Floats:
    """Points that fill the unit cube evenly, symmetric about its centre. `size` is a prime.

    Of Korobov's rules it is the one whose normal scores, and their squares, are least correlated.
    """

    def rule(generator: int) -> Floats:
        steps = np.outer(np.arange(size), generator ** np.arange(dimensions))
        return np.asarray((steps + size // 2) % size + 0.5) / size

    def correlation(points: Floats) -> float:
        scores = ndtri(points)
        return float((np.corrcoef(np.hstack([scores, scores**2]).T) ** 2).sum().round(9))

    generators = np.unique(np.linspace(2, size // 2, 40).astype(int))
    return min(map(rule, generators.tolist()), key=correlation)


def _smoothed(shares: Floats, surprises: Floats, weights: Floats, elsewhere: Floats) -> Floats:
    """Predicts the log of the posterior over the outline, by a polynomial in the normal scores."""
    degree = 2 if len(shares) < 15 * shares.shape[1] else 3

    def powers(points: Floats) -> Floats:
        scores = [np.ones(len(points)), *ndtri(points).clip(-2.5, 2.5).T]
        products = itertools.combinations_with_replacement(scores, degree)
        return np.column_stack([np.prod(factors, axis=0) for factors in products])

    emphasis = weights**0.25
    fitted = np.linalg.lstsq(powers(shares) * emphasis[:, None], surprises * emphasis)[0]
    return np.asarray(np.minimum(powers(elsewhere) @ fitted, surprises.max()))
