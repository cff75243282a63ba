"""Tells from the numbers alone whether some rows of a table add up others.

Two separate counts with the same mean differ by about the square root of their sum, whereas a total
differs from its parts by nothing, by rounding, or by rows that were suppressed. The evidence for a
total is the log of the likelihood ratio of these two accounts, less the log of the number of sets
that could have been tried. Small counts often agree by chance, and so give little of it.
"""

import math
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass

import numpy as np
from scipy.optimize import nnls

from smallarea_common.arrays import Floats, Ints

SURE = math.log(500)
LIKELY = math.log(20)

_MOST_TOTALS = 150
_MOST_FOR_EVERY_SUBSET = 16
_MOST_FOR_FITTING = 200
_RARITY = 50
_UNEVENNESS = 0.02
"""Large counts of different things differ by at least this share, besides chance."""


@dataclass(frozen=True)
class Sum:
    """Columns of a matrix of counts."""

    total: int
    parts: tuple[int, ...]
    evidence: float


def rounding_unit(counts: Floats) -> int:
    """What the counts seem to have been rounded to: 1, or a base such as 5."""
    distinct = np.unique(counts[counts > 0])
    if len(distinct) < 5 or (distinct % 1).any():
        return 1
    common = int(np.gcd.reduce(distinct.astype(np.int64)))
    return next(base for base in (100, 50, 10, 5, 3, 1) if common % base == 0)


def evidence(total: Floats, parts: Floats, unit: int = 1) -> float:
    """That `total` (cells) adds up `parts` (cells, parts). A part that has no row is 0."""
    added, present = parts.sum(axis=1), (parts > 0).sum(axis=1)
    used = total + added > 0
    gap, size, present = (total - added)[used], (total + added)[used], present[used]
    equal = np.abs(gap) <= 1e-9 * size
    by_chance = np.minimum(1, 0.4 / np.sqrt(size) + 0.45 / size)
    if equal.all():
        return float(-np.log(by_chance).sum())

    noise, spread = unit**2 * (present + 1) / 8, size + (_UNEVENNESS * size) ** 2
    closeness = np.sqrt(spread / noise) * np.exp(-(gap**2) / 2 * np.abs(1 / noise - 1 / spread))
    rounded = np.where(spread > 2 * noise, 0.95 * closeness + 0.05, 1)
    # Rounding blurs each cell, but few kinds of case are as common as all their parts together.
    near = unit > 1 and (spread > 2 * noise).sum() > 2 and (gap**2 <= 4 * noise).all()
    suppressed = np.where(
        present == parts.shape[1],
        np.where(equal, 0.9 / by_chance, 0.1),
        np.where(equal | (gap > 0), 1, 0.05),
    )
    likeliest = max(np.log(rounded).sum() + near * math.log(_RARITY), np.log(suppressed).sum())
    return float(likeliest - math.log(2))


def find_sums(counts: Floats, only: Mapping[int, Sequence[int]]) -> list[Sum]:
    """The columns of `counts` (cells, values in the file's order) that are likely to be totals.

    `only` gives the parts of those values that can be the sum of no others. Small totals come
    first and are then set aside, so that each level of a hierarchy is explained by its leaves.
    """
    sizes, unit = counts.sum(axis=0), rounding_unit(counts)
    leaves = sizes > 0
    found: list[Sum] = []
    order = np.argsort(sizes, kind="stable").tolist()
    free = set([value for value in order if value not in only][-_MOST_TOTALS:])
    for total in order:
        others = np.flatnonzero(leaves & (np.arange(len(sizes)) != total))
        if total in free:
            tries = list(_tries(counts, sizes, total, others, unit))
            if found:
                every = np.flatnonzero(sizes > 0)
                runs = runs_beside(total, sizes[total], every, sizes)
                tries += [(run, 2 * len(sizes)) for run in runs]
        else:
            tries = [(np.intersect1d(only.get(total, []), others).astype(int), 1)]
        weighed = [
            Sum(total, tuple(parts.tolist()), weight - math.log(choices))
            for parts, choices in tries
            if len(parts) > 1 and 0 < sizes[parts].sum() < 1.2 * sizes[total]
            for weight in [evidence(counts[:, total], counts[:, parts], unit)]
        ]
        best = max(weighed, key=lambda one: one.evidence, default=None)
        if best and best.evidence > LIKELY:
            # A part cannot hold another part, so such a sum was a coincidence.
            for one in [one for one in found if one.total in best.parts]:
                if set(one.parts) & set(best.parts):
                    found.remove(one)
                    leaves[one.total] = True
            found.append(best)
            leaves[total] = False
    return found


def runs_beside(position: int, size: float, others: Ints, sizes: Floats) -> Iterator[Ints]:
    """The runs of `others` just after and just before `position` that come nearest to `size`."""
    for side in (others[others > position], others[others < position][::-1]):
        if len(side):
            yield side[: int(np.abs(np.cumsum(sizes[side]) - size).argmin()) + 1]


def _tries(
    counts: Floats, sizes: Floats, total: int, others: Ints, unit: int
) -> Iterator[tuple[Ints, float]]:
    """Sets that may be the parts of `total`, each with the number of sets like it."""
    yield others, 1
    own = counts[:, [total]]
    if len(others) < 3 or not own.any():
        return
    for run in runs_beside(total, sizes[total], others, sizes):
        yield run, 2 * len(sizes)
    within = counts[:, others]
    beyond = np.maximum(within - own - (unit > 1) * unit, 0).sum(axis=0)
    inside = others[beyond <= 0.02 * sizes[others]]
    if not 2 <= len(inside) <= _MOST_FOR_FITTING or sizes[inside].sum() < 0.5 * sizes[total]:
        return
    fits = [inside[nnls(counts[:, inside], own[:, 0], maxiter=100 * len(inside))[0] > 0.5]]
    if len(inside) <= _MOST_FOR_EVERY_SUBSET:
        # With fewer cells than values, a fit has many solutions.
        weights = np.sqrt(np.arange(2, len(counts) + 2))
        subsets = (np.arange(1 << len(inside))[:, None] >> np.arange(len(inside))) & 1
        gaps = subsets @ (weights @ counts[:, inside]) - weights @ own[:, 0]
        fits.append(inside[subsets[np.abs(gaps).argmin()] == 1])
    for parts in fits:
        yield parts, len(sizes) * len(inside) * math.comb(len(inside), len(parts))
