from playwright.sync_api import expect

from support.accounts import finished, ok
from support.browser import assert_accessible
from support.studies import endless, mapping


def test_a_failed_study_says_why_and_shows_its_trace(site, page):
    name = "<img src=x> & no cases"
    study = ok(site.http.post("/studies", json=mapping({"codes": ["A00"]}, name=name)))
    failed = finished(site.http, f"/studies/{study['id']}")

    page.goto("/studies")
    page.get_by_label("Search the studies").fill("no CASES")
    expect(page.get_by_role("row")).to_have_count(2)
    row = page.get_by_role("row").last
    expect(row).to_contain_text("F · Failed")
    row.get_by_role("link", name="See why").click()
    expect(page.get_by_role("heading", level=1)).to_have_text(name)
    expect(page.get_by_role("alert")).to_have_text(failed["error"])
    assert "A00" in failed["error"]
    assert page.get_by_test_id("trace").text_content() == failed["trace"] != ""
    assert_accessible(page)


def test_the_list_follows_a_study_that_is_cancelled_and_deleted(site, page, demo_study):
    done = demo_study("disease_mapping")
    study = ok(site.http.post("/studies", json=endless() | {"name": "Endless"}))
    page.goto("/studies")
    row = page.get_by_role("row", name="Endless")
    expect(row).to_contain_text("E · Extracted")
    expect(row.get_by_role("progressbar")).to_be_visible()
    row.get_by_role("button", name="Actions").click()
    page.get_by_role("menuitem", name="Cancel").click()
    expect(row).to_contain_text("F · Cancelled")
    assert site.client.status(study["id"]).cancelled
    other = page.get_by_role("row").filter(has=page.locator(f'a[href="/studies/{done.id}"]'))
    expect(other).to_contain_text("S · Succeeded")
    assert_accessible(page)

    row.get_by_role("button", name="Actions").click()
    page.get_by_role("menuitem", name="Delete").click()
    page.get_by_role("dialog").get_by_role("button", name="Delete").click()
    expect(row).to_have_count(0)
    assert site.http.get(f"/studies/{study['id']}").status_code == 404

    page.get_by_role("button", name="Messages").click()
    messages = page.get_by_role("dialog", name="Messages").get_by_role("listitem")
    expect(messages).to_contain_text(["“Endless” is deleted.", "“Endless” was cancelled."])
    assert_accessible(page)

    page.goto(f"/studies/{done.id}/log")
    expect(page.get_by_test_id("trace")).to_have_text(done.trace)
    assert_accessible(page)
