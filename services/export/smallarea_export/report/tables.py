"""A study's tables, rounded and headed for reading."""

from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass
from typing import Any

import pandas as pd

from smallarea_common.study.basis import MOST
from smallarea_export.basis import basis_of
from smallarea_export.finished import Finished
from smallarea_export.report.band_tests import is_dispersed
from smallarea_export.report.table import Table
from smallarea_export.report.totals import totals_by_sex
from smallarea_export.significance import significant_clusters
from smallarea_export.view import View, rows_for
from smallarea_export.wording import SEX_NAMES, count, limits, number, p_value

Cells = Mapping[str, Callable[[Any], str]]
"""For each heading, how a row gives its cell."""

_MOST_AREAS, _AT_EACH_END, _MOST_CLUSTERS = 25, 10, 50
_SEX: Cells = {"Sex": lambda row: SEX_NAMES[row.genders].capitalize()}
_PERSON_YEARS: Cells = {"Person-years": lambda row: number(row.population)}
_NEVER_MASKED = ("Name", "Mean km", "Mean exposure")
_COUNTS: Cells = {
    "Observed": lambda row: count(row.observed),
    "Expected": lambda row: number(row.expected, 1),
    "Relative risk": lambda row: number(row.relative_risk, 2),
}
_RISK: Cells = {**_COUNTS, "95% limits": lambda row: limits(row.lower95, row.upper95)}


def tables_for(finished: Finished, view: View) -> Iterator[Table]:
    of_results = {
        "disease_mapping": _of_areas,
        "risk_analysis": _of_bands,
        "spatial_filter": _of_grid,
        "cluster_scan": _of_clusters,
    }[finished.study.type]
    for draft in (
        *of_results(finished, view),
        *_of_rates(finished, view),
        *_of_loss(finished, view.name),
    ):
        if len(draft.rows):
            yield _written(draft, bool(finished.disclosure))


@dataclass(frozen=True)
class _Draft:
    caption: str
    rows: pd.DataFrame
    cells: Cells
    text_columns: int = 1
    note: str = ""


def _written(draft: _Draft, masking: bool) -> Table:
    """Columns with nothing in them are left out."""
    rows = list(draft.rows.itertuples())
    # An area or band with no people has nothing to mask.
    blanks = ["masked" if masking and getattr(row, "population", None) != 0 else "" for row in rows]
    columns = {
        head: [
            cell(row) or blank * (head not in _NEVER_MASKED)
            for row, blank in zip(rows, blanks, strict=True)
        ]
        for head, cell in draft.cells.items()
    }
    kept = {head: column for head, column in columns.items() if any(column)}
    words = sum(head in kept for head in list(columns)[: draft.text_columns])
    cells = tuple(zip(*kept.values(), strict=True))
    return Table(draft.caption, tuple(kept), cells, words, draft.note)


def _of_rates(finished: Finished, view: View) -> Iterator[_Draft]:
    if not view.investigation or basis_of(finished, view.investigation).age_groups == 1:
        return
    if "direct_rate" not in view.rows or view.rows["direct_rate"].isna().all():
        return
    cells: Cells = {
        "Observed": lambda row: count(row.observed),
        "Crude rate": lambda row: number(row.crude_rate, 1),
        "Directly standardised rate": lambda row: number(row.direct_rate, 1),
        "95% limits": lambda row: limits(row.direct_lower95, row.direct_upper95, 1),
    }
    note = "Per 100,000 person-years. A direct rate allows for age alone, and needs 10 cases."
    if finished.study.type == "risk_analysis":
        band: Cells = {"Band": lambda row: number(row.band_id)}
        yield _Draft("Rates in each band", view.rows, {**band, **cells}, 1, note)
        return
    rows = view.rows.dropna(subset="direct_rate").sort_values("direct_rate", ascending=False)
    caption = "Directly standardised rates, highest first"
    if len(rows) > _MOST_AREAS:
        caption, rows = "The highest directly standardised rates", rows.head(_AT_EACH_END)
        note += " rates.csv has every area, by sex."
    yield _Draft(caption, rows, {**_naming(finished), **cells}, 2, note)


def _naming(finished: Finished) -> Cells:
    labels = finished.study_areas.set_index("area_id")["label"].fillna("")
    return {
        "Area": lambda row: row.area_id,
        "Name": lambda row: "" if labels[row.area_id] == row.area_id else labels[row.area_id],
    }


def _of_loss(finished: Finished, name: str) -> Iterator[_Draft]:
    cells: Cells = {
        "Covariate": lambda row: row.covariate,
        "Area": lambda row: "Study" if row.study_or_comparison == "S" else "Comparison",
        "Areas with a gap": lambda row: f"{number(row.areas_missing)} of {number(row.areas)}",
        "Cases lost": lambda row: _share(row.cases_lost, row.cases),
        "Person-years lost": lambda row: _share(row.population_lost, row.population),
    }
    note = "An area is left out of any year in which it has no value."
    yield _Draft("Covariate loss", rows_for(finished.table("covariate_loss"), name), cells, 2, note)


def _share(part: float, whole: float) -> str:
    text = number(part)
    return f"{text} ({part / whole:.1%})" if text and part and whole else text


def _of_areas(finished: Finished, view: View) -> Iterator[_Draft]:
    totals = totals_by_sex(finished, view)
    totals["relative_risk"] = totals["observed"] / totals["expected"]
    note = ""
    if view.investigation and basis_of(finished, view.investigation).overlap > MOST:
        note = "The rates that give the expected counts come largely or wholly from the study area."
    whole = {**_SEX, **_PERSON_YEARS, **_COUNTS}
    yield _Draft("The study area as a whole", totals, whole, 1, note)
    mapped = view.field.name
    rows = view.rows.dropna(subset=mapped).sort_values([mapped, "observed"], ascending=False)
    cells = {**_naming(finished), **_RISK}
    risks = "risks" if mapped == "relative_risk" else "smoothed risks"
    if mapped != "relative_risk":
        cells["Smoothed"] = lambda row: number(getattr(row, mapped), 2)
    if mapped == "smoothed_smr":
        cells["Smoothed limits"] = lambda row: limits(
            row.smoothed_smr_lower95, row.smoothed_smr_upper95
        )
        cells["P(risk > 1)"] = lambda row: _probability(row.exceedance_probability)
    note = "Some areas must come first and last, even where all have the same risk."
    if finished.disclosure:
        risks += " that are not masked"
    if len(rows) <= _MOST_AREAS:
        yield _Draft(f"The {risks}, highest first", rows, cells, 2, note)
        return
    yield _Draft(f"The highest {risks}", rows.head(_AT_EACH_END), cells, 2, note)
    note = "results.csv has every area, by sex."
    yield _Draft(f"The lowest {risks}", rows[::-1].head(_AT_EACH_END), cells, 2, note)


def _probability(value: float) -> str:
    return ">0.99" if value > 0.99 else "<0.01" if value < 0.01 else number(value, 2)


def _of_bands(finished: Finished, view: View) -> Iterator[_Draft]:
    name = view.name
    bands: Cells = {
        **_SEX,
        "Band": lambda row: number(row.band_id),
        "Areas": lambda row: number(row.areas),
        "Mean km": lambda row: number(row.distance_km, 1),
        "Mean exposure": lambda row: number(row.exposure, 1 if abs(row.exposure) >= 10 else 3),
        **_PERSON_YEARS,
        **_RISK,
    }
    yield _Draft("Risk in each band", _both_sexes_first(rows_for(finished.results, name)), bands)
    tests, stone = (rows_for(finished.table(table), name) for table in ("homogeneity", "stone"))
    if tests.empty or stone.empty or not (finished.disclosure or tests["df"].any()):
        return
    tests = _both_sexes_first(tests.merge(stone, on=["investigation", "genders"]))
    cells: Cells = {
        **_SEX,
        "Homogeneity χ²": lambda row: number(row.chi2_homogeneity, 2),
        "df": lambda row: number(row.df),
        "p": lambda row: p_value(row.p_homogeneity),
        "Trend χ²": lambda row: number(row.chi2_trend, 2),
        "Trend p": lambda row: p_value(row.p_trend),
        "Stone's T": lambda row: number(row.statistic, 2),
        "Stone's p": lambda row: p_value(row.p_value),
        "Bands expecting <5": lambda row: number(row.bands_expected_below_5),
    }
    note = (
        "These take the areas of a band to have one risk, and do not allow for making several "
        "tests. The trend has 1 degree of freedom."
    )
    yield _Draft("Homogeneity and trend tests", tests, cells, 1, note)
    if is_dispersed(tests):
        cells = {
            **_SEX,
            "Dispersion": lambda row: number(row.dispersion, 2),
            "Homogeneity p": lambda row: p_value(row.p_homogeneity_cautious),
            "Trend p": lambda row: p_value(row.p_trend_cautious),
            "Stone's p": lambda row: p_value(row.p_value_cautious),
        }
        note = (
            "The summary rests on these. A dispersion of 1 is the variation between the areas of a "
            "band that chance alone would give."
        )
        yield _Draft("The same tests, allowing for areas that differ", tests, cells, 1, note)


def _both_sexes_first(rows: pd.DataFrame) -> pd.DataFrame:
    return rows.sort_values("genders", key=lambda genders: genders % 3, kind="stable")


def _of_grid(finished: Finished, view: View) -> Iterator[_Draft]:
    cells: Cells = {
        "Grid point": lambda row: row.GridID,
        "Latitude": lambda row: number(row.Latitude, 3),
        "Longitude": lambda row: number(row.Longitude, 3),
        "Miles": lambda row: number(row.Filter_miles, 1),
        "Observed": lambda row: count(row.Num_obs),
        "Expected": lambda row: number(row.Num_exp, 1),
        "Ratio": lambda row: number(row.SMR, 2),
        "Corrected p": lambda row: p_value(row.Pvalue_fwer),
        "Weighted ratio": lambda row: number(row.WSMR, 2),
        "Weighted corrected p": lambda row: p_value(row.WPvalue_fwer),
    }
    rows = view.rows.dropna(subset="WZvalue_exact").nlargest(_AT_EACH_END, "WZvalue_exact")
    note = "Filters overlap, so these may all hold the same cases."
    yield _Draft("The most unusual filters", rows, cells, 1, note)


def _of_clusters(finished: Finished, view: View) -> Iterator[_Draft]:
    found = len(significant_clusters(view.rows))
    cells: Cells = {
        "Circle": lambda row: str(row.cluster),
        "Centre": lambda row: row.centre_id,
        "Radius (km)": lambda row: number(row.radius_km, 1),
        "Locations": lambda row: number(row.locations),
        **_COUNTS,
        "Log likelihood ratio": lambda row: number(row.llr, 2),
        "Corrected p": lambda row: p_value(row.p_value),
    }
    note = (
        "Only a circle with p ≤ 0.05 is called a cluster. Relative risk compares the inside of a "
        "circle with the outside. After the first circle, the p-values are conservative."
    )
    rows = view.rows.head(min(found + 3, _MOST_CLUSTERS))
    yield _Draft("The most unusual circles", rows, cells, 2, note)
