"""Masks a table of units (areas or bands) by period and sex, whose every margin may be known.

A unit's total over the periods is shown, and so is a period's over the units. One hidden count in a
row or a column would follow from its total, so:

1. A unit with a small count in any period is hidden in every period.
2. The hidden units are none, or else at least two that reach the threshold in each period. If that
   cannot be, all are hidden.
3. Where only the sexes are hidden, some hidden unit has a case of each sex in each period. If none
   has, both sexes together are hidden too: zeros at opposite corners would fix the rest.

A case can then be moved between two periods of any hidden unit, and back in another, without
changing anything that is shown.
"""

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import partial

import numpy as np
import pandas as pd

from smallarea_common.arrays import Flags, Floats
from smallarea_common.counts import Counts, Period
from smallarea_common.study.options import Periods
from smallarea_statistics.disclosure.cells import has_people, hidden_cells, is_covered, with_cover
from smallarea_statistics.disclosure.comparison import Comparison
from smallarea_statistics.disclosure.stand_ins import with_stand_ins
from smallarea_statistics.disclosure.sums import Units, crossed
from smallarea_statistics.disclosure.tables import ENOUGH
from smallarea_statistics.standardise import sum_by

Protect = Callable[[Counts, Units], Comparison]


@dataclass(frozen=True)
class HiddenSeries:
    cells: Flags
    """(units, periods, genders)."""
    overall: Flags
    """(periods, genders), of the whole study area."""
    is_covered: bool
    """Whether rule 2 was met, so that each period's total may be known."""

    @property
    def units(self) -> Flags:
        """(units, genders): those that are hidden in any period."""
        return np.asarray(self.cells.any(axis=1))


def hidden_series(results: pd.DataFrame, totals: Flags, threshold: int) -> HiddenSeries:
    """`results` is in order of unit, period and gender. `totals` are hidden: (units, genders)."""
    shape = (len(totals), -1, totals.shape[1])
    observed: Floats = results["observed"].to_numpy(float).reshape(shape)
    peopled = has_people(results).reshape(shape)
    small = totals | ((observed < threshold) & peopled).any(axis=1)
    steady = np.asarray(peopled.all(axis=1))

    both, covered = _cover(small[:, -1], steady[:, -1], observed[:, :, -1:], threshold)
    units = both[:, None]
    if shape[2] > 1:
        by_sex = observed[:, :, :2]
        sexes, enough = _cover(
            both | small.any(axis=1), steady[:, 0] & steady[:, 1], by_sex, threshold
        )
        if not (sexes & by_sex.all(axis=(1, 2))).any():
            both = sexes
        units, covered = np.column_stack([sexes, sexes, both]), covered and enough
    overall = hidden_cells(observed.sum(axis=0), np.asarray(peopled.any(axis=0)), threshold)
    # A unit that has people in some periods only could be taken from those periods' totals.
    if not covered and (peopled.any(axis=1) != steady).any():
        overall = np.ones_like(overall)
    return HiddenSeries(units[:, None] & peopled, overall, covered)


def _cover(hidden: Flags, usable: Flags, counts: Floats, threshold: int) -> tuple[Flags, bool]:
    if not hidden.any():
        return hidden, True
    counts = counts.reshape(len(counts), -1)
    hidden = with_cover(hidden, usable, counts, threshold)
    if is_covered(counts[hidden & usable], threshold):
        return hidden, True
    return np.ones_like(hidden), False


def rates_are_safe(
    counts: Counts,
    asked: Periods,
    series: HiddenSeries,
    units: Units,
    pools: Units,
    compared: Floats,
) -> bool:
    """Whether the sums behind the expected counts leave the hidden periods as free as the margins.

    `pools` are those sums when the rates are of all the years.
    """
    if counts.expected is not None:
        return True
    if not (asked.reference_years or asked.standardise_each):
        return not _separate_periods(counts, series, units, pools)
    # Rates of some periods are safe if all that they tell of the study area is its totals.
    is_one_sum = (
        len(counts.comparison_cases) == 1 and np.ptp(compared) == 0 and compared[0] in (0, 1)
    )
    is_cut = any(len({_is_reference(asked, y) for y in one.years}) > 1 for one in counts.periods)
    return bool(series.is_covered and is_one_sum and not is_cut)


def _separate_periods(counts: Counts, series: HiddenSeries, units: Units, pools: Units) -> bool:
    """An area that changes class is in a pool for some periods only. A few such stand out."""
    piece = crossed(pools.of_cell, units.of_cell)
    first = np.unique(piece, return_index=True)[1]
    pool, unit = pools.of_cell[first] + 1, units.of_cell[first]
    moves = np.zeros(len(first), bool)
    for period in counts.periods:
        people = sum_by(piece, len(first), period.read().population.sum(axis=(1, 2)))
        moves |= (people == 0) & (sum_by(unit, len(units.hidden), people) > 0)[unit]
    is_hidden = np.asarray(series.units.any(axis=1))[unit]
    numbers = np.r_[np.bincount(pool, moves), np.bincount(pool, moves & is_hidden)]
    return bool(((numbers > 0) & (numbers < ENOUGH)).any())


def reference_counts(counts: Counts, asked: Periods) -> Counts:
    """The study area's counts in the years that give the rates."""
    cases, people = np.zeros_like(counts.cases), np.zeros_like(counts.population)
    for period in counts.periods:
        if any(_is_reference(asked, year) for year in period.years):
            own = period.read()
            cases += own.cases
            people += own.population
    return replace(counts, cases=cases, population=people)


def _is_reference(asked: Periods, year: int) -> bool:
    first, last = asked.reference_years or (year, year)
    return first <= year <= last


def period_stand_ins(
    whole: Counts, series: HiddenSeries, units: Units, own_rates: Protect | None, threshold: int
) -> tuple[Period, ...]:
    """`whole` has the protected rates, which serve unless each period has `own_rates`."""

    def read(number: int) -> Counts:
        counts, shown = whole.periods[number].read(), replace(units, hidden=series.cells[:, number])
        if own_rates:
            counts = own_rates(counts, shown).counts
        else:
            counts = replace(counts, comparison_cases=whole.comparison_cases)
        return with_stand_ins(counts, [shown], threshold)

    return tuple(Period(one.years, partial(read, at)) for at, one in enumerate(whole.periods))
