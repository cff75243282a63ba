import numpy as np
import pytest
import shapely
from geopandas import GeoDataFrame, GeoSeries
from pyproj import CRS, Geod, Transformer

from smallarea_common.errors import SmallAreaError
from smallarea_common.reading import Problems
from smallarea_geography.adjacency import neighbour_pairs
from support.boundaries import BRITISH_GRID, EAST, NORTH, Atlas, squares
from support.cancelling import cancel_from

GEOD = Geod(ellps="WGS84")


@pytest.fixture
def atlas(tmp_path):
    return Atlas(tmp_path)


def km(west, south, east, north):
    return shapely.box(
        *(np.array([west, south, east, north]) * 1000 + np.array([EAST, NORTH, EAST, NORTH]))
    )


def drawn(crs=BRITISH_GRID, **shapes):
    return GeoDataFrame({"code": list(shapes)}, geometry=list(shapes.values()), crs=crs)


def metres_from(area, latitude, longitude):
    return GEOD.inv(area["longitude"], area["latitude"], longitude, latitude)[2]


def test_levels_nest_whatever_the_order_of_rows_and_the_crs_of_each(atlas):
    atlas.load(
        {"file": drawn(west=km(0, 0, 2, 4), east=km(2, 0, 4, 4)).to_crs(4326)},
        {"file": squares(2, 2, 2000).sample(frac=1, random_state=1).to_crs(3857)},
        {"file": squares(4, 4).sample(frac=1, random_state=2)},
    )
    ids = [f"{row}{column}" for row in range(4) for column in range(4)]
    assert list(atlas.areas().index) == list(atlas.boundaries().index) == ids
    assert atlas.ancestors(1) == {id: f"{int(id[0]) // 2}{int(id[1]) // 2}" for id in ids}
    assert atlas.ancestors(0) == {id: "west" if id[1] < "2" else "east" for id in ids}
    assert atlas.neighbours() == {
        (a, b)
        for a in ids
        for b in ids
        if a < b and all(abs(int(p) - int(q)) <= 1 for p, q in zip(a, b, strict=True))
    }
    assert CRS(atlas.geography.map_crs) == atlas.boundaries(0).crs == CRS(BRITISH_GRID)
    assert atlas.warnings == []


def test_the_parent_is_the_largest_overlap_and_not_the_one_at_the_centre(atlas):
    sides = shapely.union(km(0, 0, 2, 1), km(3, 0, 5, 1))
    children = drawn(across=km(0.5, 0, 4.5, 1), other=km(2, 1, 3, 2))
    atlas.load({"file": drawn(middle=km(2, 0, 3, 2), sides=sides)}, {"file": children})
    assert atlas.ancestors(0) == {"across": "sides", "other": "middle"}


def test_an_area_astride_two_parents_and_an_islet_outside_both_are_reported(atlas):
    children = drawn(astride=km(1.4, 0, 2.4, 1), inside=km(3, 0, 4, 1), islet=km(5, 0, 5.1, 0.1))
    atlas.load({"file": drawn(a=km(0, 0, 2, 1), b=km(2, 0, 4, 1))}, {"file": children})
    assert atlas.ancestors(0) == {"astride": "a", "inside": "b", "islet": "b"}
    assert "nearest parent" in atlas.warnings[0] and "'islet'" in atlas.warnings[0]
    assert "does not nest" in atlas.warnings[1] and "'astride'" in atlas.warnings[1]


def test_levels_on_different_ground_or_in_the_wrong_order_are_refused(atlas):
    with pytest.raises(SmallAreaError, match=r"over 5 km from every area of level0\.parquet: '00'"):
        atlas.load({"file": drawn(far=km(50, 0, 60, 10))}, {"file": squares(1, 1)})
    with pytest.raises(SmallAreaError, match="from the coarsest to the finest"):
        atlas.load({"file": squares(2, 2)}, {"file": squares(1, 1, 2000)})


def test_a_parent_column_overrides_overlap_and_must_name_real_areas(atlas):
    parents = {"file": squares(2, 1)}
    atlas.load(parents, {"file": squares(2, 1).assign(up=[1, 0]), "parent": "UP"})
    assert atlas.ancestors(0) == {"00": "01", "01": "00"}
    with pytest.raises(SmallAreaError, match="area '01' has parent 'x', which is not an id"):
        atlas.load(parents, {"file": squares(2, 1).assign(up=["00", "x"]), "parent": "up"})


def test_features_that_share_an_id_become_one_area(atlas):
    atlas.load({"file": squares(5, 1).assign(code=["a", "a", "b", "c", "a"])})
    assert atlas.boundaries().geometry["a"].equals(shapely.union(km(0, 0, 2, 1), km(4, 0, 5, 1)))
    assert atlas.neighbours() == {("a", "b"), ("a", "c"), ("b", "c")}
    assert "joined the features that share an id, in 1 area: 'a'" in atlas.warnings[0]


def test_features_with_no_id_or_no_polygon_are_left_out_by_name(atlas):
    frame = squares(4, 1).assign(code=["a", None, "line", "none"])
    frame.geometry = [*frame.geometry[:2], frame.geometry[2].exterior, None]
    assert list(atlas.load({"file": frame}).areas().index) == ["a"]
    assert "blank 'code', first feature 2" in atlas.warnings[0]
    assert "2 areas with no polygon: 'line', 'none'" in atlas.warnings[1]


def test_ids_are_text_and_numbers_gain_no_decimal_point(atlas):
    atlas.load({"file": squares(3, 1).assign(code=["01.010", "01.01", " NA "])})
    assert list(atlas.areas().index) == ["01.01", "01.010", "NA"]
    atlas.load({"file": squares(2, 1).assign(code=[36007000100.0, 9.0])})
    assert list(atlas.areas().index) == ["36007000100", "9"]


def test_a_missing_id_column_lists_the_columns(atlas):
    with pytest.raises(SmallAreaError, match=r"should be called 'GEOID'\. Its columns are 'code'"):
        atlas.load({"file": squares(1, 1), "id": "GEOID"})


def test_repair_keeps_both_lobes_of_a_bow_tie_and_all_of_overlapping_parts(atlas):
    corners = shapely.get_coordinates(km(0, 0, 2, 2))
    overlapping = shapely.MultiPolygon([km(3, 0, 5, 1), km(4, 0, 6, 1)])
    atlas.load({"file": drawn(bow=shapely.Polygon(corners[[0, 2, 1, 3]]), two=overlapping)})
    assert atlas.boundaries().is_valid.all()
    assert list(atlas.boundaries().area) == pytest.approx([2e6, 3e6])
    assert "repaired the invalid polygons of 2 areas: 'bow', 'two'" in atlas.warnings[0]


@pytest.mark.parametrize(
    ("crs", "longitude", "latitude"),
    [(4326, 20, 70), (3857, 20, 70), (2263, -74, 40.7), (4326, 179.9999, -17), (3857, 180, -17)],
)
@pytest.mark.parametrize("bearing", [0, 90])
def test_the_tolerance_is_a_centimetre_on_the_ground(crs, longitude, latitude, bearing):
    local = f"+proj=aeqd +lat_0={latitude} +lon_0={longitude} +datum=WGS84"
    row = [(-100, -0.004), (0.004, 100), (100.012, 200)]
    boxes = [shapely.box(a, -50, b, 50) if bearing else shapely.box(-50, a, 50, b) for a, b in row]
    assert neighbour_pairs(GeoSeries(boxes, crs=local).to_crs(crs)).tolist() == [[0, 1]]


def test_a_corner_on_a_long_straight_edge_makes_neighbours():
    shapes = [shapely.box(-109, 37, -102, 41), None, shapely.box(-106, 41, -105, 42)]
    assert neighbour_pairs(GeoSeries(shapes, crs=4326)).tolist() == [[0, 2]]


def test_neighbours_equal_a_search_of_every_pair():
    rng = np.random.default_rng(3)
    centres = shapely.points(rng.uniform(0, 1, (250, 2)) + np.array([EAST, NORTH]))
    shapes = shapely.buffer(centres, rng.uniform(0.005, 0.03, 250), quad_segs=2)
    gaps = shapely.distance(shapes[:, None], shapes)
    assert not (np.abs(gaps - 0.01) < 5e-6).any()
    plain = np.argwhere(np.triu(gaps <= 0.01, 1))
    assert neighbour_pairs(GeoSeries(shapes, crs=BRITISH_GRID)).tolist() == plain.tolist()


def test_a_heap_of_overlapping_areas_is_refused():
    with pytest.raises(SmallAreaError, match="on top of one another"):
        neighbour_pairs(GeoSeries([km(0, 0, 1, 1)] * 2000, crs=BRITISH_GRID))


@pytest.mark.parametrize(
    "crs", [4326, 3857, 3035, 32633, "+proj=utm +zone=33 +datum=WGS84 +axis=wnu"]
)
def test_a_large_areas_centroid_is_the_same_in_any_crs(atlas, crs):
    # A ring of ground with an off-centre hole is easy to weigh in a plane that keeps areas.
    local = "+proj=laea +lat_0=55 +lon_0=15 +datum=WGS84"
    shape = shapely.Point(0, 0).buffer(1e5, 64).difference(shapely.Point(0, 4e4).buffer(5e4, 64))
    longitude, latitude = Transformer.from_crs(local, 4326, always_xy=True).transform(0, -4e4 / 3)
    atlas.load({"file": drawn(local, ring=shape).to_crs(crs)})
    assert metres_from(atlas.areas().loc["ring"], latitude, longitude) < 10


@pytest.mark.parametrize("way", ["cut", "leaping", "past 180", "mercator"])
def test_a_map_across_the_180th_meridian_is_whole(atlas, way):
    def strip(west, east):
        return shapely.box(west, -17.1, east, -16.9)

    cut = shapely.MultiPolygon([strip(179.9, 180), strip(-180, -179.7)])
    middle = {"leaping": strip(179.9, -179.7), "past 180": strip(179.9, 180.3)}.get(way, cut)
    frame = drawn(4326, a=strip(179.5, 179.9), b=middle, c=strip(-179.7, -179.5))
    nation = drawn(4326, all=strip(179.5, 180.5).segmentize(0.05)).to_crs(3460)
    atlas.load({"file": nation}, {"file": frame.to_crs(3857) if way == "mercator" else frame})
    assert atlas.neighbours() == {("a", "b"), ("b", "c")}
    assert atlas.areas()["longitude"]["b"] == pytest.approx(-179.9)
    assert metres_from(atlas.areas().loc["b"], -17, -179.9) < 20
    west, _, east, _ = atlas.boundaries().to_crs(atlas.geography.map_crs).total_bounds
    assert east - west == pytest.approx(106_500, rel=0.01)
    assert atlas.warnings == []

    chosen = atlas.select(sources=[{"latitude": -17, "longitude": 179.95}], radii_km=[20, 30])
    assert chosen.bands == {"a": 2, "b": 1}
    assert np.ptp(chosen.shapes.total_bounds[[0, 2]]) < 1
    corners = [(-18, 179.8), (-18, -179.8), (-16, -179.8), (-16, 179.8)]
    polygon = [{"latitude": north, "longitude": east} for north, east in corners]
    assert atlas.select(polygon=polygon).bands == {"b": 1}


def test_every_levels_problem_is_gathered(atlas):
    problems = Problems(gather=True)
    levels = [{"file": squares(2, 2), "id": name} for name in ("one", "two", "code")]
    atlas.load(*levels, problems=problems)
    assert "'one'" in problems.messages[0] and "'two'" in problems.messages[1]
    assert [level.name for level in atlas.geography.levels] == ["level2"]


def test_progress_only_rises_and_can_cancel(atlas):
    levels = {"file": squares(1, 1, 2000)}, {"file": squares(2, 2)}
    seen = []
    atlas.load(*levels, progress=lambda fraction, _: seen.append(round(fraction, 9)))
    assert seen == sorted(seen) and 0.9 < seen[-1] <= 1

    with pytest.raises(SmallAreaError, match="Cancelled"):
        atlas.load(*levels, progress=cancel_from(), problems=Problems(gather=True))
