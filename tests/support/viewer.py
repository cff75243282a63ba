"""A map of results and the table beside it, as a user works them."""

import io

import pandas as pd
from playwright.sync_api import expect

from support.accounts import ok
from support.browser import downloaded, pixels, settled


def results_of(http, study_id, genders=3):
    """What the API gives as CSV, for one sex."""
    rows = read_csv(io.BytesIO(ok(http.get(f"/studies/{study_id}/results?format=csv")).content))
    return rows[rows.genders == genders].reset_index(drop=True)


def read_csv(file):
    return pd.read_csv(file, dtype={"area_id": str})


def cell(page, row, column):
    return page.locator(f'[role=row][data-row="{row}"] > [data-column="{column}"]')


def saved_rows(page, which):
    page.get_by_role("button", name="CSV").click()
    return read_csv(downloaded(page, page.get_by_role("menuitem", name=which)))


class ResultsMap:
    def __init__(self, within):
        self.frame = within.get_by_test_id("map")
        self.page = self.frame.page

    def press(self, name):
        self.frame.get_by_role("button", name=name, exact=True).click()

    def go_to(self, area_id):
        """Fills the map with one area."""
        self.frame.get_by_label("Find an area or postcode").fill(area_id)
        self.page.get_by_role("option", name=area_id).first.click()
        self.press("Clear search")
        settled(self.page)

    def click_middle(self):
        self.frame.click()

    def colour_in_middle(self):
        picture = pixels(self.frame)
        height, width, _ = picture.shape
        return "#{:02x}{:02x}{:02x}".format(*picture[height // 2, width // 2])

    def scale(self):
        settled(self.page)
        bar = self.frame.get_by_test_id("map-scale")
        return bar.inner_text(), round(bar.bounding_box()["width"])

    def legend(self):
        return self.frame.get_by_test_id("legend").locator("li[data-class]")

    def counts_are(self, counts):
        """Of the areas in each class, from the lowest."""
        figures = self.legend().locator(".legend-figure")
        expect(figures).to_have_text([f"{count:,}" for count in reversed(counts)])
