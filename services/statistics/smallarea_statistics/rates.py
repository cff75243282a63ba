"""Rates per 100,000 person-years.

    crude      O / N
    indirect   O/E × the comparison area's crude rate
    direct     D = Σ w·O/N over age ranges, with the standard's weights w summing to 1

The limits of D (Dobson and others, 1991) stretch the exact limits of the total count O:

    D + √(Σ w²·O/N² / O) · (limit of O − O)
"""

from dataclasses import dataclass

import numpy as np

from smallarea_common.arrays import Floats, Ints
from smallarea_common.counts import Counts
from smallarea_common.errors import counted
from smallarea_statistics.limits import Estimate, exact_limits, ratio, relative_risk
from smallarea_statistics.standard_populations import Standard, match_ages
from smallarea_statistics.standardise import Standardised, sum_by, with_both_sexes

PER = 100_000
FEWEST_CASES = 10
"""With fewer, Dobson's limits are unreliable and the direct rate is left blank."""


@dataclass(frozen=True)
class DirectRates:
    rate: Estimate
    warnings: tuple[str, ...]


def crude_rates(totals: Standardised) -> Estimate:
    return relative_risk(totals.observed, totals.population).times(PER)


def indirect_rates(totals: Standardised) -> Estimate:
    return relative_risk(totals.observed, totals.expected).times(totals.comparison_rate * PER)


def direct_rates(counts: Counts, unit: Ints, units: int, standard: Standard) -> DirectRates:
    """Rates of shape (units, genders), for age alone. `unit` is each area's row in the result."""
    ages = match_ages(standard, counts.age_lower, counts.age_upper)
    weighted = np.flatnonzero(ages.weights > 0)

    def by_range(cells: Floats) -> Floats:
        firsts = np.flatnonzero(np.diff(ages.range_of_group, prepend=-1))
        merged = np.add.reduceat(cells, firsts, axis=2)[:, :, weighted]
        return with_both_sexes(sum_by(unit[counts.cell_area], units, merged))

    cases, people = by_range(counts.cases), by_range(counts.population)
    rate = dobson(cases, people, ages.weights[weighted])
    incomplete = (np.isfinite(rate.value) & (people == 0).any(axis=2)).sum()
    warning = (
        f"In {counted(incomplete, 'directly standardised rate')} an age group has no people. "
        "Its rate is taken as 0, which makes the result too low."
    )
    return DirectRates(rate.times(PER), (warning,) if incomplete else ())


def dobson(cases: Floats, people: Floats, weights: Floats) -> Estimate:
    """The direct rate per person-year. Age is the last axis; `weights` sum to 1."""
    weight_of_a_case = ratio(weights, people, undefined=0)
    total = np.where(people > 0, cases, 0).sum(axis=-1)
    rate = np.where(total >= FEWEST_CASES, (weight_of_a_case * cases).sum(axis=-1), np.nan)
    scale = np.sqrt(ratio((weight_of_a_case**2 * cases).sum(axis=-1), total))
    lower, upper = exact_limits(total)
    return Estimate(
        rate, np.maximum(rate + scale * (lower - total), 0), rate + scale * (upper - total)
    )
