"""A study's periods, as its maps, charts and tables name them."""

from dataclasses import dataclass

from smallarea_common.errors import SmallAreaError
from smallarea_common.study.definition import Investigation
from smallarea_export import wording
from smallarea_export.basis import basis_of
from smallarea_export.finished import Finished


@dataclass(frozen=True)
class Period:
    first_year: int
    """Its `period` in the tables."""
    years: tuple[int, ...]
    """Those that were counted."""

    @property
    def label(self) -> str:
        return wording.years(self.years)

    @property
    def middle(self) -> float:
        return sum(self.years) / len(self.years)


def periods_of(finished: Finished, investigation: Investigation | None) -> list[Period]:
    """In order. Empty if the years are pooled."""
    if not investigation or "totals" not in finished.tables:
        return []
    return [Period(years[0], years) for years in basis_of(finished, investigation).period_years]


def period_holding(year: int, periods: list[Period]) -> Period:
    if not periods:
        raise SmallAreaError(f"This study has no periods, so it has no map of {year} alone.")
    for period in periods:
        if year in period.years:
            return period
    years = wording.years([year for period in periods for year in period.years])
    raise SmallAreaError(f"There are no results for the year {year}, only for {years}.")
