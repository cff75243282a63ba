"""Walks the OpenAPI schema, so that a route added later is walked too."""

import os
import re
from dataclasses import dataclass

import pytest
import schemathesis
from hypothesis import HealthCheck, Phase, given, settings
from hypothesis.errors import Unsatisfiable
from schemathesis.checks import not_a_server_error
from schemathesis.core.control import SkipTest

from smallarea_gateway.api.permissions import RULES
from support.accounts import PASSWORD, XHR, export, http_client, ok, run
from support.studies import mapping

EXAMPLES = int(os.environ.get("FUZZ_EXAMPLES", 6))
ROLES = ["viewer", "analyst", "curator", "admin", "owner"]
SIGNING_IN = {"sign_in", "sign_in_by_link"}
# As docs/access.md has it, and not read from the gateway's table. A viewer may read anything else.
ROUTES_OF = {
    "viewer": "sign_out change_password add_token revoke_token start_export",
    "analyst": "upload_file delete_upload preview_selection describe_area_file read_study_file "
    "check_study copy_study preview_grid get_filter_size submit_study cancel_study delete_study",
    "curator": "read_dataset_file choose_draft_files draft_dataset check_dataset load_dataset "
    "delete_dataset",
    "admin": "add_user list_users change_user add_grant revoke_grant set_disclosure_rule "
    "list_disclosure_rules read_audit",
    "owner": "add_link load_demo",
}
LEAST_ROLE = {name: role for role, names in ROUTES_OF.items() for name in names.split()}
# A ZIP draws population pyramids for every year.
ONE_YEAR = {"years": [2024, 2024]}
LEVEL = {"level": "area"}
TABLE = {"geography": "Demoland", "cases": "cancers"}
QUERIES = {
    **dict.fromkeys(["get_boundaries", "get_tileset", "get_tile", "get_areas"], LEVEL),
    "find_places": {"query": "a"},
    "get_people": LEVEL | {"cases": "cancers"},
    "get_filter_size": {"relative_risk": 1.5},
    "get_map": {"width": 400},
    "revoke_grant": TABLE,
}


@dataclass(frozen=True)
class Route:
    method: str
    path: str
    role: str
    query: dict | None
    body: dict | bytes | None

    def call(self, http):
        body = {"content" if isinstance(self.body, bytes) else "json": self.body}
        return http.request(self.method, self.path, params=self.query, headers=XHR, **body)

    def refusal(self, http):
        reply = self.call(http)
        assert reply.is_client_error, f"{self.method} {self.path} gave {reply.status_code}"
        assert list(reply.json()) == ["detail"]
        return reply.status_code, reply.json()["detail"]


def bodies(user, country):
    def upload(name, content):
        return {"uploads": {name: ok(user.post("/uploads", content=content))["id"]}}

    boundaries = (country.dataset.parent / "boundaries/region.gpkg").read_bytes()
    geography = {"name": "Twin", "levels": [{"name": "region", "file": "r.gpkg", "id": "code"}]}
    return {
        **dict.fromkeys(["submit_study", "check_study", "read_study_file"], mapping()),
        "preview_selection": {"choice": LEVEL},
        "describe_area_file": {"choice": LEVEL | {"file": "a.gpkg"}} | upload("a.gpkg", boundaries),
        "preview_grid": {"geography": "Demoland", "study_area": {"level": "ward"}},
        "start_export": {"map": {"width": 400}},
        "upload_file": b"a,b",
        "read_dataset_file": country.dataset.read_bytes(),
        "choose_draft_files": {"names": ["r.gpkg"]},
        "draft_dataset": upload("r.gpkg", boundaries),
        "check_dataset": {"geography": geography} | upload("r.gpkg", boundaries),
        "load_dataset": {"geography": geography} | upload("r.gpkg", boundaries),
        "add_token": {"name": "another"},
        "change_password": {"current_password": PASSWORD, "password": PASSWORD},
        "add_user": {"name": "newcomer", "password": PASSWORD},
        "change_user": {"join": ["another-project"]},
        "add_grant": TABLE | {"small_counts": True},
        "set_disclosure_rule": TABLE | {"threshold": 10},
    }


@pytest.fixture(scope="module")
def author(accounts):
    return accounts.add(small_counts=True, projects=["secret-project"])


@pytest.fixture(scope="module")
def ids(author):
    study = run(author, mapping(ONE_YEAR, name="Secret study", project="secret-project"))
    return {
        "study_id": study.split("/")[2],
        "export_id": export(author, study).split("/")[4],
        "dataset_id": 1,
        "upload_id": ok(author.post("/uploads", content=b"a,b"))["id"],
        "token_id": author.token["id"],
    }


@pytest.fixture(scope="module")
def routes(accounts, author, ids, country):
    """A valid request to each route but signing in, aimed at the things of one user."""
    found, body = {}, bodies(author, country)
    for path, methods in ok(accounts.owner.get("/openapi.json"))["paths"].items():
        named = author.name if "/users/" in path else "results"
        aimed = path.removeprefix("/api/v1").format(**ids, name=named, z=0, x=0, y=0)
        for method, operation in methods.items():
            if (name := operation["operationId"]) not in SIGNING_IN:
                role = LEAST_ROLE.get(name, "viewer") if method == "get" else LEAST_ROLE[name]
                found[name] = Route(method.upper(), aimed, role, QUERIES.get(name), body.get(name))
    assert set(found) | SIGNING_IN == set(RULES)
    return found


def under(start, routes):
    found = {name: route for name, route in routes.items() if route.path.startswith(start)}
    assert found
    return found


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
            if name == "get_session":
                assert ok(route.call(http)) == {"user": None}, number
            else:
                assert route.refusal(http)[0] == 401, (number, name)


@pytest.mark.parametrize("role", ROLES[:-1])
def test_a_role_is_refused_the_routes_of_every_higher_one(accounts, routes, role):
    member = accounts.add(role, small_counts=True, projects=["secret-project"])
    for name, route in routes.items():
        if ROLES.index(route.role) > ROLES.index(role):
            assert route.refusal(member) == (403, f"Your role, {role}, does not allow this."), name


@pytest.mark.parametrize("role", ["analyst", "admin"])
@pytest.mark.parametrize(
    "holding",
    [{}, {"small_counts": True, "projects": ["another-project"]}, {"projects": ["secret-project"]}],
    ids=["nothing", "the grant", "the project"],
)
def test_without_both_its_project_and_its_grant_a_study_does_not_exist(
    accounts, routes, ids, role, holding
):
    outsider = accounts.add(role, **holding)
    for name, route in under("/studies/", routes).items():
        assert route.refusal(outsider) == (404, f"There is no study {ids['study_id']}."), name
    assert ok(routes["list_studies"].call(outsider)) == []


def test_without_a_grant_a_dataset_does_not_exist(accounts, routes):
    outsider = accounts.add("curator")
    for name, route in under("/datasets/", routes).items():
        assert route.refusal(outsider) == (404, "There is no dataset 1."), name
    assert ok(routes["list_datasets"].call(outsider)) == []
    # These name it in their bodies, where a name that is not known is a fault of the body.
    (fault,) = ok(routes["check_study"].call(outsider))["faults"]
    assert re.fullmatch(
        r"There is no geography 'Demoland'.* You may need a grant.", fault["message"]
    )
    for name in ("submit_study", "preview_grid"):
        assert routes[name].refusal(outsider) == (422, fault["message"]), name


def test_what_anyone_may_read_holds_nothing_of_other_peoples(accounts, routes, author):
    outsider = accounts.add()
    for name, route in routes.items():
        if route.method == "GET":
            text = route.call(outsider).text.lower()
            assert not re.search(f"secret|cancers|{author.name}", text), name


def test_seeing_a_thing_is_not_enough_to_change_it_or_to_take_its_zip(accounts, routes, ids):
    member = accounts.add("curator", small_counts=True, projects=["secret-project"])
    ok(routes["get_study"].call(member))
    for name in ("cancel_study", "delete_study", "delete_dataset"):
        assert routes[name].refusal(member) == (403, "Only whoever made it may change it."), name
    absent = "Study {study_id} has no export {export_id}. Start a new one.".format(**ids)
    for name in ("get_export", "get_zip"):
        assert routes[name].refusal(member) == (404, absent), name
    assert routes["revoke_token"].refusal(member) == (404, f"There is no token {ids['token_id']}.")


def test_each_of_those_requests_is_served_to_its_author_in_the_least_role(accounts, routes, author):
    """So the refusals above were of the caller, and not of what was sent. It uses `routes` up."""
    last = ["delete_study", "revoke_grant", "revoke_token", "change_password", "sign_out"]
    # The demo takes no input, and would replace the country of the other tests.
    names = [name for name in routes if name not in (*last, "load_demo")]
    browser = accounts.session(author.name)
    for name in names + last:
        route = routes[name]
        if route.role == "owner":
            ok(route.call(accounts.owner))
            continue
        role = "admin" if name == "delete_dataset" else route.role
        ok(accounts.owner.patch(f"/users/{author.name}", json={"role": role}))
        if name in ("cancel_study", "delete_dataset"):
            assert route.refusal(browser)[0] == 409, "the study has finished, and uses the dataset"
            continue
        reply = ok(route.call(browser))
        if name == "load_dataset":
            ok(browser.delete(f"/datasets/{reply['id']}", headers=XHR))


def test_schemathesis_finds_no_server_error(accounts):
    admin = accounts.add("admin", small_counts=True)
    study = run(admin, mapping(ONE_YEAR, study_area={"level": "district"})).split("/")[2]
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
