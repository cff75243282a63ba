"""From C to E: a study's areas and counts."""

from sqlalchemy.orm import Session

from smallarea_common.study.areas import AreaChoice
from smallarea_common.study.definition import Study
from smallarea_common.v1 import extraction_pb2 as extraction
from smallarea_common.v1 import geography_pb2 as geography
from smallarea_common.v1 import simulation_pb2 as simulation
from smallarea_common.v1.common_pb2 import Selection
from smallarea_common.wire import as_dict
from smallarea_gateway.db.tables import Json, StudyRow
from smallarea_gateway.steps.attempt import Attempt, Outcome
from smallarea_gateway.studies.choosing import selection_request
from smallarea_gateway.studies.expected import is_compared
from smallarea_gateway.studies.stored import StoredStudy, open_study
from smallarea_gateway.uploads import stored_files

EXTRACTED = 0.3
"""The progress of a study in state E."""


def extract_study(attempt: Attempt[StudyRow]) -> Outcome[StudyRow]:
    stored = open_study(attempt.gateway, attempt.job)
    study = stored.study
    # SaTScan's files are read by the scan itself.
    outputs: Json = {}
    if not study.satscan:
        outputs = (
            _read_records(attempt, study) if study.diseasepop else _count_cases(attempt, stored)
        )
    if study.filter and not study.filter.grid:
        request = geography.MakeGridRequest(
            out=f"{attempt.out}/grid",
            locations_key=outputs.get("locations_key") or outputs["study_area"]["areas_key"],
        )
        grid = attempt.call("Making a grid", request, geography.MakeGridResponse, 0.28, EXTRACTED)
        outputs["grid_key"] = grid.grid_key

    def record(session: Session, row: StudyRow) -> None:
        row.outputs, row.progress = outputs, EXTRACTED
        row.enter("E")

    return record


def _read_records(attempt: Attempt[StudyRow], study: Study) -> Json:
    file = stored_files(attempt.job.files, [study.diseasepop or ""])[0]
    request = simulation.ReadRecordsRequest(out=f"{attempt.out}/records", diseasepop=file)
    read = attempt.call("Reading records", request, simulation.ReadRecordsResponse, 0, 0.28)
    return {"records_key": read.records_key, "locations_key": read.locations_key}


def _count_cases(attempt: Attempt[StudyRow], stored: StoredStudy) -> Json:
    study = stored.study
    assert study.study_area
    study_area = comparison_area = _select(attempt, stored, study.study_area, "study", 0)
    if is_compared(study, stored.catalogue):
        comparison = study.comparison_area or AreaChoice(level=study.study_area.level)
        comparison_area = _select(attempt, stored, comparison, "comparison", 0.03)
    request = extraction.CountCasesRequest(
        out=f"{attempt.out}/counts",
        question=stored.question(study_area, comparison_area),
        conclusion=study.kind.conclusion,
    )
    counts = attempt.call("Counting cases", request, extraction.CountCasesResponse, 0.06, 0.28)
    return {
        "study_area": as_dict(study_area),
        "comparison_area": as_dict(comparison_area),
        "counts_keys": list(counts.counts_keys),
        "tables": dict(counts.tables),
        "bases": [as_dict(basis) for basis in counts.bases],
    }


def _select(
    attempt: Attempt[StudyRow], stored: StoredStudy, choice: AreaChoice, role: str, start: float
) -> Selection:
    request = selection_request(
        attempt.gateway.store,
        f"{attempt.out}/{role}",
        stored.catalogue.geography,
        choice,
        attempt.job.files,
        role,
    )
    doing = f"Choosing the {role} area"
    chosen = attempt.call(doing, request, geography.SelectAreasResponse, start, start + 0.03)
    return chosen.selection
