"""One server and its studies serve every test, so a test changes only what it made itself."""

import os
from contextlib import ExitStack
from functools import cache

import pytest

from smallarea._demo.country import write_country
from support.accounts import PASSWORD, XHR
from support.browser import CHROMIUM, chromium, watched_page
from support.site import serving

REQUIRED = bool(os.environ.get("SMALLAREA_REQUIRE_BROWSER"))


@pytest.fixture(scope="session", autouse=True)
def _needs_chromium():
    if not CHROMIUM:
        (pytest.fail if REQUIRED else pytest.skip)(
            "the tests in tests/browser need Chromium: install it (apt install chromium), or "
            "set CHROMIUM to the path of Chrome, and run `make test-browser`"
        )


@pytest.fixture(scope="session")
def country(tmp_path_factory):
    """A small demo country's files, and the truth about it."""
    return write_country(tmp_path_factory.mktemp("country"), areas=300)


@pytest.fixture(scope="session")
def site(tmp_path_factory, country):
    """A server whose dataset 1 is `country`."""
    with serving(tmp_path_factory.mktemp("site")) as site:
        site.client.load(country.dataset)
        yield site


@pytest.fixture(scope="session")
def sahsuland(site, reference_data):
    """Sahsuland, loaded on `site`."""
    return site.client.load(reference_data / "sahsuland" / "dataset.toml")


@pytest.fixture(scope="session")
def demo_study(site, country):
    """`demo_study("risk_analysis")` is the status of the demo's finished study of that type."""
    return cache(lambda kind: site.client.run(country.studies[kind]))


# Not for the session: Playwright runs an event loop, which other tests must not find.
@pytest.fixture(scope="module")
def browser():
    with chromium() as browser:
        yield browser


@pytest.fixture
def visit(browser):
    """`visit(site)` is a watched page with nobody signed in. `user` names an account to use."""
    with ExitStack() as stack:

        def open_page(site, user=None, **options):
            page = stack.enter_context(watched_page(browser, site.url, **options))
            if user:
                given = {"name": user, "password": PASSWORD}
                assert page.request.post("/api/v1/session", data=given, headers=XHR).ok
            return page

        yield open_page


@pytest.fixture
def page(visit, site):
    """A watched page of the owner's, ready for `page.goto("/studies")`."""
    return site.sign_owner_in(visit(site))
