"""Expected counts where the data are their own comparison area (internal standardisation).

The rates are those of `standardise`. Rows may be areas, points or single people, and `Strata`
numbers the stratum of each from 0.
"""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from smallarea_common.arrays import Flags, Floats, Ints
from smallarea_common.errors import SmallAreaError, counted
from smallarea_statistics.limits import ratio
from smallarea_statistics.standardise import expected_counts, sum_by

Warn = Callable[[str], None]


class Strata(NamedTuple):
    of_cases: Ints
    of_people: Ints


def expected_cases(cases: Floats, people: Floats, strata: Strata, warn: Warn) -> Floats:
    """For each row of people. The total is that of the cases."""
    if not cases.any():
        raise SmallAreaError("There are no cases, so there is no rate to expect.")
    count = max(strata.of_cases.max(), strata.of_people.max()) + 1
    in_stratum = sum_by(strata.of_cases, count, cases)
    at_risk = sum_by(strata.of_people, count, people)
    expected = expected_counts(people, strata.of_people, in_stratum, at_risk)
    if not expected.any():
        raise SmallAreaError(
            "No case is of an age, sex and covariate value that has any people. Check that the "
            "tables write them in the same way."
        )
    if unmatched := in_stratum[at_risk == 0].sum():
        warn(
            f"The age, sex or covariate of {counted(unmatched, 'case')} is unknown or has no "
            "people. They are kept, and every expected count is raised in proportion."
        )
        expected *= cases.sum() / expected.sum()
    if (in_stratum > at_risk)[at_risk > 0].any():
        warn("Some strata have more cases than people. Check the columns of counts.")
    return expected


def expected_among_controls(is_case: Flags, stratum: Ints, warn: Warn) -> Floats:
    """For each person, case or control: the share of cases in that person's stratum."""
    everyone = np.ones(len(is_case))
    return expected_cases(everyone * is_case, everyone, Strata(stratum, stratum), warn)


def expected_by_census(
    cases: Floats,
    residents: Floats,
    strata: Strata,
    area: Ints,
    people: Floats,
    home: Ints,
    warn: Warn,
) -> Floats:
    """For each point, whose `people` take the mix of strata of the census area in `home`.

    `residents` and `area` are by row of the census. A `home` one past its last area stands for the
    mix of the whole census.
    """
    areas = area.max() + 1
    in_census, on_points = sum_by(area, areas, residents), sum_by(home, areas + 1, people)
    own = ratio(on_points[:-1], in_census, undefined=0)[area]
    shared = ratio(on_points[-1:], in_census.sum(keepdims=True), undefined=0)
    # Each census row twice: scaled to its own area's points, then to those with no area.
    twice = Strata(strata.of_cases, np.tile(strata.of_people, 2))
    expected = expected_cases(cases, np.r_[residents * own, residents * shared], twice, warn)
    in_area = sum_by(np.r_[area, np.full(len(area), areas)], areas + 1, expected)
    return people * ratio(in_area, on_points, undefined=0)[home]
