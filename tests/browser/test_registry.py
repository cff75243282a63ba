"""A cancer registry's records, from the form to the report."""

import shutil
from pathlib import Path

from playwright.sync_api import expect

from support.browser import assert_accessible, settled
from support.site import serving
from support.study_form import StudyForm

WARDS = Path(__file__).parents[2] / "docs" / "valley" / "wards.geojson"
DATASET = """
geography = { name = "Vale", levels = [{ name = "ward", file = "wards.geojson", id = "WARD" }] }
population = [{ name = "people", file = "people.csv", level = "ward", strata = ["race"] }]
[[cases]]
name = "tumours"
file = "tumours.csv"
level = "ward"
population = "people"
keep = ["stage"]
"""
PEOPLE = "ward,race,population\n01001,Black,100\n01001,White,900\n01002,Black,300\n01002,White,50\n"
TUMOURS = """ward,race,stage,primarySite,histologicTypeIcdO3,behaviorCodeIcdO3,cases
01001,Black,III,C341,8140,3,5
01002,Black,III,C349,8070,3,3
01002,Black,I,C349,8070,3,16
01002,White,III,C349,8070,3,32
01001,Black,III,C341,8140,2,64
01001,Black,III,C341,9680,3,128
"""


def test_a_group_and_a_subgroup_are_chosen_in_the_form_and_named_in_the_report(visit, tmp_path):
    shutil.copy(WARDS, tmp_path)
    for name, text in {
        "dataset.toml": DATASET,
        "people.csv": PEOPLE,
        "tumours.csv": TUMOURS,
    }.items():
        (tmp_path / name).write_text(text, "utf-8")
    with serving(tmp_path) as site:
        site.client.load(tmp_path / "dataset.toml")
        page = site.sign_owner_in(visit(site))
        form = StudyForm(page)
        form.field("Name").fill("Lung")
        form.go("Investigations")
        form.type_code("C43")
        expect(form.fault("Codes")).to_contain_text("Try 'seer:Melanoma of the Skin'")
        form.field("Codes").press("Backspace")
        form.press("Within seer:Respiratory System")
        page.get_by_role("checkbox", name="Lung and Bronchus").check()
        for label, value in (("Only race", "Black"), ("Only stage", "III")):
            form.field(label).focus()
            page.keyboard.press("ArrowDown")
            page.get_by_role("option", name=value, exact=True).click()
            page.keyboard.press("Escape")
        assert_accessible(settled(page))
        study = form.run()
        site.client.wait(study)
        results = site.client.results(study)
        found = results.set_index("area_id").loc[["01001", "01002"]]
        assert found["observed"].tolist() == [5, 3]
        assert found["expected"].tolist() == [2, 6]
        report = page.request.get(f"/api/v1/studies/{study}/report").text()
        for words in ("race Black, stage III", "only malignant tumours", "another behaviour"):
            assert words in report
        settled(page).goto("about:blank")
