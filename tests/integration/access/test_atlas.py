"""The routes that a map is drawn from, against the files that were loaded."""

import geopandas
import numpy as np
import pandas as pd
import pytest

from support.accounts import ok
from support.tiles import middle_tile


@pytest.fixture(scope="module")
def wards(country):
    read = geopandas.read_file(country.dataset.parent / "boundaries/ward.gpkg")
    return read.sort_values("code", ignore_index=True).to_crs(4326)


def test_each_feature_of_a_tile_lies_where_the_area_of_its_row_does(accounts, wards, tmp_path):
    http = accounts.add("viewer", small_counts=False)
    tileset = ok(http.get("/datasets/1/tileset", params={"level": "WARD"}))
    assert tileset["bounds"] == pytest.approx(wards.total_bounds)
    drawn = middle_tile(http, tileset, tmp_path)
    assert len(drawn) > 1
    for row, shape in drawn.geometry.items():
        assert wards.geometry[row].contains(shape.representative_point())


def test_a_tile_is_compressed_only_on_request_and_empty_where_there_is_nothing(accounts):
    def tile(place, **headers):
        return accounts.owner.get(f"/datasets/1/tiles/{place}?level=ward", headers=headers)

    packed, plain = ok(tile("0/0/0")), ok(tile("0/0/0", **{"Accept-Encoding": "identity"}))
    assert packed.headers["content-encoding"] == "gzip" and "content-encoding" not in plain.headers
    assert packed.content == plain.content and b"areas" in plain.content
    assert ok(tile("5/0/0")).content == b""
    assert tile("1/2/0").status_code == 404


def test_a_levels_areas_come_in_order_of_id_with_their_ancestors(accounts, wards):
    areas, districts = (
        ok(accounts.owner.get("/datasets/1/areas", params={"level": level}))
        for level in ("ward", "district")
    )
    assert (areas["ids"], areas["labels"]) == (list(wards.code), list(wards.name))
    assert list(areas["ancestors"]) == ["region", "district"]
    assert [districts["ids"][row] for row in areas["ancestors"]["district"]] == list(wards.district)
    middles = wards.to_crs(wards.estimate_utm_crs()).centroid.to_crs(4326)
    assert areas["longitudes"] == pytest.approx(list(middles.x), abs=1e-4)
    assert areas["latitudes"] == pytest.approx(list(middles.y), abs=1e-4)
    sides = (wards.bounds - np.column_stack([middles.x, middles.y] * 2)).abs()
    sides[["minx", "maxx"]] *= np.cos(np.radians(middles.y.to_numpy()))[:, None]
    assert (sides.max(axis=1) / areas["reaches"]).between(0.9, 1.001).all()


def test_an_area_and_a_postcode_are_found(accounts, country, wards):
    def first(query):
        return ok(accounts.owner.get("/datasets/1/places", params={"query": query}))[0]

    ward, folder = wards.iloc[2], country.dataset.parent
    districts = geopandas.read_file(folder / "boundaries/district.gpkg").set_index("code")
    found = first(ward.code.lower())
    assert (found["kind"], found["level"], found["name"]) == ("area", "ward", ward["name"])
    assert found["within"] == districts.name[ward.district]
    assert found["bounds"] == pytest.approx(ward.geometry.bounds)

    postcode = pd.read_csv(folder / "postcodes.csv").iloc[5]
    found = first(postcode.postcode.lower())
    assert (found["kind"], found["id"]) == ("postcode", None)
    assert found["latitude"] == pytest.approx(postcode.latitude)
