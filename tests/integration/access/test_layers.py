"""What a browser needs to draw a study: its layers, and parts of its tables."""

import io
from functools import reduce

import pandas as pd
import pytest
import shapely

from support.accounts import ok, run
from support.studies import mapping

PLACES = [(50 + n // 8 / 10, n % 8 / 10) for n in range(64)]
HOT = PLACES[9]
RECORDS = "".join(
    f"r{n},{place[0]},{place[1]},{30 if place == HOT else 1},1.5,100\n"
    for n, place in enumerate(PLACES)
)


def of_records(http, **study):
    uploads = {"records": ok(http.post("/uploads", content=RECORDS))["id"]}
    named = {"name": "Points", "diseasepop": "records", "simulations": 99, "uploads": uploads}
    return run(http, named | study)


def enclosed(rings):
    shapes = (shapely.Polygon(zip(r["longitudes"], r["latitudes"], strict=True)) for r in rings)
    return reduce(shapely.symmetric_difference, shapes)


@pytest.fixture(scope="module")
def disease_map(accounts):
    defined = mapping(project="layers")
    defined["investigations"].append({"name": "Men", "cases": "cancers", "sex": "male"})
    return run(accounts.owner, defined)


def test_every_field_that_is_offered_can_be_classed_and_fetched(accounts, disease_map):
    http = accounts.owner
    layers = ok(http.get(f"{disease_map}/layers"))
    assert layers["level"] == "area"
    lung, men = layers["investigations"]
    assert (lung["name"], lung["sexes"]) == ("lung", ["male", "female", "both"])
    assert men == {
        "name": "Men",
        "sexes": ["male"],
        "subtitles": ["Males, all ages, 2015–2024"],
        "caution": "",
        "no_verdict": False,
        "periods": [],
    }
    usual = {"investigation": "lung", "sex": "both", "field": "smoothed_relative_risk"}
    assert layers["defaults"] == usual
    limits = {field["name"]: field["limits"] for field in layers["fields"]}
    assert limits["relative_risk"] == ["lower95", "upper95"]
    assert limits["crude_rate"] == ["crude_lower95", "crude_upper95"]
    for field in layers["fields"]:
        name = field["name"]
        assert ok(http.get(f"{disease_map}/classes", params={"field": name}))["field"] == name
        part = {"format": "columns", "columns": [name, *field["limits"]], "investigation": "men"}
        fetched = ok(http.get(f"{disease_map}/tables/{field['table']}", params=part))
        assert (list(fetched["columns"]), fetched["length"]) == (part["columns"], 150)


def test_a_part_is_those_rows_of_the_whole_and_never_loses_its_mask(accounts, disease_map):
    reader = accounts.add("viewer", projects=["layers"], small_counts=False)
    whole = pd.read_csv(io.StringIO(ok(reader.get(f"{disease_map}/results")).text))
    rows = whole[(whole["investigation"] == "lung") & (whole["genders"] == 2)]
    part = {"format": "columns", "investigation": "LUNG", "sex": "female", "columns": "observed"}
    assert rows["masked"].any() and not rows["masked"].all()
    assert ok(reader.get(f"{disease_map}/results", params=part))["columns"] == {
        "observed": [None if row.masked else row.observed for row in rows.itertuples()],
        "masked": rows["masked"].tolist(),
    }


def test_a_scan_of_records_gives_their_places_and_the_centre_of_each_circle(accounts):
    layers = ok(accounts.owner.get(f"{of_records(accounts.owner, type='cluster_scan')}/layers"))
    centres, locations = (
        list(zip(layers[name]["latitudes"], layers[name]["longitudes"], strict=True))
        for name in ("centres", "locations")
    )
    assert (centres, locations) == ([HOT], PLACES)
    assert (layers["level"], layers["surface"], layers["testable"]) == (None, None, True)


def test_a_scan_with_no_cluster_to_show_has_no_centres(accounts):
    reader = accounts.add(small_counts=False, cases="sealed")
    rule = {"geography": "Demoland", "cases": "sealed"}
    few = {"cases": "sealed", "years": [2024, 2024], "ages": [0, 49]}
    path = run(reader, mapping(few, type="cluster_scan", simulations=9))
    assert ok(accounts.owner.get(f"{path}/layers"))["centres"]["latitudes"]
    ok(accounts.owner.put("/disclosure-rules", json=rule | {"threshold": 1000}))
    layers = ok(reader.get(f"{path}/layers"))
    ok(accounts.owner.put("/disclosure-rules", json=rule | {"threshold": 10}))
    assert layers["centres"] == {"longitudes": [], "latitudes": []}
    assert (layers["locations"], layers["testable"]) == (None, False)


def test_a_filter_s_outline_holds_its_significant_grid_points(accounts):
    http = accounts.owner
    path = of_records(http, type="spatial_filter", filter={"fixed": 6})
    surface = ok(http.get(f"{path}/layers"))["surface"]
    grid = pd.DataFrame(ok(http.get(f"{path}/results", params={"format": "json"})))
    points = shapely.points(grid[["Longitude", "Latitude"]])
    assert shapely.contains(enclosed(surface["ground"]), points).all()
    assert [excess["test"] for excess in surface["excesses"]] == ["Pvalue_fwer", "WPvalue_fwer"]
    for excess in surface["excesses"]:
        flagged, outline = grid[excess["test"]] <= 0.05, enclosed(excess["rings"])
        assert excess["grid_points"] == flagged.sum() > 0
        assert shapely.contains(outline, points[flagged]).all()
        assert not outline.contains(shapely.Point(PLACES[-1][::-1]))
