"""What the gateway gives a browser, short of running one."""

import re
from concurrent.futures import ThreadPoolExecutor

import httpx
import pytest

from smallarea import SmallAreaError
from smallarea._demo import demoland
from smallarea._launch import embedded
from smallarea_common.runtime.settings import Settings, read_settings
from smallarea_gateway.api import client as served
from support.accounts import Accounts, finished, ok
from support.processes import until

OWNER = "the-owner-token-of-these-tests"
TILES = "https://tiles.example.org/plain/{z}/{x}/{y}.png?key=k"
GEOCODER = "http://places.example.org:8080/search?q={query}"


@pytest.fixture(scope="module")
def accounts(tmp_path_factory):
    home = tmp_path_factory.mktemp("home")
    settings = Settings(
        home=home, base_map_url=TILES, base_map_credit="© Us", geocoder_url=GEOCODER
    )
    with embedded(settings, OWNER) as url:
        yield Accounts(url, OWNER)


@pytest.fixture
def stranger(accounts):
    with httpx.Client(base_url=accounts.url, trust_env=False) as http:
        yield http


def policy(reply):
    parts = (part.split() for part in reply.headers["content-security-policy"].split(";"))
    return {directive: sources for directive, *sources in parts}


def test_every_view_is_the_one_page_with_a_fresh_nonce(stranger):
    nonces = set()
    for path in ("/", "/studies/7/export", "/sign-in", "/apiary"):
        reply = stranger.get(path)
        (nonce,) = set(re.findall(r'nonce="([^"]+)"', reply.text))
        assert policy(reply)["style-src"] == ["'self'", f"'nonce-{nonce}'"]
        assert policy(reply)["script-src"] == ["'self'"]
        assert reply.headers["cache-control"] == "no-store"
        nonces.add(nonce)
    assert len(nonces) == 4


def test_the_page_may_call_only_the_hosts_that_are_set(accounts, stranger):
    hosts = ["https://tiles.example.org", "http://places.example.org:8080"]
    assert policy(stranger.get("/"))["connect-src"] == ["'self'", *hosts]
    site = ok(accounts.owner.get("/site"))
    assert (site["base_map"], site["geocoder_url"]) == ({"url": TILES, "credit": "© Us"}, GEOCODER)


def test_the_pages_files_are_compressed_and_kept(stranger):
    (script,) = re.findall(r'<script[^>]* src="([^"]+)"', stranger.get("/").text)
    packed = stranger.get(script)
    plain = stranger.get(script, headers={"Accept-Encoding": "identity, gzip;q=0"})
    assert packed.content == plain.content == (served.BUNDLE / script[1:]).read_bytes()
    assert packed.num_bytes_downloaded < plain.num_bytes_downloaded / 2
    assert packed.headers["content-type"].startswith("text/javascript")
    assert "immutable" in packed.headers["cache-control"]
    assert "react-dom" in stranger.get("/licences.txt").text


@pytest.mark.parametrize(
    "path", ["/assets/gone.js", "/assets/", "/assets/..%2Flicences.txt", "/favicon.ico"]
)
def test_a_missing_file_is_not_answered_with_the_page(stranger, path):
    reply = stranger.get(path)
    assert (reply.status_code, reply.headers["cache-control"]) == (404, "no-store")


def test_an_unknown_route_is_not_answered_with_the_page(accounts, stranger):
    assert [stranger.get(path).status_code for path in ("/api", "/api/v2/me")] == [401, 401]
    reply = accounts.owner.get("/nothing")
    assert (reply.status_code, list(reply.json())) == (404, ["detail"])
    assert policy(reply)["default-src"] == ["'none'"] and "script-src" not in policy(reply)


def test_a_copy_without_the_client_says_so(stranger, monkeypatch, tmp_path):
    monkeypatch.setattr(served, "BUNDLE", tmp_path / "absent")
    reply = stranger.get("/")
    assert reply.status_code == 503 and "without its web client" in reply.text


@pytest.mark.parametrize(
    ("name", "url"),
    [
        ("BASE_MAP_URL", "https://{s}.example.org/{z}/{x}/{y}.png"),
        ("BASE_MAP_URL", "https://example.org/tiles.json"),
        ("GEOCODER_URL", "example.org/search?q={query}"),
        ("GEOCODER_URL", "https://example.org/search"),
        ("GEOCODER_URL", "https://example.org; script-src */{query}"),
    ],
)
def test_an_address_that_cannot_work_is_refused_at_the_start(monkeypatch, name, url):
    monkeypatch.setenv(f"SMALLAREA_{name}", url)
    with pytest.raises(SmallAreaError, match=f"SMALLAREA_{name}: .*it must"):
        read_settings()


def test_a_dataset_file_is_read_as_windows_saves_it_and_lists_a_shapefiles_parts(accounts):
    text = (
        '[geography]\r\nname = "Łódź"\r\nlevels = [{ name = "a", file = "gis/A.SHP", id = "id" }]'
    )
    read = ok(accounts.owner.post("/dataset-files", content=text.encode("utf-16")))
    assert read["dataset"]["geography"]["name"] == "Łódź"
    assert {file["name"]: file["required"] for file in read["files"]} == {
        "gis/A.SHP": True,
        "gis/A.shx": True,
        "gis/A.dbf": True,
        "gis/A.prj": False,
        "gis/A.cpg": False,
    }
    for bad, cause in (
        (text.replace("id =", "ide ="), "Did you mean 'id'"),
        ("a = " + "9" * 5000, "TOML"),
    ):
        reply = accounts.owner.post("/dataset-files", content=bad)
        assert reply.status_code == 422 and cause in reply.json()["detail"]


def test_asking_for_the_demo_again_adds_only_what_is_missing(accounts, monkeypatch):
    monkeypatch.setattr(demoland, "AREAS", 30)
    owner, admin = accounts.owner, accounts.add("admin")
    assert [ok(http.get("/site"))["demo"] for http in (owner, admin)] == [True, False]
    assert admin.post("/demo").status_code == 403

    def studies():
        listed = until(lambda: len(found := ok(owner.get("/studies"))) >= 5 and found)
        return sorted(finished(owner, f"/studies/{study['id']}")["type"] for study in listed)

    with ThreadPoolExecutor(2) as pool:
        assert {ok(reply)["id"] for reply in pool.map(owner.post, ["/demo"] * 2)} == {1}
    types = ["cluster_scan", *["disease_mapping"] * 2, "risk_analysis", "spatial_filter"]
    assert studies() == types
    ok(owner.delete("/studies/2"))
    assert ok(owner.post("/demo"))["id"] == 1
    assert studies() == types
    states = {study["id"]: study["state"] for study in ok(owner.get("/studies"))}
    assert states == dict.fromkeys([1, 3, 4, 5, 6], "S")
