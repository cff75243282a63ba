"""Which records each spatial filter holds, and on which stair step."""

import os
from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass
from itertools import chain, pairwise

import numpy as np
import pandas as pd

from smallarea_common.arrays import Floats, Ints
from smallarea_common.earth import unit_vectors
from smallarea_common.errors import Kind, SmallAreaError
from smallarea_common.progress import Progress
from smallarea_simulation.filter.discs import Centres, Discs, disc_sums, some_discs
from smallarea_simulation.records import Grid, Records
from smallarea_simulation.space.locations import Locations, Tree, curve_order, index_locations
from smallarea_simulation.space.neighbours import room_for
from smallarea_simulation.space.sphere import to_miles, to_squared_chord

MOST_EDGES = 200_000_000
SIZE_TOLERANCE = 1e-9
_WORK_PER_CALL = 4_000_000
"""A few hundredths of a second, between looks at progress and cancellation."""
_MOST_THREADS = 8


@dataclass(frozen=True, repr=False)
class Filters:
    """The filters of a grid, in an order that keeps neighbours together."""

    locations: Locations
    grid_point: Ints
    """The row of the grid that each filter belongs to."""
    miles: Floats
    discs: Discs

    def sums(self, values: Floats) -> tuple[Floats, Floats, Floats]:
        """Σv, Σwv and Σw²v in each filter, from a value for each record. w is 4, 2 or 1."""
        inner, middle, whole = disc_sums(self.discs, self.locations.total(values)).reshape(-1, 3).T
        return whole, whole + middle + 2 * inner, whole + 3 * middle + 12 * inner


def build_filters(
    records: Records, grid: Grid, size: float | Floats, selective: bool, progress: Progress
) -> Filters:
    """`size` is one expected count for adaptive filters, or a radius in miles for each point."""
    classes = np.zeros(len(records.ids) + len(grid.ids), np.int64)
    if selective:
        classes = pd.factorize(np.concatenate([records.area_class, grid.area_class]), sort=True)[0]
    record_class, grid_class = np.split(classes, [len(records.ids)])
    locations = index_locations(records.latitude, records.longitude, record_class)
    order = curve_order(grid.latitude, grid.longitude, grid_class)
    points = np.ascontiguousarray(unit_vectors(grid.latitude[order], grid.longitude[order]).T)
    spans = np.searchsorted(locations.group, grid_class[order, None] + np.arange(2))

    if isinstance(size, np.ndarray):
        target, radii = 0.0, to_squared_chord(size[order])
    else:
        target, radii = size * (1 - SIZE_TOLERANCE), np.full(len(order), np.nan)
    centres = Centres(points, spans, radii, np.zeros((len(order), 3), np.int64))
    edges = _edges(locations.tree, locations.total(records.expected), target, centres, progress)
    discs = Discs(np.cumulative_sum(centres.lengths.ravel(), include_initial=True), edges)
    miles = size[order] if isinstance(size, np.ndarray) else to_miles(radii)
    return Filters(locations, order, miles, discs)


def _edges(
    tree: Tree, expected: Floats, target: float, centres: Centres, progress: Progress
) -> Ints:
    """Build the filters on a few threads, each of which takes a stretch of the grid."""

    def stretch(done: int, stop: int) -> Iterator[tuple[int, Ints]]:
        found = room_for(len(expected))
        room = np.empty(3 * (_WORK_PER_CALL + 2 * len(expected)), np.uint32)
        while done < stop:
            part = centres.part(done, stop)
            built, used = some_discs(tree, expected, target, part, _WORK_PER_CALL, found, room)
            done += built
            yield built, room[:used].copy()

    points, threads = len(centres.points), min(os.cpu_count() or 1, _MOST_THREADS)
    bounds = [points * thread // threads for thread in range(threads + 1)]
    chunks = [stretch(start, stop) for start, stop in pairwise(bounds)]
    pieces: list[list[Ints]] = [[] for _ in chunks]
    done = edges = 0
    with ThreadPoolExecutor(threads) as pool:
        while done < points:
            progress(done / points, "Building filters")
            steps = pool.map(lambda each: next(each, None), chunks)
            for own, step in zip(pieces, steps, strict=True):
                if step:
                    own.append(step[1])
                    done, edges = done + step[0], edges + len(step[1])
            if edges > MOST_EDGES:
                raise SmallAreaError(
                    f"The filters of {points:,} grid points hold too many records between them "
                    "to fit in memory. Use smaller filters or a coarser grid.",
                    Kind.TOO_LARGE,
                )
    return np.concatenate(list(chain.from_iterable(pieces)))
