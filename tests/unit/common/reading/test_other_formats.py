"""The files of statistical packages, the tables inside shapes, and ids with labels."""

import bz2
import json
import lzma
from datetime import date

import geopandas
import pandas as pd
import pyreadstat
import pytest
import shapely

from smallarea_common.errors import SmallAreaError
from smallarea_common.reading import UserFile, read_table
from smallarea_common.reading.values import AgeRange, match_ids, parse_age, parse_year


def columns(path, **options):
    table = read_table(UserFile(path, path.name), **options)
    rows = table.whole()
    return {name: rows.text(place).tolist() for place, name in enumerate(table.names)}


def test_stata_with_labels_dates_and_special_missing_values(tmp_path):
    frame = pd.DataFrame({"sex": [1, 2], "age": [67.5, "a"], "seen": [date(2019, 12, 31), None]})
    pyreadstat.write_dta(
        frame.assign(month=[719, 720], ward=["01", "Río"]),
        tmp_path / "x",
        variable_value_labels={"sex": {1: "Female", 2: "Male"}},
        missing_user_values={"age": ["a"]},
        variable_format={"month": "%tm"},
    )
    assert columns(tmp_path / "x") == {
        "sex": ["Female", "Male"], "sex code": ["1", "2"], "age": ["67.5", ""],
        "seen": ["2019-12-31", ""], "month": ["2019", "2020"], "ward": ["01", "Río"],
    }  # fmt: skip


def test_spss_with_a_code_declared_missing(tmp_path):
    frame = pd.DataFrame({"age": [45.0, 99.0]})
    pyreadstat.write_sav(frame, tmp_path / "x", missing_ranges={"age": [99]}, compress=True)
    assert columns(tmp_path / "x") == {"age": ["45", ""]}


def test_sas_whole_and_cut_short(tmp_path):
    pyreadstat.write_xport(pd.DataFrame({"ward": ["01", "02"], "n": [3, 4.5]}), tmp_path / "x")
    assert columns(tmp_path / "x") == {"ward": ["01", "02"], "n": ["3", "4.5"]}
    (tmp_path / "x").write_bytes((tmp_path / "x").read_bytes()[:300])
    with pytest.raises(SmallAreaError, match="SAS file that is incomplete"):
        columns(tmp_path / "x")


@pytest.mark.parametrize(
    "name", ["a.geojson", "a.gpkg", "a.shp.zip", "a.parquet", "a.kml", "a.json"]
)
def test_the_table_inside_a_file_of_shapes(tmp_path, name):
    table = {"code": ["01", "02"], "cases": [3, 1492]}
    shapes = geopandas.GeoDataFrame(table, geometry=[shapely.box(0, 0, 1, 1)] * 2, crs=4326)
    if name == "a.parquet":
        shapes.to_parquet(tmp_path / name)
    elif name == "a.json":
        areas = [
            {"arcs": [[0]], "properties": row} for row in pd.DataFrame(table).to_dict("records")
        ]
        topology = {"type": "Topology", "objects": {"wards": {"geometries": areas}}, "arcs": []}
        (tmp_path / name).write_text(json.dumps(topology))
    else:
        shapes.to_file(tmp_path / name, driver="LIBKML" if name == "a.kml" else None)
    found = columns(tmp_path / name)
    assert (found["code"], found["cases"]) == (["01", "02"], ["3", "1492"])


@pytest.mark.parametrize(
    ("content", "called"),
    [
        (bz2.compress(b"a,b\n1,2\n"), "a bzip2 archive"),
        (lzma.compress(b"a,b\n1,2\n"), "an xz archive"),
        (b"\x89HDF\r\n\x1a\n\0\0", "an HDF or NetCDF file"),
        (b'{"version": "2.0", "class": "dataset"}', "JSON that is neither"),
        (b"\x07\0\0\x01 of some program", "not text, nor another format"),
    ],
)
def test_a_sound_file_of_another_format_is_not_called_damaged(tmp_path, content, called):
    (tmp_path / "x").write_bytes(content)
    with pytest.raises(SmallAreaError, match=f"x is {called}") as refusal:
        columns(tmp_path / "x")
    assert "damaged" not in refusal.value.message


@pytest.mark.parametrize(
    ("values", "known", "positions"),
    [
        (["0500000US01003", "0500000US09001", "0400000US01"], ["01001", "01003"], [1, -1, -1]),
        (["AL: Autauga County (01001) - 1994+", "Alabama"], ["01001", "01003"], [0, -1]),
        (["E01000002 : City 001B"], ["E01000001", "E01000002"], [1]),
        (["84001003", "84001001"], ["01001", "01003"], [1, 0]),
        (["01003", "01001"], ["0500000US01001", "0500000US01003"], [1, 0]),
        # Tracts are not their county, and county 001 may be that of either state.
        (["01001-0201", "01001-0202", "01003-0101"], ["01001", "01003"], [-1, -1, -1]),
        (["001", "003"], ["01001", "01003", "02001", "02003"], [-1, -1]),
        (["101", "102", "Region 103"], ["101", "102", "103"], [0, 1, -1]),
        (["Age 1", "Age 2"], ["1", "2"], [-1, -1]),
    ],
)
def test_a_code_within_an_id_is_matched_only_one_to_one(values, known, positions):
    match = match_ids(values, known)
    assert match.positions.tolist() == positions
    repaired = any(at >= 0 and v != known[at] for v, at in zip(values, positions, strict=True))
    assert bool(match.warnings) == repaired


def test_a_number_that_its_role_allows_only_one_reading_of(tmp_path):
    assert parse_age("45.123") == parse_age("45,123") == parse_age("4.5E+01") == AgeRange(45, 45)
    (tmp_path / "x").write_text("name;latitude\na;53,123\nb;54,250\n")
    rows = read_table(UserFile.at(tmp_path / "x")).whole()
    assert rows.numbers(1, small=True).tolist() == [53.123, 54.25]


@pytest.mark.parametrize("text", ["201202", "20120299", "20129999", "201202.0"])
def test_a_registrys_partial_date(text):
    assert parse_year(text) == 2012


def test_spaces_in_a_header_separate_nothing_where_commas_fit_its_rows(tmp_path):
    (tmp_path / "x").write_text("output area name,All ages,Age 0,Age 1\nAlder 1A,3,1,2\nB,7,3,4\n")
    assert columns(tmp_path / "x", expect=["area", "age", "ages"])["Age 1"] == ["2", "4"]


@pytest.mark.parametrize(
    ("inside", "message"),
    [
        ("<Folder>" * 100, "nests elements more than 100 deep"),
        ("<Placemark/>" * 6, "more than 5 features"),
        ("<Placemark><name>" + "a\n" * 600_000, "a value of over 1,000,000 characters"),
    ],
    ids=["deep", "many", "long"],
)
def test_a_table_inside_kml_has_limits(tmp_path, monkeypatch, inside, message):
    monkeypatch.setattr("smallarea_common.reading.files.MOST_FEATURES", 5)
    (tmp_path / "a.kml").write_text(f"<kml>{inside}")
    with pytest.raises(SmallAreaError, match=message):
        columns(tmp_path / "a.kml")
