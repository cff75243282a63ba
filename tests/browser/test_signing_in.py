import re

import pytest
from playwright.sync_api import expect

from support.accounts import PASSWORD, http_client, ok
from support.browser import assert_accessible, settled
from support.site import serving


@pytest.fixture
def empty_site(tmp_path):
    with serving(tmp_path) as site:
        yield site


def test_the_printed_link_signs_the_owner_in_once_and_offers_the_demo(empty_site, visit):
    [link] = re.findall(r"http://\S+#key=[\w-]+", empty_site.process.output)
    page = visit(empty_site)
    page.goto(link)
    expect(page.get_by_role("heading", name="Welcome to smallarea")).to_be_visible()
    assert "key" not in page.url
    assert_accessible(page)

    page.get_by_role("button", name="Load the demo country").click()
    expect(page.locator("[data-state=S]")).to_have_count(5, timeout=240_000)
    types = {study.type for study in empty_site.client.studies()}
    assert types == {"disease_mapping", "risk_analysis", "spatial_filter", "cluster_scan"}

    second = visit(empty_site)
    second.refusals.add(401)
    second.goto(link)
    expect(second.get_by_role("alert")).to_contain_text("smallarea open")


def sign_in(page, name, password):
    page.get_by_label("Name").fill(name)
    page.keyboard.press("Tab")
    page.keyboard.type(password)
    page.keyboard.press("Enter")


def test_a_user_signs_in_at_any_address_looks_after_their_account_and_signs_out(site, visit):
    user = site.accounts.add(projects=["asthma"], small_counts=False)
    page = visit(site)
    page.refusals.add(401)
    page.goto("/account")
    assert_accessible(page)
    sign_in(page, user.name, "not the password")
    expect(page.get_by_role("alert")).to_have_text("The name or the password is wrong.")
    sign_in(page, user.name, PASSWORD)
    expect(page.get_by_text("cancers of demoland, small counts masked")).to_be_visible()
    expect(page.get_by_role("link", name="Admin")).to_have_count(0)

    page.get_by_label("Purpose").fill("<b>notebook</b>")
    page.get_by_role("button", name="Make a token").click()
    holder = http_client(site.url, page.get_by_test_id("secret").inner_text())
    assert ok(holder.get("/me"))["name"] == user.name
    row = page.get_by_role("row", name="<b>notebook</b>")
    expect(row).to_be_visible()
    assert_accessible(page)
    row.get_by_role("button", name="Revoke").click()
    expect(row).to_have_count(0)
    assert holder.get("/me").status_code == 401

    page.get_by_label("Current password").fill(PASSWORD)
    page.get_by_label("New password").fill("another long password")
    page.get_by_role("button", name="Change password").click()
    expect(page.get_by_text("Your password is changed.")).to_be_visible()

    # A session that ends under an open page asks for the password, and then carries on.
    ok(site.http.patch(f"/users/{user.name}", json={"password": PASSWORD}))
    page.get_by_role("link", name="Studies").click()
    sign_in(page, user.name, PASSWORD)
    expect(page.get_by_role("heading", level=1)).to_have_text("Studies")

    page.goto("/no/such/page")
    assert_accessible(page)
    page.get_by_role("button", name=f"Account: {user.name}").click()
    page.get_by_role("menuitem", name="Sign out").click()
    expect(page.get_by_role("heading", name="Sign in")).to_be_visible()
    assert settled(page).request.get("/api/v1/me").status == 401
