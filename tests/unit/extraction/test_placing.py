"""Wards A to D are the squares from easting 400,000 to 404,000, and northing 300,000 to 301,000."""

import pandas as pd
import pytest
from pyproj import Transformer

from smallarea_common.errors import SmallAreaError
from smallarea_common.postcodes import postcode_key, postcode_keys
from smallarea_common.reading import read_table
from support.places import Places

PEOPLE = "ward,population; A,100; B,100; C,100; D,100"
BY_POINT = (
    "pcd,easting,northing; AB1 2CD,400500,300500; AB1 2CE,401500,300500; AB1 2CE,401600,300500;"
    "AB123XY,403500,300500; AB9 9ZZ,402500,300500; AB9 9ZZ,403100,300500; FA1 1RR,500000,300500;"
    "NO1 1PT,,"
)
BY_ID = (
    "pcd,region,ward_code; AB1 2CD,N,A; AB1 2CE,N,B; AB1 2CE,N,B; AB123XY,S,D; AB9 9ZZ,S,C;"
    "AB9 9ZZ,S,D; FA1 1RR,W,Z; NO1 1PT,,"
)
CASES = (
    "home,cases; ab12cd,1; AB1  2CD,2; Ab1-2ce,4; AB12 3XY,8; AB9 9ZZ,16; FA1 1RR,32; NO1 1PT,64;"
    "ZZ99 3WZ,128; ,256"
)
BY_POSTCODE = {"columns": {"postcode": "home"}}


def cases_in(places, **question):
    return {ward: cases for ward, (cases, _) in places.by_ward(**question).items() if cases}


@pytest.mark.parametrize("directory", [BY_POINT, BY_ID])
def test_postcodes_are_placed_and_the_rest_accounted_for_without_being_quoted(tmp_path, directory):
    places = Places(tmp_path).build(PEOPLE, CASES, postcodes=(directory, {}), **BY_POSTCODE)
    assert cases_in(places) == {"A": 3, "B": 4, "D": 8}
    assert places.flow() == {
        "counted": 15,
        "split_postcode": 16,
        "outside_boundaries": 32,
        "unknown_postcode": 64 + 128,
        "no_place": 256,
    }
    assert "placed in areas by their postcodes" in places.methods()
    left_out = pd.read_parquet(places.store.path(places.loaded.tables.cases[0].left_out_key))
    assert set(left_out["area_id"]) == {""}
    told = f"{places.loaded} {places.counted}".upper()
    assert not any(part in told for part in ("ZZ99", "9ZZ", "1RR", "1PT", "2CD"))


@pytest.mark.parametrize("directory", [BY_POINT, BY_ID])
def test_a_postcode_that_is_split_between_wards_still_has_its_district(tmp_path, directory):
    options = BY_POSTCODE | {"level": "district"}
    places = Places(tmp_path).build(PEOPLE, CASES, postcodes=(directory, {}), **options)
    assert cases_in(places, study=("district", ["N", "S"])) == {"N": 7, "S": 24}


def test_zip_codes_match_without_their_zeros_or_with_four_more_digits(tmp_path):
    directory = ("zip,ward; 02134,A; 90210,B; 00501,C; 1,D", {})
    cases = "home,cases; 2134,1; 02134-1234,2; 902101234,4; 501.0,8"
    places = Places(tmp_path).build(PEOPLE, cases, postcodes=directory, **BY_POSTCODE)
    assert cases_in(places) == {"A": 3, "B": 4, "C": 8}


def test_a_directory_of_other_boundaries_is_not_taken_for_a_wider_one(tmp_path):
    directory = ("pcd,ward; P1,A; P2,B; P3,Old", {})
    cases = "home,cases; P1,5; P3,7"
    places = Places(tmp_path).build(PEOPLE, cases, postcodes=directory, **BY_POSTCODE)
    places.count()
    assert places.flow() == {"counted": 5, "unknown_area": 7}
    assert "Check that its areas are of the same year" in places.said


@pytest.mark.parametrize("directory", [BY_POINT, BY_ID])
def test_placed_cases_are_on_todays_boundaries_whatever_their_year(tmp_path, directory):
    cases = "home,year,cases; AB1 2CD,2010,10; AB1 2CE,2010,1"
    for merge, expected in ((False, {"A": 10, "B": 1}), (True, {"A+B": 11})):
        crosswalk = ("from,to,weight; A,A,0.5; A,B,0.5", {"until": 2019, "merge": merge})
        places = Places(tmp_path / str(merge)).build(
            PEOPLE, cases, postcodes=(directory, {}), crosswalks=[crosswalk], **BY_POSTCODE
        )
        assert cases_in(places) == expected


@pytest.mark.parametrize(
    ("crs", "options"),
    [
        (27700, {"columns": {"x": "across", "y": "up"}}),
        (3035, {"columns": {"x": "across", "y": "up"}, "crs": "EPSG:3035"}),
        (4326, {"columns": {"longitude": "across", "latitude": "up"}}),
    ],
)
def test_coordinates_are_placed_in_any_system(tmp_path, crs, options):
    eastings = [400_100, 400_900, 402_010, 403_990, 404_010]
    points = zip(
        *Transformer.from_crs(27700, crs, always_xy=True).transform(eastings, [300_500] * 5),
        strict=True,
    )
    rows = "".join(f"{x:.7f},{y:.7f},2020;" for x, y in points)
    places = Places(tmp_path).build(PEOPLE, f"across,up,year; {rows} 0,0,2020; ,,2020", **options)
    assert cases_in(places) == {"A": 2, "C": 1, "D": 1}
    assert places.flow() == {"counted": 4, "outside_boundaries": 1, "no_place": 2}


@pytest.mark.parametrize(("outside", "doubts"), [(2, 0), (500, 1)])
def test_only_many_cases_outside_the_map_raise_a_doubt_and_it_bars_nothing(
    tmp_path, outside, doubts
):
    cases = f"home,cases; AB1 2CD,20; FA1 1RR,{outside}"
    places = Places(tmp_path).build(PEOPLE, cases, postcodes=(BY_POINT, {}), **BY_POSTCODE)
    places.count()
    found = places.counted.bases[0].doubts
    assert [(one.bars_verdict, "500" in one.open_text) for one in found] == [
        (False, False)
    ] * doubts
    assert all("the 20 cases on the map, 500 lie outside" in one.text for one in found)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"columns": {"postcode": "a"}}, "without a directory of postcodes"),
        ({"columns": {"x": "a"}}, "columns has x. To place the cases, give just one of"),
        ({"columns": {"x": "b", "y": "a"}}, "none of its cases could be placed. .* every area: 1"),
        ({"columns": {"longitude": "a", "latitude": "b"}, "crs": "EPSG:27700"}, "is a grid"),
    ],
)
def test_cases_that_cannot_be_placed_at_all_are_refused(tmp_path, options, message):
    with pytest.raises(SmallAreaError, match=message):
        Places(tmp_path).build(PEOPLE, "a,b,cases; 400500,300500,1", **options)


def test_keys_made_a_column_at_a_time_equal_those_made_one_by_one():
    written = [
        "ab1 2cd",
        "AB1\u00a02CD",
        "",
        "00501",
        "0",
        "501.0",
        "é1 1-a",
        '="01"',
        "0A 1",
        "a\t1",
    ]
    rows = read_table(pd.DataFrame({"pcd": written, "row": range(len(written))})).whole()
    assert postcode_keys(rows, 0).to_pylist() == list(map(postcode_key, rows.text(0)))
