import numpy as np
import pandas as pd
import pytest
import shapely
from geopandas import GeoDataFrame
from pyproj import Geod, Transformer

from smallarea_common.errors import SmallAreaError
from smallarea_common.progress import no_progress
from smallarea_common.study.areas import AreaChoice
from smallarea_common.v1.geography_pb2 import MakeGridRequest
from support.boundaries import BRITISH_GRID, EAST, NORTH, Atlas, squares

GEOD = Geod(ellps="WGS84")
TO_DEGREES = Transformer.from_crs(BRITISH_GRID, 4326, always_xy=True)
# Round the middle of square 00, in kilometres: 01 and 10 at 1, 11 at 1.41, 02 and 20 at 2.
RADII = [0.5, 1.2, 2.1]
CORNER_BANDS = {"00": 1, "01": 2, "10": 2, "11": 3, "02": 3, "20": 3}


def on_grid(east_km, north_km):
    return {"x": EAST + 1000 * east_km, "y": NORTH + 1000 * north_km}


def in_degrees(east_km, north_km):
    longitude, latitude = TO_DEGREES.transform(*on_grid(east_km, north_km).values())
    return {"latitude": latitude, "longitude": longitude}


def box(west, south, east, north):
    return shapely.box(*on_grid(west, south).values(), *on_grid(east, north).values())


@pytest.fixture(scope="module")
def atlas(tmp_path_factory):
    folder = tmp_path_factory.mktemp("atlas")
    (folder / "post.csv").write_text(
        "Post Code,Easting,Northing\nAB1 2CD,400500,300500\n501,400500,300500\n"
        "ZZ9 9ZZ,,\nTW1 1CE,400500,300500\nTW1 1CE,401500,300500\n"
    )
    return Atlas(folder).load(
        {"name": "ward", "file": squares(3, 3, 2000)},
        {"name": "square", "file": squares(6, 6).sample(frac=1, random_state=1)},
        postcodes={"file": folder / "post.csv"},
    )


@pytest.fixture
def written(tmp_path):
    def write(content, crs=BRITISH_GRID, **columns):
        if isinstance(content, str):
            (tmp_path / "list.csv").write_text(content)
            return tmp_path / "list.csv"
        frame = GeoDataFrame(columns, geometry=content, crs=BRITISH_GRID)
        frame.to_crs(crs).to_file(tmp_path / "shapes.shp")
        return tmp_path / "shapes.shp"

    return write


def test_bands_under_another_heading_are_pointed_out(atlas, written):
    file = written("ID,NAME,Zone\n00,x,1\n01,y,2\n")
    [warning] = atlas.select(level="ward", file=file).warnings
    assert "every area is in band 1. If 'Zone' holds the bands" in warning
    named = atlas.select(level="ward", file=file, band_attribute="zone")
    assert (named.bands, list(named.warnings)) == ({"00": 1, "01": 2}, [])


def test_a_level_alone_is_all_its_areas(atlas):
    chosen = atlas.select(level="WARD")
    assert chosen.bands == {f"{row}{column}": 1 for row in range(3) for column in range(3)}
    assert list(chosen.areas["area"]) == list(range(9))
    assert chosen.shapes is None


def test_ids_at_a_coarser_level_give_their_parts(atlas):
    chosen = atlas.select({"id": ["22", "00"], "band": [1, 2]}, select_at="ward")
    inner, outer = ["44", "45", "54", "55"], ["00", "01", "10", "11"]
    assert chosen.bands == dict.fromkeys(inner, 1) | dict.fromkeys(outer, 2)
    assert list(chosen.areas["area"]) == [0, 1, 6, 7, 28, 29, 34, 35]


@pytest.mark.parametrize(
    ("listed", "choice", "message"),
    [
        ({"id": ["00", "99"]}, {}, "The study area: level 'square' has no area '99'"),
        ({"id": ["00", "00"], "band": [1, 2]}, {}, "lists '00' more than once"),
        (None, {"level": "sqare"}, "no level 'sqare'. Did you mean 'square'"),
        (None, {"level": "ward", "select_at": "square"}, "'square' is finer than its level"),
        (None, {"sources": [on_grid(0, 0)], "radii_km": [5, 2]}, "bands are out of order"),
        (None, {"sources": [on_grid(0, 0)], "radii_km": [5000]}, "radii_km are kilometres"),
        (None, {"sources": [on_grid(0, 0)], "radii_km": range(1, 8)}, "at most 6"),
        (None, {"sources": [on_grid(0.5, -9.5)], "radii_km": [2]}, r"no area.*'00', is 10\.0 km"),
        (None, {"polygon": [on_grid(0, 0), on_grid(0.2, 0), on_grid(0, 0.2)]}, "holds no area"),
        (None, {"polygon": [on_grid(0, 0), on_grid(1, 1), on_grid(2, 2)]}, "encloses nothing"),
        (None, {"sources": [{"postcode": "ZZ9 9ZZ"}], "radii_km": [2]}, "no place for 'ZZ9 9ZZ'"),
        (None, {"sources": [{"postcode": "TW11CE"}], "radii_km": [2]}, "more than one place"),
    ],
)
def test_a_choice_that_cannot_be_met_says_why(atlas, listed, choice, message):
    with pytest.raises(SmallAreaError, match=message):
        atlas.select(listed, **choice)


def test_the_rifs_list_of_areas_is_read_after_a_spreadsheet_has_had_it(atlas, written):
    chosen = atlas.select(file=written("ID;NAME;Band\n1;One;3\n22;Two;1\n22;Two;1\n"))
    assert chosen.bands == {"01": 3, "22": 1}
    assert "zeros that a spreadsheet drops" in chosen.warnings[0]
    assert chosen.warnings[1] == "The study area has no area in band 2."


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("ID,NAME,Band\n00,a,1\n77,b,1\n", "row 3, column 'ID': '77' is not an area of level"),
        ("ID,NAME,Band\n00,a,7\n", "row 2, column 'Band': '7' is not a band"),
        ("ID,NAME,Band\n", "lists no areas"),
        ("id,COORD_X,COORD_Y\n10,-2,52.6\n", "points, which need radii_km"),
        ("id,latitude,longitude\n1,52.6,-2\n", "points, which need radii_km"),
    ],
)
def test_a_faulty_list_is_refused_by_row(atlas, written, text, message):
    with pytest.raises(SmallAreaError, match=message):
        atlas.select(file=written(text))


def test_a_list_can_be_banded_by_exposure(atlas, written):
    file = written("id,no2\n00,40\n01,39.9\n02,5\n")
    chosen = atlas.select(file=file, exposure_attribute="NO2", cutoffs=[40, 20])
    assert chosen.bands == {"00": 1, "01": 2}
    assert list(chosen.areas["exposure"]) == [40, 39.9]
    with pytest.raises(SmallAreaError, match=r"no column for the cutoffs .* 'id', 'no2'"):
        atlas.select(file=file, cutoffs=[40, 20])


def test_cut_offs_take_an_exposure_that_is_called_so(atlas, written):
    file = written("id,Exposure,lat,lon\n00,40,1,1\n01,39.9,1,1\n02,5,1,1\n")
    shapes = written([box(0, 0, 1, 1), box(1, 0, 2, 1), box(2, 0, 3, 1)], exposure=[40, 39.9, 5])
    listed = {"id": ["00", "01", "02"], "exposure": [40, 39.9, 5]}
    for way in ({"file": file}, {"file": shapes}, {"listed": listed}):
        chosen = atlas.select(cutoffs=[40, 20, 10], **way)
        assert chosen.bands == {"00": 1, "01": 2}
        assert chosen.warnings == ["The study area has no area in band 3."]
        with pytest.raises(SmallAreaError, match="cut-off"):
            atlas.select(cutoffs=[90], **way)


@pytest.mark.parametrize(
    ("way", "message"),
    [
        ({"ids": ["a"]}, "need a file, or areas"),
        ({"areas": [{"id": "a"}]}, "'a' has none"),
        ({"areas": [{"id": "a", "exposure": 3, "band": 2}]}, "'a' has a band"),
    ],
)
def test_cut_offs_need_exposures_and_no_other_bands(way, message):
    with pytest.raises(ValueError, match=message):
        AreaChoice(level="ward", cutoffs=[2], **way)


@pytest.mark.parametrize(
    ("source", "crs"),
    [
        (on_grid(0.5, 0.5), None),
        (in_degrees(0.5, 0.5), None),
        (dict(zip("yx", in_degrees(0.5, 0.5).values(), strict=True)), "EPSG:4326"),
        ({"postcode": "ab12cd"}, None),
        ({"postcode": "00501"}, None),
    ],
)
def test_a_source_may_be_given_in_any_way(atlas, source, crs):
    chosen = atlas.select(sources=[source], radii_km=RADII, crs=crs)
    assert chosen.bands == CORNER_BANDS
    # The grid's scale on its central meridian is 0.9996.
    assert chosen.areas["distance_km"]["02"] == pytest.approx(2 / 0.9996, abs=1e-4)


def test_postcodes_that_cannot_be_used_are_reported_on_loading(atlas):
    assert "left out 1 postcode" in atlas.warnings[0] and "'ZZ9 9ZZ'" in atlas.warnings[0]
    assert "more than one place for 1 postcode" in atlas.warnings[1]


def test_a_map_in_degrees_has_no_grid_or_postcodes_to_assume(tmp_path):
    atlas = Atlas(tmp_path).load({"file": squares(3, 3).to_crs(4326)})
    with pytest.raises(SmallAreaError, match="x and y need a crs"):
        atlas.select(sources=[on_grid(0.5, 0.5)], radii_km=RADII)
    with pytest.raises(SmallAreaError, match="no table of postcodes"):
        atlas.select(sources=[{"postcode": "AB1 2CD"}], radii_km=RADII)
    assert (
        atlas.select(sources=[on_grid(0.5, 0.5)], radii_km=RADII, crs="27700").bands == CORNER_BANDS
    )


@pytest.mark.parametrize(
    "text",
    [
        "name,x,y\nWorks,400500,300500\n",
        "Site,Lat,Long\nWorks,{latitude},{longitude}\n".format(**in_degrees(0.5, 0.5)),
        "POINT_X,POINT_Y,name\n400500,300500,Works\n",
        "name,INTPTLON,INTPTLAT\nWorks,{longitude},{latitude}\n".format(**in_degrees(0.5, 0.5)),
        "name,postcode,cases_x,cases_y\nWorks,AB1 2CD,3,4\n",
        "name,postcode\nWorks,AB1 2CD\n",
        None,
    ],
)
def test_sources_may_come_from_a_table_or_a_file_of_points(atlas, written, text):
    point = shapely.Point(*on_grid(0.5, 0.5).values())
    file = written(text) if text else written([point], crs=3857, Name=["Works"])
    chosen = atlas.select(file=file, radii_km=RADII)
    assert chosen.bands == CORNER_BANDS
    assert set(chosen.areas["site"]) == {"Works"}


def test_bands_round_many_sites_equal_a_search_of_every_pair(atlas):
    places = np.random.default_rng(4).uniform(-1, 5, (9, 2))
    names = ["a", "a", "b", "c", "d", "e", "f", "g", "h"]
    sites = pd.DataFrame([in_degrees(*place) for place in places])
    sites = sites.assign(name=names, group=[name.upper() for name in names])
    areas = atlas.areas()
    km = pd.DataFrame(
        [
            [
                GEOD.inv(a.longitude, a.latitude, s.longitude, s.latitude)[2] / 1000
                for s in sites.itertuples()
            ]
            for a in areas.itertuples()
        ],
        areas.index,
        names,
    )
    km = km[km.min(axis=1) <= 2]
    for order in (sites, sites[::-1]):
        chosen = atlas.select(sources=order.to_dict("records"), radii_km=[1, 2]).areas
        assert list(chosen.index) == list(km.index) and len(km) < len(areas)
        assert list(chosen["distance_km"]) == pytest.approx(list(km.min(axis=1)), abs=1e-9)
        assert list(chosen["band_id"]) == list(1 + (km.min(axis=1) > 1))
        assert list(chosen["site"]) == list(km.idxmin(axis=1))
        assert list(chosen["site_group"]) == list(km.idxmin(axis=1).str.upper())
        assert list(chosen["sources_reached"]) == list((km <= 2).T.groupby(level=0).any().sum())


def test_a_site_that_reaches_nothing_is_named_and_every_band_is_drawn(atlas):
    sources = [on_grid(0.5, 0.5), on_grid(40, 0) | {"name": "Far"}]
    chosen = atlas.select(sources=sources, radii_km=RADII)
    assert chosen.warnings == ["The study area has no centroid within 2.1 km of 1 site: 'Far'."]
    assert list(chosen.shapes["name"]) == ["Far", "Site 1", "0–0.5 km", "0.5–1.2 km", "1.2–2.1 km"]
    ground = chosen.shapes.to_crs(BRITISH_GRID).area[2:] / 1e6
    assert list(ground) == pytest.approx([2 * np.pi * radius**2 for radius in RADII], rel=2e-3)


def test_a_saved_list_decides_the_bands_and_sources_fill_its_gaps(atlas):
    listed = {
        "id": ["00", "01", "05", "55"],
        "band": [2, 1, 1, 1],
        "site": [None, "East", None, "West"],
        "distance_km": [None, None, None, 99.0],
    }
    sources = [on_grid(0.5, 0.5) | {"name": "West"}, on_grid(4.5, 0.5) | {"name": "East"}]
    chosen = atlas.select(listed, sources=sources, radii_km=[0.5, 1.5])
    assert chosen.bands == {"00": 2, "01": 1, "05": 1, "55": 1}
    assert list(chosen.areas["site"]) == ["West", "East", "East", "West"]
    assert list(chosen.areas["distance_km"]) == pytest.approx([0, 3, 1, 99], abs=2e-3)
    assert list(chosen.shapes["kind"]) == ["source", "source", "band", "band"]
    assert list(atlas.select({"id": ["05"]}, sources=sources).areas["site"]) == ["East"]


@pytest.mark.parametrize("corner", [on_grid, in_degrees])
def test_a_drawn_polygon_takes_the_areas_whose_centroids_it_holds(atlas, corner):
    polygon = [corner(0, 0), corner(2.2, 0), corner(0, 2.2)]
    assert atlas.select(polygon=polygon).bands == {"00": 1, "01": 1, "10": 1}
    assert set(atlas.select(polygon=polygon, select_at="ward").bands) == {"00", "01", "10", "11"}


@pytest.mark.parametrize("crs", [BRITISH_GRID, 4326])
def test_polygons_choose_by_extent_by_band_and_by_cut_off(atlas, written, crs):
    nested = [box(0, 0, 3, 1), box(0, 0, 1, 1), box(0, 0, 2, 1)]
    file = written(nested, crs, zone=[3, 1, 2], db=[55, 70, 63])
    assert atlas.select(file=file).bands == {"00": 1, "01": 1, "02": 1}
    assert atlas.select(file=file, band_attribute="ZONE").bands == {"00": 1, "01": 2, "02": 3}
    chosen = atlas.select(file=file, exposure_attribute="db", cutoffs=[69, 63])
    assert chosen.bands == {"00": 1, "01": 2}
    assert list(chosen.areas["exposure"]) == [70, 63]
    assert list(chosen.shapes["name"]) == ["db ≥ 69", "db ≥ 63"]
    with pytest.raises(SmallAreaError, match="'db' runs from 55 to 70"):
        atlas.select(file=file, exposure_attribute="db", cutoffs=[80])
    with pytest.raises(SmallAreaError, match="row 1, column 'db': '55' is not a band"):
        atlas.select(file=file, band_attribute="db")
    with pytest.raises(SmallAreaError, match="radii_km are drawn round points"):
        atlas.select(file=file, radii_km=[1])


def test_contours_numbered_from_the_outside_in_keep_their_inner_band(atlas, written):
    file = written([box(0, 0, 3, 1), box(0, 0, 1, 1)], band=[1, 2])
    chosen = atlas.select(file=file, band_attribute="band")
    assert chosen.bands == {"00": 2, "01": 1, "02": 1}
    assert "from the outside in" in chosen.warnings[0]


def test_where_two_sites_polygons_overlap_the_inner_band_wins(atlas, written):
    file = written([box(1, 0, 3, 1), box(0, 0, 2, 1)], band=[2, 1], works=["B", "A"])
    areas = atlas.select(file=file, band_attribute="band", name_attribute="works").areas
    assert areas[["band_id", "site", "sources_reached"]].to_numpy().tolist() == [
        [1, "A", 1],
        [1, "A", 2],
        [2, "B", 1],
    ]


def test_a_grid_is_made_among_the_places(atlas):
    places = atlas.areas()
    request = MakeGridRequest(out="grid", locations_key=atlas.geography.levels[-1].areas_key)
    grid = atlas.store.read_frame(atlas.service.make_grid(request, no_progress).grid_key)
    assert list(grid) == ["grid_id", "latitude", "longitude"] and len(grid) >= len(places) / 2
    for axis in ("latitude", "longitude"):
        assert grid[axis].between(places[axis].min() - 0.05, places[axis].max() + 0.05).all()
