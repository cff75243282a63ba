"""The years, sexes and ages of a table that an investigation takes, or why it cannot have them.

The gateway asks before it accepts a study, and extraction when it counts.
"""

from collections.abc import Sequence
from itertools import groupby
from typing import Protocol

from smallarea_common.errors import SmallAreaError, counted, quote
from smallarea_common.sexes import SEX_CODES, Sex
from smallarea_common.spans import age_span, how_to_fill, upper_limits, year_spans
from smallarea_common.study.options import OLDEST, Periods

MOST_PERIODS = 200


class Coverage(Protocol):
    """A table of cases or people. The wire message CountTable explains the fields."""

    @property
    def name(self) -> str: ...
    @property
    def years(self) -> Sequence[int]: ...
    @property
    def pooled(self) -> bool: ...
    @property
    def sexes(self) -> Sequence[int]: ...
    @property
    def age_groups(self) -> Sequence[int]: ...
    @property
    def oldest(self) -> int: ...


def years_taken(asked: tuple[int, int] | None, cases: Coverage, population: Coverage) -> list[int]:
    """Those of the years asked for that the cases cover. Empty if the cases are undated."""
    if not cases.years:
        if asked:
            raise SmallAreaError(
                f"table {quote(cases.name)} has no years. Leave years out of the study, or give "
                "the table years = [first, last] in the dataset."
            )
        return []
    first, last = asked or (cases.years[0], cases.years[-1])
    wanted = range(first, last + 1)
    years = [year for year in wanted if year in cases.years]
    if first < cases.years[0] or last > cases.years[-1] or not years:
        raise SmallAreaError(
            f"the study asks for {year_spans(wanted)}, but table {quote(cases.name)} covers "
            f"{year_spans(cases.years)} and has nothing for "
            f"{year_spans(set(wanted) - set(years))}. Change the years."
        )
    if cases.pooled and len(years) < len(cases.years):
        raise SmallAreaError(
            f"table {quote(cases.name)} holds the cases of {year_spans(cases.years)} together, "
            "so a study must take all of those years."
        )
    if population.years and (missing := set(years) - set(population.years)):
        raise SmallAreaError(
            f"population {quote(population.name)} has nobody in {year_spans(missing)}: it covers "
            f"{year_spans(population.years)}. Change the study's years, or add the population. "
            f"{how_to_fill(missing, population.years)}"
        )
    return years


def rate_years(
    periods: Periods | None, years: Sequence[int], rates: Coverage
) -> dict[int, tuple[int, ...]]:
    """For each of the years taken, those of the outside rates to average. 0 stands for no year."""
    if not rates.years:
        if periods and periods.standardise_each:
            raise SmallAreaError(
                f"rates {quote(rates.name)} have no years, so every period has the same rates. "
                "Leave standardise_each out."
            )
        return dict.fromkeys(years, (0,))
    if not any(years):
        if len(rates.years) > 1:
            raise SmallAreaError(
                f"rates {quote(rates.name)} change over {year_spans(rates.years)}, but the cases "
                "have no year. Give their table's years in the dataset."
            )
        return dict.fromkeys(years, tuple(rates.years))
    wanted = reference_years(periods, years)
    if missing := set(wanted) - set(rates.years):
        raise SmallAreaError(
            f"rates {quote(rates.name)} have nothing for {year_spans(missing)}: they cover "
            f"{year_spans(rates.years)}. Change the study's years, or add the rates. Rates without "
            "a column of years hold for every year."
        )
    if periods and not periods.standardise_each:
        return dict.fromkeys(years, tuple(wanted))
    return {year: (year,) for year in years}


def periods_taken(periods: Periods, years: Sequence[int], cases: Coverage) -> list[tuple[int, ...]]:
    """`years` are those taken."""
    if not years or cases.pooled:
        has = f"holds the cases of {year_spans(years)} together" if years else "has no years"
        raise SmallAreaError(
            f"table {quote(cases.name)} {has}, so it cannot be split into periods. Leave periods "
            "out of the study, or load the cases with a column of years."
        )
    return in_periods(periods, years)


def in_periods(periods: Periods, years: Sequence[int]) -> list[tuple[int, ...]]:
    """Each period holds the years in its span, and one that holds none is skipped."""
    first = years[0]
    taken = [tuple(own) for _, own in groupby(years, lambda year: (year - first) // periods.years)]
    if len(taken) == 1:
        shorter = "make them shorter" if len(years) > 1 else "take more years"
        raise SmallAreaError(
            f"the cases of {year_spans(years)} make only one period of "
            f"{counted(periods.years, 'year')}. Leave periods out of the study, or {shorter}."
        )
    if len(taken) > MOST_PERIODS:
        raise SmallAreaError(
            f"{year_spans(years)} make {len(taken):,} periods, and the limit is {MOST_PERIODS}. "
            "Make them longer."
        )
    reference_years(periods, years)
    return taken


def reference_years(periods: Periods | None, years: Sequence[int]) -> list[int]:
    """Those of the years taken whose rates give the expected counts."""
    if not (periods and periods.reference_years):
        return list(years)
    first, last = periods.reference_years
    taken = [year for year in years if first <= year <= last]
    if not taken or first < years[0] or last > years[-1]:
        raise SmallAreaError(
            f"the reference years, {year_spans(range(first, last + 1))}, must lie within the years "
            f"that are counted, {year_spans(years)}."
        )
    return taken


def sexes_taken(sex: Sex, cases: Coverage) -> list[int]:
    """A table of cases is loaded with the sexes that it shares with its population."""
    if sex == "both":
        return list(cases.sexes)
    if SEX_CODES[sex] not in cases.sexes:
        raise SmallAreaError(
            f"table {quote(cases.name)} and its population do not both count {sex}s apart. "
            "Take both sexes."
        )
    return [SEX_CODES[sex]]


def age_groups_taken(asked: tuple[int, int] | None, cases: Coverage) -> list[int]:
    """Positions among the age groups of the cases."""
    youngest, oldest = asked or (0, OLDEST)
    lower = list(cases.age_groups)
    upper = upper_limits(lower, cases.oldest)
    taken = [at for at in range(len(lower)) if youngest <= lower[at] and upper[at] <= oldest]
    if youngest not in (0, *lower) or oldest not in (OLDEST, *upper) or not taken:
        raise SmallAreaError(
            f"ages {age_span(youngest, oldest)} are not whole age groups of table "
            f"{quote(cases.name)}, which has {', '.join(map(age_span, lower, upper))}. "
            f"For no upper limit write {OLDEST}."
        )
    return taken
