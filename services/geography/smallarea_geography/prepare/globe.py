"""Miles and longitudes on the sphere that the spatial filter measures on."""

import numpy as np

from smallarea_common.arrays import Floats

MILES_PER_DEGREE = 3958.7613 * np.pi / 180
MOST_POINTS = 5_000_000
"""In a grid, or drawn at random."""
MOST_TRIALS = 50_000_000
"""Places tested against a mask."""


def directions(latitude: Floats, longitude: Floats) -> Floats:
    """Unit vectors, (3, n), whose mean is right across the 180th meridian."""
    north, east = np.radians(latitude), np.radians(longitude)
    return np.array([np.cos(north) * np.cos(east), np.cos(north) * np.sin(east), np.sin(north)])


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
