"""What a scan reads, whether from SaTScan's files, a DMAP file or a dataset.

A day is a count from 1 January 1970, as `datetime64[D]` holds it. With the generic unit of time it
is the time itself.
"""

from dataclasses import dataclass

import numpy as np

from smallarea_common.arrays import Flags, Floats, Ints, Texts


@dataclass(frozen=True, repr=False)
class Places:
    ids: Texts
    coordinates: Floats
    """Shape (places, 2) for latitude and longitude, or 2 or 3 Cartesian coordinates."""
    cartesian: bool = False


@dataclass(frozen=True, repr=False)
class Counts:
    """Rows of cases, controls or people. Rows that are alike add up."""

    place: Ints
    """Positions in `Places`."""
    day: Ints
    group: Ints
    """The class of covariates, from 0, numbered alike in the cases and the population."""
    count: Floats

    def take(self, rows: Flags) -> "Counts":
        return Counts(self.place[rows], self.day[rows], self.group[rows], self.count[rows])


@dataclass(frozen=True, repr=False)
class Censuses:
    """People at the start of certain days: linear between them, and constant outside them."""

    people: Counts
    whole_days: Ints
    """The days of the censuses that hold to the end of their day."""


@dataclass(frozen=True, repr=False)
class Expected:
    """Expected cases that are ready made, each spread evenly from its first day to its last.

    Only their proportions matter, since they are scaled to the cases.
    """

    place: Ints
    first_day: Ints
    last_day: Ints
    count: Floats


@dataclass(frozen=True, repr=False)
class ScanData:
    """Poisson reads `population`, Bernoulli `controls`, and permutation only the cases."""

    places: Places
    cases: Counts
    period: tuple[int, int] | None = None
    """The first day and the last, which hold every case and control. None if there is no time."""
    population: Censuses | Expected | None = None
    controls: Counts | None = None
    centres: Floats | None = None
    """A grid of centres, in the coordinates of the places. Default: the places."""
    as_satscan: bool = False
    """Whether to follow two of SaTScan's ways, so as to give its results. Places at one point count
    as one location, and Poisson's weekdays are blended with the days either side."""


def day_number(date: str) -> int:
    """From an ISO date."""
    return int(np.datetime64(date, "D").astype(np.int64))


def day_text(day: int, generic: bool = False) -> str:
    return str(day) if generic else str(np.datetime64(int(day), "D"))
