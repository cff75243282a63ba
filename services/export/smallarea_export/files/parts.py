"""A study split by investigation and sex, each part with its piece of a file name."""

from dataclasses import dataclass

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
        for genders in sexes:
            options = MapOptions(investigation=name, sex=SEXES[genders])
            ending = f"-{SEXES[genders]}" * (len(sexes) > 1)
            view = choose_view(finished, options)
            parts.append(Part(tag + ending, view, options, genders == sexes[-1]))
    return parts


def period_tag(view: View) -> str:
    """Such as "-2020", so that no file of one period is taken for the whole."""
    return f"-{view.period.first_year}" if view.period else ""
