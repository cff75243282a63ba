"""The script in the ZIP that repeats a study's statistics."""

import json
from collections.abc import Sequence
from dataclasses import dataclass
from importlib.resources import files
from typing import Any

from smallarea_common.study.definition import Study
from smallarea_common.study.options import ScanOptions


@dataclass(frozen=True)
class ExtractFile:
    """Where an investigation's extract is in the ZIP, and what its columns are called."""

    name: str
    outcome: str
    covariates: tuple[str, ...]


def rerun_script(study: Study, extracts: Sequence[ExtractFile]) -> str:
    if study.kind.takes_records:
        calls = [_cluster_call(study)]
    else:
        calls = [
            _rerun_call(study, item.name, extract)
            for item, extract in zip(study.investigations, extracts, strict=True)
        ]
    template = files(__package__).joinpath("rerun.py.txt").read_text("utf-8")
    return template.replace("{calls}", "\n".join(calls))


def _rerun_call(study: Study, investigation: str, extract: ExtractFile) -> str:
    options: dict[str, Any] = {
        "covariates": list(extract.covariates),
        "type": study.type,
        "investigation": investigation,
        "pool_sexes": study.pool_sexes,
    }
    paths = {}
    if study.type == "risk_analysis":
        options |= {"simulations": study.simulations, "seed": study.seed}
    elif study.smoothing:
        options["smoothing"] = study.smoothing
        options |= {f"{term}_prior": (prior.shape, prior.rate) for term, prior in study.priors}
        paths["adjacency"] = "data/adjacency.csv"
    if rates := study.rates:
        options["standard"] = rates.standard or {age.from_age: age.weight for age in rates.weights}
    arguments = [_path(extract.name), _literal(extract.outcome)]
    arguments += [f"{name}={_path(path)}" for name, path in paths.items()]
    return f"    yield {_call('rerun', arguments, options)}.named()"


def _cluster_call(study: Study) -> str:
    records = _path("dmap/diseasepop.txt")
    run = {"simulations": study.simulations, "seed": study.seed}
    if study.filter:
        options = study.filter.model_dump(exclude={"grid"}, exclude_defaults=True) | run
        call = _call("spatial_filter", [records, f"grid={_path('dmap/grid.txt')}"], options)
        return f'    rates = {call}\n    yield {{"results": rates}}'
    call = _call("cluster_scan", [records], (study.scan or ScanOptions()).model_dump() | run)
    return f'    scan = {call}\n    yield {{"results": scan.clusters, "members": scan.members}}'


def _call(function: str, arguments: list[str], options: dict[str, Any]) -> str:
    named = [f"{name}={_literal(value)}" for name, value in options.items()]
    lines = "".join(f"        {argument},\n" for argument in (*arguments, *named))
    return f"smallarea.{function}(\n{lines}    )"


def _path(name: str) -> str:
    return f"HERE / {json.dumps(name)}"


def _literal(value: object) -> str:
    """As Python, so that a user's text stays a string whatever it holds."""
    return ascii(value)
