"""From E to S: a study's results, by the steps that its type declares."""

from collections.abc import Callable

from sqlalchemy.orm import Session

from smallarea_common.study.types import Step
from smallarea_common.v1 import simulation_pb2 as simulation
from smallarea_common.v1 import statistics_pb2 as statistics
from smallarea_gateway.db.tables import Json, StudyRow
from smallarea_gateway.steps.attempt import Attempt, Outcome
from smallarea_gateway.steps.extract import EXTRACTED
from smallarea_gateway.studies.cost import check_map
from smallarea_gateway.studies.stored import StoredStudy, open_study
from smallarea_gateway.uploads import stored_files

_STANDARDISED = 0.35
"""The progress of a filter or a scan once it has its records."""


def analyse_study(attempt: Attempt[StudyRow]) -> Outcome[StudyRow]:
    stored = open_study(attempt.gateway, attempt.job)
    outputs = {**attempt.job.outputs, "tables": dict(attempt.job.outputs.get("tables", {}))}
    for step in stored.study.kind.steps:
        _STEPS[step](attempt, stored, outputs)

    def record(session: Session, row: StudyRow) -> None:
        row.outputs = outputs
        row.finish()

    return record


def _map(attempt: Attempt[StudyRow], stored: StoredStudy, outputs: Json) -> None:
    check_map(stored.study, stored.study_area.areas, attempt.gateway.settings.max_core_hours)
    request = statistics.MapDiseaseRequest(
        out=attempt.out,
        study_area=stored.study_area,
        investigations=stored.counts,
        options=stored.options,
        level=stored.level,
    )
    reply = attempt.call("Estimating risks", request, statistics.MapDiseaseResponse, EXTRACTED, 1)
    outputs["tables"].update(reply.tables)


def _bands(attempt: Attempt[StudyRow], stored: StoredStudy, outputs: Json) -> None:
    request = statistics.AnalyseRiskRequest(
        out=attempt.out,
        study_area=stored.study_area,
        investigations=stored.counts,
        options=stored.options,
    )
    reply = attempt.call("Testing the bands", request, statistics.AnalyseRiskResponse, EXTRACTED, 1)
    outputs["tables"].update(reply.tables)


def _records(attempt: Attempt[StudyRow], stored: StoredStudy, outputs: Json) -> None:
    """A study of files needs none made."""
    if not stored.study.data_files:
        request = statistics.MakeRecordsRequest(
            out=f"{attempt.out}/records",
            study_area=stored.study_area,
            investigation=stored.counts[0],
            options=stored.options,
        )
        response = statistics.MakeRecordsResponse
        reply = attempt.call("Standardising", request, response, EXTRACTED, _STANDARDISED)
        outputs["records_key"], outputs["yearly_key"] = reply.records_key, reply.yearly_key


def _filter(attempt: Attempt[StudyRow], stored: StoredStudy, outputs: Json) -> None:
    request = simulation.RunFilterRequest(
        out=attempt.out,
        records_key=outputs["records_key"],
        options=stored.options,
        max_core_hours=attempt.gateway.settings.max_core_hours,
    )
    if grid := request.options.filter.grid:
        request.grid_file.CopyFrom(stored_files(attempt.job.files, [grid])[0])
    else:
        request.grid_key = outputs["grid_key"]
    reply = attempt.call("Filtering", request, simulation.RunFilterResponse, _STANDARDISED, 1)
    outputs["tables"].update(reply.tables)


def _scan(attempt: Attempt[StudyRow], stored: StoredStudy, outputs: Json) -> None:
    request = simulation.RunScanRequest(
        out=attempt.out,
        records_key=outputs.get("records_key", ""),
        yearly_key=outputs.pop("yearly_key", ""),
        dated_cases_key=outputs["tables"].get("dated_cases"),
        coverage_key=outputs["tables"].pop("coverage", ""),
        satscan=stored_files(attempt.job.files, stored.study.satscan or ()),
        options=stored.options,
        max_core_hours=attempt.gateway.settings.max_core_hours,
    )
    reply = attempt.call("Scanning", request, simulation.RunScanResponse, _STANDARDISED, 1)
    outputs["records_key"] = reply.records_key or outputs["records_key"]
    outputs["tables"].update(reply.tables)


_STEPS: dict[Step, Callable[[Attempt[StudyRow], StoredStudy, Json], None]] = {
    "map": _map,
    "bands": _bands,
    "records": _records,
    "filter": _filter,
    "scan": _scan,
}
