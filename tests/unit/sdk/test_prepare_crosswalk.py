"""Old areas P and Q are 2 km and 1 km wide. The new A is 0.5 km wide, and B takes the rest of P."""

import geopandas
import pandas as pd
import pytest
import shapely

import smallarea
from smallarea import SmallAreaError, SmallAreaWarning
from support.cli import invoke


def strips(path, crs=27700, **spans):
    shapes = [shapely.box(4e5 + west, 3e5, 4e5 + east, 301_000) for west, east in spans.values()]
    frame = geopandas.GeoDataFrame({"code": list(spans)}, geometry=shapes, crs=27700)
    frame.to_crs(crs).to_parquet(path)
    return path


@pytest.fixture
def old(tmp_path):
    return strips(tmp_path / "old.parquet", P=(0, 2000), Q=(2000, 3000))


@pytest.fixture
def new(tmp_path):
    """The border between B and C is drawn 4 m from the old one."""
    return strips(tmp_path / "new.parquet", 4326, A=(0, 500), B=(500, 2004), C=(2004, 3000))


def weights(table):
    return {(old, new): pytest.approx(weight, abs=1e-4) for old, new, weight in table.to_numpy()}


def test_weights_are_by_area_and_slivers_are_dropped(old, new, tmp_path):
    out = tmp_path / "crosswalk.csv"
    invoke("prepare", "crosswalk", old, new, "--out", out)
    assert weights(pd.read_csv(out)) == {("P", "A"): 0.25, ("P", "B"): 0.75, ("Q", "C"): 1}
    assert weights(smallarea.crosswalk_from_boundaries(old, new, sliver=0.1))["Q", "B"] == 0.004


def test_weights_are_by_people_if_their_points_are_given(old, new):
    points = pd.DataFrame({"x": [400_100, 400_400, 401_000], "y": 300_500, "pop": [50, 40, 10]})
    table = smallarea.crosswalk_from_boundaries(old, new, population=points, crs="EPSG:27700")
    assert weights(table) == {("P", "A"): 0.9, ("P", "B"): 0.1, ("Q", "C"): 1}


def test_a_tiny_new_area_is_no_sliver_and_an_old_area_beyond_the_map_is_named(old, tmp_path):
    new = strips(tmp_path / "new.parquet", A=(0, 10), B=(10, 2000))
    with pytest.warns(SmallAreaWarning, match="no new area covers 1 area, .*: 'Q'"):
        table = smallarea.crosswalk_from_boundaries(old, new)
    assert weights(table) == {("P", "A"): 0.005, ("P", "B"): 0.995, ("Q", ""): 1}


def test_maps_of_different_places_are_refused(old, tmp_path):
    with pytest.raises(SmallAreaError, match="do not overlap"):
        smallarea.crosswalk_from_boundaries(old, strips(tmp_path / "far.parquet", A=(9000, 9500)))
