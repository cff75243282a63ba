"""A disk that is really full."""

import sqlite3
from contextlib import closing

import duckdb
import geopandas as gpd
import numpy as np
import pandas as pd
import pytest
import rasterio
import shapely
from pandas.testing import assert_frame_equal

import smallarea
from smallarea._demo.country import write_country
from smallarea._launch import embedded
from smallarea._output import write_table
from smallarea_common.counts import Counts
from smallarea_common.errors import Kind, SmallAreaError
from smallarea_common.runtime.settings import Settings
from smallarea_common.store import open_store
from support import cli
from support.accounts import XHR, http_client, ok
from support.processes import free_port, smallarea_process, until
from support.small_disk import fill, small_disk
from support.studies import mapping

TOKEN = "the owner's token"
NOISE = np.random.default_rng(1).random((600, 1000))
"""4.8 MB that does not compress."""


@pytest.fixture
def disk(tmp_path):
    with small_disk(tmp_path / "disk", 24) as folder:
        yield folder


@pytest.fixture(scope="module")
def backup(tmp_path_factory):
    """Of a dataset and two finished studies."""
    folder = tmp_path_factory.mktemp("roomy")
    country = write_country(folder / "country", areas=30, years=1, vertices=4)
    with smallarea.connect(home=folder / "home") as client:
        client.load(country.dataset)
        for _ in range(2):
            client.run(mapping())
    cli.invoke("backup", folder / "backup", env={"SMALLAREA_HOME": folder / "home"})
    return folder / "backup"


@pytest.fixture
def home(disk, backup):
    cli.invoke("restore", backup, env={"SMALLAREA_HOME": disk / "home"})
    return disk / "home"


def netcdf(file):
    cube, index = NOISE.reshape(600, 2, 500), np.zeros(600, dtype=int)
    ages = index[:500]
    Counts(cube, cube, index, index, cube[:1], cube[:1], index[:2], ages, ages).save(file)


def gis(file):
    lines = shapely.linestrings(NOISE.reshape(600, 500, 2))
    gpd.GeoDataFrame(geometry=lines, crs=4326).to_file(file)


def geotiff(file):
    shape = {"height": 600, "width": 1000, "count": 1, "dtype": "float64"}
    with rasterio.open(file, "w", transform=rasterio.Affine.scale(2), **shape) as image:
        image.write(NOISE, 1)


def silent(file):
    """As a library that ignores a short write."""
    with file.open("wb", buffering=0) as opened:
        opened.write(NOISE.tobytes())


WRITERS = {
    "pandas.parquet": lambda file: pd.DataFrame({"a": NOISE.ravel()}).to_parquet(file),
    "duck.parquet": lambda file: duckdb.sql("FROM range(600000) SELECT random()").to_parquet(
        str(file)
    ),
    "counts.nc": netcdf,
    "a.gpkg": gis,
    "a.shp": gis,
    "a.tif": geotiff,
    "a.npz": lambda file: np.savez(file, NOISE),
    "silent": silent,
}


@pytest.mark.parametrize("name", WRITERS)
def test_any_writer_that_runs_out_of_room_says_so_and_stores_nothing(disk, name):
    store = open_store(Settings(home=disk))
    fill(disk, leaving=2 << 20)
    with pytest.raises(SmallAreaError) as raised, store.writing(f"a/{name}") as file:
        WRITERS[name](file)
    assert raised.value.kind is Kind.FULL
    assert f"The disk that holds {disk}/store is full" in raised.value.message
    assert not [file for file in (disk / "store").rglob("*") if file.is_file()]


def test_an_output_that_does_not_fit_leaves_the_earlier_one(disk):
    (disk / "out.csv").write_text("earlier")
    fill(disk, leaving=1 << 16)
    with pytest.raises(SmallAreaError, match=r"holds \S+/out.csv is full"):
        write_table(pd.DataFrame(NOISE[:100]), disk / "out.csv")
    assert (disk / "out.csv").read_text() == "earlier"
    assert len(list(disk.iterdir())) == 2


def test_a_workbook_is_not_blamed_for_a_full_temporary_folder(disk, tmp_path, monkeypatch):
    table = tmp_path / "areas.xlsx"
    counts = {"area_id": range(5000), "observed": 3, "expected": 2.5, "note": "long " * 40}
    pd.DataFrame(counts).to_excel(table, index=False)
    fill(disk, leaving=table.stat().st_size + (1 << 15))
    monkeypatch.setattr("tempfile.tempdir", str(disk))
    command = "smooth", table, "--model", "het", "--out", tmp_path / "out.csv"
    assert f"The disk that holds {disk} is full" in cli.invoke(*command, ok=False).stderr


def test_a_server_starts_on_a_full_disk_and_carries_on_once_there_is_room(disk, home, tmp_path):
    with embedded(Settings(home=home), TOKEN, dispatch=False) as url:
        accepted = ok(http_client(url, TOKEN).post("/studies", json=mapping()))["id"]
    filler = fill(disk)
    env = {"SMALLAREA_HOME": home}
    server = smallarea_process("serve", log=tmp_path / "log", port=free_port(), env=env).start()
    try:
        until(lambda: "Sign in at" in server.output or not server.running)
        url = f"http://127.0.0.1:{server.ready().port}"
        http = http_client(url, (home / "token").read_text())
        with smallarea.connect(home=home) as client:
            until(lambda: "is full" in client.status(accepted).activity)
            assert server.logged("A step had no room", fault="disk full")
            for reply in (
                http.post("/studies", json=mapping()),
                http.post("/uploads", content=NOISE.tobytes()),
                http.get("/studies/1/report"),
            ):
                assert reply.status_code == 507
                assert f"The disk that holds {home}/store is full" in reply.json()["detail"]
            fill(disk)
            browser, key = http_client(url), ok(http.post("/links"))["key"]
            ok(browser.post("/session/link", json={"key": key}, headers=XHR))
            expected = client.results(1)
            ok(browser.delete("/studies/2", headers=XHR))
            filler.unlink()
            assert [change.state for change in client.wait(accepted).history] == ["C", "E", "S"]
            assert_frame_equal(client.results(accepted), expected)
            assert [study.id for study in client.studies()] == [accepted, 1]
            fill(disk, leaving=2 << 20)
            assert http.post("/uploads", content=NOISE.tobytes()).status_code == 507
    finally:
        server.kill()


def test_deleting_works_when_nothing_else_can_be_written(disk, home):
    with embedded(Settings(home=home), TOKEN, dispatch=False) as url:
        http = http_client(url, TOKEN)
        # A reader keeps SQLite from reusing its log.
        with closing(sqlite3.connect(home / "smallarea.db")) as reader:
            reader.executescript("BEGIN; SELECT * FROM users")
            until(lambda: fill(disk) and http.post("/links").status_code == 507)
            assert f"{home} is full" in http.post("/links").json()["detail"]
            for path in ("/studies/1", "/studies/2", "/datasets/1"):
                fill(disk)
                assert http.delete(path).status_code == 204
    assert not [file for file in (home / "store").rglob("*") if file.is_file()]


def test_commands_name_the_fault_and_can_back_up_and_delete(disk, home, tmp_path):
    env = {"SMALLAREA_HOME": home}
    with embedded(Settings(home=home), TOKEN, dispatch=False) as url:
        accepted = ok(http_client(url, TOKEN).post("/studies", json=mapping()))["id"]
    fill(disk)
    with smallarea.connect(home=home) as client, pytest.raises(SmallAreaError, match="is full"):
        client.wait(accepted)
    fill(disk)
    assert "is full" in cli.invoke("backup", disk / "backup", env=env, ok=False).stderr
    cli.invoke("backup", tmp_path / "backup", env=env)
    fill(disk)
    cli.invoke("delete", 1, env=env)
    assert not (home / "store/studies/1").exists()


def test_a_restore_that_does_not_fit_can_be_tried_again(disk, backup):
    env = {"SMALLAREA_HOME": disk / "home"}
    for room in (0, 1 << 16, (1 << 20) + (1 << 17)):
        filler = fill(disk, leaving=room)
        assert "is full" in cli.invoke("restore", backup, env=env, ok=False).stderr
        filler.unlink()
    assert "Restored 2 studies" in cli.invoke("restore", backup, env=env).stderr
