"""What long work costs, in seconds of one processor core, and the limit on it.

The constants are those of the machine in docs/performance.md, so a job is accepted or refused
alike everywhere. benchmarks/cost_estimates.py compares them with real runs.
"""

import math

from smallarea_common.errors import Kind, SmallAreaError
from smallarea_common.progress import duration

SCAN_LANES = 512
"""A scan's simulations to a batch: many, because each batch ranks each centre's neighbours anew."""

_SEARCH_CIRCLE = 30e-9
_RANK_CIRCLE = 35e-9
_SIMULATE_CIRCLE = 0.105e-9
_START_CENTRE = 25e-6
_BUILD_FILTER = 5e-6
_ADD_MEMBER = 30e-9
_SIMULATE_FILTER = 8.3e-9
_SIMULATE_EDGE = 0.28e-9
_SMOOTH_AREA = {"het": 50e-6, "car": 80e-6, "bym": 200e-6, "bym2": 300e-6}


def search_seconds(places: int, share: float) -> float:
    """A scan of the real cases, whose largest circles hold `share` of the places."""
    return places * places * share * _SEARCH_CIRCLE


def rescan_seconds(places: int, share: float, simulations: int, lanes: int = SCAN_LANES) -> float:
    """Scanning the simulated cases, once they are drawn."""
    circles = places * places * share
    ranking = circles * _RANK_CIRCLE + places * _START_CENTRE
    return math.ceil(simulations / lanes) * ranking + simulations * circles * _SIMULATE_CIRCLE


def building_seconds(filters: int, members: float) -> float:
    """`members` is the places in all the filters together."""
    return filters * _BUILD_FILTER + members * _ADD_MEMBER


def refilter_seconds(filters: int, edges: float, simulations: int) -> float:
    """Filtering the simulated cases. `edges` counts the ends of runs of neighbouring places."""
    return simulations * (filters * _SIMULATE_FILTER + edges * _SIMULATE_EDGE)


def smoothing_seconds(model: str, areas: int, maps: int) -> float:
    """A map with periods counts once for each."""
    return maps * areas * _SMOOTH_AREA[model]


def check_cost(work: str, seconds: float, most_hours: float, reduce: str) -> None:
    """`work` starts the refusal, and `reduce` says how to make it smaller."""
    if seconds > 3600 * most_hours:
        raise SmallAreaError(
            f"{work} would take about {duration(seconds)} of processor time, and the limit is "
            f"{most_hours:g} {'hour' if most_hours == 1 else 'hours'}. {reduce} "
            "Whoever runs smallarea can raise the limit by setting SMALLAREA_MAX_CORE_HOURS.",
            Kind.TOO_LARGE,
        )


def check_scan(places: int, simulations: int, seconds: float, most_hours: float) -> None:
    check_cost(
        f"A scan of {places:,} places with {simulations:,} simulations",
        seconds,
        most_hours,
        "Use fewer simulations, a smaller largest circle (max_share), or fewer places.",
    )
