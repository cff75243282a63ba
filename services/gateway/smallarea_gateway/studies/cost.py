"""Refuses a study whose number of areas alone shows that it would take too long."""

from operator import mul

from smallarea_common.errors import Kind, SmallAreaError, counted
from smallarea_common.study import cost
from smallarea_common.study.areas import AreaChoice
from smallarea_common.study.definition import Investigation, Study
from smallarea_common.study.scan_studies import is_plain
from smallarea_gateway.datasets.catalogue import Catalogue

MOST_AREA_PERIODS = 2_500_000
"""A map's results are held in memory, a row for each area, period and sex."""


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
    if "scan" in study.kind.steps and is_plain(study.scan_options):
        share = study.max_share
        seconds = cost.search_seconds(areas, share)
        seconds += cost.rescan_seconds(areas, share, study.simulations)
        cost.check_scan(areas, study.simulations, seconds, most_hours)


def check_map(study: Study, areas: int, most_hours: float) -> None:
    """Its investigations have their years filled in."""
    if "map" not in study.kind.steps:
        return
    periods = [_periods(study, one) for one in study.investigations]
    if study.periods and areas * sum(periods) > MOST_AREA_PERIODS:
        raise SmallAreaError(
            f"{counted(areas, 'area')} in {counted(sum(periods), 'period')}, over all the "
            f"investigations, make {areas * sum(periods):,} results for each sex, and the limit is "
            f"{MOST_AREA_PERIODS:,}. Use longer periods, fewer investigations or fewer areas.",
            Kind.TOO_LARGE,
        )
    if study.smoothing:
        sexes = [3 if one.sex == "both" else 1 for one in study.investigations]
        maps = sum(map(mul, sexes, periods))
        # A regression is fitted again without its spatial term.
        fits = maps * (2 if study.regression else 1)
        cost.check_cost(
            f"Smoothing {counted(maps, 'map')} of {counted(areas, 'area')}",
            cost.smoothing_seconds(study.smoothing, areas, fits),
            most_hours,
            f"Use {'longer periods, ' * bool(study.periods)}fewer investigations or fewer areas.",
        )


def _periods(study: Study, investigation: Investigation) -> int:
    if not (study.periods and investigation.years):
        return 1
    first, last = investigation.years
    return (last - first) // study.periods.years + 1
