import numpy as np
import pandas as pd
import pytest

from smallarea_geography.atlas.gazetteer import find_places, index_level

NAMES = {"01": "Great Bath", "02": "Bathgate", "03": "Bath", "04": "St-Étienne", "AB1": "東京"}
AREAS = pd.DataFrame({"area_id": NAMES.keys(), "label": NAMES.values()})
INDEX = index_level("ward", AREAS.assign(longitude=1.0, latitude=2.0), None, np.zeros((5, 4)))
CODES = ["1001", "AB1", "AB12CD", "AB13EF", "AB13EF"]
POSTCODES = pd.DataFrame({"postcode": CODES, "longitude": range(5), "latitude": 0.0})


@pytest.mark.parametrize(
    ("query", "names"),
    [
        ("bath", ["Bath", "Bathgate", "Great Bath"]),
        (" st etienne", ["St-Étienne"]),
        ("02", ["Bathgate"]),
        ("京", ["東京"]),
        ("ab1 2cd", ["AB12CD"]),
        ("ab1", ["AB1", "東京", "AB12CD"]),
        ("01001", ["1001"]),
        (".*", []),
        ("", []),
    ],
)
def test_the_best_match_comes_first(query, names):
    assert [place.name for place in find_places(INDEX, POSTCODES, query, 8)] == names


def test_no_more_are_found_than_were_asked_for():
    assert [place.name for place in find_places(INDEX, None, "bath", 2)] == ["Bath", "Bathgate"]
