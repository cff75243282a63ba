"""The form's drafts: their faults, and saving, opening, copying and keeping them."""

import json
import re

import pytest
from playwright.sync_api import expect

from smallarea_common.study.definition import Study
from support.accounts import PASSWORD, XHR, ok, run
from support.browser import assert_accessible, choose, settled
from support.studies import mapping
from support.study_form import StudyForm

SITES = [{"name": "Works", "group": "dye", "x": 1.5, "y": 2.5}, {"postcode": "AB1 2CD"}]
OPTIONS = {
    "description": "Two\nlines, <b>as text</b>",
    "pool_sexes": True,
    "priors": {"spatial": {"shape": 1, "rate": 1e-7}},
    "simulations": 19,
    "seed": 2**53 - 1,
}
POINTS = {"name": "Points", "diseasepop": "data/records.txt"}
EVERY_KEY = [
    mapping(
        {"years": [2016, 2017], "ages": [5, 64], "sex": "female", "additionals": ["PM25"]},
        **OPTIONS,
        type="risk_analysis",
        dataset_version=1,
        study_area={"level": "area", "sources": SITES, "radii_km": [1.5], "crs": "EPSG:27700"},
        comparison_area={"level": "ward", "select_at": "region", "ids": ["01"]},
        rates={"weights": [{"from_age": 0, "weight": 0.25}, {"from_age": 65, "weight": 0}]},
    ),
    mapping(
        {"codes": ["%", "icd9:V10"], "covariates": ["deprivation"]}
        | {"where": {"race": "Black", "stage": [3, ""]}},
        geography="Elsewhere",
        smoothing="car",
        study_area={"level": "a", "file": "a.zip", "exposure_attribute": "db", "cutoffs": [2, 1]},
    ),
    mapping(
        comparison_rates="national",
        smoothing="bym2",
        periods={"years": 5, "reference_years": [2015, 2016]},
        interaction="none",
        regression=["pm25", "deprivation"],
        priors={"temporal_sd": {"above": 0.5}, "spatial_share": {"a": 2}},
    ),
    POINTS | OPTIONS | {"type": "cluster_scan", "scan": {"max_share": 0.07}},
    POINTS
    | {
        "type": "spatial_filter",
        "filter": {"existing": True, "selective": True, "external": True, "grid": "grid.txt"},
    },
]
IN_THE_STORE = """work => new Promise(done => {
    const opening = indexedDB.open("smallarea");
    opening.onsuccess = () => {
        const transaction = opening.result.transaction("drafts", "readwrite");
        if (work) transaction.objectStore("drafts").put(work, ["owner", "draft"]);
        transaction.oncomplete = () => done(opening.result.close());
    };
})"""


def written(path, study):
    path.write_text(json.dumps(study), "utf-8")
    return path


def reload(page):
    """Once the draft is written: a transaction waits for those before it."""
    page.evaluate(IN_THE_STORE)
    page.reload()


def test_faults_show_beside_their_fields_and_the_review_leads_to_them(page):
    form = StudyForm(page)
    choose(page, "Geography", "Demoland")
    expect(form.link("Details")).to_contain_text("to do")
    form.go("Investigations")
    form.press("Add an investigation")
    form.type_code("C97-C00")
    expect(form.fault("Codes")).to_contain_text("runs backwards. Write C00-C97")
    assert_accessible(page)
    form.go("Review and run")
    for step, state in (
        ("Details", "has errors"),
        ("Investigations", "has errors"),
        ("Methods", "done"),
    ):
        expect(form.link(step)).to_contain_text(state)
    expect(page.get_by_role("button", name="Run the study")).to_be_disabled()
    assert_accessible(page)

    faults = page.get_by_role("alert").filter(has_text="cannot run yet")
    faults.get_by_role("link", name="Investigations").click()
    expect(page).to_have_url(re.compile("/new/investigations.investigation=2"))
    form.press("Remove this one")
    form.go("Details")
    expect(form.fault("Name")).to_have_text("Give the study a name.")
    form.field("Name").fill("Mended")
    form.go("Methods")
    form.pick("CAR")
    form.go("Details")
    expect(page.get_by_text("Invented cancer registrations")).to_be_visible()
    form.pick("Risk analysis")
    assert "smoothing" not in form.saved()
    form.pick("Disease map")
    form.go("Methods")
    form.field("Spatial prior: shape").fill("0")
    expect(form.fault("Spatial prior: shape")).to_contain_text("It should be greater than 0")
    form.field("Spatial prior: shape").fill("")
    form.go("Review and run")
    expect(page.get_by_role("button", name="Run the study")).to_be_enabled()


def test_opening_and_saving_loses_nothing_even_of_an_unfinished_draft(page, tmp_path):
    form = StudyForm(page)
    form.pick("Risk analysis")
    unfinished = form.saved()
    assert (unfinished["name"], unfinished["study_area"]["ids"]) == ("", [])
    for number, study in enumerate(EVERY_KEY):
        form.open(written(tmp_path / f"{number}.json", study))
        assert Study(**form.saved()) == Study(**study)
        if study.get("geography") == "Elsewhere":
            expect(form.fault("Geography")).to_contain_text("Elsewhere is not loaded here")
    for name in ("data/records.txt", "grid.txt"):
        expect(page.get_by_role("button", name=f"Supply {name}")).to_be_visible()
    assert_accessible(page)
    form.open(written(tmp_path / "unfinished.json", unfinished))
    assert form.saved() == unfinished

    page.refusals.add(422)
    form.give("Open a file", written(tmp_path / "wrong.json", mapping(smothing="bym")))
    expect(page.get_by_text("wrong.json: there is no key 'smothing'")).to_be_visible()
    assert form.saved() == unfinished


@pytest.mark.usefixtures("sahsuland")
def test_a_study_saved_by_the_rif_opens_and_runs(page, site, reference_data):
    saved = reference_data / "sahsuland" / "studies"
    form = StudyForm(page, "/new/investigations")
    form.open(saved / "1003_years_beyond_the_data.json")
    expect(page.get_by_text("covers 1989-1996 and has nothing for 1997-2016")).to_be_visible()
    choose(page, "Last year", "1996")
    expect(form.link("Investigations")).to_contain_text("done")

    form.open(saved / "risk_bands_only.json")
    ours = form.save()
    by_form = site.client.wait(form.run())
    for file in (saved / "risk_bands_only.json", ours):
        by_file = site.client.run(file)
        assert site.client.results(by_file.id).equals(site.client.results(by_form.id))


def test_a_draft_of_a_nation_outlives_a_reload_and_a_reset_can_be_undone(page, site, tmp_path):
    ids = [f"E{number:08}" for number in range(230_000)]
    study = mapping(study_area={"level": "area", "ids": ids})
    form = StudyForm(page)
    form.open(written(tmp_path / "nation.json", study))
    form.field("Name").fill("Renamed")
    form.press("Reset")
    expect(form.field("Name")).to_have_value("")
    form.press("Undo that")
    expect(form.field("Name")).to_have_value("Renamed")
    reload(page)
    assert Study(**form.saved()) == Study(**study | {"name": "Renamed"})

    page.evaluate(IN_THE_STORE, {"shape": 0, "draft": {"investigations": 5}})
    page.add_init_script(
        "IDBObjectStore.prototype.put = () => { throw new DOMException('', 'QuotaExceededError') }"
    )
    page.reload()
    expect(page.get_by_text("made by another version")).to_be_visible()
    form.field("Name").fill("In memory")
    expect(page.get_by_text("will not survive a reload")).to_be_visible()
    page.get_by_role("link", name="Studies", exact=True).click()
    page.go_back()
    expect(form.field("Name")).to_have_value("In memory")


def test_a_copy_brings_its_file_and_asks_for_it_again_once_it_has_expired(page, site, tmp_path):
    records = tmp_path / "records.txt"
    records.write_text("".join(f"{n},{50 + n / 10},0,{n},4.5,100\n" for n in range(10)))
    study = {"name": "To copy", "type": "cluster_scan", "diseasepop": "r.txt", "simulations": 9}
    upload = ok(site.http.post("/uploads", content=records.read_bytes()))["id"]
    first = int(run(site.http, study | {"uploads": {"r.txt": upload}}).split("/")[2])

    form = StudyForm(page)
    form.press("Copy a study")
    page.get_by_label("Search the studies").fill("to copy")
    assert_accessible(page)
    page.get_by_role("button", name=f"Study {first} ").click()
    expect(form.field("Name")).to_have_value("To copy")
    second = site.client.wait(form.run())
    assert site.client.results(second.id).equals(site.client.results(first))

    # To the server, an upload that has expired is one that never was.
    expired = {"study": study, "uploads": {"r.txt": "0" * 32}}
    page.route("**/copy", lambda route: route.fulfill(json=expired))
    form = StudyForm(page, f"/new?copy={first}")
    form.give("Supply r.txt", records)
    expect(page.get_by_text("records.txt")).to_be_visible()
    expect(settled(page).get_by_text("Files to supply again")).to_have_count(0)
    expect(page).to_have_url(re.compile("/new$"))


def test_a_restricted_user_is_told_about_filters_and_has_a_draft_of_their_own(visit, site):
    restricted, other = (site.accounts.add(small_counts=sees) for sees in (False, True))
    page = visit(site, restricted.name)
    form = StudyForm(page)
    card = page.get_by_role("radio", name="Spatial filter")
    expect(card).to_contain_text("Only with DMAP files")
    card.click()
    expect(page.get_by_role("alert")).to_contain_text("cannot run a spatial filter on cancers")
    form.field("Name").fill("Mine")
    assert_accessible(page)

    sign_in(page, other.name)
    expect(form.field("Name")).to_have_value("")
    expect(card).not_to_contain_text("Only with DMAP files")
    sign_in(page, restricted.name)
    expect(form.field("Name")).to_have_value("Mine")


def sign_in(page, name):
    given = {"name": name, "password": PASSWORD}
    assert page.request.post("/api/v1/session", data=given, headers=XHR).ok
    reload(page)
