"""Reads the text of `dataset.toml`."""

import re
import tomllib
from collections.abc import Callable
from pathlib import PurePath

from smallarea_common.dataset.definition import DatasetSpec
from smallarea_common.errors import SmallAreaError
from smallarea_common.model import validated
from smallarea_common.reading import UserFile, read_text

DOUBT = "CHECK:"
"""Starts the comment with which a draft marks a doubt."""

_MARKED = re.compile(rf"^[ \t]*# {DOUBT}(.*(?:\n[ \t]*#(?! {DOUBT}).*)*)", re.MULTILINE)
_MOST_DOUBTS = 50


def read_dataset_spec(file: UserFile, warn: Callable[[str], None]) -> DatasetSpec:
    text, name = read_text(file, warn=warn), PurePath(file.name).name
    try:
        document = tomllib.loads(text)
    # Not only TOMLDecodeError: Python also refuses a number of thousands of digits.
    except ValueError as error:
        hint = ""
        if any(mark in text for mark in "“”‘’"):
            hint = " Use straight quotes."
        elif "\\" in text:
            hint = " In a path write / in place of \\."
        raise SmallAreaError(f"{name} is not valid TOML: {error}.{hint}") from None
    except RecursionError:
        raise SmallAreaError(f"{name} is nested far more deeply than a dataset.") from None
    spec = validated(DatasetSpec, document, name)
    for marked in _MARKED.findall(text)[:_MOST_DOUBTS]:
        doubt = " ".join(re.sub(r"\n[ \t]*#", " ", marked).split())[:1000]
        warn(f"{name} still marks a doubt. {doubt} Once it is settled, delete its comment.")
    return spec
