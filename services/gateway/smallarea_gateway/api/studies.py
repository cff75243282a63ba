"""Routes that submit studies and follow them."""

from typing import Annotated

from fastapi import APIRouter, Depends, Header, Query, Request
from pydantic import Field

from smallarea_common.errors import SmallAreaError
from smallarea_common.model import Model, validated
from smallarea_common.replies import StudyStatus
from smallarea_common.study import Study
from smallarea_common.study_text import as_study, parse_document
from smallarea_gateway import studies
from smallarea_gateway.api.describe import describe_study
from smallarea_gateway.api.parameters import Id, TheGateway, UploadIds
from smallarea_gateway.stored_study import open_study

router = APIRouter(prefix="/studies", tags=["studies"])

_STUDY_BODY = {
    "requestBody": {
        "required": True,
        "description": "A study in JSON or JSON5, or one saved by the RIF. If it names files, "
        "add `uploads`: for each name, the id of its upload.",
        "content": {"application/json": {"schema": {"$ref": "#/components/schemas/Study"}}},
    }
}


class _Uploads(Model):
    uploads: UploadIds = Field(default_factory=dict)


async def _body_text(request: Request) -> str:
    try:
        return (await request.body()).decode("utf-8-sig")
    except UnicodeDecodeError:
        raise SmallAreaError("Send the study as UTF-8.") from None


@router.post("", status_code=202, openapi_extra=_STUDY_BODY)
def submit_study(
    text: Annotated[str, Depends(_body_text)],
    gateway: TheGateway,
    idempotency_key: Annotated[
        str | None,
        Header(pattern="^[ -~]{1,200}$", description="Sent again, it returns the same study."),
    ] = None,
) -> StudyStatus:
    """Accept a study. One that is invalid on its face is refused, and gets no id."""
    document = parse_document(text, "The study")
    files = validated(_Uploads, {"uploads": document.pop("uploads", {})}, "The study")
    study = as_study(document, "The study")
    return describe_study(studies.submit(gateway, study, files.uploads, idempotency_key))


@router.get("")
def list_studies(
    gateway: TheGateway,
    limit: Annotated[int, Query(ge=1, le=1000)] = 100,
    before: Annotated[int | None, Query(ge=1, le=2**31 - 1, description="An id.")] = None,
) -> list[StudyStatus]:
    """Newest first."""
    return [describe_study(row) for row in studies.list_studies(gateway, limit, before)]


@router.get("/{study_id}")
def get_study(study_id: Id, gateway: TheGateway) -> StudyStatus:
    """A study's state, progress, warnings and trace."""
    return describe_study(studies.find_study(gateway, study_id))


@router.get("/{study_id}/definition", response_model_exclude_none=True)
def get_definition(study_id: Id, gateway: TheGateway) -> Study:
    """The study as it was run, ready to submit again."""
    return open_study(gateway, studies.find_study(gateway, study_id)).study


@router.post("/{study_id}/cancel")
def cancel_study(study_id: Id, gateway: TheGateway) -> StudyStatus:
    """Stop a study. It ends in F, marked as cancelled."""
    return describe_study(studies.cancel_study(gateway, study_id))


@router.delete("/{study_id}", status_code=204)
def delete_study(study_id: Id, gateway: TheGateway) -> None:
    """Stop a study if it is running, and delete it with its results and exports."""
    studies.delete_study(gateway, study_id)
