"""Notices that dated cases start or end within a year, whose whole population is counted.

A quiet season, or one date that stands for a quarter or a year, also leaves days with no cases. So
days count as missing only if the table's other years have cases at that time of year.
"""

from collections.abc import Iterator

import numpy as np

from smallarea_common.arrays import Floats, Ints
from smallarea_common.errors import quote
from smallarea_common.study.basis import Doubt
from smallarea_extraction.counting.loss_doubts import LARGE, NOTABLE
from smallarea_extraction.counting.plan import Plan
from smallarea_extraction.dates import first_and_last_days

TOO_EMPTY = 10
"""A table is taken to end early if so many of its cases are due in the rest of its last year."""


def whole_years(years: Ints) -> tuple[Ints, Ints]:
    """The first and last day of each."""
    return first_and_last_days(years, np.zeros_like(years), False)


def days_missing(year: int, years: Ints, reach: Ints, counts: Floats) -> int:
    """At one end of a year. `reach` is how many days each row lies from that end of its own."""
    own = years == year
    cases = counts[own].sum()
    if not cases:
        return 0
    gap = int(reach[own].min())
    # A leap year moves the same date by a day.
    beyond = reach[~own] < gap - 1
    there, elsewhere = counts[~own][beyond].sum(), counts[~own][~beyond].sum()
    by_days = cases * gap >= TOO_EMPTY * (366 - gap)
    by_season = there >= TOO_EMPTY and cases * there >= TOO_EMPTY * elsewhere
    return gap if by_days and by_season and gap >= NOTABLE * 365 else 0


def part_year_doubts(plan: Plan, start: Ints, end: Ints) -> Iterator[Doubt]:
    """`start` and `end` are the days that the cases cover in each of the plan's years."""
    first, last = whole_years(np.array(plan.years))
    missing = dict(zip(plan.years, 1 - (end - start + 1) / (last - first + 1), strict=True))
    if not (short := [str(year) for year, share in missing.items() if share]):
        return
    periods = plan.periods or [tuple(plan.years)]
    days = np.array([start[0], end[-1]]).astype("datetime64[D]")
    why = (
        f"The people of all of {' and '.join(short)} are counted, so risk then looks lower than "
        "it is. Give the investigation only whole years."
    )
    yield Doubt(
        topic="The cases cover only part of a year",
        text=f"Table {quote(plan.question.cases.name)} has cases only from {days[0]} to "
        f"{days[1]}. {why}",
        open_text=why,
        bars_verdict=any(np.mean([missing[year] for year in one]) >= LARGE for one in periods),
    )
