"""Stacked files, `where`, `keep`, crosswalks and publishers' layouts where they meet."""

import pandas as pd
import pytest

from smallarea_common.dataset.definition import CrosswalkSpec
from smallarea_common.errors import SmallAreaError
from smallarea_common.reading.titles import years_in
from smallarea_geography.crosswalks.table import read_crosswalk
from support.extraction import Extraction, text
from support.places import Places
from support.published import COUNTIES, both_in, lines, people_in, saved

A, B = COUNTIES
PEOPLE = "ward,population; A,1000; B,1000; C,1000; D,1000"


def loaded(folder, files, of_people=None, rates=(), **keys):
    """`files` are the cases, apart from people.csv and rates."""
    extraction = Extraction(folder, pd.DataFrame({"ward": list("ABCD")}))
    cases = [name for name in files if not name.startswith(("people", "rates"))]
    people = {"name": "people", "file": "people.csv", "level": "ward"} | (of_people or {})
    keys |= {"name": "cases", "file": cases, "level": "ward", "population": "people"}
    files = {name: text(rows) for name, rows in ({"people.csv": PEOPLE} | files).items()}
    extraction.load(files, population=[people], cases=[keys], rates=list(rates))
    return extraction


def doubts_of(extraction):
    return " ".join(one.text for one in extraction.loaded.tables.cases[0].doubts)


def yearly(**counts):
    rows = (
        f"{w},{y[1:]},{n}" for y, own in counts.items() for w, n in zip("ABCD", own, strict=True)
    )
    return "ward,year,cases;" + ";".join(rows)


def test_a_year_that_two_stacked_files_both_hold_raises_a_doubt(tmp_path):
    files = {
        "old.csv": yearly(y2020=(5, 9, 14, 3), y2021=(20, 7, 11, 30)),
        "new.csv": yearly(y2021=(21, 7, 11, 30), y2022=(6, 8, 2, 9)),
    }
    said = doubts_of(loaded(tmp_path, files))
    assert "'old.csv', 'new.csv' hold much the same cases of 2021, which are added" in said


def test_stacked_files_of_different_hospitals_raise_none(tmp_path):
    files = {"north.csv": yearly(y2021=(20, 7, 1, 2)), "south.csv": yearly(y2021=(3, 7, 11, 30))}
    assert doubts_of(loaded(tmp_path, files)) == ""


def test_a_column_that_stands_in_for_another_files_is_named(tmp_path):
    files = {"2020.csv": "ward,deaths; A,1", "2021.csv": "ward,admissions; A,40"}
    reply = loaded(tmp_path, files, columns={"count": "deaths"}).loaded
    assert "2021.csv: read column 'admissions' as the others' 'deaths'." in reply.warnings


@pytest.mark.parametrize(
    ("names", "years"),
    [
        (["deaths_2006-10.csv", "deaths_2011-15.csv"], [None, None]),
        (["deaths_2018-19.csv", "deaths_2019-20.csv"], ["2018", "2019"]),
        (["deaths_2008-12.csv", "deaths_2009-01.csv"], ["2008", "2009"]),
    ],
)
def test_a_period_in_a_name_is_not_taken_for_its_first_year(names, years):
    assert years_in(names) == years


def test_a_stacked_crosswalk_must_have_its_ids_in_every_file(tmp_path):
    _, files = saved(tmp_path, {"a.csv": "from,to\nX,A\n", "b.csv": "old,to\nY,B\n"})
    with pytest.raises(SmallAreaError, match=r"b\.csv has no column like 'from'"):
        read_crosswalk(CrosswalkSpec(file=list(files), level="ward", until=2019), files, [])


def test_stacked_rates_must_have_their_codes_in_every_file(tmp_path):
    files = {
        "cases.csv": "ward,cases; A,1",
        "rates_2020.csv": "age,cause,rate; 0-64,C34,5; 65+,C34,50",
        "rates_2021.csv": "age,icd10,rate; 0-64,C34,6; 65+,C34,60",
    }
    rates = {"name": "national", "file": list(files)[1:]}
    with pytest.raises(SmallAreaError, match=r"rates_2020\.csv has no column like 'icd10'"):
        loaded(tmp_path, files, rates=[rates])


BY_RACE = {
    "people.csv": "ward,race,population; A,black,100; A,white,900; B,black,500; B,white,500",
    "cases.csv": "ward,race,cases; A,black,1; A,white,8; B,black,6; B,white,4",
}
BLACK = {"where": {"race": "Black"}}


@pytest.mark.parametrize(
    ("of_people", "of_cases", "doubt"),
    [
        (BLACK, {"add_across": ["race"]}, "so rates are too high. Give the cases the same where"),
        ({"strata": ["race"]}, BLACK, "so rates are too low. Give the population the same where"),
        (BLACK, BLACK, ""),
    ],
)
def test_where_on_only_the_cases_or_only_their_people(tmp_path, of_people, of_cases, doubt):
    said = doubts_of(loaded(tmp_path, BY_RACE, of_people, **of_cases))
    assert doubt in said
    assert bool(said) == bool(doubt)


@pytest.mark.parametrize(
    "rows",
    ["ward,type; A,ALL; A,ALL; A,AML; B,ALL; B,CML", "ward,type,cases; A,ALL,2; A,AML,1; B,CML,2"],
)
def test_a_kept_column_does_not_take_a_leukaemia_for_a_total(tmp_path, rows):
    assert loaded(tmp_path, {"cases.csv": rows}, keep=["type"]).count().cases.sum() == 5


def test_person_years_are_doubted_on_a_level_with_a_crosswalk(tmp_path):
    people = "ward,population; A,1000; X,2000; D,500"
    # D's 10 cases among 500 person-years. The shared areas' rates cannot be compared.
    cases = "ward,cases,crude rate per 1000; A,30,30.0; X,20,10.0; D,10,20.0"
    crosswalk = ("from,to,weight; A,A,0.7; A,B,0.3; X,B,0.25; X,C,0.75", {"until": 2019})
    options = {"crosswalks": [crosswalk], "years": [2015, 2019]}
    said = Places(tmp_path).build(people, cases, **options).said
    assert "are 5 times those that studies will give" in said
    summed = {"person_years": True, "years": [2015, 2019]}
    said = Places(tmp_path / "again").build(people, cases, of_people=summed, **options).said
    assert "rate" not in said


def test_cases_added_to_a_published_population_are_the_cases(tmp_path):
    rows = lines(
        ("SUMLEV", "STATE", "COUNTY", "TOT_POP", "TOT_MALE", "TOT_FEMALE", "deaths"),
        (50, A[:2], A[2:], 300, 100, 200, 4),
        (50, B[:2], B[2:], 700, 300, 400, 9),
    )
    people, cases = both_in(tmp_path, {"counties.csv": rows})
    assert (people.by("area"), cases.by("area")) == ({A: 300, B: 700}, {A: 4, B: 9})


@pytest.mark.parametrize(
    "header",
    [
        "notes,fips,year,sex,age_group,population,region,region code",
        "Notes,County Code,Year,Sex,Age Group,Population,County,Rate",
        "stname,fips,year,gender,age_group,tot_pop,state,remark",
    ],
)
def test_a_table_that_is_only_like_a_publishers_keeps_its_years_sexes_and_ages(tmp_path, header):
    rows = f"{header}\n,{A},2020,M,0-64,10,x,1\n,{A},2021,F,65+,20,x,1\n"
    keys = {"columns": {"count": header.split(",")[5]}}
    people = people_in(tmp_path, {"people.csv": rows}, **keys)
    assert people.by("year", "sex", "age") == {(2020, 1, 0): 10, (2021, 2, 65): 20}


def test_a_countys_own_number_is_its_id_beside_a_states(tmp_path):
    rows = "state,county,population\n1,1,10\n1,2,20\n2,3,30\n2,4,40\n"
    extraction = Extraction(tmp_path, pd.DataFrame({"county": list("1234")}))
    people = {"name": "people", "file": "people.csv", "level": "county"}
    assert (
        extraction.load({"people.csv": rows}, population=[people]).tables.population[0].total == 100
    )


def test_counties_of_two_states_with_one_number_are_not_added_unremarked(tmp_path):
    files = {
        "people.csv": "county,population\n001,100\n003,200\n",
        "cases.csv": "state,county,cases\n39,001,1\n39,003,2\n42,001,30\n42,003,50\n",
    }
    extraction = Extraction(tmp_path, pd.DataFrame({"county": ["001", "003"]}))
    people = {"name": "people", "file": "people.csv", "level": "county"}
    cases = {"name": "cases", "file": "cases.csv", "level": "county", "population": "people"}
    with pytest.raises(SmallAreaError, match="column 'state' splits rows"):
        extraction.load(files, population=[people], cases=[cases])
    reply = extraction.load(files, population=[people], cases=[cases | {"where": {"state": 39}}])
    assert reply.tables.cases[0].total == 3
