"""Routes for a study that has not been submitted: opening a file, copying, and checking."""

from pathlib import Path
from typing import Annotated

from fastapi import APIRouter, Query
from fastapi.responses import JSONResponse
from pydantic import Field, ValidationError

from smallarea_common.faults import Fault
from smallarea_common.model import Name, field_faults
from smallarea_common.replies import Reply
from smallarea_common.study.definition import Study
from smallarea_common.study.text import MOST_BYTES, as_draft, in_our_format, parse_document
from smallarea_gateway.access import audit
from smallarea_gateway.api.parameters import ANY_FILE, Body, TheCaller, TheGateway, TheStudy
from smallarea_gateway.api.study_body import STUDY_BODY, split_body
from smallarea_gateway.studies.stored import open_study
from smallarea_gateway.studies.submission import Submission, examine
from smallarea_gateway.uploads import stored_files, upload_again

router = APIRouter(tags=["studies"])


class StudyFile(Reply):
    study: Study = Field(
        description="As the file has it, which may be unfinished: the keys and types are a "
        "study's, but the values have not been checked."
    )
    warnings: list[str]


class StudyCopy(Reply):
    study: Study
    uploads: dict[str, str] = Field(description="For each file that came along, a new upload.")


class FieldFault(Reply):
    path: list[str | int] = Field(
        description='The field to change, such as ["investigations", 0, "years"], or ["uploads", '
        "NAME] for a file that must be uploaded. Empty for the study as a whole."
    )
    message: str


class StudyCheck(Reply):
    faults: list[FieldFault] = Field(description="Empty if the study would be accepted.")
    warnings: list[str]


@router.post("/study-files", response_model=StudyFile, openapi_extra=ANY_FILE)
def read_study_file(
    content: Body,
    gateway: TheGateway,
    name: Annotated[Name, Query(description="What messages call the file.")] = "The file",
) -> JSONResponse:
    """A study file, ours or the RIF's and in any encoding, as JSON in our format."""
    from smallarea_common.reading import UserFile, read_text

    warnings: list[str] = []
    with gateway.store.scratch() as folder:
        path = Path(folder, "study")
        path.write_bytes(content)
        text = read_text(UserFile(path, name), most_bytes=MOST_BYTES, warn=warnings.append)
    return JSONResponse({"study": as_draft(parse_document(text, name), name), "warnings": warnings})


@router.post("/study-checks", openapi_extra=STUDY_BODY)
def check_study(body: Body, caller: TheCaller, gateway: TheGateway) -> StudyCheck:
    """Why a study would be refused if it were submitted, field by field. Nothing is stored."""
    document, extras = split_body(body)
    try:
        study = Study.model_validate(in_our_format(document, "The study"))
    except ValidationError as error:
        return StudyCheck(faults=list(map(_describe, field_faults(error))), warnings=[])
    found = examine(gateway, caller, Submission(study, extras.uploads, extras.project, None))
    return StudyCheck(faults=list(map(_describe, found.faults)), warnings=found.row.warnings)


@router.post("/studies/{study_id}/copy", response_model_exclude_none=True)
def copy_study(row: TheStudy, caller: TheCaller, gateway: TheGateway) -> StudyCopy:
    """A study's definition with uploads of its files, to change and submit as a new study."""
    study = open_study(gateway, row).study
    # Sharing a study shares its results. Its records could answer many more questions.
    withheld = () if caller.may_change_study(row) else study.data_files
    files = stored_files(row.files, [name for name in study.files() if name not in withheld])
    uploads = {file.name: upload_again(gateway, caller.id, file.key) for file in files}
    with gateway.database.writing() as session:
        audit.record(session, caller, "copy", f"study {row.id}")
    return StudyCopy(study=study, uploads=uploads)


def _describe(fault: Fault) -> FieldFault:
    first, _, rest = fault.message.partition(" ")
    # A message may start with a key, which keeps its case.
    return FieldFault(
        path=list(fault.path),
        message=f"{first.capitalize()} {rest}" if first.isalpha() and rest else fault.message,
    )
