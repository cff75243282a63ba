"""The area chooser, in the form. Expected areas and people come from the country's own files."""

import json
import re

import pandas as pd
import pytest
import shapely
from playwright.sync_api import expect

from support.browser import (
    assert_accessible,
    choose,
    downloaded,
    pixels,
    pixels_in,
    settled,
    share_coloured,
)
from support.choosing import areas_of, bands_round, plume
from support.studies import mapping


@pytest.fixture(scope="module")
def areas(country):
    return areas_of(country)


@pytest.fixture
def chooser(page, demo_study):
    """The study area of a risk analysis, with nothing chosen."""
    page.goto(f"/new?copy={demo_study('risk_analysis').id}")
    page.get_by_role("link", name=re.compile("Study area")).click()
    page.get_by_role("button", name="Clear the selection").click()
    expect(page.get_by_test_id("tally")).to_contain_text("0 areas")
    return Chooser(settled(page))


class Chooser:
    """Remembers the last choice that the page asked the server about, which is the form's own."""

    def __init__(self, page):
        self.page, self.asked = page, None
        self.map = page.get_by_test_id("map")
        page.on("request", self._note)

    def _note(self, request):
        if "/selections" in request.url:
            self.asked = request.post_data_json["choice"]

    def at(self, across, down):
        box = self.map.bounding_box()
        return box["x"] + across * box["width"], box["y"] + down * box["height"]

    def drag(self, start, *through):
        self.page.mouse.move(*start)
        self.page.mouse.down()
        for point in through:
            self.page.mouse.move(*point, steps=2)
        self.page.mouse.up()

    def press(self, name):
        self.page.get_by_role("button", name=name, exact=True).click()

    def type(self, label, text):
        field = self.page.get_by_role("textbox", name=label, exact=True)
        field.fill(str(text))
        field.press("Enter")

    def tool(self, name):
        self.page.get_by_role("radiogroup", name="On the map").get_by_text(name).click()

    def upload(self, file, button="Upload a file"):
        with self.page.expect_file_chooser() as choosing:
            self.press(button)
        choosing.value.set_files(file)

    def choice(self):
        settled(self.page)
        return self.asked

    def shows(self, areas, bands):
        """`bands` has the band of each area that should be chosen."""
        people, tally = areas["people"][bands.index], self.page.get_by_test_id("tally")
        total = f"{len(bands)} area{'s' * (len(bands) != 1)}, {people.sum():,} people"
        expect(tally.get_by_role("status")).to_have_text(total)
        cells = [
            f"{number:,}"
            for band in range(1, bands.max() + 1)
            for number in ((bands == band).sum(), people[bands == band].sum())
        ]
        expect(tally.get_by_role("cell")).to_have_text(cells)


def places(points):
    return [(point["latitude"], point["longitude"]) for point in points]


def inside(areas, corners):
    polygon = shapely.Polygon(places(corners))
    held = shapely.contains_xy(polygon, areas["latitude"], areas["longitude"])
    return pd.Series(1, areas.index[held])


def test_bands_are_drawn_typed_dragged_and_then_changed_by_hand(chooser, country, areas):
    page = chooser.page
    chooser.tool("Circles")
    page.mouse.click(*chooser.at(0.5, 0.5))
    for band, km in ((3, 45), (2, 30), (1, 15)):
        chooser.type(f"Radius of band {band}", km)
    sites = places(chooser.choice()["sources"])
    chooser.shows(areas, bands_round(areas, sites, [15, 30, 45]))
    chooser.type("Radius of band 1", 99)
    expect(page.get_by_text("must be larger than the one before")).to_be_visible()
    chooser.type("Radius of band 1", 15)

    chooser.press("Zoom to the chosen areas")
    box = settled(page).get_by_text("45 km", exact=True).bounding_box()
    x, y = box["x"] + box["width"] / 2, box["y"] + box["height"] / 2
    # It is let go below the map.
    chooser.drag((x, y), (x, y + 15), (x, y + 40))
    expect(page.get_by_role("textbox", name="Radius of band 3")).not_to_have_value("45")
    radii = chooser.choice()["radii_km"]
    assert radii[:2] == [15, 30]
    assert radii[2] > 45

    page.refusals.add(422)
    chooser.press("Add a site")
    chooser.type("Postcode", "ZZ9 9ZZ")
    expect(page.get_by_role("dialog")).to_contain_text("has no place for 'ZZ9 9ZZ'")
    assert_accessible(page)
    postcodes = pd.read_csv(country.dataset.parent / "postcodes.csv", index_col="postcode")
    chooser.type("Postcode", postcodes.index[0].lower())
    bands = bands_round(areas, [*sites, tuple(postcodes.iloc[0])], radii)
    chooser.shows(areas, bands)
    assert "areas" not in chooser.choice()
    assert_accessible(page)

    page.get_by_role("tab", name="Areas").click()
    page.get_by_role("listbox", name="Areas").press("End")
    expect(page.get_by_role("option", name=max(areas.index))).to_be_in_viewport()
    page.get_by_role("searchbox", name="Search the list of areas").fill(bands.index[0])
    expect(page.get_by_role("listbox", name="Areas").get_by_role("option")).to_have_count(1)
    page.get_by_role("listbox", name="Areas").press("Space")
    chooser.shows(areas, bands[1:])
    listed = chooser.choice()
    assert {area["id"]: area["band"] for area in listed["areas"]} == bands[1:].to_dict()
    assert all(area["site"] and area["distance_km"] <= radii[-1] for area in listed["areas"])
    assert (len(listed["sources"]), listed["radii_km"]) == (2, radii)
    assert_accessible(page)

    chooser.press("Undo")
    chooser.shows(areas, bands)


def test_polygons_and_clicks_add_up_at_any_level(chooser, areas):
    page, at = chooser.page, chooser.at
    chooser.tool("Polygon")
    chooser.drag(at(0.42, 0.35), at(0.58, 0.35), at(0.58, 0.6), at(0.42, 0.6))
    expect(page.get_by_role("group", name="Polygon")).to_be_visible()
    inner = inside(areas, chooser.choice()["polygon"])
    chooser.shows(areas, inner)
    assert share_coloured(pixels(chooser.map), "#9c5f94", tolerance=12) > 0.01
    saved = downloaded(page, page.get_by_role("button", name="Save the map as PNG"))
    assert share_coloured(pixels_in(saved), "#9c5f94", tolerance=12) > 0.01

    choose(page, "Put areas in", "Band 2")
    chooser.tool("Polygon")
    with page.expect_request(lambda request: '"polygon"' in (request.post_data or "")) as drawn:
        for corner in ((0.35, 0.25), (0.75, 0.3), (0.55, 0.85), (0.35, 0.25)):
            page.mouse.click(*at(*corner))
    outer = inside(areas, drawn.value.post_data_json["choice"]["polygon"]) * 2
    bands = inner.combine_first(outer).astype(int)
    chooser.shows(areas, bands)

    page.mouse.click(*at(0.5, 0.48))
    name = page.get_by_test_id("map-tooltip").locator("p").first.inner_text()
    bands = bands.drop(areas.index[areas["name"] == name].intersection(bands.index))
    expect(page.get_by_role("group", name="1 area changed by hand")).to_be_visible()
    chooser.shows(areas, bands)

    page.reload()
    chooser.shows(areas, bands)
    choose(page, "Choose whole areas of", f"ward ({areas['ward'].nunique()} areas)")
    by_ward = areas["ward"].map(bands.groupby(areas["ward"]).min())
    chooser.shows(areas, by_ward.dropna().astype(int))


def test_a_shapefile_and_a_list_are_uploaded_and_combined(chooser, country, areas, tmp_path):
    page = chooser.page
    shapefile, exposure = plume(tmp_path, areas, country.sites[0])
    chooser.upload(shapefile)
    chooser.shows(areas, pd.Series(1, areas.index[exposure > 0]))
    choose(page, "Choose areas by", "Cut-offs of an exposure")
    chooser.press("Remove band 3")
    chooser.type("Cut-off of band 1", 65)
    choose(page, "Site names", "works")
    choose(page, "Site groups", "kind")
    bands = exposure[exposure >= 60].map({70: 1, 60: 2})
    chooser.shows(areas, bands)
    assert chooser.choice()["file"] == "plume.zip"
    assert_accessible(page)

    # A study file names the shapefile and does not hold it.
    saved = mapping(type="risk_analysis", study_area=chooser.choice() | {"file": "saved.zip"})
    (tmp_path / "saved.json").write_text(json.dumps(saved))
    page.refusals.add(404)
    chooser.upload(tmp_path / "saved.json", "Open a file")
    page.get_by_role("link", name=re.compile("Study area")).click()
    expect(page.get_by_role("group", name="saved.zip")).to_contain_text("needed again")
    chooser.upload(shapefile, "Choose the file")
    chooser.shows(areas, bands)

    page.refusals.add(422)
    (listed := tmp_path / "more.csv").write_text("ID,NAME,Band\nnowhere,Nowhere,3\n")
    chooser.upload(listed)
    expect(page.get_by_role("group", name="more.csv")).to_contain_text("row 2")
    chooser.press("Remove: more.csv")
    more = pd.Series(3, areas.index[exposure == 0][:4].rename("ID"), name="Band")
    more.to_csv(listed)
    chooser.upload(listed)
    chooser.shows(areas, pd.concat([bands, more]))
    known = {area["id"]: area for area in chooser.choice()["areas"]}
    facts = [
        (known[id]["exposure"], known[id]["site"], known[id]["site_group"]) for id in bands.index
    ]
    assert facts == [(value, "Mill", "noise") for value in exposure[bands.index]]
