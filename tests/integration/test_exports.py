"""A study's ZIP, made through the gateway, reproduces the study."""

import json
import runpy
import shutil
import zipfile

import geopandas
import json5
import pandas as pd
import pyogrio
import pytest

from support.finished import AWKWARD

pytestmark = pytest.mark.filterwarnings("ignore::smallarea.SmallAreaWarning")

TYPES = ["disease_mapping", "risk_analysis", "spatial_filter", "cluster_scan"]


def study_of(kind, country, folder):
    """The demo's study with two covariates, awkward names and a file of its own."""
    study = json5.loads(country.studies[kind].read_text("utf-8"))
    study |= {"name": " ".join(AWKWARD), "simulations": 99, "seed": 7}
    first = study["investigations"][0]
    first |= {"name": "../Río $x_1$", "covariates": ["deprivation", "pm25"], "years": [2024, 2024]}
    if kind == "disease_mapping":
        study["rates"] = {"weights": [{"from_age": 0, "weight": 3}, {"from_age": 65, "weight": 1}]}
        study["priors"] = {"spatial": {"shape": 1, "rate": 0.01}}
        first["sex"] = "female"
    if kind == "risk_analysis":
        study["investigations"].append(first | {"name": "=1+1", "codes": ["C34"], "sex": "male"})
        places = [(site.longitude, site.latitude) for site in country.sites]
        points = geopandas.points_from_xy(*zip(*places, strict=True), crs=4326)
        sites = geopandas.GeoDataFrame({"name": AWKWARD[: len(places)]}, geometry=points)
        sites.to_file(folder / "my sites (2).shp")
        area = {"file": str(folder / "my sites (2).shp"), "name_attribute": "name"}
        study["study_area"] = {"level": "area", "radii_km": [3, 8, 20], **area}
    return study


def unpack(client, study_id, folder):
    with zipfile.ZipFile(client.export(study_id, folder / "study.zip", width=400)) as archive:
        archive.extractall(folder / "unpacked")
    return folder / "unpacked"


def assert_same_tables(client, status, again):
    assert again.tables == status.tables
    for name in status.tables:
        tables = client.results(again.id, name), client.results(status.id, name)
        pd.testing.assert_frame_equal(*tables, check_exact=True)


def rerun(folder):
    return runpy.run_path(str(folder / "rerun.py"))["main"]()


@pytest.fixture(scope="module", params=TYPES)
def exported(request, client, country, tmp_path_factory):
    own = tmp_path_factory.mktemp("own")
    status = client.run(study_of(request.param, country, own))
    shutil.rmtree(own)
    return status, unpack(client, status.id, tmp_path_factory.mktemp("export"))


def test_the_exported_study_file_gives_identical_tables(client, exported):
    status, folder = exported
    assert_same_tables(client, status, client.run(folder / "study.json5"))


def test_the_script_gives_identical_tables(exported, capsys):
    status, folder = exported
    assert rerun(folder) == 0
    made = set(status.tables) - {"population", "covariate_loss", "case_flow"}
    assert set(capsys.readouterr().out.splitlines()) == {
        f"rerun/{name}.csv: identical" for name in made
    }


def test_every_gis_layer_reopens_in_each_format_with_the_same_rows(client, country, exported):
    gis = exported[1] / "gis"
    own_crs = client.boundaries(client.datasets()[0].id, "area").crs
    names = pyogrio.list_layers(gis / "study.gpkg")[:, 0]
    assert {"study_area", "comparison_area", "outlines"} < set(names)
    for name in names:
        layer = geopandas.read_file(gis / "study.gpkg", layer=name)
        shapefile = geopandas.read_file(gis / f"shapefiles/{name}.shp")
        geojson = geopandas.read_file(gis / f"geojson/{name}.geojson")
        assert layer.crs.to_epsg() == shapefile.crs.to_epsg() == own_crs.to_epsg()
        assert geojson.to_crs(own_crs).total_bounds == pytest.approx(layer.total_bounds, abs=0.1)
        for other in (shapefile, geojson):
            for (_, theirs), (column, ours) in zip(other.items(), layer.items(), strict=True):
                if column != "geometry":
                    assert theirs.isna().tolist() == ours.isna().tolist()
                    assert theirs.dropna().tolist() == pytest.approx(ours.dropna().tolist())


def test_the_zip_has_safe_names_and_records_the_dataset_and_seed(exported):
    manifest = json.loads((exported[1] / "manifest.json").read_bytes())
    assert (manifest["seed"], manifest["dataset"]) == (7, {"geography": "Demoland", "version": 1})
    names = [entry["name"] for entry in manifest["files"]]
    assert not [name for name in names if ".." in name or not name.isascii() or " " in name]
    endings = {name.partition(".")[2] for name in names if name.startswith("maps/map.")}
    assert endings == {"png", "jpg", "svg", "pdf", "eps", "ps", "tif", "tfw", "prj"}


def test_a_study_of_dmap_files_is_reproduced_and_a_changed_file_is_noticed(
    client, tmp_path, capsys
):
    records = [
        f"{k},{k // 6 / 50},{179.96 + k % 6 / 50},{9 * (k < 2) + 2},2.5,900,{k % 2}"
        for k in range(36)
    ]
    (tmp_path / "people.txt").write_text("\n".join(records))
    (tmp_path / "grid.txt").write_text("\n".join(f"{k},0.0{k},-179.9{k},{k % 2}" for k in range(9)))
    study = {"name": "DMAP", "type": "spatial_filter", "diseasepop": str(tmp_path / "people.txt")}
    options = {"adaptive": 20, "selective": True, "grid": str(tmp_path / "grid.txt")}
    status = client.run(study | {"filter": options, "simulations": 99})
    folder = unpack(client, status.id, tmp_path)
    assert_same_tables(client, status, client.run(folder / "study.json5"))
    assert (rerun(folder), capsys.readouterr().out) == (0, "rerun/results.csv: identical\n")

    counts = pd.read_csv(folder / "dmap/diseasepop.txt")
    counts.assign(Disease_Obs=3).to_csv(folder / "dmap/diseasepop.txt", index=False)
    assert (rerun(folder), capsys.readouterr().out) == (1, "rerun/results.csv: DIFFERENT\n")
