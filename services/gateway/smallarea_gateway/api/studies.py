"""Routes that submit studies and follow them."""

from typing import Annotated, Any

from fastapi import APIRouter, Depends, Header, Request
from pydantic import Field

from smallarea_common.errors import SmallAreaError
from smallarea_common.model import Model, validated
from smallarea_common.replies import StudyStatus
from smallarea_common.study import Study
from smallarea_common.study_text import as_study, parse_document
from smallarea_gateway import studies
from smallarea_gateway.access.users import Handle
from smallarea_gateway.api.describe import describe_study
from smallarea_gateway.api.parameters import (
    Before,
    Limit,
    TheCaller,
    TheGateway,
    TheStudy,
    UploadIds,
)
from smallarea_gateway.stored_study import open_study
from smallarea_gateway.submission import Submission, submit

router = APIRouter(prefix="/studies", tags=["studies"])

STUDY_BODY = {
    "requestBody": {
        "required": True,
        "description": "A study in JSON or JSON5, or one saved by the RIF. If it names files, "
        "add `uploads`: for each name, the id of its upload. Add `project` to share it.",
        "content": {"application/json": {"schema": {"$ref": "#/components/schemas/Study"}}},
    }
}


class Extras(Model):
    """What a request may hold beside the keys of a study."""

    uploads: UploadIds = Field(default_factory=dict)
    project: Handle | None = None


async def _body_text(request: Request) -> str:
    try:
        return (await request.body()).decode("utf-8-sig")
    except UnicodeDecodeError:
        raise SmallAreaError("Send the study as UTF-8.") from None


BodyText = Annotated[str, Depends(_body_text)]


def split_body(text: str) -> tuple[dict[str, Any], Extras]:
    """The study in a request's body, not yet checked, and what came with it."""
    document = parse_document(text, "The study")
    given = {key: document.pop(key) for key in Extras.model_fields if key in document}
    return document, validated(Extras, given, "The study")


@router.post("", status_code=202, openapi_extra=STUDY_BODY)
def submit_study(
    text: BodyText,
    caller: TheCaller,
    gateway: TheGateway,
    idempotency_key: Annotated[
        str | None,
        Header(pattern="^[ -~]{1,200}$", description="Sent again, it returns the same study."),
    ] = None,
) -> StudyStatus:
    """Accept a study. One that is invalid on its face is refused, and gets no id."""
    document, extras = split_body(text)
    study = as_study(document, "The study")
    submission = Submission(study, extras.uploads, extras.project, idempotency_key)
    return describe_study(submit(gateway, caller, submission), caller)


@router.get("")
def list_studies(
    caller: TheCaller, gateway: TheGateway, limit: Limit = 100, before: Before = None
) -> list[StudyStatus]:
    """Your studies and your projects', newest first."""
    rows = studies.list_studies(gateway, caller, limit, before)
    return [describe_study(row, caller) for row in rows]


@router.get("/{study_id}")
async def get_study(study: TheStudy, caller: TheCaller) -> StudyStatus:
    """A study's state, progress, warnings and trace."""
    return describe_study(study, caller)


@router.get("/{study_id}/definition", response_model_exclude_none=True)
def get_definition(study: TheStudy, gateway: TheGateway) -> Study:
    """The study as it was run, ready to submit again."""
    return open_study(gateway, study).study


@router.post("/{study_id}/cancel")
def cancel_study(study: TheStudy, caller: TheCaller, gateway: TheGateway) -> StudyStatus:
    """Stop a study. It ends in F, marked as cancelled."""
    return describe_study(studies.cancel_study(gateway, caller, study.id), caller)


@router.delete("/{study_id}", status_code=204)
def delete_study(study: TheStudy, caller: TheCaller, gateway: TheGateway) -> None:
    """Stop a study if it is running, and delete it with its results and exports."""
    studies.delete_study(gateway, caller, study.id)
