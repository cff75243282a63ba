"""The comparison area's rates, from sums that give no small count away.

Enough expected counts can be solved for every stratum's rate, and so for its cases. A stratum may
be small, or leave a small count once the areas that are shown are taken from it. So:

1. Each class of the covariates is cut into the parts that a reader can tell apart by subtraction.
   A part that is too small is pooled with its like in other classes or, failing that, left out.
2. Neighbouring ages are joined until they hold the threshold. Ages at which a class is still small
   keep only their totals over the classes, and each class's total over them.

The rates are fitted to those sums.
"""

from dataclasses import dataclass, replace

import numpy as np

from smallarea_common.arrays import Flags, Floats, Ints
from smallarea_common.counts import Counts
from smallarea_statistics.disclosure.stand_ins import fitted
from smallarea_statistics.disclosure.sums import MOST_SUMS, Units, crossed, gives_away
from smallarea_statistics.limits import ratio
from smallarea_statistics.standardise import sum_by, with_both_sexes

# A piece is of a shown unit that lies in one class, of one that does not, of a hidden unit, or of
# the comparison area beyond the study area.
_KINDS = _WHOLE, _SPLIT, _HIDDEN, _BEYOND = range(4)
_LEFT_OUT = -1


@dataclass(frozen=True)
class Comparison:
    counts: Counts
    """With the comparison area's cases replaced. The study area's are still the true ones."""
    pools: Units
    """The sums of the study area's cells that the rates rest on."""


@dataclass(frozen=True)
class _Pieces:
    """The study's cells, and then what each class has beyond them."""

    cases: Floats
    people: Floats
    hidden: Flags
    """These three are by gender."""
    unit: Ints
    kind: Ints
    threshold: int

    def are_safe(self, group: Ints, groups: int) -> Flags:
        """Whether each group's total may be known. Rule 2 of `cells` must hold within it."""
        at = np.flatnonzero(group >= 0)
        group, cases, hidden = group[at], self.cases[at], self.hidden[at]
        anyone = self.people[at] + cases
        pair = crossed(group, self.unit[at])
        first = np.unique(pair, return_index=True)[1]
        units = sum_by(group[first], groups, np.sign(sum_by(pair, len(first), anyone * hidden)))
        covered = (units >= 2) & (sum_by(group, groups, cases * hidden) >= self.threshold)
        large = sum_by(group, groups, cases) >= self.threshold
        empty = sum_by(group, groups, anyone) == 0
        return np.asarray((empty | (large & (covered | (units == 0)))).all(axis=1))

    def is_safe(self, chosen: Flags) -> bool:
        return bool(self.are_safe(np.where(chosen, 0, -1), 1)[0])


def protected_comparison(
    counts: Counts, compared: Floats, units: Units, threshold: int
) -> Comparison:
    """`compared` is the share of each study area's parts that are in the comparison area."""
    classes, cells = len(counts.comparison_cases), len(counts.cases)
    if counts.expected is not None:
        # They owe nothing to the cases.
        return Comparison(counts, Units.known(np.full(cells, _LEFT_OUT), units.hidden.shape[1]))
    share = compared[counts.cell_area]
    within = np.where(share == 1, counts.cell_profile, _LEFT_OUT)

    def with_beyond(own: Floats, whole: Floats) -> Floats:
        beyond = whole - sum_by(within, classes, own)
        return np.concatenate([own, np.where(beyond > 1e-9 * whole, beyond, 0)])

    cases = with_beyond(counts.cases, counts.comparison_cases)
    people = with_beyond(counts.population, counts.comparison_population)
    by_sex, living = cases.sum(axis=2), people.sum(axis=2)
    profile = np.r_[within, np.arange(classes)]
    hidden = np.r_[units.hidden[units.of_cell], np.zeros((classes, units.hidden.shape[1]), bool)]
    first = np.unique(crossed(units.of_cell, within), return_index=True)[1]
    is_split = np.bincount(units.of_cell[first])[units.of_cell] > 1
    kind = np.r_[np.where(is_split, _SPLIT, _WHOLE), np.full(classes, _BEYOND)]
    kind[hidden.any(axis=1)] = _HIDDEN
    unit = np.r_[units.of_cell, np.full(classes, -1)]
    pieces = _Pieces(
        with_both_sexes(by_sex), with_both_sexes(living), hidden, unit, kind, threshold
    )

    # A study area that the comparison area cuts, less the part inside, may be a small count.
    cut = np.where((share > 0) & (share < 1), counts.cell_profile, -1)
    close = np.abs(sum_by(cut, classes, by_sex[:cells]) - by_sex[cells:]) < threshold
    profile[cells:][(close & (sum_by(cut, classes, living[:cells]) > 0)).any(axis=1)] = _LEFT_OUT

    split = (kind[:cells] == _SPLIT)[:, None]
    shown_split = len(np.unique(units.of_cell[split[:, 0]])) + classes
    apart = (kind == _SPLIT) & (profile >= 0)
    for start in (profile, np.where(apart, classes, profile), np.where(apart, _LEFT_OUT, profile)):
        pool = _pools(pieces, start, classes)
        label = np.where(pool < 0, -1, pool * len(_KINDS) + kind)
        pools = Units.known(label[:cells], hidden.shape[1])
        # Where that many areas change class, each link between classes has others beside it.
        if shown_split * hidden.shape[1] > MOST_SUMS or not gives_away(
            [units, pools], [], by_sex[:cells] * split, living[:cells] * split, threshold
        ):
            break

    kept_cases, kept_people = (sum_by(pool, classes + 1, each) for each in (cases, people))
    fit = np.stack(
        [
            _by_age(kept_cases[:, sex], kept_people[:, sex], threshold)
            for sex in range(len(counts.sex))
        ],
        axis=1,
    )
    pooled = sum_by(np.where(pool == classes, profile, -1), classes, people)
    known = fit[:-1] + pooled * ratio(fit[-1], kept_people[-1], undefined=0)
    covered = kept_people[:-1] + pooled
    overall = ratio(fit.sum(axis=0), kept_people.sum(axis=0), undefined=0)
    rates = np.where(covered > 0, ratio(known, covered), overall)
    return Comparison(replace(counts, comparison_cases=rates * counts.comparison_population), pools)


def _pools(pieces: _Pieces, start: Ints, classes: int) -> Ints:
    """Each piece's class, or `classes` if it is pooled across them, or _LEFT_OUT."""
    pool = start.copy()
    for kind in _KINDS:
        mine = pieces.kind == kind
        group = np.where(mine, pool, -1)
        pool[(group >= 0) & ~pieces.are_safe(group, classes + 1)[group]] = classes
        # The study area's own total may be known, and with it whatever the classes leave over.
        has_total = kind != _BEYOND
        sizes = sum_by(np.where(mine & (pool < classes), pool, -1), classes, pieces.cases[:, -1:])
        spare = [one for one in np.argsort(sizes[:, 0], kind="stable") if sizes[one, 0] > 0]
        while has_total and spare and not pieces.is_safe(mine & np.isin(pool, (classes, -1))):
            pool[mine & (pool == spare.pop(0))] = classes
        pooled, others = mine & (pool == classes), mine & (pool == _LEFT_OUT) & has_total
        if not (pieces.is_safe(pooled) and pieces.is_safe(others)):
            pool[pooled] = _LEFT_OUT
    return pool


def _by_age(cases: Floats, people: Floats, threshold: int) -> Floats:
    """Stand-ins for one sex's cases, of shape (classes, ages)."""
    if not (cases.any() and people.any()):
        return np.zeros_like(cases)
    block = _blocks(cases.sum(axis=0), people.sum(axis=0), threshold)
    blocks = int(block[-1]) + 1
    joined, anyone = (sum_by(block, blocks, each.T).T for each in (cases, people + cases))
    rare = np.asarray(((joined < threshold) & (anyone > 0)).any(axis=0))
    for another in np.argsort(joined.sum(axis=0), kind="stable"):
        if not ((joined @ rare < threshold) & (anyone @ rare > 0)).any():
            break
        rare[another] = True
    row = np.arange(len(cases))[:, None]
    sums = [np.where(rare[block], row, -1), np.where(rare[block], 0, row) * blocks + block]
    # Within a block, the rate runs from that of the block before to that of the block after.
    ages, living = np.arange(len(block)), people.sum(axis=0)
    size = np.bincount(block, living)
    middles = np.bincount(block, living * ages) / size
    trend = np.exp(np.interp(ages, middles, np.log(joined.sum(axis=0) / size)))
    return fitted(people * trend, cases, sums)


def _blocks(cases: Floats, people: Floats, threshold: int) -> Ints:
    """Numbers runs of ages that hold the threshold. What is left at the end joins the last."""
    block, number, first = np.zeros(len(cases), np.int64), 0, 0
    for age in range(len(cases)):
        block[age] = number
        if cases[first : age + 1].sum() >= threshold and people[first : age + 1].any():
            number, first = number + 1, age + 1
    return np.minimum(block, max(number - 1, 0))
