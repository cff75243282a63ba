"""The score of a window: the log likelihood ratio of Kulldorff (1997), Poisson or Bernoulli.

A window is its cases and its weight. The weight is the cases expected or, under the Bernoulli
model, the cases and controls.
"""

from typing import NamedTuple

import numpy as np

from smallarea_common.arrays import Floats
from smallarea_simulation.compiled import inlined_kernel, kernel

LEVELS_PER_POINT = 4
LEVELS = 128
_NODES = 64


class Score(NamedTuple):
    """How windows are scored, and which of them count."""

    cases: float
    weight: float
    """Of the whole map and period."""
    bernoulli: bool = False
    fewest_high: float = 2.0
    """The fewest cases in a high window. Infinite if high windows do not count."""
    fewest_low: float = np.inf
    least_risk: float = 0.0
    greatest_risk: float = np.inf
    risk_is_ratio: bool = False
    """Whether the limits on risk are on observed over expected, not on the relative risk."""


class Bounds(NamedTuple):
    """For each of a ladder of scores, the counts that a window must pass to score more.

    The score is convex in the cases and the weight together. So the windows that score no more
    than a level form a convex set, and a chord between two points of its edge lies inside it.
    """

    lines: Floats
    """Shape (2, levels, nodes, 2): a chord's intercept and slope. The first side bounds the cases
    of high windows, and the second minus the cases of low ones."""
    per_weight: float
    """One over the greatest weight."""


@inlined_kernel
def _term(count: float, of: float) -> float:
    term: float = count * np.log(count / of) if count > 0 else 0.0
    return term


@inlined_kernel
def log_likelihood_ratio(score: Score, observed: float, weight: float) -> float:
    cases, total = score.cases, score.weight
    expected = weight * (cases / total)
    ratio = _term(observed, expected) + _term(cases - observed, cases - expected)
    if score.bernoulli:
        controls, spared = weight - observed, weight - expected
        ratio += _term(controls, spared) + _term(total - cases - controls, total - cases - spared)
    return ratio


@inlined_kernel
def may_beat(score: Score, observed: float, weight: float, best: float) -> bool:
    """Pearson's χ² is never below the log likelihood ratio, and needs no logarithm."""
    cases = score.cases
    rate = cases / score.weight
    expected = weight * rate
    excess = observed - expected
    excess = max(excess * (score.fewest_high < np.inf), -excess * (score.fewest_low < np.inf))
    variance = expected * (cases - expected) * (1 - rate if score.bernoulli else 1.0)
    return excess * excess * cases > best * variance


@inlined_kernel
def better(score: Score, observed: float, weight: float, best: float) -> float:
    """The window's score if it counts and beats `best`, else `best`."""
    cases = score.cases
    expected = weight * (cases / score.weight)
    excess = observed - expected
    if not 0 < expected < cases:
        return best
    if observed < (score.fewest_high if excess > 0 else score.fewest_low):
        return best
    risk = observed / expected
    if not score.risk_is_ratio:
        risk /= max(cases - observed, 0.0) / (cases - expected)
    if risk < score.least_risk if excess > 0 else risk > score.greatest_risk:
        return best
    return max(best, log_likelihood_ratio(score, observed, weight))


@inlined_kernel
def level_of(score: float) -> int:
    return min(int(score * LEVELS_PER_POINT), LEVELS - 1)


@inlined_kernel
def bound(bounds: Bounds, side: int, level: int, weight: float) -> float:
    """No window of this weight beats the level unless its cases, or minus them, are above this."""
    node = np.uint64(min(np.sqrt(np.sqrt(weight * bounds.per_weight)) * _NODES, _NODES - 1.0))
    which, row = np.uint64(side), np.uint64(level)
    height: float = bounds.lines[which, row, node, 0] + bounds.lines[which, row, node, 1] * weight
    return height


def tabulate_bounds(score: Score, greatest_weight: float) -> Bounds:
    greatest_weight = min(greatest_weight, score.weight)
    # Close together at small weights, where the edge curves most.
    weights = greatest_weight * np.linspace(0, 1, _NODES + 1) ** 4
    expected = weights * (score.cases / score.weight)
    most, fewest = np.full(_NODES + 1, score.cases), np.zeros(_NODES + 1)
    if score.bernoulli:
        most = np.minimum(most, weights)
        fewest = np.maximum(fewest, weights - (score.weight - score.cases))
    lines = np.zeros((2, LEVELS, _NODES, 2))
    for side, (needed, farthest) in enumerate(
        [(score.fewest_high, most), (score.fewest_low, fewest)]
    ):
        if np.isfinite(needed):
            edge = np.empty((LEVELS, _NODES + 1))
            _find_edge(score, weights, expected, farthest, edge)
            edge *= 1 - 2 * side
            slope = np.diff(edge) / np.diff(weights)
            lines[side] = np.stack([edge[:, :-1] - slope * weights[:-1], slope], axis=-1)
    return Bounds(lines, 1 / greatest_weight)


@kernel
def _find_edge(
    score: Score, weights: Floats, expected: Floats, farthest: Floats, edge: Floats
) -> None:
    """By bisection, which keeps to the inside of the edge."""
    for node in range(len(weights)):
        inside = expected[node]
        for level in range(LEVELS):
            outside = farthest[node]
            while abs(outside - inside) > 0.01:
                middle = (inside + outside) / 2
                if log_likelihood_ratio(score, middle, weights[node]) * LEVELS_PER_POINT < level:
                    inside = middle
                else:
                    outside = middle
            edge[level, node] = inside
