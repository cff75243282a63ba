import shutil
import tomllib
from itertools import product

import geopandas
import pandas as pd
import pytest
from shapely import box

from smallarea._check import check_dataset
from smallarea._init import init_folder
from smallarea._study_file import read_study
from smallarea_common.errors import SmallAreaError
from smallarea_common.progress import no_progress
from support.cli import invoke

IDS = ["01001", "01002", "01003", "01004"]
CELLS = pd.DataFrame(
    product(IDS, [2019, 2020], "MF", ["0-64", "65+"]), columns=["zone", "year", "sex", "age"]
)
PEOPLE, CASES = CELLS.assign(population=1000), CELLS.assign(icd="C34", cases=2)


def strips(width, **columns):
    starts = range(400_000, 404_000, width)
    shapes = [box(x, 300_000, x + width, 301_000) for x in starts]
    return geopandas.GeoDataFrame(columns, geometry=shapes, crs=27700)


@pytest.fixture
def folder(tmp_path):
    zones = strips(1000, OBJECTID=[1, 2, 3, 4], CODE=IDS, NAME=list("abcd"), HALF=list("WWEE"))
    zones.to_file(tmp_path / "zones.shp")
    PEOPLE.to_csv(tmp_path / "a.csv", index=False)
    CASES.to_csv(tmp_path / "b.csv", index=False)
    return tmp_path


def init(folder):
    init_folder(folder, no_progress)
    return tomllib.loads((folder / "dataset.toml").read_text("utf-8"))


def check(folder):
    return check_dataset(folder / "dataset.toml", no_progress)


def test_tables_are_told_apart_and_tied_to_the_boundaries_by_their_content(folder):
    dataset = init(folder)
    assert dataset["geography"]["levels"] == [
        {"name": "zones", "file": "zones.shp", "id": "CODE", "label": "NAME"}
    ]
    assert [dataset[kind][0]["file"] for kind in ("population", "cases")] == ["a.csv", "b.csv"]
    assert check(folder).contents == [
        ("level", "zones: 4 areas"),
        ("population", "a: 32,000 people summed over 2019-2020, 2 age groups"),
        ("cases", "b: 64 cases over 2019-2020, 2 age groups"),
    ]


def test_the_study_keeps_to_the_years_that_have_people_and_adjusts_for_shared_strata(folder):
    races = pd.DataFrame({"race": ["x", "y"]})
    PEOPLE.query("year == 2020").merge(races, how="cross").to_csv(folder / "a.csv")
    CASES.merge(races, how="cross").to_csv(folder / "b.csv")
    assert init(folder)["population"][0]["strata"] == ["race"]
    (investigation,) = read_study(folder / "study.json5").study.investigations
    assert (investigation.years, investigation.covariates) == ((2020, 2020), ("race",))


def test_a_wide_workbook_and_a_list_of_cases_with_several_diagnoses_load(folder):
    (folder / "a.csv").unlink()
    wide = PEOPLE.pivot(index=["zone", "year", "sex"], columns="age", values="population")
    wide.to_excel(folder / 'Census "2020" #1.xlsx')
    records = pd.concat([CELLS] * 3).assign(diag1="I21", diag2="C34")
    records.to_csv(folder / "b.csv", sep=";", index=False)
    (cases,) = init(folder)["cases"]
    assert (cases["code_columns"], cases["one_row_per_case"]) == (["diag1", "diag2"], True)
    report = check(folder)
    assert report.problems == []
    assert [line.split()[1] for _, line in report.contents] == ["4", "32,000", "96"]


@pytest.mark.parametrize(
    ("columns", "cases"),
    [
        ({"Patient No": [7, 8, 12, 40] * 8}, "32"),
        ({"Lfd": range(501, 533)}, "32"),
        ({"Versichert": range(10**8, 10**8 + 32 * 977, 977)}, "32"),
        ({"Stage": [1, 2, 3, 4] * 8}, "32"),
        ({"Patient ID": [f"P{n}" for n in range(32)], "Nodes": [1, 2, 3, 4] * 8}, "32"),
        ({"Anzahl": [1, 2, 3, 4] * 8}, "80"),
        ({"Row no": range(32), "Hospital ID": "H1", "Anzahl": [1, 2, 3, 4] * 8}, "80"),
    ],
)
def test_a_fact_about_a_patient_is_not_taken_for_a_count_of_cases(folder, columns, cases):
    CELLS.assign(icd="C34", **columns).to_csv(folder / "b.csv", index=False)
    init(folder)
    assert check(folder).contents[2][1].split()[1] == cases


def test_one_table_may_hold_both_cases_and_people(folder):
    (folder / "b.csv").unlink()
    PEOPLE.assign(deaths=3).to_csv(folder / "a.csv", index=False)
    init(folder)
    assert [line.split()[1] for _, line in check(folder).contents] == ["4", "32,000", "96"]


def test_covariates_bring_their_level_and_boundaries_that_nest_are_added(folder):
    pd.DataFrame({"half": ["W", "E"], "no2": [10.5, 31.2]}).to_csv(folder / "air.csv", index=False)
    pd.DataFrame({"zone": IDS, "urban": list("yyny")}).to_csv(folder / "towns.csv", index=False)
    strips(4000, COUNTRY=["all"]).to_crs(4326).to_file(folder / "country.geojson")
    strips(1500, BAND=[1, 2, 3]).to_file(folder / "noise.gpkg")
    dataset = init(folder)
    assert [level["id"] for level in dataset["geography"]["levels"]] == ["COUNTRY", "HALF", "CODE"]
    towns, air = dataset["covariates"]
    assert (towns["categorical"], air["continuous"], air["level"]) == (["urban"], ["no2"], "half")
    assert "# noise.gpkg: no table uses" in (folder / "dataset.toml").read_text("utf-8")
    assert check(folder).problems == []


def test_a_measurement_with_a_gap_under_a_row_of_headings_is_still_continuous(folder):
    rows = "".join(map("{},{}\n".format, IDS, [0.5, "n/a", 0.25, 0.75]))
    (folder / "air.csv").write_text("Where,What\ncode,no2\n" + rows)
    assert init(folder)["covariates"][0]["continuous"] == ["no2"]


def test_a_missing_coordinate_system_is_asked_for_and_never_guessed(folder):
    (folder / "zones.prj").unlink()
    assert init(folder)["geography"]["levels"][0]["crs"] == "FILL IN"
    (problem,) = check(folder).problems
    assert "zones.shp" in problem
    path = folder / "dataset.toml"
    path.write_text(path.read_text("utf-8").replace("FILL IN", "EPSG:27700"), "utf-8")
    assert check(folder).problems == []


@pytest.mark.parametrize(
    ("missing", "lacks", "problems"),
    [
        ("zones.shp", "boundaries", 1),
        ("a.csv", "table of population", 1),
        ("b.csv", "table of cases", 0),
    ],
)
def test_a_folder_that_lacks_something_is_drafted_as_far_as_it_goes(
    folder, missing, lacks, problems
):
    (folder / missing).unlink()
    assert f"Found no {lacks}" in invoke("init", folder, ok=False).stderr
    text = (folder / "dataset.toml").read_text("utf-8")
    assert all(f'file = "{name}"' in text for name in {"zones.shp", "a.csv", "b.csv"} - {missing})
    assert not (folder / "study.json5").exists()
    assert ["'FILL IN'" in problem for problem in check(folder).problems] == [True] * problems


def test_nothing_is_overwritten(folder):
    (folder / "study.json5").write_text("mine")
    init(folder)
    assert (folder / "study.json5").read_text() == "mine"
    assert read_study(folder / "study-2.json5").study.investigations[0].cases == "b"
    with pytest.raises(SmallAreaError, match="exists already"):
        init(folder)


def test_check_lists_the_problems_of_every_file_at_once_and_leaves_nothing(folder):
    shutil.copy(folder / "b.csv", folder / "c.csv")
    init(folder)
    (folder / "zones.prj").unlink()
    (folder / "c.csv").unlink()
    pd.concat([PEOPLE, PEOPLE[:1]]).to_csv(folder / "a.csv", index=False)
    cases = CASES.astype(str)
    cases.loc[0, "cases"], cases.loc[5, "sex"], cases.loc[9, "age"] = "*", "Q", "old"
    cases.to_csv(folder / "b.csv", index=False)
    with (folder / "dataset.toml").open("a") as dataset:
        dataset.write('[[code_groups]]\nname = "lung"\ncodes = ["C34-C33-C32"]\n')
    before = sorted(folder.rglob("*"))

    starts = [
        "dataset.toml names 'c.csv', which cannot be found",
        "dataset.toml, code group 'lung'",
        "zones.shp does not say what coordinate system",
        "a.csv: rows 2 and 34 are duplicates",
        "b.csv, row 2, column 'cases'",
        "b.csv, row 7, column 'sex'",
        "b.csv, row 11, column 'age'",
    ]
    problems = check(folder).problems
    assert [found[: len(start)] for found, start in zip(problems, starts, strict=True)] == starts
    assert sorted(folder.rglob("*")) == before


def test_what_a_load_would_doubt_is_marked(folder):
    ages = pd.DataFrame(product(IDS, range(19)), columns=["zone", "age"])
    ages.assign(population=1000).to_csv(folder / "a.csv", index=False)
    kinds = [ages.assign(icd="C42.1", kind=kind, cases=2) for kind in ("Incidence", "Mortality")]
    pd.concat(kinds).to_csv(folder / "b.csv", index=False)
    init(folder)
    checks = (folder / "dataset.toml").read_text("utf-8").split("CHECK: ")[1:]
    starts = [
        "a.csv: column 'age' seems",
        "b.csv: its codes seem to be ICD-O-3",
        "b.csv: column 'age' seems",
        "b.csv: column 'kind' splits",
    ]
    assert [check[: len(start)] for check, start in zip(checks, starts, strict=True)] == starts
