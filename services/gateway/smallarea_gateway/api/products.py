"""Routes for what a finished study gives: tables, maps, the report and the ZIP."""

import secrets
from pathlib import PurePosixPath
from typing import Annotated

from fastapi import APIRouter, Query, Response

from smallarea_common.errors import Kind, SmallAreaError, unknown
from smallarea_common.map_options import MapOptions
from smallarea_common.replies import ExportStatus, MapClasses
from smallarea_common.v1 import export_pb2 as export
from smallarea_common.wire import as_dict, to_wire
from smallarea_gateway.api.describe import describe_export
from smallarea_gateway.api.downloads import (
    PARQUET,
    TableFormat,
    download,
    download_table,
    served_as,
)
from smallarea_gateway.api.parameters import Id, TheGateway
from smallarea_gateway.exports import add_export, find_export
from smallarea_gateway.gateway import Gateway
from smallarea_gateway.steps.export import ExportOptions
from smallarea_gateway.stored_study import open_study
from smallarea_gateway.studies import find_successful

router = APIRouter(prefix="/studies/{study_id}", tags=["results"])

Options = Annotated[MapOptions, Query()]
_A_TABLE = served_as("text/csv", "application/json", PARQUET)


@router.get("/results", **_A_TABLE)
def get_results(study_id: Id, gateway: TheGateway, format: TableFormat = "csv") -> Response:
    """The table named "results"."""
    return get_table(study_id, "results", gateway, format)


@router.get("/tables/{name}", **_A_TABLE)
def get_table(
    study_id: Id, name: str, gateway: TheGateway, format: TableFormat = "csv"
) -> Response:
    """One of the tables that the study's status lists."""
    keys = find_successful(gateway, study_id).outputs["tables"]
    if name not in keys:
        raise SmallAreaError(unknown("table", name, keys).message, Kind.NOT_FOUND)
    return download_table(gateway.store, keys[name], format, name)


@router.get("/classes")
def get_classes(study_id: Id, options: Options, gateway: TheGateway) -> MapClasses:
    """The breaks and colours that a map with these options uses."""
    study, _ = _finished(gateway, study_id)
    request = export.ClassifyRequest(study=study, options=to_wire(options, export.MapOptions))
    classes = gateway.services.call(request, export.ClassifyResponse)
    return MapClasses.model_validate({"breaks": [], "colours": [], "labels": []} | as_dict(classes))


@router.get("/map", **served_as("image/*", "application/pdf", "application/postscript"))
def get_map(study_id: Id, options: Options, gateway: TheGateway) -> Response:
    """A map of the results."""
    study, out = _finished(gateway, study_id)
    request = export.DrawMapRequest(
        out=out, study=study, options=to_wire(options, export.MapOptions)
    )
    drawn = gateway.services.call(request, export.DrawMapResponse)
    name = "map" + PurePosixPath(drawn.key).suffix
    return download(gateway.store, drawn.key, drawn.media_type, name, then_delete=out)


@router.get("/report", **served_as("text/html"))
def get_report(study_id: Id, gateway: TheGateway) -> Response:
    """The report, as one self-contained page."""
    study, out = _finished(gateway, study_id)
    request = export.WriteReportRequest(out=out, study=study)
    written = gateway.services.call(request, export.WriteReportResponse)
    return download(gateway.store, written.key, "text/html", "report.html", then_delete=out)


@router.post("/exports", status_code=202)
def start_export(
    study_id: Id, gateway: TheGateway, options: ExportOptions | None = None
) -> ExportStatus:
    """Start building the study's ZIP. It is kept for a week."""
    chosen = (options or ExportOptions()).model_dump(mode="json", exclude_defaults=True)
    return describe_export(add_export(gateway, study_id, chosen))


@router.get("/exports/{export_id}")
def get_export(study_id: Id, export_id: Id, gateway: TheGateway) -> ExportStatus:
    """An export's progress."""
    return describe_export(find_export(gateway, study_id, export_id))


@router.get("/exports/{export_id}/zip", **served_as("application/zip"))
def get_zip(study_id: Id, export_id: Id, gateway: TheGateway) -> Response:
    """A finished export's ZIP."""
    row = find_export(gateway, study_id, export_id)
    if "key" not in row.outputs:
        raise SmallAreaError(row.error or "The export has not finished.", Kind.CONFLICT)
    return download(gateway.store, row.outputs["key"], "application/zip", f"study-{study_id}.zip")


def _finished(gateway: Gateway, study_id: int) -> tuple[export.FinishedStudy, str]:
    """The study, and a prefix for something drawn from it that is sent and not kept."""
    row = find_successful(gateway, study_id)
    return open_study(gateway, row).finished(), f"{row.prefix}/views/{secrets.token_hex(8)}"
