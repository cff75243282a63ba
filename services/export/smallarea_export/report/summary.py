"""All that is said of a study in words, by the report and the web client alike."""

from collections.abc import Iterator
from dataclasses import dataclass

import pandas as pd

from smallarea_common.errors import counted
from smallarea_common.map_options import MapOptions
from smallarea_export import wording
from smallarea_export.finished import Finished
from smallarea_export.report import findings, withheld
from smallarea_export.report.cautions import Caution, cautions_for
from smallarea_export.report.methods import methods_of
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


@dataclass(frozen=True)
class Summary:
    facts: tuple[tuple[str, str], ...]
    outcomes: tuple[Outcome, ...]
    cautions: tuple[Caution, ...]
    methods: str


def summarise(finished: Finished) -> Summary:
    names: list[str | None] = [item.name for item in finished.study.investigations] or [None]
    views = [choose_view(finished, MapOptions(investigation=name)) for name in names]
    return Summary(
        tuple(_facts(finished)),
        tuple(_outcome(finished, view) for view in views),
        tuple(cautions_for(finished)),
        methods_of(finished),
    )


def _outcome(finished: Finished, view: View) -> Outcome:
    about = wording.who_and_when(view.investigation, view.genders) if view.investigation else ""
    return Outcome(view, about, _finding(finished, view), totals_by_sex(finished, view))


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
    if study.type == "disease_mapping":
        return findings.of_map(view.rows)
    radii = study.study_area.radii_km
    return findings.of_bands(view.rows, tests, stone, len(study.investigations), radii)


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
