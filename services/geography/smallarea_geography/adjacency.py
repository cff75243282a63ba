"""Which areas border which."""

from typing import TYPE_CHECKING

import numpy as np
import shapely

from smallarea_common.arrays import Ints
from smallarea_common.errors import Kind, SmallAreaError
from smallarea_common.progress import Progress, no_progress
from smallarea_geography.ground import Shapes, in_one_piece, metres_per_unit
from smallarea_geography.limits import MOST_CLOSE_SHAPES

if TYPE_CHECKING:
    from geopandas import GeoSeries

TOLERANCE_METRES = 0.01
_BATCH = 200
_FINE_METRES, _COARSE_METRES = 0.12, 12
"""Units of rounding: of six decimals of a degree, and of four."""


def neighbour_pairs(
    areas: "GeoSeries", progress: Progress = no_progress, *, name: str = "The map"
) -> Ints:
    """Positions of the areas that come within 1 cm of each other, or one unit of rounding.

    The result has shape (pairs, 2) and is sorted, with each pair once and the lower position first.
    """
    if areas.crs is None:
        raise SmallAreaError(f"{name} has no coordinate system. Set its crs.")
    shapes = np.array(areas, dtype=object)
    if not shapely.get_num_coordinates(shapes).any():
        return np.empty((0, 2), np.int32)
    shapes, crs = in_one_piece(shapes, areas.crs)
    # Stretching keeps a corner on its neighbour's straight edge, where projecting would not.
    scale = metres_per_unit(shapes, crs)
    tolerance = max(TOLERANCE_METRES, _rounding_gap(shapes, scale))
    shapes = shapely.transform(shapes, lambda corners: corners * scale)
    reach = shapely.box(*(shapely.bounds(shapes) + np.array([-1, -1, 1, 1]) * tolerance).T)
    tree = shapely.STRtree(shapes)
    # Of each pair, the shape with more vertices is the one worth indexing.
    rank = np.argsort(np.argsort(shapely.get_num_coordinates(shapes), kind="stable"))

    found, tried = [], 0
    for start in range(0, len(shapes), _BATCH):
        progress(start / len(shapes), "Finding neighbours")
        batch = slice(start, start + _BATCH)
        pairs = tree.query(reach[batch]).T + np.array([start, 0])
        tried += len(pairs)
        # One area, such as a sea, may be close to all the others.
        if tried > MOST_CLOSE_SHAPES * (start + _BATCH) + 4 * len(shapes):
            raise SmallAreaError(
                f"{name} has areas on top of one another more than {MOST_CLOSE_SHAPES:,} deep, "
                "which is the limit. The areas of one level must not overlap.",
                Kind.TOO_LARGE,
            )
        pairs = pairs[rank[pairs[:, 0]] > rank[pairs[:, 1]]]
        first, second = shapes[pairs.T]
        shapely.prepare(shapes[batch])
        close = shapely.intersects(first, second)
        close[~close] = shapely.dwithin(first[~close], second[~close], tolerance)
        shapely.destroy_prepared(shapes[batch])
        found.append(np.sort(pairs[close], axis=1))
    pairs = np.concatenate(found).astype(np.int32)
    ordered: Ints = pairs[np.lexsort(pairs.T[::-1])]
    return ordered


def _rounding_gap(shapes: Shapes, scale: tuple[float, float]) -> float:
    """How far apart, in metres, rounding the coordinates may have moved two copies of a corner."""
    values = shapely.get_coordinates(shapes[:: 1 + len(shapes) // 2000]).ravel()
    values = values[:: 1 + len(values) // 200_000]

    def multiples(unit: float) -> float:
        return float((np.abs(values / unit - np.rint(values / unit)) < 1e-3).mean())

    for unit in 10.0 ** np.arange(1, -9, -1) if len(values) else ():
        metres = unit * max(scale)
        if not TOLERANCE_METRES / 2 < metres <= _COARSE_METRES:
            continue
        # A map that was drawn in round numbers has few that need their last digit.
        least = 0 if metres <= _FINE_METRES else 0.7
        if (share := multiples(unit)) > 0.99 and share - multiples(10 * unit) > least:
            return float(1.001 * unit * np.hypot(*scale))
    return 0
