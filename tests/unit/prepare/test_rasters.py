import gzip
from collections import defaultdict

import numpy as np
import pandas as pd
import pytest
import shapely
from hypothesis import given
from hypothesis import strategies as st
from pyproj import CRS, Transformer

from smallarea import SmallAreaError, SmallAreaWarning, aggregate_raster, locate_points
from smallarea_geography.prepare import rasters
from support.rasters import NODATA, ascii_raster, geotiff, polygon_file

PEOPLE = [[1, 3, 0], [NODATA, 60, 2], [4, 0, 0]]


def rows(points):
    return sorted(map(tuple, points[["Latitude", "Longitude", "Population"]].to_numpy().round(6)))


def plain_aggregate(cells, size, weighted, threshold):
    blocks, points = defaultdict(list), []
    for (row, column), people in np.ndenumerate(cells):
        if people >= threshold:
            points.append((row + 0.5, column + 0.5, people))
        elif people > 0:
            blocks[row // size, column // size].append((row + 0.5, column + 0.5, people))
    for block, members in blocks.items():
        *places, people = np.array(members).T
        spans = [
            range(edge)[at * size :][:size] for at, edge in zip(block, cells.shape, strict=True)
        ]
        if weighted:
            points.append((*np.average(places, axis=1, weights=people), people.sum()))
        else:
            points.append((*(np.mean(span) + 0.5 for span in spans), people.sum()))
    return sorted((round(50 - r, 6), round(10 + c, 6), n) for r, c, n in points)


@pytest.mark.parametrize("write", [ascii_raster, geotiff])
def test_blocks_are_pooled_at_their_middles_or_centres_of_population(tmp_path, write):
    raster = write(tmp_path / "people", PEOPLE, size=1)
    assert rows(aggregate_raster(raster, 2).points) == [(47.5, 11, 4), (49, 11, 64), (49, 12.5, 2)]
    weighted = aggregate_raster(raster, 2, weighted=True, threshold=60).points
    assert rows(weighted) == [(47.5, 10.5, 4), (48.5, 11.5, 60), (48.5, 12.5, 2), (49.5, 11.25, 4)]


@given(st.integers(0, 999), st.integers(1, 9), st.booleans(), st.sampled_from([3, 8, 100]))
def test_aggregation_in_strips_agrees_with_a_loop(
    tmp_path_factory, seed, size, weighted, threshold
):
    rng = np.random.default_rng(seed)
    cells = rng.choice([NODATA, 0, 1, 2, 5, 9], rng.integers(1, 14, 2))
    cells[0, 0] = 1
    raster = ascii_raster(tmp_path_factory.mktemp("raster") / "a.asc", cells, size=1)
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(rasters, "_CELLS_AT_ONCE", 20)
        points = aggregate_raster(raster, size, weighted=weighted, threshold=threshold).points
    assert np.allclose(rows(points), plain_aggregate(cells, size, weighted, threshold))


@pytest.mark.parametrize("kind", ["raster", "vector"])
def test_a_block_is_split_between_polygons_and_each_has_a_centroid(tmp_path, kind):
    if kind == "raster":
        polygons = ascii_raster(tmp_path / "ids.asc", [[1, 2, 2], [1, 2, 2], [NODATA] * 3])
    else:
        shapes = {"1": shapely.box(10, 49.8, 10.1, 50), "2": shapely.box(10.1, 49.8, 10.3, 50)}
        polygons = polygon_file(tmp_path / "ids.geojson", shapes)
    with pytest.warns(SmallAreaWarning, match="4 people outside every polygon"):
        pooled = aggregate_raster(ascii_raster(tmp_path / "a.asc", PEOPLE), 3, polygons=polygons)
    assert dict(pooled.points[["Poly_ID", "Population"]].to_numpy()) == {"1": 1, "2": 65, "": 4}
    assert list(pooled.centroids["Poly_ID"]) == ["1", "2"]
    second = ((3 * 49.95 + 62 * 49.85) / 65, (63 * 10.15 + 2 * 10.25) / 65, 65)
    assert np.allclose(rows(pooled.centroids), [second, (49.95, 10.05, 1)], atol=1e-4, rtol=0)


def test_a_raster_across_the_180th_meridian_has_its_centroid_there(tmp_path):
    people = ascii_raster(tmp_path / "a.asc", [[1, 3]], west=179, north=0.5, size=1)
    ids = ascii_raster(tmp_path / "b.asc", [[7, 7]], west=179, north=0.5, size=1)
    pooled = aggregate_raster(people, 1, polygons=ids)
    assert list(pooled.points["Longitude"]) == [179.5, -179.5]
    assert pooled.centroids["Longitude"][0] == pytest.approx(-179.75, abs=1e-4)


def test_a_projected_raster_takes_its_system_from_itself_its_prj_or_the_option(tmp_path):
    place = {"west": 400_000, "north": 300_000, "size": 100}
    wanted = [(*Transformer.from_crs(27700, 4326).transform(400_050, 299_950), 5)]
    tiff = geotiff(tmp_path / "a.tif", [[5]], crs="EPSG:27700", **place)
    text = ascii_raster(tmp_path / "a.asc", [[5]], **place)
    with pytest.raises(SmallAreaError, match="Give its crs"):
        aggregate_raster(text, 1)
    found = [aggregate_raster(text, 1, crs="EPSG:27700"), aggregate_raster(tiff, 1, crs="32630")]
    (tmp_path / "a.prj").write_text(CRS(27700).to_wkt("WKT1_ESRI"))
    for pooled in (*found, aggregate_raster(text, 1)):
        assert np.allclose(rows(pooled.points), wanted, atol=1e-5, rtol=0)


@pytest.mark.parametrize(
    "saved",
    [
        lambda text: text.upper().replace("\n", "\r\n").encode("utf-8-sig"),
        lambda text: text.replace(".", ",").encode("utf-16"),
        lambda text: text.replace("xllcorner 10.0", "xllcenter\t10.05").encode(),
        lambda text: text.replace("cellsize 0.1", "dx 0.1\ndy 0.1").encode(),
        lambda text: text.replace("NODATA_value -9999\n", "").replace("1 3 ", "1\n3\n").encode(),
        lambda text: text.replace("-9999", "nan").encode(),
        lambda text: gzip.compress(text.encode()),
    ],
)
def test_ascii_rasters_read_the_same_however_they_were_saved(tmp_path, saved):
    clean = ascii_raster(tmp_path / "clean.asc", PEOPLE)
    (tmp_path / "other").write_bytes(saved(clean.read_text()))
    assert aggregate_raster(tmp_path / "other", 1).points.equals(aggregate_raster(clean, 1).points)


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("60", "6O", "row 2, column 2 of the cells: '6O' is not a number"),
        ("60", "-1", "row 2, column 2 of the cells: -1 cannot be a count"),
        ("4 0 0\n", "", "has 6 cells, but its header promises 3 rows of 3"),
        ("4 0 0\n", "4 0 0 1\n", "has 10 cells"),
        ("cellsize 0.1\n", "", "no cellsize in its header"),
        ("cellsize 0.1", "cellsize 0", "cellsize is '0', but must be a number above 0"),
        ("ncols 3", "ncols 3000000000", "more than 400,000,000 cells"),
        ("ncols 3", "id,people", "not an ESRI ASCII raster or a GeoTIFF"),
    ],
)
def test_a_faulty_ascii_raster_is_explained(tmp_path, old, new, message):
    raster = ascii_raster(tmp_path / "a.asc", PEOPLE)
    raster.write_text(raster.read_text().replace(old, new))
    with pytest.raises(SmallAreaError, match=message):
        aggregate_raster(raster, 2)


def test_a_faulty_geotiff_is_explained(tmp_path):
    with pytest.raises(SmallAreaError, match="must have one band of numbers, but has 2"):
        aggregate_raster(geotiff(tmp_path / "a.tif", [PEOPLE, PEOPLE]), 2)
    cut = geotiff(tmp_path / "b.tif", np.ones((50, 50)))
    cut.write_bytes(cut.read_bytes()[:2000])
    with pytest.raises(SmallAreaError, match="damaged, cut short"):
        aggregate_raster(cut, 2)


def test_points_get_the_id_of_their_cell_and_keep_their_other_columns(tmp_path):
    ids = ascii_raster(tmp_path / "ids.asc", [[11, 12], [NODATA, 14]], size=1)
    points = tmp_path / "points.csv"
    points.write_text(
        "id;lat;lon;dose;\n007;49,5;11,5;1,5;\n008;48,5;10,5;2,25;\n009;48,1;11,9;;\n"
    )
    with pytest.warns(SmallAreaWarning, match="1 point outside every polygon.*row 3"):
        located = locate_points(points, ids)
    assert located.fillna(0).to_numpy().tolist() == [
        ["007", 49.5, 11.5, 1.5, "12"],
        ["008", 48.5, 10.5, 2.25, ""],
        ["009", 48.1, 11.9, 0, "14"],
    ]


def test_a_point_on_a_border_goes_to_the_first_polygon_and_a_class_is_replaced(tmp_path):
    shapes = {"02": shapely.box(1, 0, 2, 2), "01": shapely.box(0, 0, 1, 2)}
    polygons = polygon_file(tmp_path / "a.gpkg", shapes)
    grid = pd.DataFrame({"lat": 1, "lon": [0.5, 1, 1.5], "area_class": 0, "size": 3}, [7, 8, 9])
    located = locate_points(grid, polygons, id_column="name", column="Area_Class")
    assert located.equals(grid.assign(area_class=["01", "02", "02"]))
    assert list(grid["area_class"]) == [0, 0, 0]


def test_swapped_coordinates_and_a_raster_of_fractions_are_refused(tmp_path):
    points = pd.DataFrame({"latitude": [10.05], "longitude": [49.95]})
    with pytest.raises(SmallAreaError, match="No point of the DataFrame of points is in a polygon"):
        locate_points(points, ascii_raster(tmp_path / "a.asc", [[1]]))
    with pytest.raises(SmallAreaError, match="not a raster of ids"):
        locate_points(points, ascii_raster(tmp_path / "a.asc", [[1.5]]))
