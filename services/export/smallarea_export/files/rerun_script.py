"""The script in the ZIP that repeats a study's statistics."""

import json
from collections.abc import Sequence
from dataclasses import dataclass
from importlib.resources import files
from typing import Any

from smallarea_common.study.definition import Study
from smallarea_common.study.types import STUDY_TYPES
from smallarea_export.options import used_options


@dataclass(frozen=True)
class ExtractFile:
    """Where an investigation's extract is in the ZIP, and what its columns are called."""

    name: str
    outcome: str
    covariates: tuple[str, ...]


def rerun_script(calls: Sequence[str]) -> str:
    """`calls` are lines of a generator that yields the tables, by name."""
    template = files(__package__).joinpath("rerun.py.txt").read_text("utf-8")
    return template.replace("{calls}", "\n".join(calls))


def calls_on_extracts(study: Study, extracts: Sequence[ExtractFile]) -> list[str]:
    paths = {"adjacency": "data/adjacency.csv"} if study.smoothing else {}
    calls = []
    for item, extract in zip(study.investigations, extracts, strict=True):
        own = {"type": study.type, "investigation": item.name, "covariates": extract.covariates}
        arguments = [_path(extract.name), _literal(extract.outcome)]
        call = _call("rerun", arguments, paths, own | used_options(study))
        calls.append(f"    yield {call}.named()")
    return calls


def call_on_records(study: Study, nested: str, own: dict[str, Any], **paths: str) -> str:
    """Of the function that has the name of the study's type. `own` stands for `nested`."""
    # Options that every type takes went into the expected counts, which the records hold.
    spent = set.intersection(*(set(kind.options) for kind in STUDY_TYPES.values()))
    plain = {
        name: value for name, value in used_options(study).items() if name not in {*spent, nested}
    }
    return _call(study.type, [_path("dmap/diseasepop.txt")], paths, own | plain)


def _call(
    function: str, arguments: list[str], paths: dict[str, str], options: dict[str, Any]
) -> str:
    named = [f"{name}={_path(path)}" for name, path in paths.items()]
    named += [f"{name}={_literal(value)}" for name, value in options.items()]
    lines = "".join(f"        {argument},\n" for argument in (*arguments, *named))
    return f"smallarea.{function}(\n{lines}    )"


def _path(name: str) -> str:
    return f"HERE / {json.dumps(name)}"


def _literal(value: object) -> str:
    """As Python, so that a user's text stays a string whatever it holds."""
    return ascii(value)
