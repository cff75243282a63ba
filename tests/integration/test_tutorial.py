"""Follows docs/your-own-data.md, and holds what it shows against what happens."""

import re
import shlex
import shutil
from pathlib import Path

import pandas as pd
import pytest

from support.cli import invoke

DOCS = Path(__file__).parents[2] / "docs"
PAGE = (DOCS / "your-own-data.md").read_text(encoding="utf-8")


def run(block, folder):
    command, *shown = block.splitlines()
    fails = shown[-1].startswith("Error:")
    home = {"SMALLAREA_HOME": folder / "home"}
    done = invoke(*shlex.split(command)[2:], cwd=folder, env=home, ok=not fails)
    printed = (done.stdout + done.stderr).replace("\\", "/")
    for line in filter(None, shown):
        assert re.search(f"^{re.escape(line).replace('…', '.*')}$", printed, re.M), printed


def only_file_with(text, folder):
    (file,) = (f for f in folder.glob("*.*") if text in f.read_text(encoding="utf-8"))
    return file


@pytest.fixture(scope="module")
def valley(tmp_path_factory):
    folder = tmp_path_factory.mktemp("tutorial")
    valley = shutil.copytree(DOCS / "valley", folder / "valley")
    for language, block in re.findall(r"^```(\w+)\n(.*?)^```", PAGE, re.M | re.S):
        if language == "console":
            run(block, folder)
            assert (folder / "home").exists() == ("smallarea run" in block)
        elif language == "diff":
            for old, new in re.findall(r"^-(.*)\n\+(.*)", block, re.M):
                file = only_file_with(old, valley)
                file.write_text(file.read_text("utf-8").replace(old, new), "utf-8")
        else:
            only_file_with(block, valley)
    return valley


@pytest.fixture
def both_sexes(valley):
    results = pd.read_csv(valley / "results/results.csv", dtype={"area_id": str})
    return results[results["genders"] == 3].set_index("area_id")


def test_the_page_shows_the_results(both_sexes):
    header, *rows = re.findall(r"^\| (area_id .*|0100\d .*) \|$", PAGE, re.M)
    assert len(rows) == 2
    for row in rows:
        area, *shown = row.split(" | ")
        found = both_sexes.loc[area, header.split(" | ")[1:]].astype(float)
        assert found.round(2).tolist() == list(map(float, shown))


def test_the_expected_counts_are_those_of_plain_arithmetic(valley, both_sexes):
    census = pd.read_csv(valley / "population.csv", skiprows=2, index_col=[0, 2])
    cases = pd.read_csv(valley / "cases.csv").groupby(["sex", "age"])["cases"].sum()
    expected = 0
    for sex in ("Males", "Females"):
        for column, age in {"0-44": "0-44", "45 to 64": "45-64", "65 and over": "65+"}.items():
            people = census.xs(sex, level="Sex")[column]
            expected += people * cases[sex[0], age] / people.sum()
    assert both_sexes["expected"].to_dict() == pytest.approx(expected.to_dict())


def test_there_is_a_map(valley):
    assert (valley / "results/map.png").read_bytes().startswith(b"\x89PNG")
