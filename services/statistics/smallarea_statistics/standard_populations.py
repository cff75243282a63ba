"""Standard populations, and how their age groups meet a study's."""

from dataclasses import dataclass
from itertools import pairwise

import numpy as np

from smallarea_common.arrays import Floats, Ints
from smallarea_common.errors import SmallAreaError
from smallarea_common.study.options import OLDEST, Rates

_NO_END = OLDEST + 1


@dataclass(frozen=True)
class Standard:
    """Each weight holds from its age up to the next one's. The last has no upper limit."""

    name: str
    from_age: tuple[int, ...]
    weights: tuple[float, ...]


@dataclass(frozen=True)
class AgeWeights:
    """The age ranges that a study and a standard have in common."""

    range_of_group: Ints
    """For each of the study's age groups, the range that it falls in."""
    weights: Floats
    """For each range. They sum to 1."""


# fmt: off
_PUBLISHED = (
    # Eurostat's European Standard Population of 2013, per 100,000.
    Standard(
        "european2013",
        (0, 1, *range(5, 100, 5)),
        (1000, 4000, 5500, 5500, 5500, 6000, 6000, 6500, 7000, 7000, 7000, 7000, 6500, 6000, 5500,
         5000, 4000, 2500, 1500, 800, 200),
    ),
    # The WHO World Standard for 2000–2025, per cent. As published, it sums to 100.035.
    Standard(
        "who",
        tuple(range(0, 105, 5)),
        (8.86, 8.69, 8.60, 8.47, 8.22, 7.93, 7.61, 7.15, 6.59, 6.04, 5.37, 4.55, 3.72, 2.96, 2.21,
         1.52, 0.91, 0.44, 0.15, 0.04, 0.005),
    ),
    # The United States' standard million for 2000.
    Standard(
        "us2000",
        (0, 1, *range(5, 90, 5)),
        (13818, 55317, 72533, 73032, 72169, 66478, 64529, 71044, 80762, 81851, 72118, 62716, 48454,
         38793, 34264, 31773, 26999, 17842, 15508),
    ),
)
# fmt: on
STANDARDS = {standard.name: standard for standard in _PUBLISHED}


def chosen_standard(rates: Rates) -> Standard:
    if rates.standard:
        return STANDARDS[rates.standard]
    ages, weights = zip(*sorted((age.from_age, age.weight) for age in rates.weights), strict=True)
    for age, following in pairwise(ages):
        if age == following:
            raise SmallAreaError(f"The custom standard has two weights from age {age}. Keep one.")
    return Standard("custom", ages, weights)


def match_ages(standard: Standard, age_lower: Ints, age_upper: Ints) -> AgeWeights:
    """Merge whichever side has the finer groups. No group is ever split.

    The study's groups are in order, and include their upper limits.
    """
    edges = np.array([*standard.from_age, _NO_END])
    starts, ends = age_lower.astype(np.int64), age_upper.astype(np.int64) + 1
    first = np.searchsorted(edges, starts, side="right") - 1
    last = np.searchsorted(edges, ends, side="left") - 1

    # A group may stop inside one of the standard's only where the next group takes over.
    continues = ends[:-1] == starts[1:]
    starts_on_edge, ends_on_edge = np.isin(starts, edges), np.isin(ends, edges)
    fits = (starts_on_edge & ends_on_edge) | (
        (first == last)
        & (starts_on_edge | np.append(False, continues))
        & (ends_on_edge | np.append(continues, False))
    )
    fits &= first >= 0
    if not fits.all():
        group = fits.argmin()
        raise _mismatch(standard, _ages(starts[group], ends[group]))

    spans = zip(first[starts_on_edge], last[starts_on_edge], strict=True)
    weights = np.array([sum(standard.weights[low : high + 1]) for low, high in spans], dtype=float)
    if weights.sum() == 0:
        raise SmallAreaError(
            f"The {standard.name} standard has no weight at ages {_ages(starts[0], ends[-1])}, "
            "which are the study's. Give at least one of them a weight above 0."
        )
    return AgeWeights(np.cumsum(starts_on_edge) - 1, weights / weights.sum())


def _mismatch(standard: Standard, group: str) -> SmallAreaError:
    groups = ", ".join(_ages(*ends) for ends in pairwise((*standard.from_age, _NO_END)))
    return SmallAreaError(
        f"The study's age group {group} cannot be matched to the {standard.name} standard, whose "
        f"groups are {groups}. Make the study's ages start and end where these do, or give your "
        "own weights for the study's groups, with a weight of 0 from the age where the study ends."
    )


def _ages(start: int, end: int) -> str:
    if end >= _NO_END:
        return f"{start}+"
    return str(start) if end == start + 1 else f"{start}–{end - 1}"
