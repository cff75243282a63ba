"""A study split along the axes of its results, each part with its piece of a file name."""

from dataclasses import dataclass
from itertools import product

from smallarea_common.study.map_options import MapOptions
from smallarea_export.files.archive import slug
from smallarea_export.finished import Finished
from smallarea_export.view import SEXES, View, choose_view, further_axes, sexes_of


@dataclass(frozen=True)
class Part:
    tag: str
    """Such as "-2-lung-female". Leaves out what the study has only one of."""
    view: View
    """The usual map of it."""
    options: MapOptions
    """Picks it."""
    is_whole: bool
    """Whether it is the usual part of its investigation, which takes in all the sexes."""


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
        name = investigation.name if investigation else None
        axes = further_axes(finished, name or "")
        points = list(product(sexes, *axes.values()))
        for genders, *values in points:
            options = MapOptions(investigation=name, sex=SEXES[genders])
            view = choose_view(finished, options, dict(zip(axes, values, strict=True)))
            ending = f"-{SEXES[genders]}" * (len(sexes) > 1)
            ending += "".join(f"-{slug(str(value))}" for value in values)
            parts.append(Part(tag + ending, view, options, (genders, *values) == points[-1]))
    return parts
