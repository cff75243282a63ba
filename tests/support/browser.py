"""A real Chromium, and what every test of the web client checks in it."""

import io
import os
import shutil
from contextlib import contextmanager
from pathlib import Path

import numpy as np
from PIL import Image, ImageColor
from playwright.sync_api import expect, sync_playwright

_AXE = Path(__file__).parents[2] / "web/node_modules/axe-core/axe.min.js"
_NAMES = ("chromium", "chromium-browser", "google-chrome", "google-chrome-stable")
_FLAGS = [
    "--enable-unsafe-swiftshader",
    # With no graphics card, only the maps need to go through the emulated one.
    "--disable-gpu-compositing",
    "--disable-background-networking",
    "--disable-quic",
]
_PATIENCE_MS = 60_000

CHROMIUM = os.environ.get("CHROMIUM") or next(filter(None, map(shutil.which, _NAMES)), None)
LAPTOP = {"width": 1366, "height": 768}
TABLET = {"width": 820, "height": 1180}

expect.set_options(timeout=_PATIENCE_MS)


@contextmanager
def chromium():
    with sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=CHROMIUM, args=_FLAGS)
        yield browser
        browser.close()


@contextmanager
def watched_page(browser, url, **options):
    """A page that fails its test on any console error, crash, or request to another host.

    A test that provokes a refusal says so with `page.refusals.add(422)`. One that sets up a
    second server adds its origin to `page.origins`.
    """
    options = {"viewport": LAPTOP, "reduced_motion": "reduce"} | options
    with browser.new_context(base_url=url, **options) as context:
        context.set_default_timeout(_PATIENCE_MS)
        page, errors, requests = context.new_page(), [], []
        page.refusals, page.origins = set(), {url}
        context.on("console", lambda line: line.type == "error" and errors.append(line.text))
        context.on("weberror", lambda crash: errors.append(str(crash.error)))
        context.on("request", lambda request: requests.append(request.url))
        yield page
    # Chromium itself logs each refused request as an error.
    provoked = tuple(
        f"Failed to load resource: the server responded with a status of {status}"
        for status in page.refusals
    )
    assert not (unprovoked := [one for one in errors if not one.startswith(provoked)]), unprovoked
    ours = ("data:", "blob:", *(f"{origin}/" for origin in page.origins))
    assert not (foreign := [one for one in requests if not one.startswith(ours)]), foreign


def settled(page):
    """Waits until the page is there, nothing is loading and every map is drawn."""
    expect(page.get_by_role("heading", level=1, include_hidden=True)).to_be_attached()
    busy = page.locator('[data-loading]:visible, [data-testid="map"]:not([data-idle="true"])')
    expect(busy).to_have_count(0)
    return page


def assert_accessible(page):
    """axe-core finds nothing serious or critical."""
    settled(page)
    if not page.evaluate("'axe' in window"):
        page.evaluate(_AXE.read_text("utf-8"))
    found = page.evaluate("axe.run({ resultTypes: ['violations'], preload: false })")["violations"]
    serious = [
        f"{rule['id']}: {node['html'][:200]}: {node['failureSummary']}"
        for rule in found
        for node in rule["nodes"]
        if node["impact"] in ("serious", "critical")
    ]
    assert not serious, "\n".join(serious)


def pixels(locator):
    """What the user sees of an element, as (height, width, RGB)."""
    return pixels_in(io.BytesIO(locator.screenshot()))


def pixels_in(file):
    with Image.open(file) as picture:
        return np.asarray(picture.convert("RGB"), dtype=int)


def share_coloured(picture, colour, tolerance=6):
    """The share of `pixels(...)` that has this CSS colour."""
    return (abs(picture - ImageColor.getrgb(colour)[:3]).max(axis=-1) <= tolerance).mean()


def downloaded(page, control):
    """Clicks the control, and returns the path of the file that the browser saves."""
    with page.expect_download() as waiting:
        control.click()
    return waiting.value.path()


def choose(within, label, option):
    """Picks an option of a drop-down list."""
    field = within.get_by_role("combobox", name=label, exact=True)
    field.click()
    expect(field).to_have_attribute("aria-expanded", "true")
    # Another list on the page may have an option of the same name.
    its_list = field.page.locator(f"#{field.get_attribute('aria-controls')}")
    its_list.get_by_role("option", name=option, exact=True).click()
