"""Routes that submit studies and follow them."""

from typing import Annotated

from fastapi import APIRouter, Header

from smallarea_common.replies import StudyStatus
from smallarea_common.study.definition import Study
from smallarea_common.study.text import as_study
from smallarea_gateway.api.describe import describe_study
from smallarea_gateway.api.parameters import Before, Body, Limit, TheCaller, TheGateway, TheStudy
from smallarea_gateway.api.study_body import STUDY_BODY, split_body
from smallarea_gateway.studies import lifecycle
from smallarea_gateway.studies.stored import open_study
from smallarea_gateway.studies.submission import Submission, submit

router = APIRouter(prefix="/studies", tags=["studies"])


@router.post("", status_code=202, openapi_extra=STUDY_BODY)
def submit_study(
    body: Body,
    caller: TheCaller,
    gateway: TheGateway,
    idempotency_key: Annotated[
        str | None,
        Header(pattern="^[ -~]{1,200}$", description="Sent again, it returns the same study."),
    ] = None,
) -> StudyStatus:
    """Accept a study. One that is invalid on its face is refused, and gets no id."""
    document, extras = split_body(body)
    study = as_study(document, "The study")
    submission = Submission(study, extras.uploads, extras.project, idempotency_key)
    return describe_study(submit(gateway, caller, submission), caller)


@router.get("")
def list_studies(
    caller: TheCaller, gateway: TheGateway, limit: Limit = 100, before: Before = None
) -> list[StudyStatus]:
    """Your studies and your projects', newest first."""
    rows = lifecycle.list_studies(gateway, caller, limit, before)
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
    return describe_study(lifecycle.cancel_study(gateway, caller, study.id), caller)


@router.delete("/{study_id}", status_code=204)
def delete_study(study: TheStudy, caller: TheCaller, gateway: TheGateway) -> None:
    """Stop a study if it is running, and delete it with its results and exports."""
    lifecycle.delete_study(gateway, caller, study.id)
