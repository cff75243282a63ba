"""A scan in time, from the form to its clusters' dates, counts and places."""

from playwright.sync_api import expect

from support import outbreak
from support.browser import assert_accessible, choose, settled
from support.study_form import StudyForm


def test_a_monthly_scan_shows_its_high_and_low_clusters_in_time(page, site, tmp_path):
    dataset = site.client.load(outbreak.write(tmp_path))
    form = StudyForm(page)
    form.pick("Cluster scan")
    form.field("Name").fill("Salmonella")
    choose(page, "Geography", "County")
    form.go("Methods")
    choose(page, "Look in", "Space and time")
    choose(page, "Look for", "High or low rates")
    choose(page, "Unit of time", "Month")
    form.field("Longest cluster, in months").fill("9")
    form.field("Simulations").fill("99")
    asked = {"analysis": "space_time", "direction": "both", "unit": "month", "max_duration": 9}
    assert form.saved()["scan"] == asked
    study_id = form.run()
    site.client.wait(study_id)

    legend = page.get_by_test_id("legend")
    expect(legend).to_contain_text("More cases: 0.01 or less")
    expect(legend).to_contain_text("Fewer cases: 0.01 or less")
    expect(page.get_by_text("Cluster 1: T35 · Jan 2019 to Aug 2019")).to_be_visible()
    page.get_by_role("tab", name="Timeline").click()
    bars = page.get_by_role("slider", name="Each cluster of the chart")
    bars.press("ArrowRight")
    bars.press("Enter")
    assert_accessible(settled(page))
    page.get_by_role("tab", name="Places").click()
    expect(page.get_by_test_id("cluster-members")).to_contain_text("Sep 2020")
    expect(page.get_by_test_id("cluster-members")).to_contain_text("1 area: T14")
    site.client.delete(study_id)
    site.client.delete_dataset(dataset.id)
