"""A study's options, as its report and its script tell them. None is known here by name."""

from collections.abc import Iterator
from typing import Any

from smallarea_common.study.definition import Study
from smallarea_common.study.options import StudyOptions
from smallarea_common.study.types import STUDY_TYPES


def used_options(study: Study) -> dict[str, Any]:
    """Those that its type of study takes, as plain values, without any that is simply unset."""
    return _changed(study) | study.model_dump(mode="json", include=_names(study), exclude_none=True)


def _changed(study: Study) -> dict[str, Any]:
    # Pydantic keeps the default of a field that has a serializer of its own.
    fields = type(study).model_fields
    names = {name for name in _names(study) if getattr(study, name) != fields[name].default}
    return study.model_dump(mode="json", include=names, exclude_defaults=True)


def _names(study: Study) -> set[str]:
    """One that no type claims is common to all."""
    claimed = {name for kind in STUDY_TYPES.values() for name in kind.options}
    return {*study.kind.options, *StudyOptions.model_fields.keys() - claimed}


def changed_options(study: Study) -> Iterator[tuple[str, str]]:
    """The title and value of each that is not at its default."""

    def told(value: object) -> str:
        if isinstance(value, dict):
            parts = (f"{key.replace('_', ' ')} {told(inner)}" for key, inner in value.items())
            return ", ".join(parts) or "as usual"
        if isinstance(value, list):
            return "; ".join(map(told, value))
        if isinstance(value, bool) or value is None:
            return "yes" if value else "no"
        if isinstance(value, float):
            return f"{value:.10g}"
        return file_name(str(value)) if value in study.files() else str(value)

    for name, value in _changed(study).items():
        if value == {}:
            # It is switched on, with the usual settings.
            value = {key: inner for key, inner in used_options(study)[name].items() if inner}
        yield type(study).model_fields[name].title or name, told(value)


def file_name(path: str) -> str:
    """Without its owner's folders."""
    return path.replace("\\", "/").rpartition("/")[2]
