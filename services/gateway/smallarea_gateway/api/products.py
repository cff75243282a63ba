"""Routes for what a finished study gives: tables, maps, the report and the ZIP."""

from pathlib import PurePosixPath
from typing import Annotated, Any

from fastapi import APIRouter, Depends, Query, Request, Response
from google.protobuf.json_format import MessageToDict

from smallarea_common.errors import Kind, SmallAreaError, unknown
from smallarea_common.replies import ExportStatus, MapClasses
from smallarea_common.results.schema import TableSchema
from smallarea_common.sexes import Sex
from smallarea_common.study.layers import Layers
from smallarea_common.study.map_options import MapOptions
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
from smallarea_gateway.api.parameters import Id, TheCaller, TheGateway, TheReading
from smallarea_gateway.api.table_parts import Columns, TablePart, read_part
from smallarea_gateway.scratch_storage import scratch_prefix
from smallarea_gateway.steps.export import ExportOptions
from smallarea_gateway.studies.exports import add_export, find_export

router = APIRouter(prefix="/studies/{study_id}", tags=["results"])


Options = Annotated[MapOptions, Query()]
_A_TABLE = served_as("text/csv", "application/json", PARQUET)
_A_TABLE["responses"][200]["model"] = Columns | list[dict[str, Any]]


class _TableRequest:
    def __init__(
        self,
        request: Request,
        format: TableFormat = "csv",
        investigation: Annotated[str | None, Query(description="Only its rows.")] = None,
        sex: Annotated[Sex | None, Query(description="Only rows with these `genders`.")] = None,
        columns: Annotated[
            list[str] | None, Query(description="Only these, and `masked` if the table has it.")
        ] = None,
        at: Annotated[
            list[str] | None, Query(description="Only rows at this value of an axis: `band_id:2`.")
        ] = None,
    ) -> None:
        self.format = format
        self.part = TablePart(investigation, sex, tuple(columns or ()), tuple(at or ()))
        self.accept_encoding = request.headers.get("accept-encoding", "")


TheTableRequest = Annotated[_TableRequest, Depends()]


@router.get("/results", **_A_TABLE)
def get_results(reading: TheReading, request: TheTableRequest) -> Response:
    """The table named "results"."""
    return get_table(reading, "results", request)


@router.get("/tables/{name}", **_A_TABLE)
def get_table(reading: TheReading, name: str, request: TheTableRequest) -> Response:
    """One of the tables that the study's status lists."""
    keys = reading.tables()
    if name not in keys:
        raise SmallAreaError(unknown("table", name, keys).message, Kind.NOT_FOUND)
    if request.format == "parquet" and request.part == TablePart():
        return download(reading.gateway.store, keys[name], PARQUET, f"{name}.parquet")
    frame = read_part(reading, name, request.part)
    return download_table(frame, request.format, name, request.accept_encoding)


@router.get("/schemas")
def get_schemas(reading: TheReading) -> list[TableSchema]:
    """What each of the study's tables holds: its axes, and each column's title and meaning."""
    return [reading.schema(name) for name in sorted(reading.tables())]


@router.get("/layers")
def get_layers(reading: TheReading, gateway: TheGateway) -> Layers:
    """What can be mapped and how, the defaults, and the shapes of a filter or a scan."""
    request = export.ListLayersRequest(study=reading.finished())
    layers = gateway.services.call(request, export.ListLayersResponse)
    return Layers.model_validate(
        MessageToDict(
            layers, preserving_proto_field_name=True, always_print_fields_with_no_presence=True
        )
    )


@router.get("/classes")
def get_classes(reading: TheReading, options: Options, gateway: TheGateway) -> MapClasses:
    """The breaks and colours that a map with these options uses."""
    chosen = to_wire(options, export.MapOptions)
    request = export.ClassifyRequest(study=reading.finished(), options=chosen)
    classes = gateway.services.call(request, export.ClassifyResponse)
    return MapClasses.model_validate({"breaks": [], "colours": [], "labels": []} | as_dict(classes))


@router.get("/map", **served_as("image/*", "application/pdf", "application/postscript"))
def get_map(reading: TheReading, options: Options, gateway: TheGateway) -> Response:
    """A map of the results."""
    out, chosen = scratch_prefix(reading.row.prefix), to_wire(options, export.MapOptions)
    request = export.DrawMapRequest(out=out, study=reading.finished(), options=chosen)
    drawn = gateway.services.call(request, export.DrawMapResponse)
    name = "map" + PurePosixPath(drawn.key).suffix
    return download(gateway.store, drawn.key, drawn.media_type, name, then_delete=out)


@router.get("/report", **served_as("text/html"))
def get_report(reading: TheReading, gateway: TheGateway) -> Response:
    """The report, as one self-contained page."""
    out = scratch_prefix(reading.row.prefix)
    request = export.WriteReportRequest(out=out, study=reading.finished())
    written = gateway.services.call(request, export.WriteReportResponse)
    return download(gateway.store, written.key, "text/html", "report.html", then_delete=out)


@router.post("/exports", status_code=202)
def start_export(
    reading: TheReading, caller: TheCaller, options: ExportOptions | None = None
) -> ExportStatus:
    """Start building the study's ZIP. It is kept for a week."""
    chosen = (options or ExportOptions()).model_dump(mode="json", exclude_defaults=True)
    return describe_export(add_export(reading, caller, chosen))


@router.get("/exports/{export_id}")
def get_export(reading: TheReading, export_id: Id, caller: TheCaller) -> ExportStatus:
    """An export's progress."""
    return describe_export(find_export(reading, caller, export_id))


@router.get("/exports/{export_id}/zip", **served_as("application/zip"))
def get_zip(reading: TheReading, export_id: Id, caller: TheCaller) -> Response:
    """A finished export's ZIP."""
    row = find_export(reading, caller, export_id)
    if "key" not in row.outputs:
        raise SmallAreaError(row.error or "The export has not finished.", Kind.CONFLICT)
    name = f"study-{row.study_id}.zip"
    return download(reading.gateway.store, row.outputs["key"], "application/zip", name)
