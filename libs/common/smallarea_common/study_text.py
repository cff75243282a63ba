"""Reads a study from text: ours, in JSON5, or one saved by the RIF."""

import json
import re
from typing import Any

from smallarea_common.errors import Kind, SmallAreaError, quote
from smallarea_common.model import validated
from smallarea_common.rif_study import from_rif, is_rif
from smallarea_common.study import Study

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
    return validated(Study, from_rif(document, source) if is_rif(document) else document, source)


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
