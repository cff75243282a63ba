"""The grid for a spatial filter that was given none: fine in towns, coarse in the country."""

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike
from scipy.spatial import KDTree

from smallarea_common.arrays import Floats
from smallarea_common.errors import SmallAreaError
from smallarea_geography.prepare.globe import east_of, western_edge, wrapped

_MOST_WANTED = 100_000
_FEWEST_WANTED = 1_000
_POINTS_PER_PLACE = 2
_NEIGHBOURS = 8
_FINEST_DEGREES = 1e-4
# Among the places, the nearest is much nearer than the eighth. Out at sea they are equally far.
_AMONG_PLACES = 0.7
_QUARTERS = np.array([[-1, -1], [-1, 1], [1, -1], [1, 1]]) / 4


def default_grid(latitude: ArrayLike, longitude: ArrayLike) -> pd.DataFrame:
    """grid_id, latitude and longitude of about two points a place, and at most 100,000.

    The points are the centres of squares, each quartered until it is small beside the distance
    to the places round it. The order of the places, and repeats among them, change nothing.
    """
    north, east = np.asarray(latitude, np.float64), np.asarray(longitude, np.float64)
    if not len(north):
        raise SmallAreaError("There are no places to make a grid for.")
    if not ((np.abs(north) <= 90).all() and (np.abs(east) <= 360).all()):
        raise SmallAreaError(
            "A grid needs latitudes from -90 to 90 and longitudes from -180 to 180."
        )
    east = wrapped(east)
    east = east_of(east, western_edge(east, east))
    squeeze = max(np.cos(np.radians((north.min() + north.max()) / 2)), 0.01)
    distinct = np.unique(north + 1j * east * squeeze)
    places = np.column_stack([distinct.real, distinct.imag])

    points = places if len(places) == 1 else _points_among(places)
    points = points[np.lexsort((points[:, 1], points[:, 0]))]
    grid = pd.DataFrame(
        {
            "latitude": points[:, 0].clip(-90, 90).round(6),
            "longitude": wrapped(points[:, 1] / squeeze).round(6),
        }
    ).drop_duplicates(ignore_index=True)
    grid.insert(0, "grid_id", (grid.index + 1).astype(str))
    return grid


def _points_among(places: Floats) -> Floats:
    everywhere = KDTree(places)
    shuffled = np.random.default_rng(0).permutation(places)
    guides = min(len(places), _MOST_WANTED // _POINTS_PER_PLACE)
    while True:
        points = _quartered(shuffled[:guides], everywhere)
        if len(points) <= _MOST_WANTED:
            return points
        guides = int(guides * 0.98 * _MOST_WANTED / len(points))


def _quartered(guides: Floats, everywhere: KDTree) -> Floats:
    tree = KDTree(guides)
    neighbours = min(_NEIGHBOURS, len(guides))
    wanted = max(_FEWEST_WANTED, _POINTS_PER_PLACE * len(guides))
    # A circle out to the kth neighbour holds k places. Halving leaves a square, on average,
    # about a third of the area allowed it.
    fineness = np.sqrt(3 * np.pi * len(guides) / (neighbours * wanted))

    centres = (everywhere.mins + everywhere.maxes)[None] / 2
    side = 1.25 * (everywhere.maxes - everywhere.mins).max()
    kept = []
    while len(centres):
        reach = tree.query(centres, k=[neighbours])[0][:, 0]
        split = (side > fineness * reach) & (side > 2 * _FINEST_DEGREES)
        nearest = everywhere.query(centres[~split])[0]
        near = nearest <= np.maximum(_AMONG_PLACES * reach[~split], 0.71 * side)
        kept.append(centres[~split][near])
        centres = (centres[split, None] + side * _QUARTERS).reshape(-1, 2)
        side /= 2
    return np.concatenate(kept)
