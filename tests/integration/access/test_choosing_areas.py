import io

import numpy as np
import pandas as pd
import pytest

from support.accounts import ok, run
from support.choosing import areas_of, bands_round, km_to_nearest, plume
from support.studies import mapping

PREVIEW, DESCRIBE = "/datasets/1/selections", "/datasets/1/area-files"


@pytest.fixture(scope="module")
def areas(country):
    return areas_of(country)


@pytest.fixture(scope="module")
def masked(accounts):
    return accounts.add(small_counts=False)


def with_file(http, name, contents, **choice):
    uploads = {name: ok(http.post("/uploads", content=contents))["id"]}
    return {"choice": {"level": "area", "file": name} | choice, "uploads": uploads}


def people(http, **query):
    return http.get("/datasets/1/people", params={"cases": "cancers", "level": "area"} | query)


def bands_of(reply, areas):
    return dict(zip(areas.index[reply["rows"]], reply["bands"], strict=True))


def test_a_preview_is_what_the_study_then_uses(accounts, country, areas):
    sites, owner = country.sites, accounts.owner
    sources = [
        {
            "name": site.name,
            "group": "works",
            "latitude": site.latitude,
            "longitude": site.longitude,
        }
        for site in sites
    ]
    choice = {"level": "area", "sources": sources, "radii_km": [6, 12, 25]}
    preview = ok(owner.post(PREVIEW, json={"choice": choice}))

    places = [(site.latitude, site.longitude) for site in sites]
    expected = bands_round(areas, places, [6, 12, 25])
    assert bands_of(preview, areas) == expected.to_dict()
    distances = km_to_nearest(areas, places)[expected.index]
    assert preview["distance_km"] == pytest.approx(distances.tolist(), abs=0.01)
    each = np.array([km_to_nearest(areas, [place])[expected.index] for place in places])
    assert [preview["site_names"][site] for site in preview["sites"]] == [
        {"name": sites[nearest].name, "group": "works"} for nearest in each.argmin(axis=0)
    ]
    kinds = [shape["properties"]["kind"] for shape in preview["shapes"]["features"]]
    assert kinds == ["source"] * len(sites) + ["band"] * 3

    path = run(owner, mapping(type="risk_analysis", study_area=choice))
    stored = ok(owner.get(f"{path}/areas"))
    assert stored == {key: preview[key] for key in stored}
    comparison = ok(owner.get(f"{path}/areas", params={"of": "comparison"}))
    assert (comparison["rows"], comparison["sites"]) == (list(range(len(areas))), None)


def test_a_list_keeps_what_is_known_of_its_areas(masked, areas):
    first, second, third = areas.index[:3]
    listed = [
        {"id": third, "band": 2, "site": "Mill", "site_group": "noise", "exposure": 61.5},
        {"id": first},
        {"id": second, "site": "Forge"},
    ]
    preview = ok(masked.post(PREVIEW, json={"choice": {"level": "area", "areas": listed}}))
    assert (preview["bands"], preview["exposure"]) == ([1, 1, 2], [None, None, 61.5])
    assert [None if at is None else preview["site_names"][at] for at in preview["sites"]] == [
        None,
        {"name": "Forge", "group": None},
        {"name": "Mill", "group": "noise"},
    ]
    forge = {"name": "Forge", "group": "iron", "latitude": 47, "longitude": -27}
    beside = {"level": "area", "areas": listed, "sources": [forge]}
    groups = ok(masked.post(PREVIEW, json={"choice": beside}))["site_names"]
    assert {one["name"]: one["group"] for one in groups} == {"Forge": "iron", "Mill": "noise"}


def test_a_coarser_level_gives_its_parts(masked, areas):
    ward = areas["ward"].iloc[0]
    choice = {"level": "area", "select_at": "ward", "ids": [ward]}
    preview = ok(masked.post(PREVIEW, json={"choice": choice}))
    assert preview["rows"] == np.flatnonzero(areas["ward"] == ward).tolist()


def test_previews_leave_the_store_and_the_upload_as_they_were(
    masked, guarded_home, country, areas, tmp_path
):
    file, exposure = plume(tmp_path, areas, country.sites[0])
    asked = with_file(masked, file.name, file.read_bytes(), exposure_attribute="db")
    asked["uploads"]["expired.csv"] = "0" * 32
    before = set(guarded_home.glob("**/datasets/1/**/*.*"))

    assert ok(masked.post(DESCRIBE, json=asked)) == {
        "holds": "polygons",
        "rows": 3,
        "attributes": [
            {"name": "db", "lowest": 50, "highest": 70},
            {"name": "works", "lowest": None, "highest": None},
            {"name": "kind", "lowest": None, "highest": None},
        ],
    }
    asked["choice"]["cutoffs"] = [99]
    assert "no polygon reaches" in masked.post(PREVIEW, json=asked).json()["detail"]
    asked["choice"]["cutoffs"] = [65, 55]
    expected = exposure[exposure >= 55].map({70: 1, 60: 2}).to_dict()
    assert bands_of(ok(masked.post(PREVIEW, json=asked)), areas) == expected
    ok(masked.post(PREVIEW, json={"choice": {"level": "area", "ids": [areas.index[0]]}}))
    ok(people(masked))

    assert before
    assert set(guarded_home.glob("**/datasets/1/**/*.*")) == before


@pytest.mark.parametrize(
    ("text", "holds"),
    [
        ("ID,NAME,Band\nA1,Here,1\n", "list"),
        ("id,latitude,longitude\n1,47,-27\n", "points"),
        ("name,postcode\nMill,BE1 1AA\n", "points"),
        ("area_id,latitude,longitude\nA1,47,-27\n", "list"),
    ],
)
def test_a_table_is_told_by_its_columns(masked, text, holds):
    assert ok(masked.post(DESCRIBE, json=with_file(masked, "t.csv", text)))["holds"] == holds


@pytest.mark.parametrize("route", [PREVIEW, DESCRIBE])
def test_an_upload_that_is_missing_or_another_user_s_is_not_found(accounts, masked, route):
    theirs = with_file(accounts.owner, "a.csv", "id\nA0001\n")
    for asked in (theirs, theirs | {"uploads": {}}):
        refused = masked.post(route, json=asked)
        assert refused.status_code == 404
        assert "'a.csv'" in refused.json()["detail"]


def test_people_are_those_of_the_source_file(accounts, country, areas):
    first, last = country.years
    assert ok(people(accounts.owner)) == {"year": last, "people": areas["people"].tolist()}
    by_ward = areas_of(country, first).groupby("ward")["people"].sum()
    assert ok(people(accounts.owner, level="WARD", year=first))["people"] == by_ward.tolist()
    refused = people(accounts.owner, year=1900)
    assert refused.status_code == 422
    assert f"{last}, not 1900" in refused.json()["detail"]


def test_a_masked_user_learns_only_what_their_own_results_show(masked, country, areas):
    last = country.years[1]
    path = run(masked, mapping({"years": [last, last]}))
    results = pd.read_csv(io.StringIO(ok(masked.get(f"{path}/results")).text))
    both = results[results["genders"] == 3].sort_values("area_id")
    assert both["masked"].any()
    assert ok(people(masked))["people"] == both["population"].tolist()
    everywhere = {"rows": list(range(len(areas))), "bands": [1] * len(areas), "sites": None}
    assert ok(masked.get(f"{path}/areas")) == everywhere | {
        "level": "area",
        "site_names": [],
        "shapes": {"type": "FeatureCollection", "features": []},
    }


def test_people_need_a_grant_of_the_table(accounts, masked):
    sealed, unheard_of = (people(masked, cases=name).text for name in ("sealed", "zzzzzz"))
    assert "no table of cases" in sealed
    assert sealed.replace("sealed", "zzzzzz") == unheard_of
    assert people(accounts.add("admin")).status_code == 422
    assert people(accounts.add()).status_code == 404
