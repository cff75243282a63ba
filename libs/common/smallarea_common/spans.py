"""Years and age groups as messages write them."""

from collections.abc import Iterable, Sequence
from itertools import groupby

from smallarea_common.study.options import OLDEST

FOR_EVER = 9999
"""The last year of a period that has not ended."""


def year_spans(years: Iterable[int], most: int = 8) -> str:
    """'1989-1992, 1995'."""
    spans = []
    for _, run in groupby(enumerate(sorted(set(years))), lambda pair: pair[1] - pair[0]):
        first, *rest = (year for _, year in run)
        spans.append(f"{first}-{rest[-1]}" if rest else str(first))
    return ", ".join(spans[:most]) + (" and more" if len(spans) > most else "")


def filled_years(given: Sequence[int], years: Iterable[int]) -> str:
    """How those of `years` were made that have no estimate. It goes on from 'The population'."""
    made = set(years) - set(given)
    before = {year for year in made if year < given[0]}
    after = {year for year in made if year > given[-1]}
    ways = (
        (before, f"held at the estimate for {given[0]}"),
        (made - before - after, f"interpolated linearly between estimates ({year_spans(given)})"),
        (after, f"held at the estimate for {given[-1]}"),
    )
    return ", and that ".join(f"of {year_spans(some)} was {how}" for some, how in ways if some)


def how_to_fill(missing: set[int], years: Sequence[int]) -> str:
    """For a population of `years`."""
    advice = 'To fill in years from its estimates, give the population between_years = "linear"'
    if (first := min(missing)) < years[0]:
        return f"{advice} and years = [{first}, {max(*missing, years[-1])}]."
    return f"{advice}."


def age_span(lower: int, upper: int) -> str:
    return f"{lower}+" if upper >= OLDEST else str(lower) if lower == upper else f"{lower}-{upper}"


def upper_limits(age_groups: Sequence[int], oldest: int) -> list[int]:
    return [*(lower - 1 for lower in age_groups[1:]), oldest]
