"""Routes that show what a study's report and ZIP hold, without making either."""

from typing import TYPE_CHECKING, Annotated, Literal

from fastapi import APIRouter, Query, Request, Response
from pydantic import Field

from smallarea_common.errors import Kind, SmallAreaError
from smallarea_common.replies import Reply
from smallarea_common.v1 import export_pb2 as export
from smallarea_common.v1 import extraction_pb2 as extraction
from smallarea_common.wire import as_dict
from smallarea_gateway.access import audit
from smallarea_gateway.access.caller import Caller
from smallarea_gateway.api.parameters import TheCaller, TheReading
from smallarea_gateway.api.table_parts import Columns, TablePart, columns_reply, read_part
from smallarea_gateway.datasets.catalogue import position
from smallarea_gateway.scratch_storage import scratch_storage
from smallarea_gateway.studies.readings import Reading
from smallarea_gateway.studies.stored import open_study

if TYPE_CHECKING:
    import pandas as pd

router = APIRouter(prefix="/studies/{study_id}", tags=["results"])


class Note(Reply):
    topic: str
    text: str


class Total(Reply):
    genders: int = Field(description="1 male, 2 female, 3 both.")
    population: float | None = Field(default=None, description="Null if the data has none.")
    observed: float = 0
    expected: float = 0


class PrintedRow(Reply):
    cells: list[str]


class PrintedTable(Reply):
    caption: str
    headings: list[str]
    rows: list[PrintedRow]
    text_columns: int = Field(description="How many columns, from the left, hold words.")
    note: str = ""


class Outcome(Reply):
    """What was found for one investigation, or in a study of DMAP files."""

    investigation: str | None = None
    about: str = Field(default="", description="Its sexes, ages, years and adjustment.")
    headline: str
    sentences: tuple[str, ...] = ()
    beyond_chance: bool = False
    totals: list[Total] = Field(default=[], description="Empty if your counts are masked.")
    doubts: list[Note] = Field(default=[], description="What could change the conclusion.")
    no_verdict: bool = Field(default=False, description="Whether a doubt bars any conclusion.")
    case_flow: list[PrintedTable] = Field(default=[], description="What became of the cases.")


class Summary(Reply):
    facts: list[Note]
    outcomes: list[Outcome]
    cautions: list[Note]
    methods: str
    warnings: list[str] = Field(default=[], description="Those that are not among the doubts.")


@router.get("/summary")
def get_summary(reading: TheReading) -> Summary:
    """The findings, cautions and methods, in the words of the report."""
    request = export.SummariseRequest(study=reading.finished())
    summary = reading.gateway.services.call(request, export.SummariseResponse)
    return Summary.model_validate(as_dict(summary))


@router.get("/preview", response_model=Columns)
def preview_export(
    reading: TheReading,
    caller: TheCaller,
    request: Request,
    table: Literal["results", "extract"] = "results",
    investigation: Annotated[
        str | None, Query(description="Default: the results of all, or the first's extract.")
    ] = None,
    offset: Annotated[int, Query(ge=0, le=10**12, description="Rows to pass over.")] = 0,
    limit: Annotated[int, Query(ge=1, le=10_000)] = 100,
) -> Response:
    """A range of the rows that the ZIP would hold. Fewer than `limit` come at the table's end."""
    if table == "extract":
        _admit_to_extract(reading, caller)
        rows = _extract_rows(reading, investigation, offset, offset + limit)
    else:
        results = read_part(reading, "results", TablePart(investigation))
        rows = results.iloc[offset : offset + limit]
    return columns_reply(rows, request.headers.get("accept-encoding", ""))


def _admit_to_extract(reading: Reading, caller: Caller) -> None:
    """It can identify patients, and the route's own entry in the audit log names no table."""
    masked = reading.disclosure is not None
    with reading.gateway.database.writing() as session:
        action = "refused" if masked else "view"
        audit.record(session, caller, action, f"extract of study {reading.row.id}")
    if masked:
        message = "The extract holds small counts, which are masked for you."
        raise SmallAreaError(message, Kind.FORBIDDEN)


def _extract_rows(reading: Reading, name: str | None, start: int, stop: int) -> "pd.DataFrame":
    gateway = reading.gateway
    stored = open_study(gateway, reading.row)
    names = [one.name for one in stored.study.investigations]
    if not names:
        raise SmallAreaError("A study of DMAP files has no extract.", Kind.NOT_FOUND)
    place = position("investigation", name, names) if name else 0
    question = stored.question(stored.study_area, stored.comparison_area)
    del question.investigations[place + 1 :], question.investigations[:place]
    with scratch_storage(gateway.store, reading.row.prefix) as out:
        request = extraction.PreviewExtractRequest(
            out=out, question=question, start=start, stop=stop
        )
        written = gateway.services.call(request, extraction.PreviewExtractResponse)
        return gateway.store.read_frame(written.key)
