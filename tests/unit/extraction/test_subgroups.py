"""An investigation's `where`."""

import pandas as pd
import pytest

from smallarea_common.errors import SmallAreaError
from smallarea_common.study.text import as_draft
from support.extraction import load, observed_and_expected
from support.studies import mapping

PEOPLE = """ward,race,population; 01,White,900; 01,Black,100; 02,White,700; 02,Black,300;
            03,White,1000; 03,Black,0; 04,White,400; 04,Black,600"""
CASES = """ward,race,stage,cases; 01,black,1,2; 01,Black,3,3; 01,White,3,7; 02,Black,4,5;
           02,White,1,11; 04,Black,,10; 04,NA,4,13; 99,White,3,17; 99,Black,3,19"""


@pytest.fixture
def staged(shire):
    load(shire, PEOPLE, CASES, strata=["race"], keep=["stage", "Race"])
    return shire


def fates(extraction):
    flow = extraction.table("case_flow").query("study_or_comparison == 'S'")
    return flow.groupby("reason")["cases"].sum().to_dict()


@pytest.mark.parametrize("covariates", [[], ["race"]])
def test_a_stratum_chooses_the_people_with_their_cases(staged, covariates):
    asked = {"where": {"RACE": "black"}, "covariates": covariates}
    observed, expected = observed_and_expected(staged.count(**asked), 4)
    # 20 cases among 1,000 people.
    assert observed.ravel().tolist() == [5, 5, 0, 10]
    assert expected.ravel() == pytest.approx([2, 6, 0, 12])
    lost = {"unknown_value": 13, "unknown_area": 19}
    assert fates(staged) == {"counted": 20, "other_values": 7 + 11 + 17, **lost}
    (basis,) = staged.counted.bases
    assert (basis.where, list(basis.covariates)) == ("race Black", [])
    assert "the people at risk were limited to race Black" in basis.statements[-1].text
    rows = pd.read_csv(staged.store.path(staged.extract(**asked).key))
    sums = rows.query("study_or_comparison == 'S'")[["test", "total_pop"]].sum()
    assert sums.tolist() == [20, 1000]


def test_a_kept_column_chooses_the_cases_alone(staged):
    counts = staged.count(where={"stage": [3, "4.0"]})
    assert (counts.cases.sum(), counts.population.sum()) == (3 + 7 + 5 + 13, 4000)
    assert fates(staged)["unknown_value"] == 10
    counts = staged.count(where={"stage": "", "race": "Black"})
    assert (counts.cases.sum(), counts.population.sum()) == (10, 1000)
    assert staged.count().cases.sum() == 51


def test_what_the_dataset_does_not_hold_is_refused_by_name(staged):
    for asked, message in (
        ({"where": {"stge": 3}}, "column 'stge'. Did you mean 'stage'"),
        ({"where": {"stage": [3, 5]}}, "no 'stage' with the value '5'. Choose from '1', '3', '4'"),
        ({"where": {"sex": "F"}}, "Use the investigation's sex"),
        ({"where": {"stage": 1, "Stage": 3}}, "names 'stage' twice"),
        ({"covariates": ["stage"]}, "no covariate 'stage'"),
    ):
        with pytest.raises(SmallAreaError, match=message):
            staged.count(**asked)


def test_an_opened_study_file_keeps_its_where():
    draft = as_draft(mapping({"where": {"stage": [3, ""]}}), "study.json")
    assert draft["investigations"][0]["where"] == [{"column": "stage", "values": ["3", ""]}]


def test_cases_must_have_the_column(shire):
    with pytest.raises(SmallAreaError, match="keep: There is no column 'grade'"):
        load(shire, PEOPLE, CASES, strata=["race"], keep=["grade"])
    load(shire, PEOPLE, "ward,cases; 01,4", strata=["race"])
    with pytest.raises(SmallAreaError, match="has no column 'race', though its population has"):
        shire.count(where={"race": "Black"})
