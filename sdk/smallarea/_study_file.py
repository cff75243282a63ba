"""Reads a study from a file or a dict, and finds the files that it names."""

from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from smallarea._named_files import find_files
from smallarea._paths import File, path_of
from smallarea._warn import warn
from smallarea_common.reading import UserFile, read_text
from smallarea_common.study.definition import Study
from smallarea_common.study.text import MOST_BYTES, as_study, parse_document

StudySource = File | Mapping[str, Any]


@dataclass(frozen=True)
class StudyFile:
    study: Study
    files: dict[str, Path]


def read_study(source: StudySource) -> StudyFile:
    """Files are looked for beside the study file or, for a dict, in the working folder."""
    if isinstance(source, Mapping):
        document, folder, name = dict(source), Path(), "The study"
    else:
        path = path_of(source)
        text = read_text(UserFile.at(path), most_bytes=MOST_BYTES, warn=warn)
        document, folder, name = parse_document(text, path.name), path.parent, path.name
    study = as_study(document, name)
    return StudyFile(study, find_files(study.files(), folder, name))
