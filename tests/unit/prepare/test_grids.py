import geopandas as gpd
import numpy as np
import pytest
import shapely
from pyproj import Geod
from scipy.spatial import KDTree

from smallarea import SmallAreaError, SmallAreaWarning, random_points, regular_grid
from smallarea_geography.prepare import default_grid, following_grid
from support.rasters import NODATA, ascii_raster, geotiff, polygon_file

MILES = 3958.7613
SPHERE = Geod(a=MILES, b=MILES)
BOX = (49.0, 10.0, 50.0, 11.0)
TRIANGLE = shapely.Polygon([(10, 49), (11, 49), (10, 50)])


def square_miles(shape):
    return abs(SPHERE.geometry_area_perimeter(shapely.segmentize(shape, 0.01))[0])


def inside(points, shape):
    return shapely.intersects_xy(shape, points["Longitude"], points["Latitude"])


def nearest_miles(points):
    east, north = np.meshgrid(points["Longitude"], points["Latitude"])
    apart = SPHERE.inv(east, north.T, east.T, north)[2]
    return np.sort(apart, axis=1)[:, 1]


@pytest.mark.parametrize("box", [BOX, (69.0, 20.0, 70.0, 23.0), (-17.5, 179.5, -16.5, -179.5)])
def test_points_are_the_distance_apart_and_fill_the_box(box):
    grid = regular_grid(3, box=box)
    south, west, north, east = box
    assert list(grid) == ["GridID", "Latitude", "Longitude", "Area_Class"]
    assert nearest_miles(grid) == pytest.approx(3, rel=1e-4)
    assert np.diff(np.unique(grid["Latitude"])) == pytest.approx(np.degrees(3 / MILES), rel=1e-4)
    area = square_miles(shapely.box(west, south, west + (east - west) % 360, north))
    assert len(grid) == pytest.approx(area / 9, rel=0.07)
    assert grid["Longitude"].abs().max() <= 180
    assert ((grid["Longitude"] - west) % 360).max() <= (east - west) % 360


def test_a_polygon_keeps_the_points_of_its_box_that_are_in_it(tmp_path):
    holed = TRIANGLE - shapely.box(10.1, 49.1, 10.3, 49.3)
    grid = regular_grid(1, within=polygon_file(tmp_path / "a.geojson", {"a": holed}))
    whole = regular_grid(1, box=BOX)
    assert np.array_equal(grid.iloc[:, 1:3], whole[inside(whole, holed)].iloc[:, 1:3])


def test_overlapping_polygons_in_a_projection_give_each_point_once(tmp_path):
    shapes = {"a": shapely.box(4e5, 3e5, 4.3e5, 3.3e5), "b": shapely.box(4.1e5, 3e5, 4.6e5, 3.3e5)}
    grid = regular_grid(0.5, within=polygon_file(tmp_path / "a.shp", shapes, crs=27700))
    points = gpd.GeoSeries.from_xy(grid["Longitude"], grid["Latitude"], crs=4326).to_crs(27700)
    assert points.within(shapely.box(4e5, 3e5, 4.6e5, 3.3e5).buffer(0.1)).all()
    assert len(grid) == pytest.approx(60 * 30 / (0.5 * 1.609344) ** 2, rel=0.02)


def test_a_polygon_cut_by_the_180th_meridian_has_one_even_grid(tmp_path):
    halves = shapely.box(179.6, -17, 180, -16.5) | shapely.box(-180, -17, -179.7, -16.5)
    grid = regular_grid(2, within=polygon_file(tmp_path / "a.geojson", {"a": halves}))
    assert grid.equals(regular_grid(2, box=(-17, 179.6, -16.5, -179.7)))


def test_a_rasters_cells_with_data_are_inside_even_if_zero(tmp_path):
    grid = regular_grid(1, within=ascii_raster(tmp_path / "a.txt", [[0, NODATA], [7, 7]], size=0.5))
    whole = regular_grid(1, box=BOX)
    kept = whole[(whole["Latitude"] <= 49.5) | (whole["Longitude"] < 10.5)]
    assert np.array_equal(grid.iloc[:, 1:3], kept.iloc[:, 1:3])


def test_zero_is_outside_in_a_raster_with_no_empty_cells(tmp_path):
    with pytest.warns(SmallAreaWarning, match="cells of 0 are taken as outside"):
        grid = regular_grid(2, within=geotiff(tmp_path / "a.tif", [[0, 1]], size=0.5))
    assert grid["Longitude"].min() >= 10.5


def test_zones_have_their_own_spacing_and_class(tmp_path):
    shapes = {
        "town": shapely.box(10.1, 49.1, 10.3, 49.2),
        "moor": shapely.box(10.5, 49.4, 12, 49.9),
        "farm": shapely.box(10, 49.6, 10.4, 50),
    }
    zones = polygon_file(tmp_path / "zones.gpkg", shapes)
    spacings = {"town": 0.5, "moor": 7}
    grid = regular_grid(3, box=BOX, zones=zones, id_column="name", zone_miles=spacings)
    for name, points in grid.groupby("Area_Class"):
        assert nearest_miles(points) == pytest.approx(spacings.get(name, 3), rel=1e-3)
    for name, shape in shapes.items():
        assert np.array_equal(inside(grid, shape), grid["Area_Class"] == name)
    assert set(grid["Area_Class"]) == {"0", *shapes}
    assert grid["Longitude"].max() <= 11
    town = (grid["Area_Class"] == "town").sum()
    assert town == pytest.approx(square_miles(shapes["town"]) / 0.25, rel=0.08)


def test_one_raster_can_be_both_the_mask_and_the_zones(tmp_path):
    raster = ascii_raster(tmp_path / "a.asc", [[1, 2], [1, NODATA]], size=0.5)
    counts = regular_grid(2, within=raster, zones=raster, zone_miles={2: 0.5})["Area_Class"]
    areas = [square_miles(shapely.box(*b)) for b in [(10, 49, 10.5, 50), (10.5, 49.5, 11, 50)]]
    wanted = {"1": areas[0] / 4, "2": areas[1] / 0.25}
    assert dict(counts.value_counts()) == pytest.approx(wanted, rel=0.06)


@pytest.mark.parametrize(
    ("miles", "options", "message"),
    [
        (0, {"box": BOX}, "miles"),
        (np.nan, {"box": BOX}, "miles"),
        (1, {}, "Say where the grid goes"),
        (1, {"box": BOX, "within": "a.shp"}, "not both"),
        (1, {"box": (50, 10, 49, 11)}, "South must be below north"),
        (1, {"box": BOX, "zone_miles": 2}, "need a file of zones"),
        (0.001, {"box": (-80, -170, 80, 170)}, "which is the limit"),
        (1, {"within": "missing.shp"}, "There is no file missing.shp"),
    ],
)
def test_a_grid_that_cannot_be_made_is_explained(miles, options, message):
    with pytest.raises(SmallAreaError, match=message):
        regular_grid(miles, **options)


def test_an_unknown_zone_is_named(tmp_path):
    zones = polygon_file(tmp_path / "a.geojson", {"town": TRIANGLE})
    with pytest.raises(SmallAreaError, match=r"no zone 'twon'. Did you mean 'town'"):
        regular_grid(3, box=BOX, zones=zones, id_column="name", zone_miles={"twon": 1})


def test_random_points_are_even_on_the_sphere_and_repeat_with_the_seed():
    points = random_points(20_000, box=(0, 170, 90, -170), seed=4)
    # Half of a hemisphere lies below 30°.
    assert (points["Latitude"] < 30).mean() == pytest.approx(0.5, abs=0.015)
    assert points["Longitude"].abs().between(170, 180).all()
    assert points.equals(random_points(20_000, box=(0, 170, 90, -170), seed=4))
    assert not points.equals(random_points(20_000, box=(0, 170, 90, -170), seed=5))


def test_random_points_share_overlapping_polygons_and_islands_by_area(tmp_path):
    shapes = {"a": TRIANGLE, "b": shapely.box(10, 49, 10.6, 49.6), "c": shapely.box(40, 0, 40.3, 1)}
    points = random_points(20_000, within=polygon_file(tmp_path / "a.geojson", shapes))
    land = shapely.union_all(list(shapes.values()))
    assert inside(points, land.buffer(1e-6)).all()
    for shape in shapes.values():
        share = square_miles(shape) / square_miles(land)
        assert inside(points, shape).mean() == pytest.approx(share, abs=0.015)


def test_weighted_points_fall_at_cell_centres_in_proportion(tmp_path):
    weights = ascii_raster(tmp_path / "w.asc", [[5, 1, 9], [0, NODATA, 9]], size=1)
    points = random_points(12_000, weights=weights, box=(48, 10, 50, 12))
    counts = dict(points.value_counts(["Latitude", "Longitude"]))
    assert counts == pytest.approx({(49.5, 10.5): 10_000, (49.5, 11.5): 2_000}, abs=150)
    with pytest.raises(SmallAreaError, match="no cell above 0 inside the box"):
        random_points(5, weights=weights, box=(0, 0, 1, 1))


def test_a_sliver_is_refused_rather_than_tried_for_ever(tmp_path):
    sliver = shapely.Polygon([(0, 0), (10, 10), (10, 10 + 1e-9)])
    with pytest.raises(SmallAreaError, match="too thin"):
        random_points(10, within=polygon_file(tmp_path / "a.geojson", {"a": sliver}))


def town_and_country(longitude=0.0):
    rng = np.random.default_rng(2)
    places = np.vstack([rng.normal(0, 0.02, (1000, 2)), rng.uniform(-1, 1, (1000, 2))])
    return places[:, 0], (places[:, 1] + longitude + 180) % 360 - 180


def test_the_default_grid_is_as_fine_as_the_places_everywhere():
    places = np.column_stack(town_and_country())
    grid = default_grid(*places.T)[["latitude", "longitude"]].to_numpy()
    assert 3000 < len(grid) < 5000
    assert (np.hypot(*grid.T) < 0.06).mean() == pytest.approx(0.5, abs=0.1)
    assert (KDTree(grid).query(places)[0] < KDTree(places).query(places, 9)[0][:, -1]).all()
    assert np.abs(grid).max() < 1.25


def test_the_default_grid_ignores_order_and_repeats():
    latitude, longitude = town_and_country()
    again = np.r_[1999:-1:-1, :50]
    assert default_grid(latitude, longitude).equals(default_grid(latitude[again], longitude[again]))


def test_the_default_grid_is_the_same_across_the_180th_meridian():
    here, there = default_grid(*town_and_country()), default_grid(*town_and_country(180))
    assert there["longitude"].abs().max() <= 180
    assert np.allclose(there["longitude"] % 360 - 180, here["longitude"], atol=2e-6)


def test_places_at_one_spot_have_one_grid_point():
    assert default_grid([51.5] * 9, [-0.1] * 9).to_numpy().tolist() == [["1", 51.5, -0.1]]


@pytest.mark.parametrize(
    ("latitude", "longitude"),
    [([1, 2], [3, 3]), ([5] * 50, range(50)), ([90, -90, 0], [0, 0, 180]), ([1, 1 + 1e-9], [2, 2])],
)
def test_awkward_places_have_a_modest_grid_on_the_earth(latitude, longitude):
    grid = default_grid(latitude, longitude)
    assert 1 <= len(grid) < 5000
    assert grid["latitude"].between(-90, 90).all()
    assert grid["longitude"].between(-180, 180).all()


def test_the_default_grid_stops_at_its_limit(monkeypatch):
    monkeypatch.setattr(following_grid, "_MOST_WANTED", 2000)
    assert 1500 < len(default_grid(*town_and_country())) <= 2000
