"""Small studies whose counts can be worked out on paper."""

import numpy as np
import pandas as pd
import pytest

from smallarea_common.errors import Kind, SmallAreaError
from smallarea_extraction.counting import yearly
from smallarea_extraction.loading.covariates import quantile_classes
from support.extraction import PEOPLE, Extraction, load, observed_and_expected, said

# Counts are powers of two, so a sum tells which rows matched.
TWO_SYSTEMS = """ward,year,icd,cases; 01,2001,E0011,1; 01,2001,V08,2; 01,2001,162.9,4;
    01,2002,E03.9,8; 01,2002,V08,16; 01,2002,C34.9,32; 01,2002,Colon,64"""
CODING = [{"system": "icd9", "until": 2001}, {"system": "icd10", "from": 2002}]


@pytest.mark.parametrize("coding", [CODING, []], ids=["declared", "inferred"])
def test_each_year_is_matched_in_its_own_system(shire, coding):
    load(shire, cases=TWO_SYSTEMS, coding=coding)
    expected = {"E00-E07": 8, "V00-V09": 16, "icd9:V00-V09": 2, "A00-Z99": 56, "16": 4, "%": 127}
    asked = [{"name": code, "codes": [code]} for code in expected]
    counts = shire.count_all(shire.question(*asked))
    assert [one.cases.sum() for one in counts] == list(expected.values())
    assert "'E00-E07': cases of 2001 are coded in ICD-9, and none" in said(shire.counted)
    assert "'%'" not in said(shire.counted)


def test_e_and_v_codes_are_icd9_in_a_table_of_only_icd9(shire):
    load(shire, cases="ward,year,icd,cases; 01,2001,V10.1,1; 01,2001,162.9,2")
    assert shire.count(codes=["V10"]).cases.sum() == 1


def test_codes_that_contradict_the_declared_system_are_reported(shire):
    reply = load(shire, cases=TWO_SYSTEMS, coding=[{"system": "icd9"}])
    assert "ICD-10 codes ('C349')" in said(reply)
    with pytest.raises(SmallAreaError, match="coding gives no system for 2002"):
        load(shire, cases=TWO_SYSTEMS, coding=CODING[:1])


def test_several_diagnoses_count_a_case_once(shire):
    cases = "ward,year,d1,d2; 01,2001,C34,C33; 01,2001,I10,C34; 01,2001,I10,; 01,2001,C34,C34"
    load(shire, cases=cases, code_columns=["d1", "d2"])
    assert shire.count(codes=["C33", "C34", "C00-C97"]).cases.sum() == 3


def test_cases_grouped_under_a_range_count_only_if_all_of_it_is_asked_for(shire):
    load(shire, cases="ward,year,icd,cases; 01,2001,C18-21,1; 01,2001,C33–C34,2; 01,2001,C50,4")
    assert shire.count(codes=["C33", "C34", "C18-C21"]).cases.sum() == 3
    assert shire.count(codes=["C33", "C18", "C21", "C50"]).cases.sum() == 4
    assert "groups cases as 'C18-C21', 'C33-C34'" in said(shire.counted)


def test_matching_no_case_is_an_error_only_if_no_investigation_does(shire):
    load(shire)
    with pytest.raises(SmallAreaError, match="no case in table 'cases' matches the codes 'C61'"):
        shire.count(codes=["C61"])
    asked = {"name": "a", "codes": ["C61"]}, {"name": "b", "codes": ["C34", "C33"]}
    assert [one.cases.sum() for one in shire.count_all(shire.question(*asked))] == [0, 1]
    assert "Investigation 'a': no case in table" in said(shire.counted)
    assert "Investigation 'b': no case has 'C33'" in said(shire.counted)


def test_an_area_takes_its_covariate_year_by_year_and_leaves_when_it_has_none(shire):
    ses = (
        "ward,year,ses; 01,2001,a; 01,2002,b; 02,2001,a; 02,2002,a; 03,2001,b; 04,2001,b; 04,2002,b"
    )
    cases = "ward,year,cases; 01,2001,3; 01,2002,6; 03,2001,2; 03,2002,50"
    load(shire, cases=cases, covariates=[(ses, {"categorical": ["ses"]})])
    observed, expected = observed_and_expected(shire.count(covariates=["SES"]), 4)

    # Stratum a has 3 cases in 3 ward-years, and b has 8 in 4.
    assert observed.ravel().tolist() == [9, 0, 2, 0]
    assert expected.ravel() == pytest.approx([1 + 2, 1 + 1, 2, 2 + 2])
    assert shire.table("covariate_loss").iloc[0].tolist() == [
        *("test", "S", "ses"),
        *(4, 1, 61, 50, 4800, 600),
    ]
    assert shire.table("population").query("study_or_comparison == 'S'")["population"].sum() == 4200


def test_a_covariate_comes_from_the_level_of_the_results_or_the_nearest_that_has_it(shire):
    wards = "ward,ses,fine; 01,1,1; 02,2,2; 03,3,1; 04,4,1", {"categorical": ["ses", "fine"]}
    districts = "district,ses,coarse; N,1,1; S,1,2"
    spec = {"level": "district", "categorical": ["ses", "coarse"]}
    load(shire, covariates=[wards, (districts, spec)])
    assert shire.count(covariates=["ses"]).cell_profile.tolist() == [0, 1, 2, 3]
    assert shire.count("district", covariates=["ses"]).cell_profile.tolist() == [0, 0]
    assert shire.count(covariates=["coarse"]).cell_profile.tolist() == [0, 0, 1, 1]
    counts = shire.count("district", covariates=["fine"])
    assert (counts.cell_area.tolist(), counts.cell_profile.tolist()) == ([0, 0, 1], [0, 1, 0])


def test_quantiles_are_cut_over_the_whole_geography(shire):
    rows = "ward,pm; 01,1.5; 02,2.5; 03,30; 04,40"
    load(shire, covariates=[(rows, {"continuous": ["pm"], "quantiles": 2})])
    north = ("ward", ["01", "02"])
    assert shire.count(north, north, covariates=["pm"]).cell_profile.tolist() == [0, 0]


@pytest.mark.parametrize(
    ("values", "classes"),
    [
        ([1, 2, 3, 4, 5, 6], [0, 0, 1, 1, 2, 2]),
        ([1, 2, 2, 2, 5, 6], [0, 0, 0, 0, 2, 2]),
        ([0, 0, 0, 0, 0, 9], [0, 0, 0, 0, 0, 2]),
        ([0, 9, 9, 9, 9, 9], [0, 2, 2, 2, 2, 2]),
    ],
)
def test_equal_values_share_a_quantile(values, classes):
    assert quantile_classes(np.array(values, dtype=float), 3).tolist() == classes


def test_a_case_with_no_stratum_is_lost_only_when_the_study_adjusts_for_it(shire):
    people = "ward,race,pop; 01,White,10; 01,Black,20; 01,All races,30"
    load(shire, people, "ward,race,cases; 01,black,1; 01,,2; 01,white,4", strata=["race"])
    assert shire.count().cases.sum() == 7
    counts = shire.count(covariates=["race"])
    assert sorted(zip(counts.population.ravel(), counts.cases.ravel(), strict=True)) == [
        (10, 4),
        (20, 1),
    ]
    assert shire.table("covariate_loss")["cases_lost"].tolist() == [2, 2]


def test_cases_and_people_at_different_levels_meet_at_the_coarser(shire):
    load(shire, cases="district,year,cases; N,2001,3; S,2001,5", level="district")
    counts = shire.count("district")
    assert (counts.cases.ravel().tolist(), counts.population.ravel().tolist()) == (
        [3, 5],
        [1200] * 2,
    )
    with pytest.raises(SmallAreaError, match="known only down to 'district'"):
        shire.count("ward")


def test_a_population_with_no_year_holds_for_every_year_the_cases_cover(shire):
    cases = "ward,year,cases; 01,2001,1; 01,2003,1"
    load(shire, "ward,pop; 01,10", cases, years=[2000, 2003])
    assert shire.count().population.sum() == 40
    load(shire, "ward,pop; 01,10", cases)
    assert shire.count().population.sum() == 20
    assert "no rows for 2002" in said(shire.counted)


def test_cases_of_a_whole_period_need_a_study_of_that_period(shire):
    load(shire, cases="ward,cases; 01,5", years=[2001, 2002])
    counts = shire.count()
    assert (counts.cases.sum(), counts.population.sum()) == (5, 4800)
    with pytest.raises(SmallAreaError, match="must take all of those years"):
        shire.count(years=[2001, 2001])


def test_a_study_that_the_tables_cannot_answer_is_refused_by_name(shire, monkeypatch):
    late = "ward,year,late; 01,2010,1", {"categorical": ["late"]}
    load(
        shire, PEOPLE, "ward,year,age,cases; 01,2001,70,1; 01,2003,70,1", [late], years=[2001, 2003]
    )
    for asked, message in [
        ({"years": [2001, 2003]}, "'people' has nobody in 2003"),
        ({"ages": [0, 49]}, r"ages 0-49 are not whole age groups .* 0-39, 40-64, 65\+"),
        ({"sex": "male"}, "do not both count males"),
        ({"codes": ["C34"]}, "no column of codes"),
        ({"cases": "case"}, "no case table 'case'. Did you mean 'cases'"),
        ({"additionals": ["ses"]}, "no covariate 'ses'"),
        ({"covariates": ["late"]}, "'late' has no value anywhere .* It covers 2010"),
    ]:
        with pytest.raises(SmallAreaError, match=message):
            shire.count(**{"years": [2001, 2001]} | asked)
    monkeypatch.setattr(yearly, "MOST_COUNTS", 11)
    with pytest.raises(SmallAreaError, match="12 counts, and the limit is 11") as refusal:
        shire.count(years=[2001, 2001])
    assert refusal.value.kind is Kind.TOO_LARGE


def test_names_and_paths_stay_text(tmp_path):
    odd = Extraction(tmp_path / "a[1]*'x=2", pd.DataFrame({"ward": ["=1+1", "Río 'Grande'"]}))
    name = "x' OR 1=1 --"
    rows = f"ward,{name},count; Río 'Grande',a',4; =1+1,b,4"
    load(odd, rows, rows, strata=[name])
    extract = odd.extract(name="Total pop", covariates=[name])
    frame = pd.read_csv(odd.store.path(extract.key))
    assert (extract.outcome, list(extract.covariates)) == ("total_pop_cases", ["x_or_1_1"])
    assert frame["area_id"].tolist() == ["'=1+1", "Río 'Grande'"] * 2
    assert frame["x_or_1_1"].tolist() == ["b", "a'"] * 2


def test_an_additional_goes_to_the_extract_only(shire):
    pm = "ward,pm; 01,1.5; 02,2.5; 03,30", {"continuous": ["pm"]}
    load(shire, covariates=[pm])
    assert shire.count(additionals=["pm"]).population.sum() == 4800
    assert "covariate_loss" not in shire.counted.tables
    extract = shire.extract(additionals=["pm"])
    frame = pd.read_csv(shire.store.path(extract.key)).drop_duplicates("area_id")
    np.testing.assert_array_equal(frame["pm"], [1.5, 2.5, 30, np.nan])
    assert not extract.covariates
