"""Points at random: evenly over some ground, or in proportion to a raster."""

from collections.abc import Iterator

import numpy as np

from smallarea_common.arrays import Floats
from smallarea_common.errors import Kind, SmallAreaError
from smallarea_geography.prepare.globe import MOST_TRIALS, wrapped
from smallarea_geography.prepare.rasters import Cells, Raster
from smallarea_geography.prepare.zones import Zones

_TRIALS_AT_ONCE = 50_000


def even_points(within: Zones, count: int, rng: np.random.Generator) -> tuple[Floats, Floats]:
    """Latitudes and longitudes, with the same chance in every square mile.

    A point is drawn in one piece's box and kept if it falls in that piece, so scattered islands
    cost little, and overlapping boxes or polygons count once.
    """
    south, west, north, east = within.boxes().T
    low, high = np.sin(np.radians([south, north]))
    areas = (high - low) * (east - west)
    kept: list[Floats] = []
    found = tried = 0
    while found < count:
        # Ten batches show the rate well enough to refuse at once what would take too long.
        if tried >= 10 * _TRIALS_AT_ONCE and count * tried > 2 * MOST_TRIALS * found:
            raise SmallAreaError(
                f"The shapes of {within.name} are too thin to hit {count:,} times in "
                f"{2 * MOST_TRIALS:,} tries, which is the limit. Ask for fewer points.",
                Kind.TOO_LARGE,
            )
        box = rng.choice(len(areas), _TRIALS_AT_ONCE, p=areas / areas.sum())
        latitude = np.degrees(np.arcsin(rng.uniform(low[box], high[box])))
        longitude = wrapped(rng.uniform(west[box], east[box]))
        inside = within.piece_at(latitude, longitude) == box
        kept.append(np.column_stack([latitude, longitude])[inside])
        found, tried = found + len(kept[-1]), tried + _TRIALS_AT_ONCE
    latitude, longitude = np.concatenate(kept)[:count].T
    return latitude, longitude


def weighted_points(
    weights: Raster, within: Zones | None, count: int, rng: np.random.Generator
) -> tuple[Floats, Floats]:
    """The centres of cells, each drawn in proportion to its value, as DMAP IV does."""
    totals = np.array([cells.value.sum() for cells in _eligible(weights, within)])
    if not totals.any():
        where = f" inside {within.name}" if within else ""
        raise SmallAreaError(f"{weights.name} has no cell above 0{where}.")
    shares = rng.multinomial(count, totals / totals.sum())
    drawn = []
    for cells, share in zip(_eligible(weights, within), shares, strict=True):
        if share:
            chosen = rng.choice(len(cells.value), share, p=cells.value / cells.value.sum())
            drawn.append(np.column_stack([cells.row[chosen], cells.column[chosen]]))
    row, column = rng.permutation(np.concatenate(drawn)).T + 0.5
    return weights.degrees(row, column)


def _eligible(weights: Raster, within: Zones | None) -> Iterator[Cells]:
    for cells in weights.positive_cells():
        if within is None:
            yield cells
        else:
            inside = within.piece_at(*weights.degrees(*cells.centres)) >= 0
            yield Cells(cells.row, cells.column, cells.value * inside)
