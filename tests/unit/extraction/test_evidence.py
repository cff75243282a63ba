"""A file's own rates, ages and codes show when it would be misread."""

import pandas as pd
import pytest

from smallarea_common.errors import SmallAreaError
from support.extraction import load as load_over_the_wire
from support.loading import load

RATES = "ward,cases,{}; W1,12,1200.0; W2,15,750.0; W3,10,333.3; W4,22,550.0"
LIMITS = [0, 1, *range(5, 90, 5)]


@pytest.mark.parametrize(("name", "last"), [("Crude Rate", 2013), ("Ziffer", 2020)])
def test_a_rate_shows_that_the_population_is_in_person_years(tmp_path, name, last):
    years = [2011, last]
    (doubt,) = load(tmp_path, RATES.format(name), years=years).cases.doubts
    assert f"are {last - 2010} times those that studies will give" in doubt.open_text
    loaded = load(
        tmp_path, RATES.format(name), years=years, of_people={"person_years": True, "years": years}
    )
    assert (loaded.people.total, loaded.said) == (pytest.approx(21000 / (last - 2010)), "")


@pytest.mark.parametrize(
    "people",
    [
        "ward,pop,tasso; W1,1000,1200; W2,2000,750; W3,3000,333",
        "ward,person_years; W1,1000; W2,2000; W3,3000",
    ],
)
def test_so_may_the_file_of_the_population(tmp_path, people):
    cases = "ward,year,cases; W1,2001,5; W1,2002,7; W2,2002,15; W3,2001,10"
    assert load(tmp_path, cases, people).topics == ["The population may be in person-years"]
    assert load(tmp_path, cases, people, {"person_years": False}).topics == []


def test_a_rate_that_agrees_or_is_standardised_is_not_mentioned(tmp_path):
    assert load(tmp_path, RATES.format("rate")).said == ""
    assert load(tmp_path, RATES.format("Age-adjusted rate").replace("750", "200")).said == ""


def test_a_rate_that_disagrees_in_one_area_is_named(tmp_path):
    loaded = load(tmp_path, RATES.format("rate").replace("750.0", "75.0"))
    assert "Row 3 says 75, but population 'people' gives 750 per 100,000" in loaded.said


def test_the_keys_reach_the_service(shire):
    reply = load_over_the_wire(
        shire,
        "ward,age,pop; 01,1,10; 01,2,30",
        "ward,kind,race,cases; 01,a,x,1; 01,a,y,2; 01,b,x,4",
        of_people={"person_years": True, "years": [2001, 2002], "ages_are": "years"},
        years=[2001, 2002],
        where={"kind": "a"},
        add_across=["race"],
    )
    assert (reply.tables.population[0].total, reply.tables.cases[0].total) == (20, 3)


@pytest.mark.parametrize("first", [0, 1])
def test_ages_that_number_groups_must_be_explained(tmp_path, first):
    people = pd.DataFrame({"ward": "W1", "age": range(first, first + 19), "pop": 100})
    cases = f"ward,age,cases; W1,{first + 9},3; W1,{first + 18},4; W1,99,2"
    with pytest.raises(SmallAreaError, match=r"people.csv: column 'age' seems to number"):
        load(tmp_path, cases, people)
    named = load(tmp_path, people=people, of_people={"columns": {"age": "age"}})
    assert named.topics == ["The ages may be numbers of groups"]

    groups = {"ages_are": f"groups_from_{first}", "age_groups": LIMITS}
    with pytest.raises(SmallAreaError, match=r"cases.csv: column 'age' seems to number"):
        load(tmp_path, cases, people, groups)
    table = load(tmp_path, cases, people, groups, ages_are=groups["ages_are"]).cases
    stored = pd.read_parquet(table.file).set_index("count")["age"]
    assert [table.age_groups[stored[count]] for count in (3, 4)] == [40, 85]
    assert stored[2] == -1


def test_children_load_when_the_dataset_says_so(tmp_path):
    people = pd.DataFrame({"ward": "W1", "age": range(19), "pop": 100})
    loaded = load(tmp_path, "ward,age,cases; W1,3,1; W1,18,1", people, {"ages_are": "years"})
    assert (loaded.cases.oldest, loaded.said) == (18, "")


def test_cases_are_doubted_only_if_their_ages_end_where_the_groups_do(tmp_path):
    people = pd.DataFrame({"ward": "W1", "age": LIMITS, "pop": 100})
    assert load(tmp_path, "ward,age,n; W1,9,2; W1,18,5", people).topics == [
        "The ages may be numbers of groups"
    ]
    assert load(tmp_path, "ward,age,n; W1,2,2; W1,14,5", people).topics == []


@pytest.mark.parametrize(
    ("cases", "doubted"),
    [
        ("ward,code; W1,C42.1; W1,C34.1", True),
        ("ward,code; W1,C619; W1,C719", True),
        ("ward,code,histology; W1,C71.9,9440", True),
        ("ward,code,tipo; W1,C44.5,8720/3", True),
        ("ward,ICD-O-3 site; W1,C50.9", True),
        ("ward,code,morphology; W1,C43.5,8720/3; W1,C77.0,8140/6", False),
        ("ward,icd10,morphology; W1,C34.1,8140/3", False),
        ("ward,code; W1,C34.1; W1,C61", False),
    ],
)
def test_icd_o_sites_are_doubted_for_every_reader(tmp_path, cases, doubted):
    doubts = load(tmp_path, cases, one_row_per_case=True).cases.doubts
    assert ["ICD-O-3" in doubt.open_text for doubt in doubts] == [True] * doubted
