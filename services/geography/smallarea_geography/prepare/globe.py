"""Miles and longitudes on the sphere that the spatial filter measures on."""

import numpy as np

from smallarea_common.arrays import Flags, Floats
from smallarea_common.earth import EARTH_MILES, unit_vectors

MILES_PER_DEGREE = EARTH_MILES * np.pi / 180
MOST_POINTS = 5_000_000
"""In a grid, or drawn at random."""
MOST_TRIALS = 50_000_000
"""Places tested against a mask."""


def wrapped(longitude: Floats) -> Floats:
    """The same meridians, from -180 to 180."""
    return np.where(np.abs(longitude) > 180, (longitude + 180) % 360 - 180, longitude)


def east_of(longitude: Floats, west: float) -> Floats:
    """The same meridians, from `west` to `west` + 360."""
    return np.asarray(longitude - 360 * np.floor((longitude - west) / 360))


def western_edge(west: Floats, east: Floats) -> float:
    """Where the narrowest band of longitude that holds every span from west to east begins."""
    order = np.argsort(west)
    starts, reached = west[order], np.maximum.accumulate(east[order])
    gaps_before = starts - np.r_[reached[-1] - 360, reached[:-1]]
    return float(starts[gaps_before.argmax()])


def far_beyond(latitude: Floats, longitude: Floats, among: Flags) -> Flags:
    """The places half as far again from the middle of those `among` as the farthest of those."""
    places = unit_vectors(latitude, longitude)
    apart = np.linalg.norm(places - places[:, among].mean(axis=1, keepdims=True), axis=0)
    return np.asarray(apart > 1.5 * apart[among].max())
