"""Reads a study from text: ours, in JSON5, or one saved by the RIF."""

import json
import re
from functools import cache
from types import UnionType
from typing import Annotated, Any, Union, get_args, get_origin

from pydantic import BeforeValidator, create_model

from smallarea_common.dataset.files import Condition, as_conditions
from smallarea_common.errors import Kind, SmallAreaError, quote
from smallarea_common.model import Model, validated
from smallarea_common.study.definition import Study
from smallarea_common.study.rif import from_rif, is_rif

MOST_BYTES = 64 << 20
_MOST_JSON5 = 1 << 20


def parse_document(text: str, source: str) -> dict[str, Any]:
    """The object that `text` holds."""
    if not text.strip():
        raise SmallAreaError(f"{source} is empty.")
    try:
        try:
            document = json.loads(text, object_pairs_hook=_each_key_once)
        except json.JSONDecodeError as error:
            document = _parse_json5(text, source, error)
    except RecursionError:
        raise SmallAreaError(f"{source} is nested far more deeply than a study.") from None
    except ValueError as error:
        raise SmallAreaError(f"{source}: {error}.") from None
    if not isinstance(document, dict):
        raise SmallAreaError(f"{source} should hold one object: {{ name: ..., type: ... }}.")
    return document


def as_study(document: dict[str, Any], source: str) -> Study:
    return validated(Study, in_our_format(document, source), source)


def as_draft(document: dict[str, Any], source: str) -> dict[str, Any]:
    """A study that may be unfinished: each key and type is right, but any value may be wrong."""
    draft = validated(_unchecked(Study), in_our_format(document, source), source)
    return dict(draft.model_dump(mode="json", exclude_unset=True, exclude_none=True))


def in_our_format(document: dict[str, Any], source: str) -> dict[str, Any]:
    return from_rif(document, source) if is_rif(document) else document


@cache
def _unchecked(kind: Any) -> Any:
    """The type without its limits and validators, all the way down."""
    if kind == tuple[Condition, ...]:
        # Its validators read the form in which `where` is written.
        return Annotated[kind, BeforeValidator(as_conditions)]
    origin, parts = get_origin(kind), get_args(kind)
    if origin is Annotated:
        return _unchecked(parts[0])
    if origin in (tuple, Union, UnionType):
        generic: Any = tuple if origin is tuple else Union
        return generic[tuple(map(_unchecked, parts))]
    if isinstance(kind, type) and issubclass(kind, Model):
        checked: Any = kind.model_fields
        fields: dict[str, Any] = {
            name: (_unchecked(field.annotation), ... if field.is_required() else None)
            for name, field in checked.items()
        }
        return create_model(kind.__name__, __base__=Model, **fields)
    return kind


def _parse_json5(text: str, source: str, as_json: json.JSONDecodeError) -> Any:
    import json5

    if len(text) > _MOST_JSON5:
        # The JSON5 parser is hundreds of times slower than the JSON one.
        raise SmallAreaError(
            f"{source} is over 1 MB, so it must be plain JSON, but line {as_json.lineno} is not "
            f"({as_json.msg}). Long lists of areas can go in a file of their own.",
            Kind.TOO_LARGE,
        )
    try:
        return json5.loads(text, object_pairs_hook=_each_key_once)
    except ValueError as error:
        why = re.sub(r"^<string>:(\d+) U", r"line \1 has an u", str(error))
        if re.search("[“”‘’]", why):
            why += ". Use straight quotes"
        raise ValueError(why) from None


def _each_key_once(pairs: Any) -> dict[str, Any]:
    found: dict[str, Any] = {}
    for key, value in pairs:
        if key in found:
            raise ValueError(f"the key {quote(key)} is given twice")
        found[key] = value
    return found
