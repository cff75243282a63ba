"""Settles an investigation's years, sexes, ages, covariates and the level to count at."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from smallarea_common.arrays import Ints
from smallarea_common.errors import SmallAreaError, quote, unknown
from smallarea_common.spans import upper_limits, year_spans
from smallarea_common.study.coverage import (
    age_groups_taken,
    periods_taken,
    reference_years,
    sexes_taken,
    years_taken,
)
from smallarea_extraction.counting.question import Question
from smallarea_extraction.hierarchy import Level
from smallarea_extraction.tables import UNDATED, Covariate, read_labels


@dataclass(frozen=True)
class Stratum:
    """A column that splits both the cases and the people."""

    name: str
    labels: list[str]
    """Sorted, so that the order of a file's rows cannot change the order of any sum."""
    ranks: list[int]
    """For each stored label, its position in `labels`."""


@dataclass(frozen=True)
class Plan:
    question: Question
    years: list[int]
    sexes: list[int]
    age_groups: Ints
    """Positions among the age groups of the cases."""
    age_lower: Ints
    age_upper: Ints
    strata: list[Stratum]
    covariates: list[Covariate]
    grain: Level
    """The coarsest level that tells the chosen areas and the covariates' values apart."""
    units: Ints
    """The areas of that level that lie in the study or the comparison area."""
    study_rows: Ints
    comparison_rows: Ints
    """Each unit's row among the chosen areas, or -1."""
    warnings: tuple[str, ...]
    periods: list[tuple[int, ...]]
    """The years of each. Empty if the years are pooled."""
    regressors: list[Covariate]

    @property
    def is_compared(self) -> bool:
        """Whether a comparison area gives the expected counts. If not, it has no units."""
        return not (self.question.rates or self.question.population.holds_expected)

    @property
    def reference_years(self) -> list[int]:
        return reference_years(self.question.options.periods, self.years)

    @property
    def shape(self) -> tuple[int, int, int, int]:
        """Units, combinations of strata, sexes and age groups."""
        combinations = 1
        for stratum in self.strata:
            combinations *= len(stratum.labels)
        return len(self.units), combinations, len(self.sexes), len(self.age_groups)

    def stratum_values(self) -> Ints:
        """(strata, combinations): each combination's position among each stratum's labels."""
        sizes = [len(stratum.labels) for stratum in self.strata]
        return np.indices(sizes).reshape(len(sizes), self.shape[1])


def make_plan(question: Question, names: Sequence[str]) -> Plan:
    """`names` are the covariates and strata to split the counts by."""
    cases, population = question.cases, question.population
    finest = min(cases.level, population.level)
    selections = (question.study_area, question.comparison_area)
    for selection, role in zip(selections, ("study", "comparison"), strict=True):
        if selection.level.position > finest:
            raise SmallAreaError(
                f"the {role} area is at level {quote(selection.level.name)}, but the cases and "
                f"their population are known only down to {quote(question.levels[finest].name)}."
            )
    labels = dict(zip(cases.strata, read_labels(cases.file).strata, strict=False))
    strata, covariates = [], []
    if question.rates:
        of_people = set(map(str.casefold, population.strata))
        names = [*names, *(one for one in question.rates.strata if one.casefold() not in of_people)]
    for name in {name.casefold(): name for name in names}.values():
        if own := next((s for s in cases.strata if s.casefold() == name.casefold()), None):
            ordered = sorted(labels[own], key=str.casefold)
            strata.append(Stratum(own, ordered, list(map(ordered.index, labels[own]))))
        else:
            covariates.append(_covariate(question, name, finest))

    years, warnings = _years(question)
    options, periods = question.options, []
    if options.periods:
        dated = list(filter(None, years))
        periods = periods_taken(options.periods, dated, cases)
    elif options.scan_options.in_time:
        periods = [(year,) for year in years]
    regressors = [_covariate(question, name, finest) for name in options.regression or ()]
    depths = [selection.level.position for selection in selections]
    grain = question.levels[
        max(depths + [covariate.level for covariate in covariates + regressors])
    ]
    study, comparison = (selection.rows_of(grain) for selection in selections)
    if question.rates or population.holds_expected:
        comparison = np.full_like(study, -1)
    units = np.flatnonzero((study >= 0) | (comparison >= 0))
    lower = np.array(cases.age_groups)
    upper = np.array(upper_limits(cases.age_groups, cases.oldest))
    groups = np.array(age_groups_taken(question.investigation.ages, cases))
    return Plan(
        question=question,
        years=years,
        sexes=sexes_taken(question.investigation.sex, cases),
        age_groups=groups,
        age_lower=lower[groups],
        age_upper=upper[groups],
        strata=strata,
        covariates=covariates,
        grain=grain,
        units=units,
        study_rows=study[units],
        comparison_rows=comparison[units],
        warnings=tuple(warnings),
        periods=periods,
        regressors=regressors,
    )


def _covariate(question: Question, name: str, finest: int) -> Covariate:
    """From the level of the results, else the nearest coarser one, else the nearest finer one."""
    found = [c for c in question.covariates if c.name.casefold() == name.casefold()]
    if not found and name.casefold() in map(str.casefold, question.population.strata):
        raise SmallAreaError(
            f"table {quote(question.cases.name)} has no column {quote(name)}, so its cases cannot "
            "be adjusted for it."
        )
    if not found:
        raise unknown("covariate", name, question.cases.strata)
    level = question.study_area.level.position
    covariate = min(found, key=lambda c: (c.level > level, abs(c.level - level)))
    if covariate.level > finest:
        raise SmallAreaError(
            f"covariate {quote(name)} is at level {quote(question.levels[covariate.level].name)}, "
            f"but the cases and their population are known only down to "
            f"{quote(question.levels[finest].name)}. Load it at that level or a coarser one."
        )
    return covariate


def _years(question: Question) -> tuple[list[int], list[str]]:
    cases, asked = question.cases, question.investigation.years
    years = years_taken(asked, cases, question.population)
    if not years:
        return [UNDATED], []
    first, last = asked or (years[0], years[-1])
    if gaps := set(range(first, last + 1)) - set(years):
        return years, [
            f"table {quote(cases.name)} has no rows for {year_spans(gaps)}, so the population of "
            "that time is left out too. If there were no cases, give the table's years in the "
            "dataset."
        ]
    return years, []
