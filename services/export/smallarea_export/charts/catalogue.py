"""Which charts a study has. The report and the ZIP both draw from this list."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import partial

import numpy as np
from matplotlib.figure import Figure

from smallarea_export import wording
from smallarea_export.basis import basis_of, doubts_of, in_brief
from smallarea_export.charts.areas import histogram, ranked_risks
from smallarea_export.charts.bands import RISK_FACTORS, forest_plot, risk_by
from smallarea_export.charts.funnel import funnel_plot
from smallarea_export.charts.population import Form, pyramid
from smallarea_export.finished import Finished
from smallarea_export.view import View, rows_for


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


def result_charts(finished: Finished, view: View) -> Iterator[ChartEntry]:
    item = view.investigation
    if not item or finished.study.kind.takes_records or view.rows["relative_risk"].isna().all():
        return
    cautions = ["Masked results are left out"] * bool(finished.disclosure)
    basis = basis_of(finished, item)
    cautions += filter(None, [in_brief(doubts_of(finished, item))])
    about = " · ".join([item.name, wording.who_and_when(basis, view.genders), *cautions])
    if finished.study.type == "disease_mapping":
        yield from _of_areas(view, about)
    else:
        when = f"{wording.ages(basis.ages).capitalize()}, {wording.years(basis.years)}"
        yield from _of_bands(finished, item.name, " · ".join([item.name, when, *cautions]))
        yield from _of_sites(finished, view, about)


def pyramids(finished: Finished, investigation: str, form: Form) -> Iterator[ChartEntry]:
    """Of the study area, for each year in order."""
    people = rows_for(finished.table("population"), investigation)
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


def _of_areas(view: View, about: str) -> Iterator[ChartEntry]:
    if np.isfinite(view.values).any():
        yield ChartEntry(
            "histogram",
            "Spread of the mapped values",
            about,
            "The colours are the map's.",
            partial(histogram, view.values, view.classes, view.field.title),
        )
    columns, label = ["relative_risk", "lower95", "upper95"], "Relative risk"
    if "smoothed_smr" in view.rows and view.rows["smoothed_smr_upper95"].notna().any():
        columns = ["smoothed_smr", "smoothed_smr_lower95", "smoothed_smr_upper95"]
        label = "Smoothed relative risk"
    risk, lower, upper = view.rows[columns].to_numpy(float).T
    yield ChartEntry(
        "ranked-risks",
        "Areas ranked by risk",
        about,
        "Where limits overlap, the order of the areas means little. The limits are for one area "
        "at a time, and the widest may run off the chart.",
        partial(ranked_risks, risk, lower, upper, label),
    )
    yield ChartEntry(
        "funnel",
        "Funnel plot",
        about,
        "Areas with few expected cases vary most by chance. If all areas had the comparison "
        "area's risk, up to 1 in 20 would fall outside the inner range, and 1 in 500 outside the "
        "outer. A triangle is an area that lies off the chart.",
        partial(funnel_plot, view.rows),
    )


def _of_bands(finished: Finished, investigation: str, about: str) -> Iterator[ChartEntry]:
    rows = rows_for(finished.results, investigation)
    for factor in RISK_FACTORS:
        if factor == "band_id" or rows.dropna(subset="relative_risk")[factor].nunique() > 1:
            word = factor.partition("_")[0]
            reading = "The line at 1 is the risk in the comparison area."
            draw = partial(risk_by, rows, factor)
            yield ChartEntry(f"risk-by-{word}", f"Risk by {word}", about, reading, draw)


def _of_sites(finished: Finished, view: View, about: str) -> Iterator[ChartEntry]:
    sites = rows_for(finished.table("sites"), view.name, view.genders)
    pooled = rows_for(finished.table("meta_analysis"), view.name, view.genders)
    if pooled.empty:
        pooled = pooled.reindex(columns=["grouping", "relative_risk", "lower95", "upper95", "i2"])
    for grouping, words in (("site", "site"), ("group", "group of sites")):
        if len(sites) and (own := sites[sites["grouping"] == grouping])["expected"].gt(0).any():
            yield ChartEntry(
                f"forest-by-{grouping}",
                f"Risk round each {words}",
                about,
                "All bands count together, and each area counts for its nearest site. I² is the "
                "share of the variation between them that is not chance.",
                partial(forest_plot, own, pooled[pooled["grouping"] == grouping]),
            )
