"""Grid points a fixed distance apart, and another distance apart in chosen zones."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass

import numpy as np
import pandas as pd

from smallarea_common.arrays import Floats, Ints
from smallarea_common.crs import near
from smallarea_common.errors import Kind, SmallAreaError, unknown
from smallarea_common.progress import Progress, no_progress
from smallarea_geography.prepare.globe import (
    MILES_PER_DEGREE,
    MOST_POINTS,
    MOST_TRIALS,
    east_of,
    western_edge,
    wrapped,
)
from smallarea_geography.prepare.zones import Zones

_TRIALS_AT_ONCE = 500_000


@dataclass(frozen=True)
class _Lattice:
    """Rows `miles` apart, and points `miles` apart along each row, through one point."""

    latitude: float
    longitude: float
    miles: float

    def points_in(self, boxes: Floats) -> Iterator[tuple[Floats, Floats, Ints]]:
        """Latitudes, longitudes and the box that each was made for, a batch at a time."""
        rise = self.miles / MILES_PER_DEGREE
        south, west, north, east = boxes.T
        first, rows = self._steps(south - self.latitude, north - self.latitude, rise, MOST_POINTS)
        box, rises = _spread(first, rows, np.arange(rows.sum()))
        latitude = self.latitude + rises * rise
        run = rise / np.cos(np.radians(latitude)).clip(rise / 360)
        middle = near((west + east) / 2, self.longitude) - self.longitude
        half = (east - west) / 2
        first, columns = self._steps((middle - half)[box], (middle + half)[box], run, MOST_TRIALS)
        for start in range(0, columns.sum(), _TRIALS_AT_ONCE):
            batch = np.arange(start, min(start + _TRIALS_AT_ONCE, columns.sum()))
            row, column = _spread(first, columns, batch)
            yield latitude[row], wrapped(self.longitude + column * run[row]), box[row]

    def _steps(
        self, low: Floats, high: Floats, step: Floats | float, most: int
    ) -> tuple[Floats, Ints]:
        first = np.ceil(low / step)
        counts = np.floor(high / step) - first + 1
        if counts.sum() > most:
            raise _too_fine(self.miles, f"trying more than {most:,} places")
        return first, counts.astype(np.int64)


def lattice_grid(
    within: Zones,
    miles: float,
    zones: Zones | None = None,
    zone_miles: Mapping[str, float] | float | None = None,
    progress: Progress = no_progress,
) -> pd.DataFrame:
    """latitude, longitude and zone ("0" outside them), from the north-west, row by row.

    `zone_miles` is the spacing in all `zones`, or in those of some ids.
    """
    boxes = within.boxes()
    west = western_edge(boxes[:, 1], boxes[:, 3])
    east = (east_of(boxes[:, 1], west) + boxes[:, 3] - boxes[:, 1]).max()
    middle = (boxes[:, 0].min() + boxes[:, 2].max()) / 2, (west + east) / 2
    spacings = np.append(_spacings(zones, miles, zone_miles), miles)

    parts, count = [], 0
    distinct = np.unique(spacings)
    for done, spacing in enumerate(distinct):
        source, pieces = within, np.arange(len(boxes))
        # A zone's own spacing is tried only round that zone, unless the mask is the smaller.
        if zones and spacing != miles:
            own = np.flatnonzero(spacings == spacing)
            if _extent(zones.boxes()[own]) < _extent(boxes):
                source, pieces = zones, own
        for latitude, longitude, box in _Lattice(*middle, spacing).points_in(
            source.boxes()[pieces]
        ):
            progress(done / len(distinct), f"Placing points {spacing:g} miles apart")
            place = within.piece_at(latitude, longitude)
            zone = zones.piece_at(latitude, longitude) if zones else np.full(len(box), -1)
            keep = (place if source is within else zone) == pieces[box]
            keep &= (place >= 0) & (spacings[zone] == spacing)
            if (count := count + int(keep.sum())) > MOST_POINTS:
                raise _too_fine(spacing, f"more than {MOST_POINTS:,} points")
            names = zones.ids_of(zone[keep], "0") if zones else "0"
            points = {"latitude": latitude[keep], "longitude": longitude[keep], "zone": names}
            parts.append(pd.DataFrame(points))
    if not count:
        raise SmallAreaError(
            f"No point of a grid {miles:g} miles apart falls in {within.name}. Use fewer miles."
        )
    grid = pd.concat(parts)
    order = np.lexsort((east_of(grid["longitude"].to_numpy(), west), -grid["latitude"]))
    return grid.iloc[order].reset_index(drop=True)


def _spacings(
    zones: Zones | None, miles: float, zone_miles: Mapping[str, float] | float | None
) -> Floats:
    if zones is None:
        return np.empty(0)
    if not isinstance(zone_miles, Mapping):
        return np.full(len(zones.ids), zone_miles or miles, dtype=np.float64)
    known = dict.fromkeys(zones.ids)
    for name in zone_miles:
        if name not in known:
            raise SmallAreaError(f"{zones.name}: {unknown('zone', name, known).message}")
    return np.array([zone_miles.get(name, miles) for name in zones.ids], dtype=np.float64)


def _extent(boxes: Floats) -> float:
    return float(((boxes[:, 2] - boxes[:, 0]) * (boxes[:, 3] - boxes[:, 1])).sum())


def _spread(first: Floats, counts: Ints, wanted: Ints) -> tuple[Ints, Floats]:
    """Of the runs first, first + 1... laid end to end: the run and value at `wanted` places."""
    ends = np.cumsum(counts)
    run = np.searchsorted(ends, wanted, side="right")
    return run, first[run] + wanted - (ends - counts)[run]


def _too_fine(miles: float, needs: str) -> SmallAreaError:
    return SmallAreaError(
        f"A grid {miles:g} miles apart would need {needs}, which is the limit. "
        "Use more miles or a smaller area.",
        Kind.TOO_LARGE,
    )
