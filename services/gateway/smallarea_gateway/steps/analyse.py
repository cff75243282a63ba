"""From E to S: a study's results."""

from collections.abc import Mapping

from sqlalchemy.orm import Session

from smallarea_common.study import ScanOptions, Study
from smallarea_common.v1 import simulation_pb2 as simulation
from smallarea_common.v1 import statistics_pb2 as statistics
from smallarea_common.wire import to_wire
from smallarea_gateway.cost import check_smoothing
from smallarea_gateway.db.tables import StudyRow
from smallarea_gateway.steps.attempt import Attempt, Outcome
from smallarea_gateway.steps.extract import EXTRACTED
from smallarea_gateway.stored_study import StoredStudy, open_study
from smallarea_gateway.uploads import stored_files

_STANDARDISED = 0.35
"""The progress of a filter or a scan once it has its records."""


def analyse_study(attempt: Attempt[StudyRow]) -> Outcome[StudyRow]:
    stored = open_study(attempt.gateway, attempt.job)
    study = stored.study
    outputs = dict(attempt.job.outputs)
    if study.seeks_clusters:
        records = outputs["records_key"] = outputs.get("records_key") or _records(attempt, stored)
        tables = (_filter if study.filter else _scan)(attempt, study, records)
    else:
        tables = (_disease_map if study.type == "disease_mapping" else _risk)(attempt, stored)
    outputs["tables"] = outputs.get("tables", {}) | dict(tables)

    def record(session: Session, row: StudyRow) -> None:
        row.outputs = outputs
        row.finish()

    return record


def _disease_map(attempt: Attempt[StudyRow], stored: StoredStudy) -> Mapping[str, str]:
    study = stored.study
    check_smoothing(study, stored.study_area.areas, attempt.gateway.settings.max_core_hours)
    request = statistics.MapDiseaseRequest(
        out=attempt.out,
        study_area=stored.study_area,
        investigations=stored.counts,
        pool_sexes=study.pool_sexes,
        rates=to_wire(study.rates, statistics.Rates) if study.rates else None,
        smoothing=study.smoothing or "",
        priors=to_wire(study.priors, statistics.Priors),
        level=stored.level,
    )
    doing = "Estimating risks"
    return attempt.call(doing, request, statistics.MapDiseaseResponse, EXTRACTED, 1).tables


def _risk(attempt: Attempt[StudyRow], stored: StoredStudy) -> Mapping[str, str]:
    study = stored.study
    request = statistics.AnalyseRiskRequest(
        out=attempt.out,
        study_area=stored.study_area,
        investigations=stored.counts,
        pool_sexes=study.pool_sexes,
        rates=to_wire(study.rates, statistics.Rates) if study.rates else None,
        simulations=study.simulations,
        seed=study.seed,
    )
    doing = "Testing the bands"
    return attempt.call(doing, request, statistics.AnalyseRiskResponse, EXTRACTED, 1).tables


def _records(attempt: Attempt[StudyRow], stored: StoredStudy) -> str:
    request = statistics.MakeRecordsRequest(
        out=f"{attempt.out}/records",
        study_area=stored.study_area,
        investigation=stored.counts[0],
        pool_sexes=stored.study.pool_sexes,
    )
    response = statistics.MakeRecordsResponse
    return attempt.call("Standardising", request, response, EXTRACTED, _STANDARDISED).records_key


def _filter(attempt: Attempt[StudyRow], study: Study, records_key: str) -> Mapping[str, str]:
    assert study.filter
    request = simulation.RunFilterRequest(
        out=attempt.out,
        records_key=records_key,
        options=to_wire(study.filter, simulation.FilterOptions),
        simulations=study.simulations,
        seed=study.seed,
        max_core_hours=attempt.gateway.settings.max_core_hours,
    )
    if study.filter.grid:
        request.grid_file.CopyFrom(stored_files(attempt.job.files, [study.filter.grid])[0])
    else:
        request.grid_key = attempt.job.outputs["grid_key"]
    return attempt.call("Filtering", request, simulation.RunFilterResponse, _STANDARDISED, 1).tables


def _scan(attempt: Attempt[StudyRow], study: Study, records_key: str) -> Mapping[str, str]:
    request = simulation.RunScanRequest(
        out=attempt.out,
        records_key=records_key,
        max_share=(study.scan or ScanOptions()).max_share,
        simulations=study.simulations,
        seed=study.seed,
        max_core_hours=attempt.gateway.settings.max_core_hours,
    )
    return attempt.call("Scanning", request, simulation.RunScanResponse, _STANDARDISED, 1).tables
