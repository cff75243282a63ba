"""The routes behind the form: reading a file, checking, copying, and a filter's previews."""

import json

import pytest

from smallarea_common.study.definition import Study
from support.accounts import ok, run
from support.studies import mapping

RECORDS = "".join(f"r{n},{50 + n // 4 / 10},{n % 4 / 10},{n % 3},1,100\n" for n in range(16))


@pytest.fixture(scope="module")
def analyst(accounts):
    return accounts.add(small_counts=False, projects=["drafts"])


def uploaded(http, **texts):
    return {name: ok(http.post("/uploads", content=text))["id"] for name, text in texts.items()}


def faults(http, study):
    found = ok(http.post("/study-checks", json=study))["faults"]
    return {tuple(fault["path"]): fault["message"] for fault in found}


def test_a_file_is_read_in_any_encoding_even_if_unfinished(analyst):
    text = "{name: 'Zoë', type: 'spatial_filter', filter: {}, simulations: '0', // to do\n}"
    for encoding in ("utf-8-sig", "utf-16", "cp1252"):
        read = ok(analyst.post("/study-files", content=text.encode(encoding)))
        study = {"name": "Zoë", "type": "spatial_filter", "filter": {}, "simulations": 0}
        assert read["study"] == study
        assert bool(read["warnings"]) == (encoding == "cp1252")


@pytest.mark.parametrize(
    ("study", "message"),
    [
        (mapping(smothing="bym"), "Did you mean 'smoothing'"),
        (mapping(investigations=5), "investigations: it should be a list"),
        (mapping({"years": [2020]}), "investigations[0].years[1] is missing"),
        (mapping(study_area={"level": "area", "ids": [1001]}), "study_area.ids[0]"),
        ({"dependencies": {}}, "there is no key 'dependencies'"),
    ],
)
def test_a_file_that_is_not_shaped_like_a_study_is_refused_by_name(analyst, study, message):
    reply = analyst.post("/study-files?name=mine.json", content=json.dumps(study))
    assert reply.status_code == 422
    assert reply.json()["detail"].startswith("mine.json: ") and message in reply.json()["detail"]


def test_a_check_names_every_field_at_fault_and_stores_nothing(analyst):
    wrong = {"codes": ["C"], "years": [2020, 2030], "ages": [0, 42], "covariates": ["income"]}
    study = mapping(
        wrong,
        type="spatial_filter",
        filter={"adaptive": 22, "grid": "grid.txt"},
        comparison_area={"level": "parish"},
        project="theirs",
        uploads={"grid.txt": "0" * 32},
    )
    found = faults(analyst, study)
    assert set(found) == {
        *(("investigations", 0, field) for field in wrong),
        *[("comparison_area",), ("project",), ("type",), ("uploads", "grid.txt")],
    }
    assert "has nothing for 2025-2030" in found["investigations", 0, "years"]
    twice = [{"name": name, "cases": "cancers"} for name in "aA"]
    assert set(faults(analyst, mapping(investigations=twice))) == {("investigations", 1, "name")}
    blank = mapping(name="", seed=-1, type="spatial_filter", filter={"existing": True})
    assert set(faults(analyst, blank)) == {("name",), ("seed",), ("filter", "grid")}
    assert faults(analyst, mapping()) == {}
    assert ok(analyst.get("/studies")) == []


def test_a_check_cannot_tell_a_table_that_is_not_granted_from_one_that_is_not_there(analyst):
    sealed, absent = (faults(analyst, mapping({"cases": name})) for name in ("sealed", "sealer"))
    assert list(sealed) == [("investigations", 0, "cases")]
    assert str(sealed).replace("sealed", "sealer") == str(absent)


def test_a_copy_brings_its_files_but_records_only_to_their_author(accounts):
    author, colleague = (accounts.add(projects=["copies"]) for _ in range(2))
    study = {
        "name": "Points",
        "type": "spatial_filter",
        "diseasepop": "records",
        "filter": {"fixed": 10, "grid": "grid"},
        "simulations": 9,
    }
    files = uploaded(author, records=RECORDS, grid="a,50.1,0.1\nb,50.2,0.2\n")
    first = run(author, study | {"uploads": files, "project": "copies"})
    copy = ok(author.post(f"{first}/copy"))
    assert Study(**copy["study"]) == Study(**study)
    assert list(ok(colleague.post(f"{first}/copy"))["uploads"]) == ["grid"]
    results = ok(author.get(f"{first}/results")).text
    ok(author.delete(first))
    second = run(author, copy["study"] | {"uploads": copy["uploads"]})
    assert ok(author.get(f"{second}/results")).text == results


def test_a_preview_shows_the_grid_that_the_study_gets_and_leaves_nothing(accounts, guarded_home):
    analyst = accounts.add()
    source = {"diseasepop": "records", "uploads": uploaded(analyst, records=RECORDS)}
    before = set(guarded_home.rglob("uploads/*"))
    preview = ok(analyst.post("/grids", json=source))
    broken = uploaded(analyst, grid="a,50.1,0.1\nb,95,0.2\n")
    reply = analyst.post(
        "/grids", json=source | {"grid": "grid", "uploads": source["uploads"] | broken}
    )
    assert reply.status_code == 422 and "row 2" in reply.text
    assert [one.name for one in set(guarded_home.rglob("uploads/*")) - before] == [broken["grid"]]
    assert preview["records"]["latitudes"] == [50 + n // 4 / 10 for n in range(16)]
    study = {"name": "Points", "type": "spatial_filter", "filter": {"fixed": 10}, "simulations": 9}
    rows = ok(analyst.get(f"{run(analyst, study | source)}/results?format=json"))
    assert preview["grid"]["longitudes"] == [row["Longitude"] for row in rows]
    of_areas = {"geography": "Demoland", "study_area": {"level": "area"}}
    assert "You may need a grant" in analyst.post("/grids", json=of_areas).text
    assert ok(accounts.owner.post("/grids", json=of_areas))["records"]["count"] == 150


def test_the_size_of_a_filter_is_the_one_in_the_docs(analyst):
    size = "/filter-size?relative_risk=1.5&alpha=0.01"
    assert ok(analyst.get(size)) == {"expected": 22, "warnings": []}
    assert ok(analyst.get(f"{size}&weighted=true"))["expected"] == 66
    assert "must be above 1" in analyst.get("/filter-size?relative_risk=1").text


def test_a_dataset_file_lists_the_files_to_upload_with_a_shapefile_s_parts(accounts):
    text = """
        [geography]
        name = "Valley"
        levels = [{ name = "ward", file = "wards.shp", id = "code" }]
        [[population]]
        name = "people"
        file = "people.csv"
        level = "ward"
    """
    files = ok(accounts.owner.post("/dataset-files", content=text))["files"]
    assert {file["name"]: file["required"] for file in files} == {
        **dict.fromkeys(["wards.shp", "wards.shx", "wards.dbf", "people.csv"], True),
        **dict.fromkeys(["wards.prj", "wards.cpg"], False),
    }
