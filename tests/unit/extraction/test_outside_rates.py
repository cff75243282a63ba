"""Expected counts from outside rates, and from the data. The sums are in the comments."""

import numpy as np
import pandas as pd
import pytest
from pytest import approx

from smallarea import SmallAreaError
from support.extraction import Extraction, text
from support.seam import Studied

WARDS = pd.DataFrame({"ward": ["a", "b"]})
PEOPLE = "ward,year,sex,age,population;" + ";".join(
    f"{ward},{year},{sex},{age},{size * people}"
    for ward, size in (("a", 1), ("b", 3))
    for year in (2001, 2002)
    for sex in "MF"
    for age, people in (("0-39", 4000), ("40-64", 2000), ("65+", 1000))
)
CASES = "ward,year,sex,age,icd,cases; a,2001,M,70,C34.1,9; b,2002,F,50,C33,20; b,2002,F,50,C50,8"
BY_AGE = "age,rate; 65+,300; 0-39,10; 40-64,50"
"""Ward a expects 0.4 + 1 + 3 = 4.4 cases in each sex and year."""


@pytest.fixture
def studied(tmp_path):
    def studied(rates, spec=(), asked=None, people=PEOPLE, cases=CASES, strata=(), **options):
        extraction, at = Extraction(tmp_path, WARDS), {"level": "ward"}
        files = {"people.csv": people, "cases.csv": cases, "rates.csv": rates}
        extraction.load(
            {name: text(rows) for name, rows in files.items()} | {"imd.csv": "ward,imd\na,1\nb,5"},
            population=[at | {"name": "people", "file": "people.csv", "strata": strata}],
            cases=[at | {"name": "cases", "file": "cases.csv", "population": "people"}],
            covariates=[at | {"file": "imd.csv", "categorical": ["imd"]}],
            rates=[{"name": "national", "file": "rates.csv", **dict(spec)}],
        )
        return Studied(extraction, asked, comparison_rates="national", **options)

    return studied


@pytest.mark.parametrize(
    ("rates", "spec"),
    [
        (BY_AGE, {}),
        ("Age group,Rate per 1000; 0 to 39,0.1; 40-64,0.5; 65 and over,3", {"per": 1000}),
        ("age,rate; All ages,77; 0-64,25; 0-39,10; 40-64,50; 65+,300; Unknown,1", {}),
        ("age,rate; 0,10; 40,50; 65,300", {"age_groups": [0, 40, 65]}),
        ("age,deaths,population; 0-39,1,10000; 40-64,5,10000; 65+,6,2000", {}),
        ("age,males,females; 0-39,10,10; 40-64,50,50; 65+,300,300", {}),
        ("age,Male cases,Male rate,Female rate; 0-39,1,10,10; 40-64,2,50,50; 65+,3,300,300", {}),
        (
            "age,deaths,population,crude rate; 0-39,1,10000,Unreliable; 40-64,50,100000,50.0;"
            "65+,60,20000,300.0; Not Stated,3,Not Applicable,Not Applicable",
            {},
        ),
        ("sex,0-39,40-64,65+; M,10,50,300; F,10,50,300; Persons,1,1,1", {}),
        ("year,age,rate; 2000-2002,0-39,10; 2000-2002,40-64,50; 2000-2002,65+,300", {}),
        # 65+ is (3·100 + 1·900)/4.
        ("age,rate,population; 0-39,10,9; 40-64,50,9; 65-84,100,3; 85+,900,1", {}),
        (
            "land,age,rate; E,0-39,10; E,40-64,50; E,65+,300; W,0-39,1; W,40-64,5; W,65+,30",
            {"where": {"land": "E"}},
        ),
    ],
)
def test_rates_are_matched_by_age_range_however_they_are_laid_out(studied, rates, spec):
    assert studied(rates, spec).column("expected") == approx([17.6, 52.8])


def test_nothing_is_said_or_given_of_a_comparison_area(studied):
    study = studied(BY_AGE, {"description": "England."})
    assert study.column("observed") == [9, 28]
    assert np.isnan(study.column("indirect_rate", table="rates")).all()
    basis = study.basis
    assert (basis.expected_from, basis.overlap, basis.doubts) == ("rates", 0, ())
    assert basis.sexes_share_rates and basis.age_groups == 3
    assert "outside rates “national” (England), by age." in study.said
    study.assert_rerun()


def test_a_wider_group_of_the_rates_serves_each_group_within_it(studied):
    study = studied("age,rate; 0-64,20; 65+,300", asked={"ages": [40, 255], "sex": "male"})
    assert study.column("expected", 1) == approx([2 * (0.4 + 3), 6 * (0.4 + 3)])


BY_YEAR = "year,sex,age,rate;" + ";".join(
    f"{year},{sex},{age},{rate * of_sex * of_year}"
    for year, of_year in ((2002, 2), (2001, 1), (1990, 50))
    for sex, of_sex in (("F", 1), ("M", 3))
    for age, rate in (("0-39", 10), ("40-64", 50), ("65+", 300))
)


def test_periods_share_one_set_of_rates_unless_each_is_to_have_its_own(studied):
    study = studied(BY_YEAR, periods={"years": 1, "standardise_each": True})
    assert study.column("expected", 1)[:2] == approx([13.2, 26.4])
    assert study.basis.rates_follow_time and "does not show" in study.said
    study.assert_rerun()
    fixed = studied(BY_YEAR, periods={"years": 1})
    assert fixed.column("expected", 2)[:2] == approx([6.6, 6.6])
    assert not fixed.basis.rates_follow_time and "mean rates of 2001-2002" in fixed.said
    fixed.assert_rerun()
    first = studied(BY_YEAR, periods={"years": 1, "reference_years": [2001, 2001]})
    assert first.column("expected", 2)[:2] == approx([4.4, 4.4])
    with pytest.raises(SmallAreaError, match="have no years"):
        studied(BY_AGE, periods={"years": 1, "standardise_each": True})


def test_the_cases_need_no_ages_or_sexes(studied):
    study = studied(BY_YEAR, cases="ward,year,cases; a,2001,20; b,2002,99")
    assert study.column("expected") == approx([4.4 * 4 * 3, 4.4 * 4 * 9])
    assert study.basis.age_groups == 3 and not study.basis.sexes_share_rates


def by_code(**rates):
    rows = (f"{code.replace('_', '-')},0+,{rate}" for code, rate in rates.items())
    return "icd,age,rate;" + ";".join(rows)


@pytest.mark.parametrize(
    ("rates", "codes", "rate"),
    [
        (by_code(C33=1, C34=40, C50=30, C00_C97=500), ["C33-C34"], 41),
        (by_code(C33_C34=41, C34=40, C341=9), ["C33", "C34"], 41),
        (by_code(C33=1, C34=40, C50=30, Total=900), ["%"], 71),
    ],
)
def test_the_rates_of_the_codes_are_added_once(studied, rates, codes, rate):
    # Ward a has 28,000 person-years.
    assert studied(rates, asked={"codes": codes}).column("expected")[0] == approx(0.28 * rate)


RACES = "ward,race,population; a,white,1000; a,black,3000; b,white,2000"


def test_a_stratum_may_be_of_the_people_or_of_the_areas(studied):
    rates = "race,imd,rate; White,1,100; Black,1,200; White,5,400"
    cases = "ward,cases; a,5; b,9"
    study = studied(rates, {"strata": ["race", "imd"]}, None, RACES, cases, ["race"])
    assert study.column("expected") == approx([1 + 6, 8])
    assert study.basis.covariates == ("race", "imd")
    study.assert_rerun()
    with pytest.raises(SmallAreaError, match=r"people aged 0\+ whose 'race' is 'black'"):
        studied("race,rate; white,100", {"strata": ["race"]}, None, RACES, cases, ["race"])


@pytest.mark.parametrize(
    ("rates", "asked", "why"),
    [
        ("age,rate; 0-39,10; 65+,300", {}, "no rate for people aged 40-64"),
        ("age,rate; 0-39,10; 40-64,Suppressed; 65+,300", {}, "no rate for people aged 40-64"),
        ("age,rate; 0-39,10; 40-64,; 65+,300", {}, "no rate for people aged 40-64"),
        (BY_YEAR.replace("2002,F,65+,600;", ""), {}, r"no rate for females aged 65\+ in 2002"),
        (BY_YEAR.replace("2001,", "2000,"), {}, "have nothing for 2001"),
        ("age,rate; 0-39,1; 40-64,5; 65-84,9; 85+,20", {}, r"65\+ as one group.*'65-84'.*'85\+'"),
        ("age,rate; 0-49,1; 50+,20", {}, "40-64 as one group"),
        ("age,rate; 0-39,1; 40-64,5; 65-84,9", {}, r"65\+ as one group"),
        ("age,rate; 0+,50", {"ages": [65, 255]}, "all ages together"),
        (by_code(C34=40, C50=30), {"codes": ["C33-C34"]}, "no rate for 'C33'"),
        (by_code(C00_C97=500), {"codes": ["C34"]}, "take in other causes"),
        (by_code(C32_C33=1, C33_C34=2), {"codes": ["C30-C39"]}, "which overlap"),
        ("land,age,rate; E,0+,10; W,0+,12", {}, "row 2 and row 3 give different.*'land'"),
        ("age,rate; 0-40,10; 40+,12", {}, "overlap"),
        ("age,rate; 0+,-3", {}, "must be 0 or more"),
        ('age,"Rate per 1,000"; 0+,3', {}, "Set per = 1000"),
        ("age,rate,deaths,population; 0+,3,30,10000", {}, "Set per = 1000"),
        ("age,asr; 0+,3", {}, "no column for the rates"),
    ],
)
def test_what_is_missing_or_ambiguous_is_refused_by_name(studied, rates, asked, why):
    with pytest.raises(SmallAreaError, match=why):
        studied(rates, asked=asked)


def test_rates_on_another_scale_are_doubted(studied):
    assert studied(BY_AGE, {"per": 1000}).doubts == ["The expected counts may be on another scale"]


@pytest.fixture
def given(tmp_path):
    def given(rows, asked=None, spec=(), **options):
        extraction = Extraction(tmp_path, WARDS)
        usual = {"name": "cases", "file": "e.csv", "level": "ward", "columns": {"expected": "e"}}
        loaded = extraction.load({"e.csv": text(rows)}, cases=[usual | dict(spec)])
        assert not loaded.warnings and not loaded.quality
        study = Studied(extraction, asked, **options)
        assert "population" not in extraction.counted.tables
        return study

    return given


GIVEN = "ward,year,observed,e; a,2001,9,1.5; a,2002,8,2.25; b,2001,0,4.5; b,2002,9,0.5"


def test_expected_counts_that_come_with_the_cases_are_never_rescaled(given):
    study = given(GIVEN)
    assert study.column("expected") == [3.75, 5] and study.column("observed") == [17, 9]
    assert np.isnan(study.column("population")).all() and study.map().rates is None
    assert study.bands().results["population"].isna().all()
    assert (study.basis.expected_from, study.doubts) == ("given", [])
    study.assert_rerun()
    assert given(GIVEN, {"years": [2002, 2002]}).column("expected") == [2.25, 0.5]


def test_they_may_be_by_period_or_by_sex(given):
    study = given(GIVEN, periods={"years": 1})
    assert study.column("expected") == [1.5, 2.25, 4.5, 0.5]
    assert np.isnan(study.column("crude_rate", table="overall")).all()
    study.assert_rerun()
    sexes = given("ward,sex,observed,e; a,M,1,1.5; a,F,2,2.5; b,M,3,3.5; b,F,4,4.5")
    assert sexes.column("expected", 2) == [2.5, 4.5] and sexes.column("expected") == [4, 8]


def test_undated_expected_counts_are_of_all_the_years_together(given):
    study = given("ward,observed,e; a,9,1.5; b,3,7.5", spec={"years": [2001, 2003]})
    assert study.column("expected") == approx([1.5, 7.5])


def test_they_need_a_column_of_observed_counts(given):
    with pytest.raises(SmallAreaError, match="no column for the observed cases"):
        given("ward,e; a,1.5; b,7.5")
