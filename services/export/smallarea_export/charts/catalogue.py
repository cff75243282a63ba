"""A chart as the report and the ZIP list it, and the charts that every study of people has."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import partial

from matplotlib.figure import Figure

from smallarea_export import wording
from smallarea_export.basis import basis_of, doubts_of, in_brief
from smallarea_export.charts.population import Form, pyramid
from smallarea_export.finished import Finished
from smallarea_export.view import View, further_words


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


def subtitle(finished: Finished, view: View, *, every_sex: bool = False) -> str:
    """Of a chart of results, which may be passed on without its report."""
    assert view.investigation
    basis = basis_of(finished, view.investigation)
    who = wording.who_and_when(basis, view.genders)
    if every_sex:
        who = wording.sentence_case(wording.ages_and_years(basis))
    masked = "Masked results are left out" * bool(finished.disclosure)
    caution = in_brief(doubts_of(finished, view.investigation))
    parts = [view.name, who, *further_words(finished, view), masked, caution]
    return " · ".join(filter(None, parts))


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
