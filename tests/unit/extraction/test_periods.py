"""Studies by period. The expected values are worked out in the comments."""

import numpy as np
import pandas as pd
import pytest
from pytest import approx

from smallarea import SmallAreaError
from smallarea_common.progress import no_progress
from smallarea_common.reading import UserFile
from smallarea_common.study.options import StudyOptions
from smallarea_extraction.counted.extract_file import read_extract
from support.cli import invoke
from support.extraction import Extraction, load
from support.seam import Studied

WARDS = pd.DataFrame({"district": ["N", "N", "S"], "ward": ["a", "b", "c"]})
# Every year has 1,000 people: a shrinks, and b grows.
PEOPLE = """ward,year,population; a,2001,500; a,2002,400; a,2003,100; b,2001,100; b,2002,200;
    b,2003,500; c,2001,400; c,2002,400; c,2003,400"""
# The years have 10, 20 and 60 cases, so the pooled rate is 90/3000 = 0.03.
CASES = """ward,year,cases; a,2001,4; a,2002,9; a,2003,5; b,2001,2; b,2002,3; b,2003,31;
    c,2001,4; c,2002,8; c,2003,24"""
AIR = """ward,year,pm10,soil; a,2001,10,2; a,2002,19,2; a,2003,7,1; b,2001,20,10; b,2002,,10;
    b,2003,30,10; c,2001,5,1; c,2002,5,1"""
COVARIATES = [
    (AIR, {"continuous": ["pm10"], "categorical": ["soil"]}),
    ("district,income; N,3.5; S,9", {"level": "district", "continuous": ["income"]}),
]


@pytest.fixture(scope="module")
def wards(tmp_path_factory):
    extraction = Extraction(tmp_path_factory.mktemp("periods"), WARDS)
    load(extraction, PEOPLE, CASES, COVARIATES)
    return extraction


def test_one_set_of_rates_serves_every_period_so_a_rise_shows(wards):
    study = Studied(wards, periods={"years": 1})
    assert study.column("period") == [2001, 2002, 2003] * 3
    assert study.column("observed") == [4, 9, 5, 2, 3, 31, 4, 8, 24]
    assert study.column("expected") == approx([15, 12, 3, 3, 6, 15, 12, 12, 12])
    assert study.column("relative_risk", table="overall") == approx([1 / 3, 2 / 3, 2])
    assert study.column("crude_rate", table="rates")[:3] == approx([800, 2250, 5000])
    assert study.column("indirect_rate", table="rates")[0] == approx(4 / 15 * 3000)
    assert study.basis.period_years == [(2001,), (2002,), (2003,)]
    assert "in 2001-2003, gave the expected counts of every period" in study.said


def test_the_totals_are_the_results_of_the_study_without_periods(wards):
    totals, plain = Studied(wards, periods={"years": 1}).map().totals, Studied(wards).map()
    pd.testing.assert_frame_equal(totals, plain.results[totals.columns])
    assert list(plain.named()) == ["results", "rates"] and "period" not in plain.results


def test_reference_years_give_the_rates(wards):
    study = Studied(wards, periods={"years": 1, "reference_years": [2001, 2002]})
    # 30 cases in 2,000 person-years.
    assert study.column("expected")[:3] == approx([7.5, 6, 1.5])
    assert study.column("expected", table="totals") == approx([15, 12, 18])
    assert "the comparison area's in 2001-2002" in study.said


def test_each_period_may_be_standardised_to_itself_and_the_basis_says_so(wards):
    study = Studied(wards, periods={"years": 1, "standardise_each": True})
    assert study.column("expected")[:3] == approx([5, 8, 6])
    assert study.column("expected", table="totals")[0] == approx(19)
    assert study.column("percent_change", table="annual_change") == approx([0], abs=1e-9)
    assert study.basis.rates_follow_time and "does not show" in study.said


def test_a_short_last_period_is_placed_at_its_own_middle(wards):
    study = Studied(wards, periods={"years": 2})
    assert study.column("period_end", table="overall") == [2002, 2003]
    # Relative risk goes from 1/2 to 2 in a year and a half.
    assert study.column("percent_change", table="annual_change") == approx(
        [100 * (4 ** (2 / 3) - 1)]
    )
    assert "fewer years than that were 2003" in study.said


def test_bands_are_tested_over_all_the_periods_and_each_has_its_change(wards):
    tables = Studied(wards, periods={"years": 2}).bands()
    pd.testing.assert_frame_equal(tables.homogeneity, Studied(wards).bands().homogeneity)
    assert tables.results["observed"].sum() == tables.totals["observed"].sum() == 90
    # Band 3 goes from 12/24 to 24/12, and band 1 from 13/27 to 5/3.
    change = tables.annual_change.set_index("band_id")["percent_change"]
    ratios = np.array([4, 5 / 3 * 27 / 13, 4])
    assert change[[0, 1, 3]].tolist() == approx(100 * (ratios ** (2 / 3) - 1))


def test_one_place_may_be_compared_with_its_own_past(wards):
    def barred(**options):
        study = Studied(wards, study=("ward", ["a"]), comparison=("ward", ["a"]), **options)
        return [doubt.bars_verdict for doubt in study.basis.doubts]

    assert barred(periods={"years": 1}) == [False]
    assert barred() == barred(periods={"years": 1, "standardise_each": True}) == [True]


def test_a_year_without_rows_is_no_period(tmp_path):
    extraction = Extraction(tmp_path, WARDS)
    load(extraction, PEOPLE, "ward,year,cases; a,2001,10; a,2003,40")
    study = Studied(extraction, periods={"years": 1})
    assert study.basis.periods == (2001, 2003)
    assert study.column("percent_change", table="annual_change") == approx([100])


def monthly(form, last_month, months=range(1, 13)):
    """Ten cases in each of the months, from 2001 to that month of 2003."""
    dates = [(year, month) for year in (2001, 2002, 2003) for month in months]
    rows = [f"a,{form.format(*date)},10" for date in dates if date <= (2003, last_month)]
    return "ward,date,cases;" + ";".join(rows)


@pytest.mark.parametrize(
    ("cases", "end", "barred"),
    [
        (monthly("{}-{:02}-15", 6), "2003-06-30", [True]),
        (monthly("01/{1:02}/{0}", 11), "2003-11-30", [False]),
        (monthly("{}-{:02}-15", 12), "", []),
        # Quarters, and a disease of the summer.
        (monthly("{}-{:02}-01", 12, (1, 4, 7, 10)), "", []),
        (monthly("{}-{:02}", 12, (6, 7, 8)), "", []),
    ],
)
def test_a_last_year_that_is_cut_short_is_not_taken_for_a_fall(tmp_path, cases, end, barred):
    extraction = Extraction(tmp_path, WARDS)
    load(extraction, PEOPLE, cases)
    doubts = Studied(extraction, periods={"years": 1}).basis.doubts
    assert [doubt.bars_verdict for doubt in doubts] == barred
    assert all(f"from 2001-01-01 to {end}" in doubt.text for doubt in doubts)
    assert not Studied(extraction, {"years": [2001, 2002]}, periods={"years": 1}).doubts


def test_a_population_that_never_changes_is_doubted(tmp_path):
    extraction = Extraction(tmp_path, WARDS)
    load(extraction, "ward,population; a,500; b,100; c,400", CASES)
    assert Studied(extraction, periods={"years": 1}).doubts == [
        "The population does not change with time"
    ]
    assert Studied(extraction).doubts == []


@pytest.mark.parametrize(
    ("periods", "years", "why"),
    [
        ({"years": 3}, None, "only one period of 3 years.*shorter"),
        ({"years": 1}, (2002, 2002), "only one period of 1 year.*more years"),
        ({"years": 1, "reference_years": [2001, 2001]}, (2002, 2003), "must lie within.*2002-2003"),
    ],
)
def test_periods_that_cannot_be_had_are_refused(wards, periods, years, why):
    with pytest.raises(SmallAreaError, match=why):
        Studied(wards, {"years": years}, periods=periods)


@pytest.mark.parametrize(("years", "why"), [(None, "has no years"), ((2001, 2003), "together")])
def test_cases_of_no_single_year_have_no_periods(tmp_path, years, why):
    extraction = Extraction(tmp_path, WARDS)
    load(extraction, "ward,population; a,500; b,100; c,400", "ward,cases; a,3", years=years)
    with pytest.raises(SmallAreaError, match=f"{why}, so it cannot be split into periods"):
        Studied(extraction, periods={"years": 1})


def test_the_command_repeats_a_study_by_period(wards, tmp_path):
    extract = Studied(wards).extract()
    invoke(
        *("rerun", wards.store.path(extract.key), "--outcome", extract.outcome, "--out", tmp_path),
        *("--type", "disease_mapping", "--periods", 1, "--reference-years", 2001, 2002),
    )
    assert pd.read_csv(tmp_path / "overall.csv")["expected"].tolist() == approx([15, 15, 15])


def values(study):
    return {one.name: one.values for one in study.counts.regressors}


def test_a_regression_takes_each_covariate_to_the_areas_and_periods(wards):
    study = Studied(wards, periods={"years": 2}, regression=["pm10", "soil", "income"])
    found = values(study)
    # a: (500·10 + 400·19)/900 = 14. b lacks 2002, and c lacks 2003.
    np.testing.assert_allclose(found["pm10"], [[14, 7], [20, 30], [5, np.nan]])
    np.testing.assert_array_equal(found["soil"], [[1, 0], [2, 2], [0, np.nan]])
    assert study.counts.regressors[1].categories == ("1", "2", "10")
    assert found["income"].tolist() == [[3.5, 3.5], [3.5, 3.5], [9, 9]]
    assert study.counts.cases.sum() == 90


def test_a_covariate_of_a_finer_level_is_weighted_by_its_people(wards):
    study = Studied(wards, study="district", regression=["pm10", "soil"])
    # (5000 + 7600 + 700 + 2000 + 15000)/1600. Soil 2 has 900 person-years, and 10 has 800.
    assert values(study)["pm10"].ravel().tolist() == approx([30300 / 1600, 5])
    assert values(study)["soil"].ravel().tolist() == [1, 0]
    assert "weighted by person-years, over its parts at level “ward” and the years" in study.said


@pytest.mark.parametrize(
    "periods",
    [
        {"years": 2},
        {"years": 2, "reference_years": [2002, 2003]},
        {"years": 1, "standardise_each": True},
    ],
)
def test_the_extract_gives_the_same_tables(wards, periods):
    Studied(wards, {"covariates": ["income"]}, periods=periods).assert_rerun()


@pytest.mark.parametrize("periods", [None, {"years": 2}])
def test_the_extract_gives_the_same_covariates(wards, periods):
    options = {"periods": periods, "regression": ["pm10", "soil"]}
    study = Studied(wards, {"additionals": ["pm10"]}, study="district", **options)
    extract = study.extract()
    file = UserFile(wards.store.path(extract.key), "extract.csv")
    again = read_extract(file, extract.outcome, (), None, no_progress, StudyOptions(**options))
    for own, read in zip(study.counts.regressors, again.counts.regressors, strict=True):
        np.testing.assert_allclose(read.values, own.values)
        assert (read.name, read.categories) == (own.name, own.categories)
