"""Where a scan's places lie, in the space in which it measures.

Latitude and longitude are measured as SaTScan does, by chords on a sphere of radius 6,367 km, so
that a limit on the radius lets in the same places.
"""

from dataclasses import dataclass

import numpy as np

from smallarea_common.arrays import Floats, Ints
from smallarea_common.earth import EARTH_KM, unit_vectors
from smallarea_simulation.scan.data import Places
from smallarea_simulation.scan.windows import Circles
from smallarea_simulation.space.locations import curve_order, tree_of
from smallarea_simulation.space.sphere import WHOLE_EARTH

_SATSCAN_EARTH_KM = 6367


@dataclass(frozen=True, repr=False)
class Layout:
    """Places at the same coordinates are one location."""

    points: Floats
    """Shape (3, locations), no two farther apart than 2."""
    centres: Floats
    centre_coordinates: Floats
    of_place: Ints
    precedence: Ints
    scale: float
    """The user's units of distance in one of these."""
    cartesian: bool

    def circles(self, size: Floats, limit: float, radius: float | None) -> Circles:
        reach = (
            min((radius / self.scale) ** 2 * (1 + 1e-12), WHOLE_EARTH) if radius else WHOLE_EARTH
        )
        tree = tree_of(self.points)
        return Circles(tree, self.centres, size, limit * (1 + 1e-9), reach, self.precedence)

    def radius(self, squared: Floats) -> Floats:
        """In km along the ground, or in Cartesian units."""
        chord = np.sqrt(squared)
        if self.cartesian:
            return chord * self.scale
        return 2 * EARTH_KM * np.arcsin(np.minimum(chord / 2, 1))


def lay_out_places(places: Places, grid: Floats | None) -> Layout:
    distinct, of_place = np.unique(places.coordinates + 0.0, axis=0, return_inverse=True)
    given = distinct if grid is None else np.unique(grid, axis=0)
    both = np.vstack([distinct, given])
    if places.cartesian:
        # A power of two, so that equal distances stay exactly equal.
        scale = float(2 ** np.ceil(np.log2(np.ptp(both, axis=0).max() or 1.0)))
        points = np.zeros((3, len(both)))
        points[: both.shape[1]] = both.T / scale
        north, east = (points[:2] - points[:2].min(axis=1, keepdims=True)) * 80
    else:
        north, east = both.T
        scale, points = _SATSCAN_EARTH_KM, unit_vectors(north, east)
    is_centre = np.arange(len(both)) >= len(distinct)
    order = curve_order(north, east, is_centre.astype(np.int64))
    locations, centres = order[: len(distinct)], order[len(distinct) :]
    located = np.ascontiguousarray(points[:, locations])
    return Layout(
        points=located,
        centres=np.ascontiguousarray(points[:, centres]),
        centre_coordinates=both[centres],
        of_place=np.argsort(locations)[of_place.ravel()],
        precedence=np.argsort(np.lexsort(located[::-1])),
        scale=scale,
        cartesian=places.cartesian,
    )


def as_one_location(places: Places) -> Layout:
    """For windows that hold the whole map."""
    origin, of_place = np.zeros((3, 1)), np.zeros(len(places.ids), np.int64)
    nowhere = np.full((1, places.coordinates.shape[1]), np.nan)
    return Layout(origin, origin, nowhere, of_place, np.zeros(1, np.int64), 1.0, places.cartesian)
