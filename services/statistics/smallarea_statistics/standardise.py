"""Indirect standardisation: the cases an area would have at the comparison area's rates.

    r(stratum) = the comparison area's cases / its person-years
    E(area) = Σ N(area, stratum) · r(stratum)

A stratum is a sex, an age group and a profile of covariates. Counts that bring their own E, from
outside rates or with the data, keep it as it is.
"""

from dataclasses import dataclass

import numpy as np

from smallarea_common.arrays import Floats, Ints
from smallarea_common.counts import Counts
from smallarea_common.errors import counted
from smallarea_common.sexes import BOTH
from smallarea_common.study.options import DEFAULTS, StudyOptions
from smallarea_statistics.limits import ratio


@dataclass(frozen=True)
class Standardised:
    """Totals of shape (areas, genders)."""

    genders: Ints
    """The sexes of the counts, followed by BOTH if there are two."""
    population: Floats
    observed: Floats
    expected: Floats
    comparison_rate: Floats
    """The comparison area's cases per person-year, of shape (genders,)."""
    warnings: tuple[str, ...] = ()

    def combined(self, group: Ints, groups: int) -> "Standardised":
        """The totals of bands or sites. `group` numbers each area's from 0, or is -1 for none."""
        totals = (self.population, self.observed, self.expected)
        population, observed, expected = (sum_by(group, groups, total) for total in totals)
        if np.isnan(self.population).all():
            population[:] = np.nan
        return Standardised(self.genders, population, observed, expected, self.comparison_rate)


def standardise(counts: Counts, areas: int, options: StudyOptions = DEFAULTS) -> Standardised:
    """E for both sexes is male E plus female E or, with `pool_sexes`, from rates of all persons."""

    def by_area(cells: Floats) -> Floats:
        return with_both_sexes(sum_by(counts.cell_area, areas, cells.sum(axis=2)))

    genders = np.append(counts.sex, BOTH) if counts.sex.size == 2 else counts.sex
    observed, people = by_area(counts.cases), by_area(counts.population)
    if counts.expected is not None:
        given, no_rate = by_area(counts.expected[:, :, None]), np.full(genders.size, np.nan)
        people = people if counts.has_people else np.full_like(people, np.nan)
        warnings = _impossible_strata(counts) if counts.has_people else []
        return Standardised(genders, people, observed, given, no_rate, tuple(warnings))

    comparison = counts.comparison_cases, counts.comparison_population
    expected = by_area(expected_counts(counts.population, counts.cell_profile, *comparison))
    if options.pool_sexes:
        persons = (by_sex.sum(axis=1, keepdims=True) for by_sex in comparison)
        pooled = expected_counts(counts.population, counts.cell_profile, *persons)
        expected[:, -1] = by_area(pooled)[:, -1]

    comparison_cases = with_both_sexes(counts.comparison_cases).sum(axis=(0, 2))
    comparison_people = with_both_sexes(counts.comparison_population).sum(axis=(0, 2))
    return Standardised(
        genders=genders,
        population=people,
        observed=observed,
        expected=expected,
        comparison_rate=ratio(comparison_cases, comparison_people),
        warnings=(*_without_comparison(counts), *_impossible_strata(counts)),
    )


def nothing_expected(counts: Counts) -> str:
    why = "the comparison area has no cases among people like those of the study area"
    if counts.expected is not None:
        why = "the outside rates are 0" if counts.has_people else "the data's expected counts are 0"
    return f"No cases are expected anywhere, so relative risks are blank: {why}."


def expected_counts(
    people: Floats, stratum: Ints, comparison_cases: Floats, comparison_people: Floats
) -> Floats:
    """N · r for each row of `people`. `stratum` is its row in the comparison area's arrays."""
    return people * ratio(comparison_cases, comparison_people, undefined=0)[stratum]


def with_both_sexes(by_sex: Floats) -> Floats:
    """Append the sum of two sexes along axis 1. A single sex is left alone."""
    if by_sex.shape[1] == 1:
        return by_sex
    return np.concatenate([by_sex, by_sex.sum(axis=1, keepdims=True)], axis=1)


def sum_by(group: Ints, groups: int, values: Floats) -> Floats:
    """Sum the rows of `values` into `groups` rows, leaving out those whose group is -1."""
    columns = values.reshape(len(values), int(np.prod(values.shape[1:])))
    sums = np.zeros((groups, columns.shape[1]))
    for place, column in enumerate(columns.T):
        sums[:, place] = np.bincount(group + 1, column, groups + 1)[1:]
    return sums.reshape(groups, *values.shape[1:])


def _without_comparison(counts: Counts) -> list[str]:
    profiles = len(counts.comparison_population)
    people = sum_by(counts.cell_profile, profiles, counts.population)
    unmatched = (people > 0) & (counts.comparison_population == 0)
    if not unmatched.any():
        return []
    cases = sum_by(counts.cell_profile, profiles, counts.cases)[unmatched].sum()
    return [
        f"The comparison area has no people in {_strata(unmatched.sum())} where the study area has "
        f"{counted(people[unmatched].sum(), 'person-year')} and {counted(cases, 'case')}. No "
        "cases are expected there, so relative risks come out too high. Choose a larger "
        "comparison area or fewer covariates."
    ]


def _impossible_strata(counts: Counts) -> list[str]:
    warnings = []
    for where, cases, people, fate in (
        ("study", counts.cases, counts.population, "count as observed"),
        ("comparison", counts.comparison_cases, counts.comparison_population, "give no rate"),
    ):
        if (empty := (cases > 0) & (people == 0)).any():
            warnings.append(
                f"The {where} area has {counted(cases[empty].sum(), 'case')} in "
                f"{_strata(empty.sum())} with no people. Such cases {fate}."
            )
        if (crowded := (cases > people) & (people > 0)).any():
            warnings.append(
                f"The {where} area has more cases than person-years in {_strata(crowded.sum())}. "
                "The counts are used as they are."
            )
    return warnings


def _strata(number: float) -> str:
    return counted(number, "stratum", "strata")
