"""A study with periods and a regression, from the form to the viewer."""

import pandas as pd
from playwright.sync_api import expect

from support.accounts import ok
from support.browser import assert_accessible, choose, settled
from support.study_form import StudyForm
from support.viewer import ResultsMap, cell


def test_a_study_over_time_is_asked_for_and_slid_through_with_fixed_classes(page, site, country):
    form = StudyForm(page)
    choose(page, "Geography", "Demoland")
    form.field("Name").fill("Over time")
    form.go("Investigations")
    form.type_code("C50")
    page.get_by_text("Female", exact=True).click()
    form.go("Methods")
    page.get_by_role("checkbox", name="Give results for each period").check()
    form.field("Years in a period").fill("5")
    choose(page, "Rates from", "Reference years")
    choose(page, "Last reference year", "2019")
    choose(page, "Estimate the effects of", "pm25")
    page.keyboard.press("Escape")
    assert_accessible(page)
    asked = {"periods": {"years": 5, "reference_years": [2015, 2019]}, "regression": ["pm25"]}
    assert form.saved().items() >= (asked | {"smoothing": "bym2"}).items()
    study_id = form.run()

    cases = pd.read_csv(country.dataset.parent / "cancers.csv").query("sex == 'F'")
    cases = cases[cases["icd10"].str.startswith("C50")]
    counts = pd.crosstab(cases["area"], cases["year"] >= 2020)
    expect(page.get_by_test_id("period")).to_have_text("2020–2024", timeout=240_000)
    choose(page, "Field to map", "Observed")
    expect(page.get_by_test_id("legend")).to_contain_text("Observed, 2020–2024")
    expect(cell(page, 0, "observed")).to_have_text(str(counts.iloc[0, 1]))
    labels = ResultsMap(page).legend().locator("span:first-of-type")
    classes = labels.all_inner_texts()
    page.get_by_role("slider", name="Period", exact=True).press("ArrowLeft")
    expect(page.get_by_test_id("legend")).to_contain_text("Observed, 2015–2019")
    expect(cell(page, 0, "observed")).to_have_text(str(counts.iloc[0, 0]))
    assert labels.all_inner_texts() == classes
    page.get_by_role("checkbox", name="All the years").click()
    expect(cell(page, 0, "observed")).to_have_text(str(counts.iloc[0].sum()))

    page.get_by_role("button", name="Rising fastest").click()
    expect(page.get_by_test_id("legend")).to_contain_text("Change in risk (% a year)")
    trend = ok(site.http.get(f"/studies/{study_id}/tables/trends?format=json"))[0]
    expect(cell(page, 0, "percent_change")).to_contain_text(f"{abs(trend['percent_change']):.2f}")
    cell(page, 0, "area_id").click()
    expect(page.locator(".chart-legend li")).to_have_count(2)
    assert_accessible(page)
    page.get_by_role("tab", name="Effects").click()
    expect(settled(page).get_by_role("img", name="pm25, per interquartile range")).to_be_attached()
