"""Accounts on a test's gateway, each with an HTTP client of its own."""

import secrets

import httpx

from support.processes import until

PASSWORD = "a long enough password"
XHR = {"X-Requested-With": "tests"}
# Each client would otherwise read the certificates again.
_TLS = httpx.create_ssl_context(trust_env=False)


def http_client(url, token=None):
    headers = {"Authorization": f"Bearer {token}"} if token else {}
    return httpx.Client(
        base_url=f"{url}/api/v1", headers=headers, trust_env=False, timeout=300, verify=_TLS
    )


def ok(reply):
    assert reply.is_success, (reply.status_code, reply.text)
    return (
        reply.json() if "json" in reply.headers.get("content-type", "") and reply.content else reply
    )


def finished(http, path):
    return until(lambda: (job := ok(http.get(path)))["finished"] and job, 240)


def run(http, study):
    """The path of a study that has succeeded."""
    path = f"/studies/{ok(http.post('/studies', json=study))['id']}"
    assert (error := finished(http, path)["error"]) is None, error
    return path


def export(http, study_path):
    """The path of a finished export of a study."""
    started = ok(http.post(f"{study_path}/exports", json={"map": {"width": 600}}))
    path = f"{study_path}/exports/{started['id']}"
    assert (error := finished(http, path)["error"]) is None, error
    return path


class Accounts:
    def __init__(self, url, owner_token):
        self.url = url
        self.owner = http_client(url, owner_token)

    def session(self, name, password=PASSWORD):
        browser = http_client(self.url)
        ok(browser.post("/session", json={"name": name, "password": password}, headers=XHR))
        return browser

    def add(self, role="analyst", projects=(), small_counts=None, cases="cancers"):
        """A new user's client. With `small_counts` True or False, the demo's table is granted."""
        name = f"{role}-{secrets.token_hex(3)}"
        new = {"name": name, "password": PASSWORD, "role": role, "projects": list(projects)}
        ok(self.owner.post("/users", json=new))
        if small_counts is not None:
            grant = {"geography": "Demoland", "cases": cases, "small_counts": small_counts}
            ok(self.owner.put(f"/users/{name}/grants", json=grant))
        token = ok(self.session(name).post("/tokens", json={"name": "tests"}, headers=XHR))
        http = http_client(self.url, token["secret"])
        http.name, http.token = name, token
        return http
