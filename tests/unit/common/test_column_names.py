import pytest

from smallarea_common.column_names import DEGREES, GRID, PLANE, Holds, held, held_by


@pytest.mark.parametrize(
    ("north", "east", "pair"),
    [
        ("INTPTLAT20", "INTPTLON20", DEGREES),
        ("Lat", "Lng", DEGREES),
        ("tract_lat", "tract_long", DEGREES),
        ("decimalLatitude", "decimalLongitude", DEGREES),
        ("Latitude (°N)", "Longitude (°E)", DEGREES),
        ("lat.y", "lon.y", DEGREES),
        ("Breite", "Länge", DEGREES),
        ("緯度", "経度", DEGREES),
        ("popwlat", "popwlon", DEGREES),
        ("COORD_Y", "COORD_X", PLANE),
        ("POINT_Y", "POINT_X", PLANE),
        ("ycoord", "xcoord", PLANE),
        ("CentroidY", "CentroidX", PLANE),
        ("coords.y1", "coords.x1", PLANE),
        ("ward_y", "ward_x", PLANE),
        ("Northing (m)", "Easting (m)", GRID),
        ("osnrth1m", "oseast1m", GRID),
        ("BNG_N", "BNG_E", GRID),
        ("UTM_Y", "UTM_X", GRID),
    ],
)
def test_coordinates_are_known_by_their_words_or_by_their_twin(north, east, pair):
    assert held_by([east, "other", north]) == [pair[1], None, pair[0]]


@pytest.mark.parametrize(
    ("name", "holds"),
    [
        ("Expected cases", Holds.EXPECTED),
        ("long_covid_cases", Holds.OBSERVED),
        ("cases_x", Holds.OBSERVED),
        ("pop_y", Holds.POPULATION),
        ("TOTPOP2020", Holds.POPULATION),
        ("Person-years", Holds.POPULATION),
        ("cases per 100,000", Holds.OTHER_AMOUNT),
        ("pop_density", Holds.OTHER_AMOUNT),
        ("case_id", Holds.ID),
        *((name, None) for name in ("colon", "flat", "latino", "max", "exposure", "1" * 500)),
    ],
)
def test_a_name_is_judged_by_whole_words(name, holds):
    assert held(name) is holds
