"""The route that describes the types of study, from which a form can be made."""

from typing import Any

from fastapi import APIRouter
from pydantic import Field

from smallarea_common.replies import Reply
from smallarea_common.study.options import DEFAULTS, ScanOptions, StudyOptions
from smallarea_common.study.types import STANDARDISING, STUDY_TYPES, TypeName

router = APIRouter(tags=["studies"])


class StudyOption(Reply):
    name: str
    title: str
    help: str
    type: str = Field(description="As in JSON Schema: boolean, integer, number, string or object.")
    choices: list[str] = Field(description="Of a string, if it must be one of some.")
    default: Any
    needed: bool
    exclusive: bool = Field(description="Whether types that do not list it may refuse it.")
    standardises: bool = Field(description="It shapes expected counts, which a DMAP file brings.")


class StudyType(Reply):
    name: TypeName
    title: str
    question: str
    takes_records: bool = Field(description="It has one investigation, or else a DMAP file.")
    unmaskable: bool = Field(description="Of a dataset, it takes the right to small counts.")
    options: list[StudyOption]


@router.get("/study-types")
def list_study_types() -> list[StudyType]:
    """Each type of study, with its options and their defaults."""
    return [
        StudyType(
            name=kind.name,
            title=kind.title,
            question=kind.question,
            takes_records=kind.takes_records,
            unmaskable=bool(kind.unmaskable),
            options=[_option(name, name in kind.needs) for name in kind.options],
        )
        for kind in STUDY_TYPES.values()
    ]


def _option(name: str, needed: bool) -> StudyOption:
    # The schema leaves out a title that is also the name of the option's class.
    field, declared = StudyOptions.model_fields[name], _DECLARED[name]
    form = declared.get("anyOf", [declared])[0]
    return StudyOption(
        name=name,
        title=field.title or name,
        help=declared["description"],
        type=form.get("type", "object"),
        choices=list(map(str, form.get("enum", []))),
        default=_DEFAULTS[name],
        needed=needed,
        exclusive=getattr(DEFAULTS, name) is None,
        standardises=name in STANDARDISING,
    )


_DECLARED = StudyOptions.model_json_schema()["properties"]
_DEFAULTS = DEFAULTS.model_copy(update={"scan": ScanOptions()}).model_dump(mode="json")
