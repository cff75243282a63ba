import json
import tomllib

import geopandas
import pandas as pd
import pytest
import shapely

from support.boundaries import Atlas


@pytest.fixture(scope="module")
def folder(reference_data):
    return reference_data / "sahsuland"


@pytest.fixture(scope="module")
def sahsuland(folder, tmp_path_factory):
    levels = tomllib.loads((folder / "dataset.toml").read_text())["geography"]["levels"]
    atlas = Atlas(tmp_path_factory.mktemp("sahsuland"))
    return atlas.load(*(level | {"file": folder / level["file"]} for level in levels))


def pairs_in(adjacency):
    lists = adjacency.dropna(subset="adjacency_list").set_index("area_id")["adjacency_list"]
    return {tuple(sorted(pair)) for pair in lists.str.split(",").explode().items()}


def test_sahsulands_hierarchy_is_the_rifs(sahsuland, folder):
    rif = pd.read_csv(folder / "rif-output/hierarchy.csv", dtype=str, index_col="sahsu_grd_level4")
    assert len(rif) == 1230
    for level in range(3):
        assert sahsuland.ancestors(level) == rif[f"sahsu_grd_level{level + 1}"].to_dict()


@pytest.mark.parametrize("level", [2, 3, 4])
def test_sahsulands_neighbours_are_the_rifs(sahsuland, folder, level):
    rif = pd.read_csv(folder / "rif-output/adjacency.csv", dtype=str)
    assert sahsuland.neighbours(level - 1) == pairs_in(rif[rif["geolevel_id"] == str(level)])


@pytest.mark.parametrize("crs", [4326, 3857, "+proj=utm +zone=29 +datum=WGS84 +units=ft"])
def test_sahsulands_centroids_do_not_depend_on_the_crs(sahsuland, tmp_path, crs):
    frame = sahsuland.boundaries(2).reset_index().to_crs(crs)
    moved = Atlas(tmp_path).load({"file": frame, "id": "area_id"}).areas()
    for axis in ("latitude", "longitude"):
        assert list(moved[axis]) == pytest.approx(list(sahsuland.areas(2)[axis]), abs=2e-5)


@pytest.mark.parametrize(
    ("file", "column"),
    [("pennsylvania/counties.geojson", "county"), ("scotland/districts.gpkg", "area_id")],
)
def test_neighbours_equal_the_published_ones(reference_data, tmp_path, file, column):
    path = reference_data / file
    published = pairs_in(pd.read_csv(path.with_name("adjacency.csv"), dtype=str))
    assert Atlas(tmp_path).load({"file": path, "id": column}).neighbours() == published


def test_spain_has_one_more_pair_which_is_nine_millimetres_apart(reference_data, tmp_path):
    path = reference_data / "spain/municipalities.parquet"
    published = pairs_in(pd.read_csv(path.with_name("adjacency.csv"), dtype=str))
    found = Atlas(tmp_path).load({"file": path, "id": "area_id"}).neighbours()
    assert found == published | {("24083", "24109")}
    shapes = geopandas.read_parquet(path).set_index("area_id").geometry
    assert shapes["24083"].distance(shapes["24109"]) == pytest.approx(0.0086, abs=1e-4)


def test_new_yorks_five_invalid_tracts_are_repaired(reference_data, tmp_path):
    path = reference_data / "new-york/tracts.zip"
    atlas = Atlas(tmp_path).load({"file": path, "id": "AREAKEY"})
    given, loaded = geopandas.read_file(path).set_index("AREAKEY"), atlas.boundaries()
    assert len(loaded) == 281 and loaded.is_valid.all()
    assert "repaired the invalid polygons of 5 areas" in atlas.warnings[0]
    for tract, shape in given.geometry.items():
        # An invalid ring's own area counts a loop twice, so measure the ground that it encloses.
        ground = shape if shape.is_valid else shapely.polygonize([shapely.node(shape.boundary)])
        assert loaded.geometry[tract].area == pytest.approx(ground.area, rel=1e-9)


def test_bands_round_the_industry_points_agree_with_study_1005(sahsuland, folder):
    saved = json.loads((folder / "studies/1005_risk_points.json").read_text())
    listed = saved["rif_job_submission"]["study_selection"]["studySelectedAreas"]
    rif = {area["id"]: area["band"] for area in listed}
    points = folder / "exposure/sahsuland_industry_points.zip"
    ours = sahsuland.select(file=points, radii_km=[5, 25]).bands
    assert sum(ours.get(area) == rif.get(area) for area in sahsuland.areas().index) >= 1218


@pytest.mark.parametrize(
    ("name", "choice", "queries"),
    [
        ("exposure_example", {}, ["Id == 0"]),
        ("noise_banded", {"band_attribute": "band"}, ["band == 1", "band == 2"]),
        (
            "noise_db_69_63_0",
            {"exposure_attribute": "db", "cutoffs": [69, 63, 0]},
            ["db >= 69", "63 <= db < 69", "db < 63"],
        ),
    ],
)
def test_exposure_polygons_choose_as_a_plain_overlay_does(sahsuland, folder, name, choice, queries):
    path = folder / f"exposure/sahsuland_{name}.zip"
    inside = {"noise_banded": "!sahsuland_noise", "noise_db_69_63_0": "!sahsuland_noise2"}
    zones = geopandas.read_file(f"zip://{path}{inside.get(name, '')}").to_crs(27700)
    centroids = sahsuland.boundaries().centroid
    ground = [shapely.union_all(zones.query(query).geometry) for query in queries]
    plain = {}
    # The contours are nested, so the smallest that holds a centroid is the one that counts.
    for band, shape in sorted(enumerate(ground, 1), key=lambda pair: -pair[1].area):
        plain |= dict.fromkeys(centroids.index[centroids.within(shape)], band)
    assert set(plain.values()) == set(range(1, len(queries) + 1))
    assert sahsuland.select(file=path, **choice).bands == plain
