"""`smallarea serve`, as curl and other commands meet it."""

import io
import re
import stat

import httpx
import pandas as pd
import pytest

import smallarea
from support import cli
from support.accounts import XHR, http_client, ok
from support.processes import free_port, smallarea_process, until
from support.studies import mapping

SETTINGS = {"SMALLAREA_LEASE_SECONDS": 3, "SMALLAREA_MAX_UPLOAD_BYTES": 20 << 20}


@pytest.fixture(scope="module")
def home(tmp_path_factory):
    return tmp_path_factory.mktemp("served") / "home"


@pytest.fixture(scope="module")
def server(home, country):
    env = SETTINGS | {"SMALLAREA_HOME": home}
    server = smallarea_process("serve", log=home.with_name("log"), port=free_port(), env=env)
    try:
        server.start()
        until(lambda: "Sign in at" in server.output)
        with smallarea.connect(home=home) as client:
            client.load(country.dataset)
        yield server
    finally:
        server.kill()


@pytest.fixture
def http(server, home):
    with httpx.Client(
        base_url=f"http://127.0.0.1:{server.port}/api/v1",
        headers={"Authorization": f"Bearer {(home / 'token').read_text()}"},
        trust_env=False,
        timeout=120,
    ) as http:
        yield http


def finished(http, study_id):
    return until(lambda: (one := http.get(f"/studies/{study_id}").json())["finished"] and one)


def test_a_json5_file_can_be_posted_as_it_is_and_its_results_fetched_three_ways(http, country):
    posted = http.post("/studies", content=country.studies["risk_analysis"].read_bytes())
    assert posted.status_code == 202
    path = f"/studies/{finished(http, posted.json()['id'])['id']}/results"
    exact = pd.read_parquet(io.BytesIO(http.get(path, params={"format": "parquet"}).content))
    text = pd.read_csv(io.StringIO(http.get(path).text))
    rows = http.get(path, params={"format": "json"}).json()
    assert list(text.expected) == list(exact.expected) == [row["expected"] for row in rows]
    assert rows[0]["area_id"] is None


def test_the_definition_names_its_version_and_years(http):
    study = http.post("/studies", json=mapping()).json()
    definition = http.get(f"/studies/{study['id']}/definition").json()
    assert definition["dataset_version"] == 1
    assert definition["investigations"][0]["years"] == [2015, 2024]
    assert http.post("/studies", json=definition).status_code == 202


@pytest.mark.parametrize(
    ("body", "cause"),
    [
        (b"", "is empty"),
        (b"{name: 'x',\n type }", "line 2"),
        (b'{"name": "a", "name": "b"}', "'name' is given twice"),
        (b"[" * 100_000, "nested"),
        (b"\xff\xfe{", "UTF-8"),
        (b'{"rif_job_submission": {}}', "saved by the RIF"),
        (b"{name: 'x', type: 'cluster_scan', diseasepop: '/etc/passwd'}", "was not uploaded"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_a_bad_body_gets_a_message(http, body, cause):
    reply = http.post("/studies", content=body)
    assert reply.status_code == 422
    assert cause in reply.json()["detail"]


def test_curls_two_easy_mistakes_are_named(http):
    unlabelled = http.post("/datasets", data={'{"geography": {}}': ""})
    assert "Content-Type: application/json" in unlabelled.json()["detail"]
    in_a_form = http.post("/uploads", files={"file": b"a,b"})
    assert "--data-binary" in in_a_form.json()["detail"]


def test_an_upload_past_the_limit_is_refused_whether_or_not_it_states_its_size(http, home):
    pieces = [b"x" * (1 << 20)] * 21
    for content in (b"".join(pieces), iter(pieces)):
        reply = http.post("/uploads", content=content)
        assert (reply.status_code, reply.json()["detail"]) == (413, "The request is over 20 MB.")
    assert not [file for file in (home / "store").rglob("*upload*") if file.is_file()]


def test_only_the_owner_can_read_the_home_and_its_token(server, home):
    for path in (home, home / "token", home / "server.json", home / "smallarea.db"):
        assert stat.S_IMODE(path.stat().st_mode) & 0o077 == 0, path
    assert (home / "token").read_text() not in server.output


def test_the_printed_link_and_those_of_the_open_command_sign_the_owner_in(server, home):
    opened = cli.smallarea("open", env={"SMALLAREA_HOME": home, "BROWSER": "true"}).stdout.strip()
    assert opened in (home / "open.html").read_text()
    for link in (re.search(r"Sign in at (\S+)", server.output)[1], opened):
        url, key = link.split("/sign-in#key=")
        assert url == f"http://127.0.0.1:{server.port}"
        browser = http_client(url)
        ok(browser.post("/session/link", json={"key": key}, headers=XHR))
        assert ok(browser.get("/me"))["role"] == "owner"


def test_open_says_what_to_do_when_no_server_is_running(tmp_path):
    stderr = cli.smallarea("open", env={"SMALLAREA_HOME": tmp_path}, ok=False).stderr
    assert "Start `smallarea serve`" in stderr


def test_a_second_server_on_the_same_home_says_where_the_first_is(server, home):
    second = cli.smallarea("serve", "--port", 0, env={"SMALLAREA_HOME": home}, ok=False)
    assert f"at http://127.0.0.1:{server.port}" in second.stderr


@pytest.mark.parametrize("ending", ["stop", "kill"])
def test_accepted_studies_survive_a_restart(server, http, ending):
    ids = [http.post("/studies", json=mapping()).json()["id"] for _ in range(8)]
    assert getattr(server, ending)() in (0, None)
    server.start().ready()
    for study in ids:
        states = [change["state"] for change in finished(http, study)["history"]]
        assert states == ["C", "E", "S"]
    assert len({http.get(f"/studies/{study}/results").text for study in ids}) == 1
