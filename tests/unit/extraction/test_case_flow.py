"""Every case that is read is counted or listed, and a plain twin says under which reason."""

import itertools

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from support.extraction import PEOPLE, load

WARDS = ["01", "02", "03", "04"]
SPECS = {
    "population": [{"name": "p", "file": "people", "level": "ward", "strata": ["race"]}],
    "cases": [
        {"name": "c", "file": "cases", "level": "ward", "population": "p", "years": [2001, 2003]}
    ],
    "covariates": [{"file": "ses", "level": "ward", "categorical": ["ses"]}],
}
VALUES = {
    "ward": [*WARDS * 4, "77", None],
    "year": [2001, 2002, 2003] * 5 + [1999, None],
    "sex": [1, 2] * 6 + [None],
    "age": [*range(20, 90, 5), 3, None],
    "race": ["a", "b"] * 6 + [None],
    "icd": ["C33", "C34.0", "C34.9", "C50"] * 3 + [None, "lung"],
}
studies = st.fixed_dictionaries(
    {
        "codes": st.sampled_from([["C34"], ["C33", "C50"], ["%"]]),
        "years": st.sampled_from([[2001, 2003], [2002, 2002]]),
        "ages": st.sampled_from([[0, 255], [40, 255], [0, 64]]),
        "sex": st.sampled_from(["both", "male", "female"]),
        "covariates": st.sampled_from([["ses", "race"], ["race"], []]),
        "study": st.sampled_from([("ward", WARDS), ("ward", WARDS[1:]), ("district", ["S"])]),
        "comparison": st.sampled_from([("ward", WARDS[:3]), ("district", ["N"])]),
    }
)


def flawed_tables(random):
    cells = itertools.product(WARDS, [2001, 2002, 2003], [1, 2], ["20-39", "40-64", "65+"], "ab")
    people = pd.DataFrame(cells, columns=["ward", "year", "sex", "age", "race"]).assign(pop=900)
    cases = pd.DataFrame({name: random.choice(among, 600) for name, among in VALUES.items()})
    ses = pd.DataFrame(itertools.product(WARDS, [2001, 2002, 2003]), columns=["ward", "year"])
    ses["ses"] = [None, *["low", "high"] * 5, None]
    return {"people": people, "cases": cases.assign(cases=random.integers(0, 4, 600)), "ses": ses}


def plain_reason(case, area, codes, years, ages, sex, covariates):
    level, ids = area
    place = case.ward if level == "ward" else "N" if case.ward in WARDS[:2] else "S"
    any_code, coded = codes == ["%"], case.icd not in (None, "lung")
    reasons = {
        "other_years": case.year and not years[0] <= case.year <= years[1],
        "other_sex": case.sex == {"male": 2, "female": 1, "both": 0}[sex],
        "other_ages": case.age and not ages[0] <= case.age <= ages[1],
        "other_codes": not any_code and coded and not case.icd.startswith(tuple(codes)),
        "other_areas": case.ward in WARDS and place not in ids,
        "unknown_area": case.ward not in WARDS,
        "unknown_year": not case.year,
        "unknown_sex": not case.sex,
        "unknown_age": not case.age,
        "age_without_people": case.age == 3,
        "unknown_code": not any_code and not coded,
        "no_covariate": ("race" in covariates and not case.race)
        or ("ses" in covariates and (case.ward, case.year) in (("01", 2001), ("04", 2003))),
        "counted": True,
    }
    return next(reason for reason, applies in reasons.items() if applies)


@settings(max_examples=12)
@given(st.integers(0, 2**32).map(np.random.default_rng), studies)
def test_the_cases_read_are_those_counted_and_those_listed(shire, random, study):
    tables = flawed_tables(random)
    shire.load(tables, **SPECS)
    counts, flow = shire.count(**study), shire.table("case_flow")
    asked = {key: value for key, value in study.items() if key not in ("study", "comparison")}
    cases = tables["cases"].astype(object)
    cases = cases.where(cases.notna(), None)
    for side, area, cube in (
        ("S", study["study"], counts.cases),
        ("C", study["comparison"], counts.comparison_cases),
    ):
        rows = flow[flow["study_or_comparison"] == side]
        listed = rows["cases"][rows["outcome"] != "counted"].sum()
        assert cube.sum() + listed == cases["cases"].sum()
        reasons = [plain_reason(case, area, **asked) for case in cases.itertuples()]
        twin = cases["cases"].groupby(reasons).sum()
        found = rows.groupby("reason")["cases"].sum()
        assert found[found > 0].to_dict() == twin[twin > 0].to_dict()


def losses(shire, **study):
    shire.count(**study)
    flow = shire.table("case_flow").query("study_or_comparison == 'S' and outcome == 'lost'")
    rows = flow[["reason", "year", "area_id", "cases"]].astype(object)
    return rows.where(rows.notna(), None).to_numpy().tolist()


def test_a_loss_has_its_year_and_its_place_where_they_are_known(shire):
    load(
        shire,
        cases="ward,year,sex,age,icd,cases; 01,2001,M,70,C34,5; 02,2002,F,,C34,2;"
        "09,2001,F,50,C34,3; ,2002,M,50,C34,1; 03,,M,50,C34,4",
    )
    assert losses(shire) == [
        ["unknown_area", 2001, "09", 3],
        ["unknown_area", 2002, None, 1],
        ["unknown_year", None, "03", 4],
        ["unknown_age", 2002, "02", 2],
    ]


def test_a_code_that_only_lost_cases_have_is_still_matched(shire):
    load(shire, cases="ward,year,sex,age,icd,cases; 01,2001,M,70,C340,5; 09,2001,F,50,C349,3")
    assert losses(shire, codes=["C34"]) == [["unknown_area", 2001, "09", 3]]


def test_codes_of_another_system_or_a_wider_group_are_lost_and_not_other_diseases(shire):
    load(
        shire,
        cases="ward,year,sex,age,icd,cases; 01,2001,M,70,162.9,6; 01,2002,M,70,C34,5;"
        "02,2002,M,70,C50,7; 03,2002,M,70,C30-C39,5",
    )
    assert ["other_system", 2001, "01", 6] in losses(shire, codes=["C34"])
    load(shire, cases="ward,year,sex,age,icd,cases; 01,2001,M,70,C50,6; 03,2001,M,70,C33-C34,2")
    assert losses(shire, codes=["C34", "C50"]) == [["wider_code", 2001, "03", 2]]


def test_a_case_with_several_codes_counts_once(shire):
    cases = "ward,year,sex,age,a,b; 01,2001,M,70,C34,C34; 02,2001,M,70,,C34; 02,2001,M,70,I21,"
    load(shire, cases=cases, code_columns=["a", "b"], one_row_per_case=True)
    assert losses(shire, codes=["C34"]) == []
    flow = shire.table("case_flow").query("study_or_comparison == 'S'")
    assert dict(zip(flow["reason"], flow["cases"], strict=True)) == {"other_codes": 1, "counted": 2}


def test_totals_are_not_losses_even_without_an_area(shire):
    load(
        shire,
        cases="ward,year,sex,age,cases; 01,2001,M,70,5; 01,2001,F,70,2; 01,2001,Total,70,7;"
        "09,2001,M,70,1; 09,2001,Total,70,1; Total,2001,Total,70,8",
    )
    assert losses(shire) == [["unknown_area", 2001, "09", 1]]


@pytest.mark.parametrize(("years", "reason"), [(2, "beyond_boundaries"), (1, "unknown_area")])
def test_a_place_with_people_of_its_own_in_every_year_is_another_place(shire, years, reason):
    people = PEOPLE + "".join(f";09,{2001 + year},M,65+,100" for year in range(years))
    load(shire, people, "ward,year,sex,age,cases; 01,2001,M,70,5; 01,2002,M,70,5; 09,2001,M,70,50")
    assert losses(shire) == [[reason, 2001, "09", 50]]
    assert bool(shire.counted.bases[0].doubts) == (reason == "unknown_area")
