"""Refuses a study whose number of areas alone shows that it would take too long."""

from smallarea_common.errors import counted
from smallarea_common.study import cost
from smallarea_common.study.areas import AreaChoice
from smallarea_common.study.definition import Study
from smallarea_gateway.datasets.catalogue import Catalogue


def known_areas(choice: AreaChoice, catalogue: Catalogue) -> int:
    """How many areas the choice holds at least. Only geography can tell for a shape or a file."""
    if choice.ids or choice.areas:
        listed = set(choice.ids or (area.id for area in choice.areas or ()))
        return 0 if choice.cutoffs else len(listed)
    if choice.sources or choice.polygon or choice.file:
        return 0
    return catalogue.geography.levels[catalogue.level(choice.level)].areas


def check_scan(study: Study, areas: int, most_hours: float) -> None:
    """The simulation service checks again, with the records before it."""
    if "scan" in study.kind.steps:
        share = study.max_share
        seconds = cost.search_seconds(areas, share)
        seconds += cost.rescan_seconds(areas, share, study.simulations)
        cost.check_scan(areas, study.simulations, seconds, most_hours)


def check_smoothing(study: Study, areas: int, most_hours: float) -> None:
    if study.smoothing:
        maps = sum(3 if one.sex == "both" else 1 for one in study.investigations)
        cost.check_cost(
            f"Smoothing {counted(maps, 'map')} of {counted(areas, 'area')}",
            cost.smoothing_seconds(study.smoothing, areas, maps),
            most_hours,
            "Use fewer investigations or fewer areas.",
        )
