"""Studies with periods and a regression, from tables whose every figure is set by hand."""

import json
import re
import runpy

import numpy as np
import pandas as pd
import pytest

from smallarea_common.errors import SmallAreaError
from smallarea_export.maps.multiples import periods_drawn
from smallarea_export.periods import Period
from support.finished import AREAS, BASIS, Exporter, results

WHO = {"investigation": "$x_1$", "genders": 3}
FACTORS = {2000: 1, 2002: 2, 2004: 4}
"""Each period has so many times the cases of `results()`, which has 105."""
BY_PERIOD = BASIS | {"years": range(2000, 2005), "periods": list(FACTORS)}
MODELLED = {"periods": {"years": 2}, "smoothing": "bym2"}


def with_limits(name, value, lower, upper):
    return {name: value, f"{name}_lower95": lower, f"{name}_upper95": upper}


def scaled(factor, periods=1):
    rows = results()
    rows[["observed", "relative_risk", "lower95", "upper95"]] *= factor
    rows[["observed", "expected", "population"]] *= periods
    return rows


def tables(change=(41.4, 30, 50), faster=(0.5, 0.99, 0.5, 0.96, 0.94, 0.5, 0.5), converged=True):
    by_period = pd.concat(
        [scaled(factor).assign(period=year, period_end=year) for year, factor in FACTORS.items()]
    ).sort_values("band_id", kind="stable", ignore_index=True)
    risk = by_period["relative_risk"]
    by_period = by_period.assign(**with_limits("smoothed_smr", risk, risk / 2, risk * 2))
    overall = by_period.groupby("period", as_index=False)[
        ["population", "observed", "expected"]
    ].sum()
    risk = overall["observed"] / overall["expected"]
    steepness = np.array([1.0, 5, 2, 8, 9, 3, 4])
    trends = with_limits("percent_change", steepness, steepness - 1, steepness + 1)
    return by_period, {
        "totals": scaled(7 / 3, 3).drop(columns="smoothed_relative_risk"),
        "overall": overall.assign(relative_risk=risk, lower95=risk / 2, upper95=risk * 2, **WHO),
        "annual_change": pd.DataFrame(
            [WHO | with_limits("percent_change", *change) | {"p_value": 0.01, "dispersion": 1.0}]
        ),
        "trends": pd.DataFrame(
            {"area_id": AREAS["area_id"], **trends, "faster_probability": faster, **WHO}
        ),
        "curve": overall[["period"]].assign(
            **with_limits("smoothed_smr", risk, risk / 2, risk * 2), **WHO
        ),
        "models": pd.DataFrame([WHO | {"dic": 123.4, "waic": 567.8, "converged": converged}]),
    }


def exporter(folder, basis=BY_PERIOD, options=MODELLED, disclosure=None, **figures):
    table, more = tables(**figures)
    return Exporter(folder, table=table, more=more, basis=basis, disclosure=disclosure, **options)


def said(exporter):
    (outcome,) = exporter.summary().outcomes
    return outcome.headline, " ".join(outcome.sentences)


def words(report):
    return " ".join(re.sub(r"<[^>]*>", " ", report).split())


def test_every_period_has_the_classes_of_all_periods_values(tmp_path):
    study = exporter(tmp_path)
    asked = {"field": "observed", "method": "equal_interval", "classes": 2}
    # The most cases are 40, 80 and 160 in the three periods, and 280 in all.
    assert [study.classify(**asked, period=year).breaks for year in (2000, 2003, 2004)] == [
        [80]
    ] * 3
    assert study.classify(**asked).breaks == [140]
    assert study.classify(**asked | {"field": "percent_change"}, period=2000).breaks == [5]


def test_a_period_that_the_study_lacks_is_refused(tmp_path):
    with pytest.raises(SmallAreaError, match="no results for the year 1999, only for 2000–2004"):
        exporter(tmp_path / "a").classify(period=1999)
    with pytest.raises(SmallAreaError, match="no periods"):
        Exporter(tmp_path / "b").classify(period=2000)


def test_the_conclusion_names_only_areas_that_are_probably_faster(tmp_path):
    headline, sentences = said(exporter(tmp_path))
    # The steepest, <b>x</b>, has a probability of only 0.94.
    assert headline == (
        "Risk rose by 41.40% a year from 2000 to 2004 (95% limits 30.00% to 50.00%). "
        "It clearly rose faster than in the typical area in 01.010 and ../x."
    )
    assert "weighs all 7 areas together, and expects less than 1 of the 2" in sentences
    assert "There were 735 cases in all" in sentences


@pytest.mark.parametrize(
    ("change", "claim"),
    [
        ((-3, -4, -1), "Risk fell by 3.00% a year from 2000 to 2004 (95% limits 1.00% to 4.00%)."),
        ((3, -1, 7), "Risk neither clearly rose nor fell from 2000 to 2004"),
        ((np.nan,) * 3, "The yearly change in risk cannot be estimated."),
    ],
)
def test_a_change_is_called_a_rise_or_a_fall_only_by_its_limits(tmp_path, change, claim):
    headline, _ = said(exporter(tmp_path, change=change, faster=[0.9] * 7))
    assert headline.startswith(claim)
    assert headline.endswith("No area's trend is clearly above the rest.")


def test_an_area_does_not_rise_faster_than_areas_that_fall(tmp_path):
    table, more = tables(change=(-3, -4, -1))
    more["trends"].loc[[0, 2, 4, 5, 6], "percent_change":"percent_change_upper95"] *= -1
    headline, _ = said(Exporter(tmp_path, table=table, more=more, basis=BY_PERIOD, **MODELLED))
    assert headline.endswith("Unlike in the typical area, it clearly rose in 01.010 and ../x.")


@pytest.mark.parametrize(
    ("basis", "standard"),
    [
        ({"expected_from": "rates", "rates_follow_time": True}, "the outside rates"),
        ({"expected_from": "given"}, "what was expected"),
    ],
)
def test_the_headline_says_what_a_change_is_relative_to(tmp_path, basis, standard):
    headline, _ = said(exporter(tmp_path, BY_PERIOD | basis))
    assert headline.startswith(f"Relative to {standard}, risk rose by 41.40%")
    assert "rose faster" not in headline


def test_periods_standardised_to_themselves_and_a_rough_fit_stand_beside_the_conclusion(tmp_path):
    options = MODELLED | {"periods": {"years": 2, "standardise_each": True}}
    study = exporter(tmp_path, BY_PERIOD | {"rates_follow_time": True}, options, converged=False)
    (outcome,) = study.summary().outcomes
    assert outcome.headline.startswith("The study cannot say whether risk rose or fell overall.")
    assert "rose faster" not in outcome.headline
    assert [doubt.topic for doubt in outcome.doubts] == [
        "Each period is standardised to itself",
        "The model has not fully converged",
    ]
    assert not exporter(tmp_path / "sound").summary().outcomes[0].doubts


def test_a_masked_reader_is_not_told_the_steepest_of_those_that_are_left(tmp_path):
    table, more = tables()
    more["trends"].loc[0, "percent_change":"faster_probability"] = np.nan
    more["totals"] = more["totals"].assign(masked=lambda rows: rows.index == 0)
    more["totals"].loc[0, "observed":"upper95"] = np.nan
    rule = {"threshold": 5, "round_to": 1}
    study = Exporter(tmp_path, table=table, more=more, basis=BY_PERIOD, disclosure=rule, **MODELLED)
    headline, sentences = said(study)
    assert headline.endswith("Where it changed fastest is withheld, to protect patients.")
    assert "1 of 7 areas are masked" in sentences and "cases in all" not in sentences


def terms(nonspatial):
    rows = [
        {"term": "spatial_sd", "mean": 0.2, "lower95": 0.1, "upper95": 0.3},
        {"covariate": "$air$", "interquartile_range": 4.0}
        | with_limits("relative_risk", 1.05, 1.01, 1.09)
        | with_limits("iqr_relative_risk", 1.216, 1.041, 1.412)
        | with_limits("nonspatial_iqr_relative_risk", *nonspatial),
        {"covariate": "class", "category": "poor", "reference_category": "rich"}
        | with_limits("relative_risk", 2, 1.5, 3)
        | with_limits("nonspatial_relative_risk", 2.5, 2, 3),
    ]
    return pd.DataFrame(rows).assign(raised_probability=0.99, **WHO)


@pytest.mark.parametrize(
    ("nonspatial", "depends"), [((1.3, 1.2, 1.4), False), ((1, 0.9, 1.1), True)]
)
def test_the_first_covariate_has_the_headline_with_its_cautions(tmp_path, nonspatial, depends):
    options = {"smoothing": "bym2", "regression": ["$air$", "class"]}
    study = Exporter(tmp_path, more={"terms": terms(nonspatial)}, **options)
    headline, sentences = said(study)
    assert headline == (
        "After allowing for class, risk is 1.216 times as high for each 4.00 more of $air$, its "
        "interquartile range (95% limits 1.041 to 1.412)."
    )
    assert ("the conclusion depends on that term" in sentences) == depends
    assert "2.000 (1.500 to 3.000) for class, poor against rich" in sentences
    assert "need not hold for a person" in sentences


def test_the_zip_counts_no_case_twice_and_names_each_file_of_one_period(tmp_path):
    table, more = tables()
    table["residual_relative_risk"] = 1.0
    more["terms"] = terms((1.3, 1.2, 1.4))
    options = MODELLED | {"regression": ["$air$", "class"]}
    archive = Exporter(tmp_path, table=table, more=more, basis=BY_PERIOD, **options).zip()

    def layer(name):
        features = json.loads(archive.read(f"gis/geojson/{name}.geojson"))["features"]
        return pd.DataFrame(feature["properties"] for feature in features)

    whole, latest = layer("results"), layer("results-2004")
    assert (len(whole), whole["observed"].sum(), latest["observed"].sum()) == (7, 735, 420)
    assert whole.loc[0, ["smr_2000", "smr_2002", "smr_2004"]].tolist() == [0.6, 1.2, 2.4]
    assert whole["percent_change"].tolist() == [1, 5, 2, 8, 9, 3, 4]
    assert pd.read_csv(archive.open("dmap/diseasepop.txt"))["Disease_Obs"].sum() == 735
    cases = pd.read_csv(archive.open("satscan/cases.cas"), sep=" ", header=None)
    assert cases[1].sum() == 735
    assert b"all the study's periods together" in archive.read("winbugs/model.txt")
    maps = (
        "smoothed_smr-by-period smoothed_smr-2004 relative_risk percent_change faster_probability"
    )
    charts = "effects risk-over-time steepest-trends"
    pictures = [f"maps/{one}.png" for one in maps.split()] + [
        f"charts/{one}.svg" for one in charts.split()
    ]
    assert set(pictures) < set(archive.namelist())

    script = runpy.run_path(archive.extract("rerun.py", tmp_path))
    script["save"](more["models"], tmp_path / "again.csv")
    assert (tmp_path / "again.csv").read_bytes() == archive.read("data/models.csv")

    report = words(archive.read("report.html").decode())
    assert "2000–2001 6,000 105" in report and "2004 6,000 420" in report
    assert "The highest" not in report and "The smoothed risks in 2004, highest first" in report
    assert "DIC 123.4" in report and "WAIC 567.8" in report
    assert "Knorr-Held" in report and "Space-time interaction" not in report
    assert not re.search(r"\b(nan|inf|None)\b", report)


def test_small_multiples_of_too_many_periods_keep_the_first_and_the_last():
    periods = [Period(year, (year,)) for year in range(1950, 2021)]
    assert periods_drawn(periods[:21], 88) == periods[:21]
    drawn = [one.first_year for one in periods_drawn(periods[:10], 230_000)]
    assert drawn == [1950, 1953, 1956, 1959]
    assert len(periods_drawn(periods, 88)) == 30
