"""A study as the body of a request. It may be JSON5 or the RIF's, so FastAPI does not read it."""

from typing import Any

from pydantic import Field

from smallarea_common.errors import SmallAreaError
from smallarea_common.model import Model, validated
from smallarea_common.study.text import parse_document
from smallarea_gateway.access.users import Handle
from smallarea_gateway.api.parameters import UploadIds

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


def split_body(body: bytes) -> tuple[dict[str, Any], Extras]:
    """The study, not yet checked, and what came with it."""
    try:
        text = body.decode("utf-8-sig")
    except UnicodeDecodeError:
        raise SmallAreaError("Send the study as UTF-8.") from None
    document = parse_document(text, "The study")
    given = {key: document.pop(key) for key in Extras.model_fields if key in document}
    return document, validated(Extras, given, "The study")
