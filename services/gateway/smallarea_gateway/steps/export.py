"""Building a finished study's ZIP."""

from pydantic import Field
from sqlalchemy.orm import Session

from smallarea_common.model import Model
from smallarea_common.study.map_options import MapOptions
from smallarea_common.v1 import export_pb2 as export
from smallarea_common.v1 import extraction_pb2 as extraction
from smallarea_common.v1.common_pb2 import Disclosure
from smallarea_common.wire import from_dict, to_wire
from smallarea_gateway.db.tables import ExportRow
from smallarea_gateway.steps.attempt import Attempt, Outcome
from smallarea_gateway.studies.lifecycle import find_study
from smallarea_gateway.studies.readings import Reading
from smallarea_gateway.studies.stored import StoredStudy, open_study


class ExportOptions(Model):
    map: MapOptions = MapOptions()
    detail_metres: float | None = Field(
        default=None, ge=0, description="How far boundaries in GeoJSON may stray. Default: not."
    )


def export_study(attempt: Attempt[ExportRow]) -> Outcome[ExportRow]:
    gateway = attempt.gateway
    stored = open_study(gateway, find_study(gateway, attempt.job.study_id))
    options = ExportOptions.model_validate(attempt.job.options)
    disclosure = from_dict(attempt.job.disclosure, Disclosure) if attempt.job.disclosure else None
    has_extract = bool(stored.study.investigations) and disclosure is None
    request = export.BuildZipRequest(
        out=f"{attempt.out}/zip",
        study=Reading(gateway, stored.row, disclosure).finished(),
        extracts=_extracts(attempt, stored) if has_extract else [],
        map=to_wire(options.map, export.MapOptions),
        detail_metres=options.detail_metres,
    )
    built = attempt.call("Building the ZIP", request, export.BuildZipResponse, 0.2, 1)
    gateway.store.delete(f"{attempt.out}/extracts")

    def record(session: Session, row: ExportRow) -> None:
        row.outputs = {"key": built.key}
        row.finish()

    return record


def _extracts(attempt: Attempt[ExportRow], stored: StoredStudy) -> list[extraction.Extract]:
    request = extraction.WriteExtractRequest(
        out=f"{attempt.out}/extracts",
        question=stored.question(stored.study_area, stored.comparison_area),
    )
    written = attempt.call("Writing the extract", request, extraction.WriteExtractResponse, 0, 0.2)
    return list(written.extracts)
