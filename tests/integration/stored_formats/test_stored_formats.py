"""Data stored by each release must open in every later one."""

import gzip
import io
import zipfile
from pathlib import Path

import pandas as pd
import pytest
from pandas.testing import assert_frame_equal
from PIL import Image

from smallarea._launch import embedded
from smallarea_common.runtime.settings import Settings
from smallarea_common.store import FORMAT
from support import cli
from support.accounts import PASSWORD, Accounts, export, ok, run
from support.tiles import middle_tile

TOKEN = "token-of-the-format-tests"
STUDIES = {"disease_mapping": 1, "risk_analysis": 2, "spatial_filter": 3, "cluster_scan": 4}
SINCE_FORMAT_2 = {"trends": 5, "outside_rates": 6, "scan_in_time": 7}


@pytest.fixture(scope="module", params=range(1, FORMAT + 1))
def stored_format(request):
    return request.param


@pytest.fixture(scope="module")
def accounts(stored_format, tmp_path_factory):
    home = tmp_path_factory.mktemp("restored")
    fixture = Path(__file__).with_name(f"format-{stored_format}.backup.gz")
    (home / "backup").write_bytes(gzip.decompress(fixture.read_bytes()))
    cli.smallarea("restore", home / "backup", env={"SMALLAREA_HOME": home})
    with embedded(Settings(home=home), TOKEN) as url:
        yield Accounts(url, TOKEN)


def table(http, study, name="results"):
    reply = ok(http.get(f"{study}/tables/{name}", params={"format": "parquet"}))
    return pd.read_parquet(io.BytesIO(reply.content))


def fetch_everything(owner, study):
    status = ok(owner.get(study))
    assert status["state"] == "S"
    assert len(table(owner, study)) > 0
    for name in status["tables"]:
        as_csv = pd.read_csv(io.BytesIO(ok(owner.get(f"{study}/tables/{name}")).content))
        assert as_csv.shape == table(owner, study, name).shape
    picture = ok(owner.get(f"{study}/map", params={"width": 600}))
    assert Image.open(io.BytesIO(picture.content)).width == 600
    assert status["name"] in ok(owner.get(f"{study}/report")).text
    bundle = zipfile.ZipFile(io.BytesIO(ok(owner.get(f"{export(owner, study)}/zip")).content))
    assert any(name.endswith("results.csv") for name in bundle.namelist())
    return status


@pytest.mark.parametrize("kind", STUDIES)
def test_every_table_map_report_and_export_can_be_fetched(accounts, kind):
    assert fetch_everything(accounts.owner, f"/studies/{STUDIES[kind]}")["type"] == kind


def test_so_can_those_of_studies_over_time_and_against_outside_rates(accounts, stored_format):
    if stored_format == 1:
        pytest.skip("Format 1 had no such studies.")
    owner = accounts.owner
    for number in SINCE_FORMAT_2.values():
        stored = f"/studies/{number}"
        fetch_everything(owner, stored)
        new = run(owner, ok(owner.get(f"{stored}/definition")))
        counts = ["observed", "expected"]
        assert_frame_equal(table(owner, new)[counts], table(owner, stored)[counts])


@pytest.mark.parametrize("kind", ["disease_mapping", "risk_analysis"])
def test_a_new_study_of_the_stored_dataset_gives_the_stored_counts(accounts, kind):
    owner, stored = accounts.owner, f"/studies/{STUDIES[kind]}"
    new = run(owner, ok(owner.get(f"{stored}/definition")))
    counts = ["band_id", "genders", "population", "observed", "expected"]
    assert table(owner, stored).observed.sum() > 0
    assert_frame_equal(table(owner, new)[counts], table(owner, stored)[counts])


def test_a_study_stored_without_a_basis_is_described_from_its_people(accounts, stored_format):
    owner, stored = accounts.owner, "/studies/2"
    new = run(owner, ok(owner.get(f"{stored}/definition")))
    old, new = (ok(owner.get(f"{study}/summary"))["outcomes"][0] for study in (stored, new))
    assert old["about"] == new["about"] and "Adjusted for age" in old["about"]
    if stored_format == 1:
        assert [doubt["topic"] for doubt in old["doubts"]] == ["Lost cases are not accounted for"]
        assert not old["case_flow"] and new["case_flow"]
    else:
        assert (old["doubts"], old["case_flow"]) == (new["doubts"], new["case_flow"])


def test_the_stored_dataset_can_be_drawn_and_searched(accounts, tmp_path):
    owner, level = accounts.owner, {"level": "area"}
    tileset = ok(owner.get("/datasets/1/tileset", params=level))
    assert sorted(middle_tile(owner, tileset, tmp_path).index) == list(range(30))
    assert ok(owner.get("/datasets/1/tileset", params=level)) == tileset
    area = table(owner, "/studies/1").area_id[0]
    assert ok(owner.get("/datasets/1/places", params={"query": area}))[0]["id"] == area


def test_the_user_keeps_their_project_their_grant_and_its_rule(accounts):
    ok(accounts.owner.patch("/users/analyst", json={"password": PASSWORD}))
    whole = table(accounts.owner, "/studies/1")
    shown = table(accounts.session("analyst"), "/studies/1")
    small = whole.observed.between(1, 4)
    assert small.any()
    assert shown.observed[small].isna().all()
    assert ok(accounts.owner.get("/disclosure-rules"))[0]["threshold"] == 5
