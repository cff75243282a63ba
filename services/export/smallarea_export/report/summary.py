"""All that is said of a study in words, by the report and the web client alike."""

from collections.abc import Iterator
from dataclasses import dataclass

import pandas as pd

from smallarea_common.errors import counted
from smallarea_common.study.basis import Doubt
from smallarea_common.study.map_options import MapOptions
from smallarea_export import wording
from smallarea_export.basis import adjustment, bars_verdict, basis_of, doubts_of
from smallarea_export.finished import Finished
from smallarea_export.report import findings, withheld
from smallarea_export.report.band_tests import tests_run
from smallarea_export.report.case_flow import case_flow_tables
from smallarea_export.report.cautions import Caution, cautions_for
from smallarea_export.report.methods import methods_of
from smallarea_export.report.table import Table
from smallarea_export.report.totals import totals_by_sex
from smallarea_export.view import View, choose_view, rows_for


@dataclass(frozen=True)
class Outcome:
    """One investigation, or the whole of a study of DMAP files."""

    view: View
    """Its usual map."""
    about: str
    finding: findings.Finding
    totals: pd.DataFrame
    doubts: tuple[Doubt, ...]
    case_flow: tuple[Table, ...]


@dataclass(frozen=True)
class Summary:
    facts: tuple[tuple[str, str], ...]
    outcomes: tuple[Outcome, ...]
    cautions: tuple[Caution, ...]
    methods: str
    warnings: tuple[str, ...]
    """Those that do not already stand beside a conclusion."""


def summarise(finished: Finished) -> Summary:
    names: list[str | None] = [item.name for item in finished.study.investigations] or [None]
    views = [choose_view(finished, MapOptions(investigation=name)) for name in names]
    outcomes = tuple(_outcome(finished, view) for view in views)
    said = tuple(doubt.text for outcome in outcomes for doubt in outcome.doubts)
    return Summary(
        tuple(_facts(finished)),
        outcomes,
        tuple(cautions_for(finished)),
        methods_of(finished),
        tuple(warning for warning in finished.warnings if not warning.endswith(said)),
    )


def _outcome(finished: Finished, view: View) -> Outcome:
    about = ""
    if view.investigation:
        basis = basis_of(finished, view.investigation)
        adjusted = map(wording.sentence_case, adjustment(finished, basis, view.genders))
        about = " · ".join([wording.who_and_when(basis, view.genders), *adjusted])
    doubts, totals = doubts_of(finished, view.investigation), totals_by_sex(finished, view)
    if bars_verdict(doubts):
        finding = findings.barred(doubts[0].topic, totals[totals["genders"] == view.genders])
    else:
        finding = _finding(finished, view)
    flow = tuple(case_flow_tables(finished, view.name))
    return Outcome(view, about, finding, totals, tuple(doubts), flow)


def _finding(finished: Finished, view: View) -> findings.Finding:
    study, rule = finished.study, finished.disclosure
    if study.type == "spatial_filter":
        return findings.of_filter(view.rows, finished.records, study.simulations)
    if study.type == "cluster_scan" and rule:
        return withheld.of_scan(view.rows, rule.threshold)
    if study.type == "cluster_scan":
        return findings.of_scan(view.rows, finished.records, study.simulations)
    assert view.investigation and study.study_area
    tests, stone = (
        rows_for(finished.table(table), view.investigation.name, view.genders)
        for table in ("homogeneity", "stone")
    )
    if rule and (rule.round_to > 1 or not withheld.is_complete(view.rows, tests, stone)):
        masked = int(view.rows["masked"].sum()) if "masked" in view.rows else 0
        unit = "area" if study.type == "disease_mapping" else "band"
        return withheld.of_rows(masked, len(view.rows), unit)
    setting = findings.Setting(
        outcomes=len(study.investigations),
        tests=tests_run(finished),
        overlap=basis_of(finished, view.investigation).overlap,
        radii_km=study.study_area.radii_km,
    )
    if study.type == "disease_mapping":
        return findings.of_map(view.rows, setting)
    return findings.of_bands(view.rows, tests, stone, setting)


def _facts(finished: Finished) -> Iterator[tuple[str, str]]:
    study = finished.study
    if finished.levels:
        loaded = f", version {study.dataset_version}" if study.dataset_version else ""
        yield "Data", f"{study.geography}{loaded}"
        for role, chosen in (("Study", finished.studied), ("Comparison", finished.compared)):
            areas, level = len(chosen.areas()), finished.geography[chosen.level]
            whole = "All " if areas == level.areas > 1 else ""
            yield f"{role} area", f"{whole}{counted(areas, 'area')} of level “{level.name}”"
    else:
        yield "Data", (study.diseasepop or "").replace("\\", "/").rpartition("/")[2]
        yield "Records", f"{len(finished.records):,}"
    if finished.finished_at:
        yield "Finished", finished.finished_at[:10]
