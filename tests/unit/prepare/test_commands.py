import shlex

import numpy as np
import pandas as pd
import pytest
import shapely
from typer.testing import CliRunner

from smallarea import SmallAreaError
from smallarea._cli import app
from support.rasters import ascii_raster, polygon_file


def run(line):
    done = CliRunner().invoke(app, shlex.split(line), catch_exceptions=False)
    assert done.exit_code == 0, done.output
    return done


@pytest.fixture(autouse=True)
def _files(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    ascii_raster(tmp_path / "people.asc", np.full((20, 20), 25), size=0.01)
    halves = {"west": shapely.box(10, 49.8, 10.1, 50), "east": shapely.box(10.1, 49.8, 10.2, 50)}
    polygon_file(tmp_path / "halves.geojson", halves)


def test_the_filter_reads_what_the_commands_write():
    run("prepare aggregate people.asc --cells 2 --weighted --out points.csv")
    run("prepare random-points --count 300 --weights people.asc --out cases.csv")
    run("prepare case-population cases.csv --population points.csv --out plain.csv")
    run("prepare locate plain.csv --polygons halves.geojson --column Area_Class --out records.csv")
    run(
        "prepare grid --miles 3 --within people.asc --zones halves.geojson --id name "
        "--zone-miles east=1 --out grid.csv"
    )
    run("filter records.csv --grid grid.csv --fixed 99 --selective --sims 9 --out rates.csv")
    rates, cases = pd.read_csv("rates.csv"), pd.read_csv("cases.csv")
    in_east = (cases["Longitude"] > 10.1).sum()
    wanted = np.where(rates["Longitude"] > 10.1 + 1e-6, in_east, 300 - in_east)
    assert list(rates["Num_obs"]) == list(wanted)
    assert np.allclose(rates[["Num_exp", "Num_pop"]], [150, 5000])


def test_centroids_place_area_data_and_a_default_grid_covers_them(tmp_path):
    (tmp_path / "counts.csv").write_text("area,cases,population\neast,1,10\nwest,3,10\n")
    run("prepare aggregate people.asc --cells 5 --polygons halves.geojson --centroids c --out p")
    run("prepare areas counts.csv --places c --out records.csv")
    run("prepare default-grid records.csv --out grid.csv")
    records = pd.read_csv("records.csv")
    assert records[["Longitude", "Disease_ExpH0"]].to_numpy().tolist() == [[10.15, 2], [10.05, 2]]
    assert pd.read_csv("grid.csv")["Longitude"].between(10, 10.2).all()


def test_a_box_takes_negative_numbers_and_two_sets_of_points_are_cases_and_controls():
    done = run("prepare random-points --count 5 --box -2 -9 -1 -8 --out a.csv")
    assert done.stderr == "Wrote 5 points to a.csv.\n"
    run("prepare random-points --count 15 --box -2 -9 -1 -8 --seed 2 --out b.csv")
    run("prepare case-control a.csv --controls b.csv --out records.csv")
    assert list(pd.read_csv("records.csv")["Disease_ExpH0"]) == [0.25] * 20


@pytest.mark.parametrize(
    ("line", "message"),
    [
        ("aggregate people.asc --cells 2 --out ./people.asc", "is one of the inputs"),
        ("aggregate people.asc --cells 2 --centroids c.csv --out p.csv", "needs --polygons"),
        ("aggregate people.asc --cells 0 --out p.csv", "cells"),
        ("grid --miles 1 --within people.asc --zone-miles east --out g.csv", "must be miles"),
        ("grid --miles 1 --within people.asc --zone-miles 1 --zone-miles a=2 --out g", "once"),
    ],
)
def test_a_refused_command_writes_nothing(tmp_path, line, message):
    before = {path: path.read_bytes() for path in tmp_path.iterdir()}
    with pytest.raises(SmallAreaError, match=message):
        run(f"prepare {line}")
    assert {path: path.read_bytes() for path in tmp_path.iterdir()} == before
