"""The study as a file that runs again, with the files that it refers to."""

import json
import re
from collections.abc import Iterable
from dataclasses import dataclass

import json5

from smallarea_common.shapefiles import COMPANIONS
from smallarea_common.study.definition import Study
from smallarea_common.study.scan_studies import changed, own_name
from smallarea_export.options import used_options

_LONGEST_JSON5 = 200_000
"""Characters. A longer study is plain JSON, which is JSON5 too and far quicker to read."""
_ENDING = re.compile(r"(\.[a-z0-9]{1,10}(?=\.gz$))?\.[a-z0-9]{1,10}$")


@dataclass(frozen=True)
class StudyFile:
    text: str
    inputs: dict[str, str]
    """Each file's name in the ZIP, by the name that its owner gave it."""


def satscan_input(path: str) -> str:
    """It keeps its own name, by which the parameter file finds it."""
    return f"inputs/{own_name(path)}"


def study_file(study: Study, file_names: Iterable[str]) -> StudyFile:
    """Files are renamed for the part they play, since a user's own name may be any path at all."""
    fields = study.model_dump(mode="json", exclude_defaults=True)
    # Spelt out, so that the file means the same whatever the defaults of a later version.
    fields |= used_options(study)
    if "scan" in study.kind.options and not study.satscan:
        fields["scan"] = {"max_share": study.max_share} | changed(study.scan_options)

    sent = {name.casefold(): name for name in file_names}
    inputs = {name: satscan_input(name) for name in study.satscan or ()}
    if inputs:
        fields["satscan"] = list(inputs.values())
    for role, holder, key in (
        ("study_area", fields.get("study_area", {}), "file"),
        ("comparison_area", fields.get("comparison_area", {}), "file"),
        ("diseasepop", fields, "diseasepop"),
        ("grid", fields.get("filter", {}), "grid"),
    ):
        if not (name := holder.get(key)):
            continue
        if name not in inputs:
            ending = found[0] if (found := _ENDING.search(name.lower())) else ""
            inputs[name] = f"inputs/{role}{ending}"
            for other in COMPANIONS if ending == ".shp" else ():
                if companion := sent.get(name[:-4].casefold() + other):
                    inputs[companion] = f"inputs/{role}{other}"
        holder[key] = inputs[name]

    text = json.dumps(fields, ensure_ascii=False)
    if len(text) <= _LONGEST_JSON5:
        text = json5.dumps(fields, indent=2, ensure_ascii=False)
    return StudyFile(text + "\n", inputs)
