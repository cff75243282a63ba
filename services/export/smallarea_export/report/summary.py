"""All that is said of a study in words, by the report and the web client alike."""

from collections.abc import Iterator
from dataclasses import dataclass

import pandas as pd

from smallarea_common.errors import counted
from smallarea_common.study.basis import Doubt
from smallarea_common.study.map_options import MapOptions
from smallarea_export import wording
from smallarea_export.basis import adjustment, bars_verdict, basis_of, doubts_of, expected_from
from smallarea_export.finished import Finished
from smallarea_export.options import file_name
from smallarea_export.report import findings
from smallarea_export.report.case_flow import case_flow_tables
from smallarea_export.report.cautions import Caution, cautions_for
from smallarea_export.report.methods import methods_of
from smallarea_export.report.table import Table
from smallarea_export.report.totals import totals_by_sex
from smallarea_export.study_types import words_of
from smallarea_export.view import View, choose_view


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
        who = wording.who_and_when(basis, view.genders)
        about = " · ".join([who, *adjusted])
    doubts, totals = doubts_of(finished, view.investigation), totals_by_sex(finished, view)
    if bars_verdict(doubts):
        finding = findings.barred(doubts[0].topic, totals[totals["genders"] == view.genders])
    else:
        finding = words_of(finished).finding(finished, view)
    flow = tuple(case_flow_tables(finished, view.name))
    return Outcome(view, about, finding, totals, tuple(doubts), flow)


def _facts(finished: Finished) -> Iterator[tuple[str, str]]:
    study = finished.study
    if finished.levels:
        loaded = f", version {study.dataset_version}" if study.dataset_version else ""
        yield "Data", f"{study.geography}{loaded}"
        roles, source = {"Study": finished.studied}, expected_from(finished)
        if source == "comparison_area":
            roles["Comparison"] = finished.compared
        for role, chosen in roles.items():
            areas, level = len(chosen.areas()), finished.geography[chosen.level]
            whole = "All " if areas == level.areas > 1 else ""
            yield f"{role} area", f"{whole}{counted(areas, 'area')} of level “{level.name}”"
        if source == "rates":
            yield "Compared with", f"The outside rates “{study.comparison_rates}”"
        if source == "given":
            yield "Expected counts", "As the data gives them"
    else:
        yield "Data", ", ".join(map(file_name, study.data_files))
        yield "Locations" if study.satscan else "Records", f"{len(finished.records):,}"
    if finished.finished_at:
        yield "Finished", finished.finished_at[:10]
