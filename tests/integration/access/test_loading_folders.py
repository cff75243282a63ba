"""A curator drafts, checks and loads a folder, and studies it."""

import json
import tomllib

import pytest

from smallarea._init import init_folder
from smallarea_common.progress import no_progress
from support.accounts import finished, ok, run

SQUARES = [[[x, 50], [x + 1, 50], [x + 1, 51], [x, 51], [x, 50]] for x in range(3)]
FEATURES = [
    {
        "type": "Feature",
        "properties": {"code": code},
        "geometry": {"type": "Polygon", "coordinates": [ring]},
    }
    for code, ring in zip("ABC", SQUARES, strict=True)
]
FILES = {
    "wards.geojson": json.dumps({"type": "FeatureCollection", "features": FEATURES}),
    "people.csv": "area,year,population\nA,2020,900\nB,2020,800\nC,2020,700\n",
    "cases.csv": "area,year,cases\nA,2020,1\nB,2020,2\nC,2020,3\n",
}


def upload(http, files=FILES):
    return {name: ok(http.post("/uploads", content=text))["id"] for name, text in files.items()}


def drafted(http, name, uploads):
    body = {"uploads": uploads, "corrections": {"name": name}}
    return tomllib.loads(ok(http.post("/dataset-drafts", json=body))["text"]) | {"uploads": uploads}


@pytest.fixture(scope="module")
def curator(accounts):
    return accounts.add("curator")


def test_the_draft_is_that_of_init_and_its_rows_are_for_their_uploader_alone(
    accounts, curator, tmp_path, guarded_home
):
    folder = tmp_path / "vale"
    folder.mkdir()
    for name, text in (FILES | {"notes.pdf": ""}).items():
        (folder / name).write_text(text)
    names = [*FILES, "notes.pdf", ""]
    assert set(ok(curator.post("/dataset-drafts/files", json={"names": names}))) == set(FILES)
    uploads = upload(curator)
    body = {"names": names, "uploads": uploads, "corrections": {"name": "vale"}}
    draft = ok(curator.post("/dataset-drafts", json=body))
    assert draft["text"] == init_folder(folder, no_progress).dataset.read_text("utf-8")
    cases = draft["files"][2]
    assert (cases["roles"], cases["rows"][0]) == (["area", "year", "cases"], ["A", "2020", "1"])

    other = accounts.add("admin")
    assert "There is no upload" in other.post("/dataset-drafts", json=body).json()["detail"]
    for http, left in ((other, 3), (curator, 0)):
        for one in uploads.values():
            ok(http.delete(f"/uploads/{one}"))
        assert sum(any(guarded_home.glob(f"*/uploads/{one}/*")) for one in uploads.values()) == left
    assert not list(guarded_home.glob("*/uploads/scratch-*/**/*.parquet"))


def test_a_check_and_a_failed_load_list_every_problem(curator):
    body = drafted(curator, "faulty", upload(curator))
    body["geography"]["levels"][0]["id"] = "ward_code"
    faulty = {
        "people.csv": FILES["people.csv"] + "A,221,5\n",
        "cases.csv": FILES["cases.csv"] + "A,2020,x\n",
    }
    body["uploads"] |= upload(curator, faulty)
    problems = ok(curator.post("/dataset-checks", json=body))["problems"]
    for problem, value in zip(problems, ("'ward_code'", "'221'", "'x'"), strict=True):
        assert value in problem
    path = f"/datasets/{ok(curator.post('/datasets', json=body))['id']}"
    failed = finished(curator, path)
    assert failed["error"].splitlines() == problems
    assert ".py" not in failed["trace"]
    ok(curator.delete(path))


def test_a_curator_studies_their_own_load_and_replaces_nobody_elses(accounts, curator):
    body = drafted(curator, "Dale", upload(curator))
    first = ok(curator.post("/datasets", json=body))["id"]
    assert finished(curator, f"/datasets/{first}")["version"] == 1
    study = {"name": "Mine", "type": "disease_mapping", "geography": "dale"}
    study |= {
        "study_area": {"level": "wards"},
        "investigations": [{"name": "all", "cases": "cases"}],
    }
    path = run(curator, study)
    assert not ok(curator.get(path))["masked"]

    other = accounts.add("curator")
    theirs = body | {"uploads": upload(other)}
    refused = other.post("/datasets", json=theirs)
    assert refused.status_code == 409
    assert ok(other.post("/dataset-checks", json=theirs))["problems"] == [refused.json()["detail"]]

    # What someone else loads under the same name is not opened by having been first.
    later = ok(accounts.owner.post("/datasets", json=body | {"uploads": upload(accounts.owner)}))
    assert finished(accounts.owner, f"/datasets/{later['id']}")["version"] == 2
    assert curator.post("/studies", json=study | {"dataset_version": 2}).status_code == 422
    for gone in (path, f"/datasets/{first}", f"/datasets/{later['id']}"):
        ok(accounts.owner.delete(gone))
