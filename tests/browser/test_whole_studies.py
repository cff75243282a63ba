"""Each type of study, from an empty form through the viewer to a downloaded ZIP."""

import io
import zipfile

import numpy as np
import pandas as pd
import pytest
from PIL import ImageColor
from playwright.sync_api import expect

import smallarea
from smallarea_common.study.definition import Study
from support.accounts import ok
from support.browser import assert_accessible, choose, downloaded, pixels, settled, share_coloured
from support.study_form import StudyForm

MAP_BACKGROUND = ImageColor.getrgb("#eef2f4")


def begin(page, kind, name):
    form = StudyForm(page)
    form.pick(kind)
    form.field("Name").fill(name)
    choose(page, "Geography", "Demoland")
    return form


def definition(site, study_id):
    return Study(**ok(site.http.get(f"/studies/{study_id}/definition")))


def of_demoland(site, kind, name, investigation, **others):
    version = max(one.version or 0 for one in site.client.datasets() if one.name == "Demoland")
    study = {"name": name, "type": kind, "geography": "Demoland", "dataset_version": version}
    outcome = {"cases": "cancers", "years": [2015, 2024]} | investigation
    return Study(**study | {"study_area": {"level": "area"}, "investigations": [outcome]} | others)


def share_in_legend_colours(page):
    """How much of the map has the colours of its legend, once that is folded away."""
    legend = page.get_by_test_id("legend")
    signs = legend.locator("li[data-class][data-colour]").evaluate_all(
        "all => all.map(li => [li.dataset.colour, +getComputedStyle(li.firstChild).opacity])"
    )
    legend.locator("summary").click()
    picture = pixels(settled(page).get_by_test_id("map"))
    seen = (
        opacity * np.array(ImageColor.getrgb(colour)) + (1 - opacity) * np.array(MAP_BACKGROUND)
        for colour, opacity in signs
    )
    # A class as pale as the background would be found on an empty map.
    distinct = (colour for colour in seen if abs(colour - MAP_BACKGROUND).max() > 30)
    return sum(share_coloured(picture, "rgb({:.0f},{:.0f},{:.0f})".format(*c)) for c in distinct)


def follow_to_zip(page, site, study_id, column):
    """Holds the viewer and the ZIP against the API, and returns the results."""
    site.client.wait(study_id)
    served = site.http.get(f"/studies/{study_id}/results?format=csv").content
    results = pd.read_csv(io.BytesIO(served))
    first = (results.query("genders == 3") if "genders" in results else results)[column].iloc[0]
    cell = page.locator(f'[role=row][data-row="0"] > [data-column="{column}"]')
    expect(cell).to_be_visible()
    assert float(cell.inner_text().replace(",", "")) == first
    assert share_in_legend_colours(settled(page)) > 0.002

    page.get_by_role("link", name="Export").or_(page.get_by_role("tab", name="Export")).click()
    page.get_by_role("button", name="Map options").click()
    choose(page, "Resolution", "150 dpi")
    page.get_by_role("button", name="Build the ZIP").click()
    with zipfile.ZipFile(
        downloaded(page, page.get_by_role("link", name="Download the ZIP"))
    ) as got:
        [name] = (name for name in got.namelist() if name.endswith("data/results.csv"))
        assert got.read(name) == served
    return results


def test_a_disease_map_goes_from_the_form_to_a_zip(page, site, country):
    form = begin(page, "Disease map", "Lung, by the form")
    assert_accessible(page)
    form.go("Investigations")
    page.get_by_label("Search the codes").fill("lung cancer")
    page.get_by_role("checkbox", name="C34 Malignant neoplasm of bronchus").check()
    choose(page, "First year", "2020")
    choose(page, "Youngest age", "40")
    choose(page, "Covariates", "deprivation")
    page.keyboard.press("Escape")
    assert_accessible(page)
    page.get_by_role("link", name="Next").click()
    form.pick("HET")
    form.field("Independent prior: rate").press_sequentially("0.05")
    choose(page, "Standard population", "European Standard Population 2013")
    assert_accessible(page)
    study_id = form.run()

    lung = {"codes": ["C34"], "years": [2020, 2024], "ages": [40, 255]}
    assert definition(site, study_id) == of_demoland(
        site,
        "disease_mapping",
        "Lung, by the form",
        {"name": "C34", "covariates": ["deprivation"], **lung},
        smoothing="het",
        priors={"independent": {"rate": 0.05}},
        rates={"standard": "european2013"},
    )
    assert [one.name for one in site.client.studies()].count("Lung, by the form") == 1
    results = follow_to_zip(page, site, study_id, "observed")
    cases = pd.read_csv(country.dataset.parent / "cancers.csv").query("year >= 2020 & age >= 40")
    in_the_file = cases["icd10"].str.startswith("C34").sum()
    assert results.query("genders == 3")["observed"].sum() == in_the_file
    expect(StudyForm(page).field("Name")).to_have_value("")


def test_a_risk_analysis_goes_from_the_form_to_a_zip(page, site, country):
    form = begin(page, "Risk analysis", "Bands, by the form")
    form.go("Study area")
    postcode = pd.read_csv(country.dataset.parent / "postcodes.csv")["postcode"].iloc[0]
    form.press("Add a site")
    page.get_by_role("textbox", name="Postcode").fill(postcode)
    form.press("Add the site")
    for band, km in ((3, "90"), (2, "60"), (1, "30")):
        form.field(f"Radius of band {band}").fill(km)
        form.field(f"Radius of band {band}").press("Enter")
    settled(page)
    form.go("Investigations")
    form.type_code("C67")
    form.go("Methods")
    form.field("Seed").fill("7")
    form.go("Review and run")
    expect(page.get_by_text("Within 30, 60 and 90 km of 1 site")).to_be_visible()
    assert_accessible(page)
    study_id = form.run()

    sources = [{"postcode": postcode, "name": postcode}]
    bands = {"level": "area", "sources": sources, "radii_km": [30, 60, 90]}
    bladder = {"name": "C67", "codes": ["C67"]}
    assert definition(site, study_id) == of_demoland(
        site, "risk_analysis", "Bands, by the form", bladder, study_area=bands, seed=7
    )
    assert set(follow_to_zip(page, site, study_id, "observed")["band_id"]) == {1, 2, 3}


def test_a_spatial_filter_of_dmap_files_goes_from_the_form_to_a_zip(page, site, tmp_path):
    places = [(50 + row / 50, column / 50) for row in range(12) for column in range(12)]
    records, grid = tmp_path / "records" / "data.txt", tmp_path / "grid" / "data.txt"
    for file, rest in ((records, lambda n: f",{n % 4 + n // 48},2.5,900"), (grid, lambda n: "")):
        file.parent.mkdir()
        file.write_text("".join(f"{n},{y},{x}{rest(n)}\n" for n, (y, x) in enumerate(places)))

    form = begin(page, "Spatial filter", "Points, by the form")
    page.get_by_text("DMAP files", exact=True).click()
    form.give("Choose the disease-population file", records)
    expect(page.get_by_text("data.txt")).to_be_visible()
    page.get_by_role("link", name="Next").click()
    expect(page.get_by_text("144 records")).to_be_visible()
    # The two files have one name, and neither may take the other's place.
    form.give("Choose the grid file", grid)
    expect(page.get_by_text("144 grid points")).to_be_visible()
    assert share_coloured(pixels(settled(page).get_by_test_id("map")), "#1d6479", 40) > 0.001
    assert_accessible(page)
    form.press("Work out a size")
    form.field("Relative risk").fill("1.3")
    # 1.645² / 0.3² is 30.06.
    expect(page.get_by_text("31 expected cases")).to_be_visible()
    assert_accessible(page)
    form.press("Use this size")
    form.field("Simulations").fill("99")
    study_id = form.run()

    results = follow_to_zip(page, site, study_id, "Num_obs")
    direct = smallarea.spatial_filter(records, grid=grid, adaptive=31, simulations=99)
    for column in ("Num_obs", "Num_exp", "Pvalue_fwer"):
        assert results[column].tolist() == pytest.approx(direct[column].tolist())


def test_a_cluster_scan_of_the_dataset_goes_from_the_form_to_a_zip(page, site):
    form = begin(page, "Cluster scan", "Scan, by the form")
    form.go("Investigations")
    for within in ("C00-D48", "C00-C97"):
        form.press(f"Within {within}")
    page.get_by_role("checkbox", name="C81-C96").check()
    form.go("Methods")
    form.field("Largest cluster, in % of the expected cases").fill("7")
    form.field("Simulations").fill("99")
    study_id = form.run()

    blood = {"name": "C81-C96", "codes": ["C81-C96"]}
    assert definition(site, study_id) == of_demoland(
        site, "cluster_scan", "Scan, by the form", blood, scan={"max_share": 0.07}, simulations=99
    )
    follow_to_zip(page, site, study_id, "observed")
