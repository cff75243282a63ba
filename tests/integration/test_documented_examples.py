"""Runs the examples of the pages about studies and the API, and follows every link."""

import os
import re
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

import smallarea
from smallarea._launch import embedded
from smallarea_common.settings import Settings

ROOT = Path(__file__).parents[2]
TOKEN = "token-of-the-examples"


def example(page, language):
    text = (ROOT / "docs" / page).read_text("utf-8")
    return re.search(rf"^```{language}\n(.*?)^```", text, re.M | re.S)[1]


@pytest.fixture(scope="module")
def shell(country, tmp_path_factory):
    """Runs a command beside a demo folder, against a gateway that has loaded it."""
    folder = tmp_path_factory.mktemp("examples")
    shutil.copytree(country.dataset.parent, folder / "smallarea-demo")
    with embedded(Settings(home=folder / "home"), TOKEN) as url:
        with smallarea.connect(url, token=TOKEN) as client:
            client.load(country.dataset)
        settings = {"SMALLAREA_URL": url, "SMALLAREA_TOKEN": TOKEN, "no_proxy": "127.0.0.1"}
        settings |= {"API": f"{url}/api/v1", "TOKEN": TOKEN}
        yield lambda *command: subprocess.check_output(
            command, cwd=folder, env=os.environ | settings, text=True
        )


def test_the_python_example_prints_three_wards(shell):
    header, *rows = shell(sys.executable, "-c", example("api.md", "python")).splitlines()
    assert (header.split(), len(rows)) == (["label", "observed", "expected"], 3)


@pytest.mark.skipif(not shutil.which("curl"), reason="curl is not installed")
def test_the_curl_example_prints_the_results(shell):
    assert shell("sh", "-ec", example("api.md", "sh")).startswith("investigation,area_id,band_id")


def test_the_example_study_gives_smoothed_results_for_men(client, tmp_path):
    (tmp_path / "study.json5").write_text(example("studies.md", "json5"))
    results = client.results(client.run(tmp_path / "study.json5").id)
    assert set(results.genders) == {1} and results.smoothed_smr.notna().all()


def test_every_link_in_the_docs_leads_somewhere():
    def anchors(page):
        headings = re.findall(r"^#+ (.*)", page.read_text("utf-8"), re.M)
        return {re.sub(r"[^\w -]", "", heading).lower().replace(" ", "-") for heading in headings}

    broken = []
    for page in [*ROOT.glob("*.md"), *ROOT.glob("docs/*.md")]:
        for link in re.findall(r"\]\((?!https?:)([^)\s]+)\)", page.read_text("utf-8")):
            name, _, anchor = link.partition("#")
            target = page.parent / name if name else page
            if not target.exists() or (anchor and anchor not in anchors(target)):
                broken.append(f"{page.name}: {link}")
    assert broken == []
