"""Walks the OpenAPI schema, so that a route added later is walked too."""

import os

import pytest
import schemathesis
from hypothesis import HealthCheck, Phase, given, settings
from hypothesis.errors import Unsatisfiable
from schemathesis.checks import not_a_server_error
from schemathesis.core.control import SkipTest

from smallarea_gateway.api.permissions import RULES
from support.accounts import XHR, export, http_client, ok, run
from support.studies import mapping

EXAMPLES = int(os.environ.get("FUZZ_EXAMPLES", 6))

# What any signed-in analyst may call, with what it must then hold of other people's.
OWN_BUSINESS = {
    "list_studies": [],
    "list_datasets": [],
    "get_me": None,
    "list_tokens": None,
    "find_codes": None,
    "upload_file": None,
    "get_site": None,
    "get_session": None,
    "read_study_file": None,
    "get_filter_size": None,
    "check_study": None,
    "sign_out": None,
}
SIGNING_IN = {"sign_in", "sign_in_by_link"}

# Valid requests, so that a refusal is of the caller and not of what was sent.
LEVEL = {"level": "area"}
QUERIES = {
    **dict.fromkeys(["get_boundaries", "get_tileset", "get_tile", "get_areas"], LEVEL),
    "find_places": {"query": "a"},
    "get_people": LEVEL | {"cases": "cancers"},
    "get_filter_size": {"relative_risk": 1.5},
}
BODIES = {
    **dict.fromkeys(["submit_study", "check_study", "read_study_file"], mapping()),
    "preview_selection": {"choice": LEVEL},
    "preview_grid": {"geography": "Demoland", "study_area": {"level": "ward"}},
}


@pytest.fixture(scope="module")
def routes(accounts):
    """Each route but signing in, aimed at the things of one user."""
    victim = accounts.add(small_counts=True, projects=["secret-project"])
    study = run(victim, mapping(name="Secret study", project="secret-project"))
    values = {
        "study_id": study.split("/")[2],
        "export_id": export(victim, study).split("/")[4],
        "dataset_id": 1,
        "token_id": victim.token["id"],
        **dict.fromkeys("zxy", 0),
    }
    found = {}
    for path, methods in ok(accounts.owner.get("/openapi.json"))["paths"].items():
        name = victim.name if "/users/" in path else "results"
        for method, operation in methods.items():
            aimed = path.removeprefix("/api/v1").format(**values, name=name)
            found[operation["operationId"]] = method.upper(), aimed
    assert set(found) == set(RULES)
    assert {name for name, rule in RULES.items() if rule.rank is None} == {
        "get_session",
        *SIGNING_IN,
    }
    found = {name: route for name, route in found.items() if name not in SIGNING_IN}
    for name, (method, path) in found.items():
        theirs = method == "GET" and path.startswith(("/studies/", "/datasets/"))
        if theirs or name in BODIES.keys() - {"submit_study"}:
            ok(call(victim, name, method, path))
    yield found
    assert ok(victim.get(study))["state"] == "S"


def call(http, name, method, path):
    body = BODIES.get(name, {"name": "x"})
    return http.request(method, path, params=QUERIES.get(name), json=body, headers=XHR)


def strangers(accounts):
    revoked, disabled = accounts.add("admin", small_counts=True), accounts.add("admin")
    ok(revoked.delete(f"/tokens/{revoked.token['id']}"))
    signed_out = accounts.session(disabled.name)
    cookies = dict(signed_out.cookies)
    brief = ok(signed_out.post("/tokens", json={"name": "brief", "days": 1e-9}, headers=XHR))
    expired = http_client(accounts.url, brief["secret"])
    yield from (http_client(accounts.url), http_client(accounts.url, "guess"), revoked, expired)
    ok(signed_out.delete("/session", headers=XHR))
    signed_out.cookies = cookies
    yield signed_out
    ok(accounts.owner.patch(f"/users/{disabled.name}", json={"disabled": True}))
    yield disabled


def test_nobody_and_dead_credentials_get_nothing(accounts, routes):
    for number, http in enumerate(strangers(accounts)):
        for name, route in routes.items():
            reply = call(http, name, *route)
            if name == "get_session":
                assert ok(reply) == {"user": None}, number
            else:
                assert reply.status_code == 401, (number, name)


def test_the_wrong_user_gets_nothing(accounts, routes):
    wrong = accounts.add()
    for name, route in routes.items():
        reply = call(wrong, name, *route)
        assert "secret" not in reply.text.lower(), name
        # That route hands back what it was sent, which names the table.
        assert "cancers" not in reply.text or name == "read_study_file", name
        if name == "check_study":
            assert "You may need a grant" in reply.json()["faults"][0]["message"]
        if name not in OWN_BUSINESS:
            assert reply.status_code in (403, 404, 422), name
            assert list(reply.json()) == ["detail"]
        elif OWN_BUSINESS[name] is not None:
            assert reply.json() == OWN_BUSINESS[name]


@pytest.mark.parametrize("role", ["analyst", "admin"])
def test_a_grant_of_the_same_table_opens_nobody_elses_study(accounts, routes, role):
    colleague = accounts.add(role, small_counts=True, projects=["another-project"])
    for name, (method, path) in routes.items():
        if path.startswith("/studies/"):
            assert call(colleague, name, method, path).status_code == 404, name


def test_schemathesis_finds_no_server_error(accounts):
    admin = accounts.add("admin", small_counts=True)
    study = run(admin, mapping(study_area={"level": "district"})).split("/")[2]
    schema = schemathesis.openapi.from_dict(ok(admin.get("/openapi.json")))
    headers = {"Authorization": admin.headers["Authorization"], **XHR}
    operations = [result.ok() for result in schema.get_all_operations()]
    assert len(operations) == len(RULES)
    for operation in sorted(operations, key=lambda one: one.method.upper() == "DELETE"):
        # A small id would be another test's, and a random one would never get past the 404.
        ours = {"study_id": study, "dataset_id": 1, "token_id": 10**8}
        ours |= {"dataset_id": 10**8} if operation.method.upper() == "DELETE" else {}
        # A valid request for these takes seconds, and has few forms that other tests leave out.
        slow = operation.path.endswith(("/map", "/report", "/exports"))
        for mode in schemathesis.GenerationMode:
            examples = 2 if slow and mode.is_positive else EXAMPLES
            fuzz(
                operation.as_strategy(generation_mode=mode),
                accounts.url,
                headers,
                ours,
                mode,
                examples,
            )


def fuzz(cases, url, headers, ours, mode, examples):
    @settings(
        max_examples=examples, suppress_health_check=list(HealthCheck), phases=[Phase.generate]
    )
    @given(cases)
    def check(case):
        for name in set(ours) & set(case.path_parameters or ()):
            case.path_parameters[name] = ours[name]
        case.call_and_validate(url, headers=headers, checks=[not_a_server_error], timeout=300)

    try:
        check()
    except (SkipTest, Unsatisfiable):
        assert mode.is_negative, "only a route that takes no input has no invalid input"
