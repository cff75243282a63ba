"""A chart as the report and the ZIP list it, and the charts that every study of people has."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import partial

from matplotlib.figure import Figure

from smallarea_common.results.of_models import CURVE
from smallarea_export import wording
from smallarea_export.basis import doubts_of, in_brief, standard_of
from smallarea_export.charts.over_time import Series, overall_curve
from smallarea_export.charts.population import Form, pyramid
from smallarea_export.finished import Finished
from smallarea_export.periods import periods_of
from smallarea_export.report.over_time import is_its_own_standard
from smallarea_export.view import View, basis_shown


@dataclass(frozen=True)
class ChartEntry:
    name: str
    """For its file."""
    title: str
    subtitle: str
    reading: str
    """How to read it."""
    draw: Callable[[str, str], Figure]
    """Takes the title and subtitle to print, which may be empty."""
    leads: bool = False
    """Whether it answers the study's question, and so comes before the report's maps."""


def subtitle(finished: Finished, view: View, *, every_sex: bool = False) -> str:
    """Of a chart of results, which may be passed on without its report."""
    assert view.investigation
    basis = basis_shown(finished, view)
    who = wording.who_and_when(basis, view.genders)
    if every_sex:
        who = wording.sentence_case(wording.ages_and_years(basis))
    masked = "Masked results are left out" * bool(finished.disclosure)
    caution = in_brief(doubts_of(finished, view.investigation))
    parts = [view.name, who, masked, caution]
    return " · ".join(filter(None, parts))


def overall_charts(finished: Finished, view: View, *, leads: bool = False) -> Iterator[ChartEntry]:
    """Of a study with periods, unless they hold its risk at 1. `view` is of all the years."""
    periods = periods_of(finished, view.investigation)
    observed = Series.of(finished.rows("overall", **view.across_periods), periods)
    if observed.is_empty or is_its_own_standard(finished, basis_shown(finished, view)):
        return
    reading = f"The line at 1 is a risk equal to {standard_of(finished)}."
    if typical := typical_curve(finished, view):
        reading += (
            " The typical area is the model's: a small area counts in it as much as a large one, "
            "and it has the average of any covariates."
        )
    draw = partial(overall_curve, observed, typical, periods)
    yield ChartEntry(
        "risk-over-time", "Risk over time", subtitle(finished, view), reading, draw, leads
    )


def typical_curve(finished: Finished, view: View) -> Series | None:
    if "curve" not in finished.tables:
        return None
    rows, column = finished.rows("curve", **view.across_periods), CURVE.column("smoothed_smr")
    curve = Series.of(rows, periods_of(finished, view.investigation), column)
    return None if curve.is_empty else curve


def pyramids(finished: Finished, investigation: str, form: Form) -> Iterator[ChartEntry]:
    """Of the study area, for each year in order."""
    people = finished.rows("population", investigation=investigation)
    if people.empty or people["age_lower"].nunique() < 2:
        return
    people = people[people["study_or_comparison"] == "S"]
    for year, rows in people.groupby(people["year"].fillna(0).astype(int)):
        yield ChartEntry(
            f"population-{form}-{year}" if year else f"population-{form}",
            f"Population of the study area, {year}" if year else "Population of the study area",
            f"{investigation} · The ages and sexes that were studied",
            "The area of each bar is its number of people.",
            partial(pyramid, rows, form),
        )
