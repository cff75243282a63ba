"""A population raster as points: each block of N × N cells pooled into one."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from smallarea_common.arrays import Ints
from smallarea_common.earth import unit_vectors
from smallarea_common.errors import Kind, SmallAreaError, counted
from smallarea_common.progress import Progress, no_progress
from smallarea_geography.prepare.rasters import Cells, Raster
from smallarea_geography.prepare.zones import Zones

MOST_RECORDS = 10_000_000


@dataclass(frozen=True)
class Aggregation:
    """Both tables have latitude, longitude, population and polygon ("" for none)."""

    points: pd.DataFrame
    centroids: pd.DataFrame
    warnings: tuple[str, ...]


def aggregate(
    raster: Raster,
    size: int,
    *,
    weighted: bool = False,
    threshold: float | None = None,
    polygons: Zones | None = None,
    progress: Progress = no_progress,
) -> Aggregation:
    """Pool blocks, counted from the raster's first cell. Nobody is lost or counted twice.

    A point is at its block's centre or, if `weighted`, its centre of population. A cell at or
    above `threshold` is a point by itself. A cell is in the polygon that holds its centre, and a
    block gives a point for each polygon in it, so that the polygons' totals are exact.
    """
    codes, names = pd.factorize(polygons.ids if polygons else np.empty(0, object), sort=True)
    # The last polygon stands for the ground outside them all.
    codes, names = np.append(codes, len(names)), np.append(names, "")
    size = min(size, max(raster.values.shape))
    moments = np.zeros((4, len(names)))
    parts, count = [], 0
    for cells in raster.positive_cells(size):
        if not len(cells.value):
            continue
        progress(cells.row[0] / len(raster.values), "Pooling cells")
        polygon = np.zeros(len(cells.value), np.int64)
        if polygons:
            latitude, longitude = raster.degrees(*cells.centres)
            polygon = codes[polygons.piece_at(latitude, longitude)]
            terms = cells.value * np.vstack(
                [unit_vectors(latitude, longitude), np.ones(len(polygon))]
            )
            moments += [np.bincount(polygon, term, len(names)) for term in terms]
        parts.append(_pooled(raster, cells, polygon, size, weighted, threshold or np.inf))
        if (count := count + len(parts[-1])) > MOST_RECORDS:
            raise SmallAreaError(
                f"{raster.name} would give more than {MOST_RECORDS:,} points, which is the "
                "limit. Pool more cells, or raise the threshold.",
                Kind.TOO_LARGE,
            )
    if not parts:
        raise SmallAreaError(f"{raster.name} has no cell above 0.")
    points = pd.concat(parts, ignore_index=True)
    points["polygon"] = names[points["polygon"]]

    x, y, z, people = moments[:, :-1]
    centroids = {
        "latitude": np.degrees(np.arctan2(z, np.hypot(x, y))),
        "longitude": np.degrees(np.arctan2(y, x)),
        "population": people,
        "polygon": names[:-1],
    }
    warnings = []
    if polygons and not people.any():
        raise SmallAreaError(f"Nobody in {raster.name} lives in a polygon of {polygons.name}.")
    if polygons and (outside := moments[-1, -1]):
        warnings.append(
            f"{raster.name} has {counted(outside, 'person', 'people')} outside every polygon of "
            f"{polygons.name}. Their points have a blank id."
        )
    if polygons and (empty := (people == 0).sum()):
        warnings.append(
            f"{polygons.name} has {counted(empty, 'polygon')} with no populated cell's centre, "
            "and so with no point or centroid."
        )
    return Aggregation(
        points, pd.DataFrame(centroids)[people > 0].reset_index(drop=True), tuple(warnings)
    )


def _pooled(
    raster: Raster, cells: Cells, polygon: Ints, size: int, weighted: bool, threshold: float
) -> pd.DataFrame:
    rows, columns = raster.values.shape
    alone = cells.value >= threshold
    top, left = (np.where(alone, at, at - at % size) for at in (cells.row, cells.column))
    key = ((top * columns + left) * 2 + alone) * (polygon.max() + 1) + polygon
    _, first, point = np.unique(key, return_index=True, return_inverse=True)
    people = np.bincount(point, cells.value)
    if weighted:
        row, column = (
            np.bincount(point, cells.value * (at + 0.5)) / people
            for at in (cells.row, cells.column)
        )
    else:
        side = np.where(alone[first], 1, size)
        row, column = (
            (start + np.minimum(start + side, edge)) / 2
            for start, edge in ((top[first], rows), (left[first], columns))
        )
    latitude, longitude = raster.degrees(row, column)
    return pd.DataFrame(
        {
            "latitude": latitude,
            "longitude": longitude,
            "population": people,
            "polygon": polygon[first],
        }
    )
