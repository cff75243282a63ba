import sqlite3

import psycopg
import pytest

from smallarea_common.runtime.settings import Settings
from smallarea_gateway.db.database import Database
from support import cli
from support.accounts import PASSWORD, XHR, export, http_client, ok, run
from support.studies import endless, mapping

CANCERS = {"geography": "demoland", "cases": "CANCERS"}


def sign_in(accounts, name, password):
    given = {"name": name, "password": password}
    return http_client(accounts.url).post("/session", json=given, headers=XHR)


def test_a_session_is_a_strict_cookie_that_another_site_cannot_use(accounts):
    name = accounts.add().name
    cookie = sign_in(accounts, name.upper(), PASSWORD).headers["set-cookie"].lower()
    assert "httponly" in cookie and "samesite=strict" in cookie
    browser = accounts.session(name)
    assert ok(browser.get("/me"))["name"] == name
    assert browser.post("/tokens", json={"name": "forged"}).status_code == 403
    assert browser.post("/session", json={"name": name, "password": PASSWORD}).status_code == 403
    preflight = browser.options("/tokens", headers={"Origin": "http://127.0.0.1:1"})
    assert "access-control-allow-origin" not in preflight.headers


def test_no_secret_is_stored_as_it_is(accounts, guarded_home):
    user = accounts.add()
    [session] = accounts.session(user.name).cookies.values()
    sign_in(accounts, "my-password-in-the-wrong-box", "x")
    with sqlite3.connect(guarded_home / "smallarea.db") as database:
        stored = "\n".join(database.iterdump())
    assert "$argon2id$" in stored
    for secret in (PASSWORD, user.token["secret"], session, "wrong-box"):
        assert secret not in stored


def test_guessing_is_throttled_alike_for_real_and_unknown_names(accounts):
    name = accounts.add().name
    for guessed in (name, "nobody-by-this-name"):
        replies = [sign_in(accounts, guessed, "guess").status_code for _ in range(6)]
        assert replies == [401] * 5 + [429]
    assert sign_in(accounts, name, PASSWORD).status_code == 429
    ok(accounts.owner.patch(f"/users/{name}", json={"password": "a brand new password"}))
    ok(sign_in(accounts, name, "a brand new password"))


def test_the_owner_has_no_password_and_cannot_be_given_one(accounts):
    assert sign_in(accounts, "owner", "").status_code == 401
    admin = accounts.add("admin")
    assert admin.patch("/users/owner", json={"password": PASSWORD}).status_code == 404
    assert admin.patch(f"/users/{admin.name}", json={"role": "owner"}).status_code == 422


def test_a_short_password_is_refused_and_not_repeated(accounts):
    reply = accounts.owner.post("/users", json={"name": "short", "password": "hunter2"})
    assert "12" in reply.text and "hunter2" not in reply.text


def test_a_token_cannot_make_another_and_dies_with_the_password(accounts):
    user = accounts.add()
    assert user.post("/tokens", json={"name": "child"}).status_code == 403
    browser = accounts.session(user.name)
    change = {"current_password": PASSWORD, "password": "another long password"}
    ok(browser.post("/me/password", json=change, headers=XHR))
    assert (user.get("/me").status_code, browser.get("/me").status_code) == (401, 200)


def test_a_user_sees_and_can_name_only_granted_tables(accounts):
    user = accounts.add(small_counts=False)
    [table] = ok(user.get("/datasets/1"))["cases"]
    assert (table["name"], table["total"], table["rows"]) == ("cancers", None, None)
    refusals = [user.post("/studies", json=mapping({"cases": n})) for n in ("sealed", "sealee")]
    assert refusals[0].text.replace("sealed", "sealee") == refusals[1].text
    assert refusals[0].status_code == 422


def test_a_project_shares_with_members_who_have_the_grant_and_revoking_closes_it(accounts):
    author = accounts.add(projects=["Asthma"], small_counts=True)
    member = accounts.add("viewer", projects=["asthma"], small_counts=True)
    ungranted = accounts.add(projects=["asthma"])
    assert author.post("/studies", json=mapping(project="other")).status_code == 422
    shared, private = run(author, mapping(project="ASTHMA")), run(author, mapping())
    assert [f"/studies/{one['id']}" for one in ok(member.get("/studies"))] == [shared]
    assert member.get(f"{shared}/results").text == author.get(f"{shared}/results").text
    assert (member.get(private).status_code, ungranted.get(shared).status_code) == (404, 404)
    assert member.post("/studies", json=mapping()).status_code == 403
    ok(accounts.owner.patch(f"/users/{member.name}", json={"role": "analyst"}))
    assert member.delete(shared).status_code == 403

    ok(accounts.owner.delete(f"/users/{author.name}/grants", params=CANCERS))
    assert author.get(f"{private}/results").status_code == 404
    assert ok(author.get("/studies")) == ok(author.get("/datasets")) == []


def test_an_upload_and_an_idempotency_key_belong_to_one_user(accounts):
    one, other = accounts.add(small_counts=True), accounts.add(small_counts=True)
    upload = ok(one.post("/uploads", content=b"1 40 -80 3 2 100\n"))["id"]
    theft = {"name": "x", "type": "cluster_scan", "diseasepop": "f", "uploads": {"f": upload}}
    assert "no upload" in other.post("/studies", json=theft).text
    key = {"Idempotency-Key": "same"}
    ids = {ok(http.post("/studies", json=mapping(), headers=key))["id"] for http in (one, other)}
    assert len(ids) == 2


def test_one_users_queue_is_limited_and_does_not_hold_up_anothers(accounts):
    greedy, other = accounts.add(small_counts=True), accounts.add(small_counts=True)
    assert "up to 99,999" in greedy.post("/studies", json=endless()).text
    long = endless() | {"simulations": 99_999}
    queued = [ok(greedy.post("/studies", json=long))["id"] for _ in range(3)]
    assert greedy.post("/studies", json=long).status_code == 429
    run(other, mapping())
    for study in queued:
        ok(greedy.delete(f"/studies/{study}"))


def test_the_audit_log_tells_the_whole_story(accounts):
    user = accounts.add(small_counts=True)
    sign_in(accounts, user.name, "wrong")
    study = run(user, mapping(study_area={"level": "district"}))
    ok(user.get(f"{study}/results"))
    ok(user.get(f"{export(user, study)}/zip"))
    user.get("/audit")
    theirs = ok(accounts.owner.get("/audit", params={"user": user.name}))[::-1]
    assert [entry["action"] for entry in theirs] == [
        *("sign in", "create token", "failed sign-in", "submit"),
        *("view", "export", "download", "refused"),
    ]
    assert theirs[4]["subject"] == f"GET /api/v1{study}/results"
    owners = ok(accounts.owner.get("/audit", params={"user": "owner", "limit": 1000}))
    assert (owners[-1]["action"], owners[-1]["subject"]) == ("load", "dataset 1: Demoland")
    assert owners[0]["subject"] == f"cancers of demoland to {user.name}, with small counts"


def test_the_database_refuses_to_change_the_audit_log(accounts, guarded_home, postgres):
    url = postgres.new_database()["SMALLAREA_DATABASE_URL"]
    database = Database(Settings(database_url=url))
    database.migrate()
    database.close()
    changes = ["UPDATE audit SET action = ''", "DELETE FROM audit"]
    with psycopg.connect(url, autocommit=True) as connection:
        for change in [*changes, "TRUNCATE audit"]:
            with pytest.raises(psycopg.Error, match="append-only"):
                connection.execute(change)
    with sqlite3.connect(guarded_home / "smallarea.db") as connection:
        for change in changes:
            with pytest.raises(sqlite3.Error, match="append-only"):
                connection.execute(change)


def test_the_commands_take_a_user_from_nothing_to_a_revoked_token(accounts):
    def command(line, token=None, **more):
        env = {"SMALLAREA_URL": accounts.url, "SMALLAREA_TOKEN": token or ""}
        return cli.smallarea(*line.split(), env=env, **more)

    owner = accounts.owner.headers["Authorization"].split()[1]
    command("user add río --join asthma", owner, stdin=PASSWORD + "\n")
    assert (
        "Did you mean 'cancers'" in command("grant add río demoland cancer", owner, ok=False).stderr
    )
    command("grant add río demoland cancers", owner)
    command("grant mask demoland sealed --below 16 --round-to 5", owner)
    assert "río" in command("grant list", owner).stdout
    token = command("token create río", stdin=PASSWORD + "\n").stdout.strip()
    assert ok(http_client(accounts.url, token).get("/me"))["projects"] == ["asthma"]
    assert "role, analyst" in command("user list", token, ok=False).stderr
    command(f"token revoke {command('token list', token).stdout.splitlines()[1].split()[0]}", token)
    assert "revoked" in command("status", token, ok=False).stderr
    assert "revoke token" in command("audit --user río", owner).stdout
