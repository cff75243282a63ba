"""The link that signs the owner in to a browser."""

import sqlite3
from contextlib import closing

from smallarea._launch import embedded
from smallarea_common.runtime.settings import Settings
from support.accounts import PASSWORD, XHR, http_client, ok


def new_key(owner):
    return ok(owner.post("/links"))["key"]


def follow(url, key):
    browser = http_client(url)
    return browser, browser.post("/session/link", json={"key": key}, headers=XHR)


def test_a_link_signs_the_owner_in_once_and_is_good_for_nothing_else(accounts):
    key = new_key(accounts.owner)
    assert http_client(accounts.url, key).get("/me").status_code == 401
    as_cookie = {"Cookie": f"smallarea_session={key}"}
    assert ok(http_client(accounts.url).get("/session", headers=as_cookie)) == {"user": None}
    assert http_client(accounts.url).post("/session/link", json={"key": key}).status_code == 403

    browser, reply = follow(accounts.url, key)
    assert {"httponly", "samesite=strict"} <= set(reply.headers["set-cookie"].lower().split("; "))
    assert ok(browser.get("/session"))["user"]["role"] == "owner"
    entry = ok(browser.get("/audit", params={"user": "owner", "limit": 1}))[0]
    assert (entry["action"], entry["subject"]) == ("sign in", "by link")

    _, again = follow(accounts.url, key)
    assert again.status_code == 401
    assert "smallarea open" in again.json()["detail"]
    cookies = dict(browser.cookies)
    ok(browser.delete("/session", headers=XHR))
    browser.cookies = cookies
    assert browser.get("/me").status_code == 401


def test_a_link_over_an_hour_old_is_refused(accounts, guarded_home):
    key = new_key(accounts.owner)
    with closing(sqlite3.connect(guarded_home / "smallarea.db", timeout=30)) as database, database:
        database.execute(
            "UPDATE credentials SET expires_at = expires_at - 3601 WHERE kind = 'link'"
        )
    assert follow(accounts.url, key)[1].status_code == 401


def test_neither_the_owners_session_nor_an_admin_can_prolong_the_owners_rights(accounts):
    browser, _ = follow(accounts.url, new_key(accounts.owner))
    change = {"current_password": "", "password": PASSWORD}
    for path, body in (("/links", None), ("/tokens", {"name": "mine"}), ("/me/password", change)):
        assert browser.post(path, json=body, headers=XHR).status_code == 403, path
    admin = accounts.add("admin")
    assert admin.post("/links").status_code == 403
    assert follow(accounts.url, admin.token["secret"])[1].status_code == 401


def test_the_owners_sessions_and_links_outlive_a_restart_but_not_the_token(tmp_path):
    first, second = "the-first-owner-token", "the-second-owner-token"
    with embedded(Settings(home=tmp_path), first, dispatch=False) as url:
        owner = http_client(url, first)
        cookies, spare = dict(follow(url, new_key(owner))[0].cookies), new_key(owner)
    for token, statuses in ((second, (401, 401)), (first, (200, 204))):
        with embedded(Settings(home=tmp_path), token, dispatch=False) as url:
            browser = http_client(url)
            browser.cookies = cookies
            assert (browser.get("/me").status_code, follow(url, spare)[1].status_code) == statuses
