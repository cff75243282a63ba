import ast
import hashlib
import io
import json
import re
from xml.etree import ElementTree

import geopandas
import json5
import numpy as np
import openpyxl
import pandas as pd
import pytest
import rasterio
import shapely

from smallarea_common.errors import Kind, SmallAreaError
from smallarea_common.study.definition import Study
from smallarea_common.study.types import DISEASE_MAP
from smallarea_export.files.archive import slug
from smallarea_export.files.dbf import short_names
from smallarea_export.files.rerun_script import ExtractFile, calls_on_extracts, rerun_script
from smallarea_export.files.study_file import study_file
from smallarea_export.files.workbook import write_workbook
from support.finished import AREAS, AWKWARD, CRS, Exporter, results

NAME = " ".join(AWKWARD)


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    unpacked = tmp_path_factory.mktemp("zip")
    Exporter(tmp_path_factory.mktemp("store"), name=NAME).zip().extractall(unpacked)
    return unpacked


def test_the_manifest_has_the_checksum_of_every_other_file(folder):
    listed = json.loads((folder / "manifest.json").read_bytes())["files"]
    assert {entry["name"]: entry["sha256"] for entry in listed} == {
        file.relative_to(folder).as_posix(): hashlib.sha256(file.read_bytes()).hexdigest()
        for file in folder.rglob("*.*")
        if file.name != "manifest.json"
    }


@pytest.mark.parametrize(
    ("file", "epsg"),
    [("study.gpkg", 27700), ("shapefiles/results.shp", 27700), ("geojson/results.geojson", 4326)],
)
def test_a_gis_file_reopens_with_its_crs_ids_shapes_and_values(folder, file, epsg):
    layer = geopandas.read_file(folder / "gis" / file, layer="results")
    if file.endswith(".shp"):
        key = pd.read_csv(folder / "gis/shapefiles/columns.csv").query("layer == 'results'")
        layer = layer.rename(columns=dict(zip(key["short_name"], key["column"], strict=True)))
    assert layer.crs.to_epsg() == epsg
    pd.testing.assert_frame_equal(layer[results().columns], results(), check_dtype=False)
    strays = shapely.hausdorff_distance(layer.to_crs(CRS).geometry.to_numpy(), AREAS["geometry"])
    assert strays.max() < 0.05


def test_geojson_is_simplified_to_the_detail_asked_for(tmp_path):
    exporter = Exporter(tmp_path)
    shapes = exporter.store.read_frame("boundaries.parquet")
    shapes.geometry = shapes.centroid.buffer(1000, 64)
    exporter.store.write_frame("boundaries.parquet", shapes)
    text = exporter.zip(detail_metres=20).read("gis/geojson/study_area.geojson")
    simple = geopandas.read_file(io.BytesIO(text)).to_crs(CRS)
    assert simple.count_coordinates().max() < 40
    assert simple.hausdorff_distance(shapes).max() <= 20


def test_the_world_and_projection_files_agree_with_the_geotiff(folder):
    across, _, _, down, x, y = map(float, (folder / "maps/map.tfw").read_text().split())
    with rasterio.open(folder / "maps/map.tif") as tiff:
        assert (x, y, across, -down) == pytest.approx((*tiff.xy(0, 0), *tiff.res), abs=1e-6)
    assert rasterio.CRS.from_wkt((folder / "maps/map.prj").read_text()).to_epsg() == 27700


def test_the_style_of_a_shapefile_names_its_short_column_and_has_the_maps_classes(folder):
    style = ElementTree.parse(folder / "gis/shapefiles/results-smoothed_relative_risk.sld")
    assert {node.text for node in style.iterfind(".//{*}PropertyName")} == {"eb_rr"}
    rules = style.findall(".//{*}Rule")
    assert rules[1].findtext(".//{*}PropertyIsGreaterThanOrEqualTo/{*}Literal") == "0.68"
    assert rules[1].findtext(".//{*}PropertyIsLessThan/{*}Literal") == "0.76"
    assert rules[1].findtext(".//{*}Fill/{*}CssParameter") == "#8073ac"
    assert rules[9].find(".//{*}PropertyIsNull") is not None


def test_shortened_names_never_collide():
    short = short_names(
        ["a_long_name_1", "a_long_name_2", "A_LONG_NAME_3", "rr", "risk"], {"risk": "rr"}
    )
    assert len({name.casefold() for name in short.values()}) == 5
    assert max(map(len, short.values())) == 10


def test_names_stay_text_in_the_workbook_and_undefined_cells_are_empty(folder):
    book = openpyxl.load_workbook(folder / "data/results.xlsx")
    assert [cell.value for cell in book["results"]["B"][1:]] == list(AREAS["area_id"])
    assert [cell.value for cell in book["results"]["H"][1:]] == [*AREAS["risk"][:-1], None]
    assert book["about"]["B1"].value == NAME
    assert not [cell for sheet in book for row in sheet for cell in row if cell.data_type == "f"]


def test_text_like_the_workbooks_own_markup_stays_text_and_negatives_stay_numbers(tmp_path):
    table = pd.DataFrame({"name": ["<r><t>x</t> & </r>", None], "z": [-1.5, np.inf]})
    write_workbook(
        tmp_path / "a.xlsx", {}, [(DISEASE_MAP.table("results").of(table), table)], print
    )
    rows = list(openpyxl.load_workbook(tmp_path / "a.xlsx")["results"].values)
    assert rows[1:] == [("<r><t>x</t> & </r>", -1.5)]


def test_csv_defuses_formulas_and_leaves_undefined_values_blank(folder):
    rows = pd.read_csv(folder / "data/results.csv", dtype=str, keep_default_na=False)
    assert "'=1+1" in set(rows["area_id"])
    assert rows["relative_risk"].iloc[-1] == ""


def test_names_stay_text_in_a_report_that_needs_no_other_file(folder):
    report = (folder / "report.html").read_text("utf-8")
    assert "<h1>=1+1 &lt;b&gt;x&lt;/b&gt; $x_1$ ../x Río Grande</h1>" in report
    assert "<b>" not in report
    assert set(re.findall(r'(?:src|href)="(data:|#|[^"]*)', report)) == {"data:"}
    assert not re.search(r"\b(nan|inf|None)\b", re.sub(r'src="[^"]*"', "", report))


def test_the_neighbours_are_the_same_in_the_rifs_csv_and_for_winbugs(folder):
    table = pd.read_csv(folder / "data/adjacency.csv", dtype=str).set_index("area_id")
    assert table.loc["$x_1$"].tolist() == ["2", "../x,01.010"]
    data = (folder / "winbugs/data.txt").read_text()
    assert "num = c(2, 1, 1, 4, 0, 2, 2)" in data
    assert "adj = c(2, 4, 1, 4, 1, 3, 6, 7, 4, 7, 4, 6)" in data
    assert "O = c(30, 2, 1, 20, 12, 40, NA)" in data


def test_satscan_gets_numbers_for_ids_that_it_could_not_read(folder):
    key = pd.read_csv(folder / "satscan/ids.csv", dtype=str).set_index("id")["satscan_id"]
    assert f"{key['<b>x</b>']} 12" in (folder / "satscan/cases.cas").read_text().splitlines()
    assert f"{key['$x_1$']} 2000 50" in (folder / "satscan/expected.pop").read_text().splitlines()


@pytest.mark.parametrize(
    ("name", "safe"), list(zip(AWKWARD, ["1-1", "b-x-b", "x-1", "x", "rio-grande"], strict=True))
)
def test_a_name_is_made_safe_for_a_file(name, safe):
    assert slug(name) == safe


def test_a_studys_files_are_renamed_with_their_companions_whatever_they_were_called():
    areas = {"level": "a", "file": "../C:\\my sites.SHP", "radii_km": [1]}
    study = Study(
        name=NAME,
        type="spatial_filter",
        geography="g",
        study_area=areas,
        investigations=[{"name": "i", "cases": "c"}],
        filter={"fixed": 1, "grid": "/etc/Río.csv.gz"},
    )
    sent = ["../C:\\my sites.SHP", "../C:\\my sites.Dbf", "/etc/Río.csv.gz"]
    saved = study_file(study, sent)
    names = ["inputs/study_area.shp", "inputs/study_area.dbf", "inputs/grid.csv.gz"]
    assert saved.inputs == dict(zip(sent, names, strict=True))
    again = Study.model_validate(json5.loads(saved.text))
    assert (again.name, again.files()) == (NAME, [names[0], names[2]])


def test_a_name_stays_a_string_in_the_script():
    name = '\'"""); import os # \\ {calls} Río'
    investigations = [{"name": name, "cases": "c"}]
    study = Study(
        name="s",
        type="disease_mapping",
        geography="g",
        study_area={"level": "a"},
        investigations=investigations,
    )
    script = ast.parse(
        rerun_script(calls_on_extracts(study, [ExtractFile("data/extract.csv", "cases", ())]))
    )
    assert name in [node.value for node in ast.walk(script) if isinstance(node, ast.Constant)]


def test_a_cancelled_export_leaves_nothing_behind_and_progress_never_goes_back(tmp_path):
    exporter, seen = Exporter(tmp_path), []

    def progress(fraction, message):
        seen.append(fraction)
        if fraction >= 0.3:
            raise SmallAreaError("Cancelled.", Kind.CANCELLED)

    with pytest.raises(SmallAreaError, match="Cancelled"):
        exporter.zip(progress)
    assert seen == sorted(seen)
    assert not exporter.store.keys("out")
    assert not list((tmp_path / ".unfinished").iterdir())
