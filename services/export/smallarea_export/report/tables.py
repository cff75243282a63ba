"""A study's tables, rounded and headed for reading."""

from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass
from typing import Any

import pandas as pd

from smallarea_export.finished import Finished
from smallarea_export.significance import significant_clusters
from smallarea_export.view import View, rows_for
from smallarea_export.wording import SEX_NAMES, count, limits, number, p_value

Cells = Mapping[str, Callable[[Any], str]]
"""For each heading, how a row gives its cell."""

_MOST_AREAS, _AT_EACH_END, _MOST_CLUSTERS = 25, 10, 50
_SEX: Cells = {"Sex": lambda row: SEX_NAMES[row.genders].capitalize()}
_COUNTS: Cells = {
    "Observed": lambda row: count(row.observed),
    "Expected": lambda row: number(row.expected, 1),
    "Relative risk": lambda row: number(row.relative_risk, 2),
}
_RISK: Cells = {**_COUNTS, "95% limits": lambda row: limits(row.lower95, row.upper95)}


@dataclass(frozen=True)
class Table:
    caption: str
    headings: tuple[str, ...]
    rows: tuple[tuple[str, ...], ...]
    text_columns: int
    """How many columns, from the left, hold words and not numbers."""
    note: str = ""


def tables_for(finished: Finished, view: View) -> Iterator[Table]:
    name = view.investigation.name if view.investigation else ""
    yield from {
        "disease_mapping": _of_areas,
        "risk_analysis": _of_bands,
        "spatial_filter": _of_grid,
        "cluster_scan": _of_clusters,
    }[finished.study.type](finished, view, name)
    if len(loss := rows_for(finished.table("covariate_loss"), name)):
        cells: Cells = {
            "Covariate": lambda row: row.covariate,
            "Area": lambda row: "Study" if row.study_or_comparison == "S" else "Comparison",
            "Areas with a gap": lambda row: f"{number(row.areas_missing)} of {number(row.areas)}",
            "Cases lost": lambda row: _share(row.cases_lost, row.cases),
            "Person-years lost": lambda row: _share(row.population_lost, row.population),
        }
        yield _table(
            "Covariate loss",
            loss,
            cells,
            2,
            "An area is left out of any year in which it has no value.",
        )


def _table(caption: str, rows: pd.DataFrame, cells: Cells, words: int, note: str = "") -> Table:
    """Columns with nothing in them are left out."""
    columns = {head: [cell(row) for row in rows.itertuples()] for head, cell in cells.items()}
    kept = {head: column for head, column in columns.items() if any(column)}
    words = sum(head in kept for head in list(cells)[:words])
    return Table(caption, tuple(kept), tuple(zip(*kept.values(), strict=True)), words, note)


def _share(part: float, whole: float) -> str:
    return f"{number(part)} ({part / whole:.1%})" if part and whole else number(part)


def _of_areas(finished: Finished, view: View, name: str) -> Iterator[Table]:
    by_sex = rows_for(finished.results, name).groupby("genders", as_index=False)
    totals: Cells = {
        **_SEX,
        "Person-years": lambda row: number(row.population),
        "Observed": _COUNTS["Observed"],
        "Expected": _COUNTS["Expected"],
        "Observed over expected": lambda row: (
            number(row.observed / row.expected, 2) if row.expected else ""
        ),
    }
    yield _table(
        "The study area as a whole", by_sex[["population", "observed", "expected"]].sum(), totals, 1
    )
    bayes = "smoothed_smr" in view.rows
    smoothed = "smoothed_smr" if bayes else "smoothed_relative_risk"
    rows = view.rows.dropna(subset=smoothed).sort_values(
        [smoothed, "relative_risk"], ascending=False
    )
    labels = finished.study_areas.set_index("area_id")["label"].fillna("")
    cells = {
        "Area": lambda row: row.area_id,
        "Name": lambda row: "" if labels[row.area_id] == row.area_id else labels[row.area_id],
        **_RISK,
        "Smoothed": lambda row: number(getattr(row, smoothed), 2),
    }
    if bayes:
        cells["Smoothed limits"] = lambda row: limits(
            row.smoothed_smr_lower95, row.smoothed_smr_upper95
        )
        cells["P(risk > 1)"] = lambda row: _probability(row.exceedance_probability)
    note = "Some areas must come first and last, even where all have the same risk."
    if len(rows) > _MOST_AREAS:
        yield _table("The highest smoothed risks", rows.head(_AT_EACH_END), cells, 2, note)
        yield _table(
            "The lowest smoothed risks",
            rows[::-1].head(_AT_EACH_END),
            cells,
            2,
            "results.csv has every area, by sex.",
        )
    elif len(rows):
        yield _table("Areas, by smoothed risk", rows, cells, 2, note)


def _probability(value: float) -> str:
    return ">0.99" if value > 0.99 else "<0.01" if value < 0.01 else number(value, 2)


def _of_bands(finished: Finished, view: View, name: str) -> Iterator[Table]:
    bands: Cells = {
        **_SEX,
        "Band": lambda row: number(row.band_id),
        "Areas": lambda row: number(row.areas),
        "Mean km": lambda row: number(row.distance_km, 1),
        "Mean exposure": lambda row: (
            ""
            if pd.isna(row.exposure)
            else number(row.exposure, 1 if abs(row.exposure) >= 10 else 3)
        ),
        "Person-years": lambda row: number(row.population),
        **_RISK,
    }
    rows = rows_for(finished.results, name).sort_values(
        ["genders", "band_id"], key=lambda c: c % 3 if c.name == "genders" else c
    )
    yield _table("Risk in each band", rows, bands, 1)
    stone = rows_for(finished.table("stone"), name)[["genders", "statistic", "p_value"]]
    tests = rows_for(finished.table("homogeneity"), name).merge(stone, on="genders")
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
    if tests["p_homogeneity"].notna().any():
        note = "The p-values are as each test gives them, with no correction. The trend has 1 degree of freedom."
        yield _table(
            "Homogeneity and trend tests",
            tests.sort_values("genders", key=lambda c: c % 3),
            cells,
            1,
            note,
        )


def _of_grid(finished: Finished, view: View, name: str) -> Iterator[Table]:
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
    yield _table(
        "The most unusual filters",
        rows,
        cells,
        1,
        "Filters overlap, so these may all hold the same cases.",
    )


def _of_clusters(finished: Finished, view: View, name: str) -> Iterator[Table]:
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
    if len(rows := view.rows.head(min(found + 3, _MOST_CLUSTERS))):
        yield _table("The most unusual circles", rows, cells, 2, note)
