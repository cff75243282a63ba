"""What can be checked of the docs without running anything: commands, studies, datasets, links."""

import re
import shlex
import subprocess
import tomllib

import json5
import pytest
from typer.main import get_command

from smallarea._cli import app
from smallarea_common.dataset.definition import DatasetSpec
from smallarea_common.model import validated
from smallarea_common.study.text import as_study
from support.examples import PAGES, examples
from support.studies import mapping

LEVEL = {"name": "ward", "file": "wards.gpkg", "id": "code"}
TABLE = {"file": "table.csv", "level": "ward"}
DATASET = {
    "geography": {"name": "shire", "levels": [LEVEL]},
    "population": [TABLE | {"name": "population"}],
    "cases": [TABLE | {"name": "cases", "population": "population"}],
}


def test_every_example_is_in_a_language_that_is_checked_or_is_only_shown():
    checked, shown = {"sh", "console", "python", "json5", "toml"}, {"text", "csv", "diff"}
    assert [str(one) for one in examples() if one.language not in checked | shown] == []


@pytest.mark.parametrize("example", examples("sh"), ids=str)
def test_a_script_is_well_formed_and_its_commands_and_flags_exist(example):
    subprocess.run(["sh", "-n"], input=example.text, text=True, check=True)
    script = re.sub(r"\\\n|[\[\]]", "", example.text)
    for line in re.findall(r"(?:^(?:\w+=\S+ )*|\$\()smallarea ([^|)\n]*)", script, re.M):
        command, words = get_command(app), shlex.split(line, comments=True)
        while hasattr(command, "commands"):
            command = command.commands[words.pop(0)]
        command.make_context(command.name, words)


@pytest.mark.parametrize("example", examples("json5"), ids=str)
def test_a_study_or_a_part_of_one_is_valid(example):
    # Each key at the margin starts an alternative.
    for text in filter(None, re.split(r"^(?=\w+:)", example.text, flags=re.M)):
        if not text.startswith("{"):
            study = mapping(**json5.loads(f"{{{text}}}"))
        elif "type" not in (study := json5.loads(text)):
            study = mapping(study)
        assert as_study(study, str(example)).investigations


@pytest.mark.parametrize("example", examples("toml"), ids=str)
def test_a_dataset_or_a_part_of_one_is_valid(example):
    dataset = dict(DATASET)
    for key, part in tomllib.loads(example.text).items():
        if isinstance(part, dict):
            dataset[key] = DATASET[key] | part
        else:
            dataset[key] = [DATASET.get(key, [{}])[0] | one for one in part]
    if "levels" not in example.text:
        named = {"ward", *re.findall(r'^level = "(\w+)"', example.text, re.M)}
        levels = [LEVEL | {"name": name} for name in sorted(named)]
        dataset["geography"] = dataset["geography"] | {"levels": levels}
    if "[[population]]" not in example.text or "[[cases]]" not in example.text:
        # What the example leaves out is supplied, under the name that it uses.
        people = {one["name"] for one in dataset["population"]}
        lacking = {one["population"] for one in dataset["cases"]} - people
        dataset["population"] = [*dataset["population"], *(TABLE | {"name": n} for n in lacking)]
    for cases in dataset["cases"]:
        if "expected" in cases.get("columns", ()):
            del cases["population"]
    assert validated(DatasetSpec, dataset, str(example)).geography.levels


def test_every_link_leads_somewhere():
    def anchors(page):
        headings = re.findall(r"^#+ (.*)", page.read_text("utf-8"), re.M)
        return {re.sub(r"[^\w -]", "", heading).lower().replace(" ", "-") for heading in headings}

    broken = []
    for page in PAGES:
        for link in re.findall(r"\]\((?!https?:)([^)\s]+)\)", page.read_text("utf-8")):
            name, _, anchor = link.partition("#")
            target = page.parent / name if name else page
            if not target.exists() or (anchor and anchor not in anchors(target)):
                broken.append(f"{page.name}: {link}")
    assert broken == []
