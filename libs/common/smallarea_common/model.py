"""The base of what users write in study and dataset files, and how its faults are worded."""

import difflib
from collections.abc import Mapping
from typing import Annotated, Any, TypeVar

from pydantic import (
    BaseModel,
    ConfigDict,
    StringConstraints,
    ValidationError,
    model_validator,
)

from smallarea_common.errors import SmallAreaError, listing, quote
from smallarea_common.faults import Fault

Name = Annotated[str, StringConstraints(min_length=1, max_length=500, pattern=r"^[^\x00-\x1f]*$")]


class Model(BaseModel):
    """Refuses a key it does not know: a misspelt option would otherwise be silently ignored."""

    model_config = ConfigDict(
        frozen=True,
        extra="forbid",
        str_strip_whitespace=True,
        allow_inf_nan=False,
        serialize_by_alias=True,
    )

    @model_validator(mode="before")
    @classmethod
    def _known_keys(cls, given: Any) -> Any:
        if isinstance(given, Mapping):
            known = [field.alias or name for name, field in cls.model_fields.items()]
            for key in given:
                if key not in known:
                    close = difflib.get_close_matches(str(key).casefold(), known, n=1)
                    hint = f"Did you mean {close[0]!r}?" if close else f"Use {listing(known, 30)}."
                    raise ValueError(f"there is no key {quote(key)}. {hint}")
        return given


M = TypeVar("M", bound=BaseModel)


def validated(model: type[M], given: object, source: str) -> M:
    """`given` as a `model`, or an error that names `source` and each field at fault."""
    try:
        return model.model_validate(given)
    except ValidationError as error:
        raise SmallAreaError(f"{source}: {describe_faults(error.errors())}") from None


def describe_faults(faults: Any, most: int = 8) -> str:
    """Pydantic's errors as sentences."""
    faults = _news(faults)
    sentences = [_describe(fault) for fault in faults[:most]]
    if len(faults) > most:
        sentences.append(f"There are {len(faults) - most:,} more faults.")
    return " ".join(sentences)


def field_faults(error: ValidationError, most: int = 100) -> list[Fault]:
    """Pydantic's errors, each with the field to change."""
    return [
        Fault(fault["loc"] + getattr(fault.get("ctx", {}).get("error"), "path", ()), _why(fault))
        for fault in _news(error.errors())[:most]
    ]


def _news(faults: Any) -> Any:
    # An invalid item also makes its list look too short, which is no news.
    return [
        fault
        for fault in faults
        if not (fault["type"] == "too_short" and fault.get("input") and len(faults) > 1)
    ] or faults


def _describe(fault: Mapping[str, Any]) -> str:
    place = "".join(f"[{p}]" if isinstance(p, int) else f".{p}" for p in fault["loc"]).lstrip(".")
    if fault["type"] == "missing":
        return f"{place} is missing."
    return (f"{place}: " if place else "") + _why(fault)


def _why(fault: Mapping[str, Any]) -> str:
    if fault["type"] == "missing":
        return "it is missing."
    why = str(fault["msg"]).removeprefix("Value error, ").replace("Input should", "it should")
    why = why.replace("Tuple should", "it should").replace("valid tuple", "list")
    if fault["type"] == "string_pattern_mismatch":
        why = "it should hold only the characters that are allowed there"
    secret = any("password" in str(part) for part in fault["loc"])
    if (
        fault["type"] != "value_error"
        and not secret
        and isinstance(fault.get("input"), str | int | float)
    ):
        why += f", not {quote(fault['input'])}"
    return why if why[-1] in ".?" else why + "."
