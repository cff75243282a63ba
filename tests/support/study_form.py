"""The form for a new study, as a user works it."""

import json
import re

from playwright.sync_api import expect

from support.browser import downloaded, settled


class StudyForm:
    def __init__(self, page, address="/new"):
        self.page = page
        page.goto(address)
        expect(self.link("Details")).to_be_visible()

    def link(self, step):
        return self.page.get_by_role("navigation", name="Steps").get_by_role("link", name=step)

    def go(self, step):
        self.link(step).click()
        expect(self.link(step)).to_have_attribute("aria-current", "step")

    def field(self, label):
        return self.page.get_by_label(re.compile(rf"^{label}( \*)?$")).and_(
            self.page.locator("input, textarea")
        )

    def fault(self, label):
        """The message that the field gives a screen reader, and shows beside itself."""
        expect(self.field(label)).to_have_attribute("aria-invalid", "true")
        return self.page.locator(f"#{self.field(label).get_attribute('id')}-error")

    def press(self, name):
        self.page.get_by_role("button", name=name, exact=True).click()

    def pick(self, name):
        self.page.get_by_role("radio", name=name).click()

    def type_code(self, code):
        self.field("Codes").fill(code)
        self.field("Codes").press("Enter")

    def give(self, button, file):
        with self.page.expect_file_chooser() as choosing:
            self.press(button)
        choosing.value.set_files(file)

    def open(self, file):
        self.give("Open a file", file)
        expect(self.page.get_by_text(f"Opened {file.name}.")).to_be_visible()

    def save(self):
        return downloaded(self.page, self.page.get_by_role("button", name="Save to a file"))

    def saved(self):
        return json.loads(self.save().read_text("utf-8"))

    def run(self):
        """Returns the new study's id. The click is double, as some people's are."""
        self.go("Review and run")
        settled(self.page).get_by_role("button", name="Run the study").dblclick()
        expect(self.page).to_have_url(re.compile(r"/studies/\d+"))
        return int(re.search(r"/studies/(\d+)", self.page.url)[1])
