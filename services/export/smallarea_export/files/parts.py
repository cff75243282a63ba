"""The investigations and sexes of a study, each with its part of a file name."""

from dataclasses import dataclass

import pandas as pd

from smallarea_common.study.map_options import MapOptions
from smallarea_export.files.archive import slug
from smallarea_export.finished import Finished
from smallarea_export.view import SEXES, View, choose_view, sexes_of


@dataclass(frozen=True)
class Part:
    tag: str
    """Such as "-2-lung-female". Leaves out what the study has only one of."""
    view: View
    """The usual map of it."""
    options: MapOptions
    """Picks it."""
    is_whole: bool
    """Whether it takes in all the sexes of its investigation."""


def investigation_tags(finished: Finished) -> list[str]:
    names = [item.name for item in finished.study.investigations]
    if len(names) < 2:
        return [""]
    return [f"-{place}-{slug(name)}".rstrip("-") for place, name in enumerate(names, 1)]


def parts_of(finished: Finished) -> list[Part]:
    parts = []
    investigations = finished.study.investigations or (None,)
    for investigation, tag in zip(investigations, investigation_tags(finished), strict=True):
        sexes = sexes_of(finished, investigation)
        for genders in sexes:
            choice = {"investigation": investigation and investigation.name, "sex": SEXES[genders]}
            options = MapOptions.model_validate(choice)
            ending = f"-{SEXES[genders]}" if len(sexes) > 1 else ""
            view = choose_view(finished, options)
            parts.append(Part(tag + ending, view, options, genders == sexes[-1]))
    return parts


def located_counts(finished: Finished, view: View) -> pd.DataFrame | None:
    """Cases by place, in the columns of records. A risk analysis has them only by band."""
    if finished.study.kind.takes_records:
        return finished.records
    if finished.study.type == "risk_analysis":
        return None
    places = finished.study_areas[["area_id", "latitude", "longitude"]]
    counts = view.rows[["area_id", "observed", "expected", "population"]]
    records = places.merge(counts, how="left", on="area_id").assign(area_class="0")
    return records.rename(columns={"area_id": "record_id"}).fillna(0)
