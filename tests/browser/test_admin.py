from playwright.sync_api import expect

from support.accounts import PASSWORD, ok
from support.browser import assert_accessible, choose


def test_an_admin_adds_a_user_grants_a_table_and_finds_it_in_the_audit_log(site, visit):
    admin = site.accounts.add("admin")
    page = visit(site, admin.name)

    def stored():
        return next(user for user in ok(site.http.get("/users")) if user["name"] == "newcomer")

    page.goto("/admin")
    page.get_by_role("button", name="Add a user").click()
    dialog = page.get_by_role("dialog")
    dialog.get_by_label("Name").fill("Newcomer")
    dialog.get_by_label("Password").first.fill(PASSWORD)
    choose(dialog, "Role", "Viewer")
    dialog.get_by_role("combobox", name="Projects").fill("asthma")
    assert_accessible(page)
    # Which closes the list of other users' projects, if there is one.
    page.keyboard.press("Tab")
    dialog.get_by_role("button", name="Add", exact=True).click()

    page.get_by_role("button", name="Grants: newcomer").click()
    choose(dialog, "cancers of Demoland", "Small counts masked")
    row = page.get_by_role("row", name="newcomer", include_hidden=True)
    expect(row).to_contain_text("cancers of demoland, masked")
    assert stored() == {
        "name": "newcomer",
        "role": "viewer",
        "disabled": False,
        "projects": ["asthma"],
        "grants": [{"geography": "demoland", "cases": "cancers", "small_counts": False}],
    }
    choose(dialog, "cancers of Demoland", "No access")
    expect(row).not_to_contain_text("cancers")
    page.keyboard.press("Escape")

    page.get_by_role("button", name="Edit: newcomer").click()
    dialog.get_by_role("switch", name="Disabled").check()
    dialog.get_by_role("button", name="Save").click()
    expect(dialog).to_have_count(0)
    assert (stored()["disabled"], stored()["grants"]) == (True, [])
    assert_accessible(page)

    page.get_by_role("link", name="Small counts").click()
    threshold = page.get_by_label("Mask counts below: cancers of Demoland")
    for value in (16, 10):
        threshold.fill(str(value))
        page.get_by_role("button", name="Save: cancers of Demoland").click()
        expect(page.get_by_text(f"Counts below {value} are now masked")).to_be_visible()
        assert [rule["threshold"] for rule in ok(site.http.get("/disclosure-rules"))] == [value]
    assert_accessible(page)

    page.get_by_role("link", name="Audit log").click()
    choose(page, "User", admin.name)
    entries = ok(site.http.get("/audit", params={"user": admin.name}))
    assert {"add user", "grant", "revoke grant"} <= {entry["action"] for entry in entries}
    expect(page.locator("tbody td:nth-child(4)")).to_have_text([one["subject"] for one in entries])
    assert_accessible(page)
