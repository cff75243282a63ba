"""Makes points: grids for a spatial filter, and points at random."""

from collections.abc import Mapping
from typing import Annotated, TypeAlias

import numpy as np
import pandas as pd
from pydantic import Field

from smallarea._inputs import Source
from smallarea._paths import File, path_of
from smallarea._prepare.inputs import Reading
from smallarea._prepare.layouts import point_table
from smallarea._warn import warn
from smallarea_common.errors import SmallAreaError
from smallarea_common.model import Model, validated
from smallarea_common.progress import Progress, no_progress
from smallarea_common.study.options import DEFAULTS, Seed
from smallarea_geography.facade import (
    MOST_POINTS,
    Box,
    Zones,
    even_points,
    lattice_grid,
    mask_at,
    raster_at,
    weighted_points,
    zones_at,
)
from smallarea_geography.facade import default_grid as following_grid

Edges: TypeAlias = tuple[float, float, float, float]
_Miles = Annotated[float, Field(ge=0.001, le=10_000)]


class _Ground(Model):
    box: Edges | None


class _GridOptions(_Ground):
    miles: _Miles
    zone_miles: dict[str, _Miles]


class _PointOptions(_Ground):
    count: int = Field(ge=1, le=MOST_POINTS)
    seed: Seed


def regular_grid(
    miles: float,
    *,
    box: Edges | None = None,
    within: File | None = None,
    zones: File | None = None,
    zone_miles: float | Mapping[str, float] | None = None,
    id_column: str | None = None,
    layer: str | None = None,
    zone_layer: str | None = None,
    crs: str | None = None,
    progress: Progress = no_progress,
) -> pd.DataFrame:
    """A grid for a spatial filter: GridID, Latitude, Longitude and Area_Class.

    Args:
        miles: The distance between rows, and between the points of a row.
        box: South, west, north and east in degrees.
        within: In place of a box, polygons or a raster whose cells with data are inside.
        zones: Polygons or a raster of ids. A point's Area_Class is its zone's id, or 0 outside.
        zone_miles: Another distance for all zones, or for some by id.
        id_column: The column of ids in `zones`. With none, all its polygons are zone 1.
        layer: The layer of `within`, if it has several.
        zone_layer: The same for `zones`.
        crs: The coordinate system of a file that does not state its own.
        progress: Called with the share done and what is being done.
    """
    if isinstance(zone_miles, Mapping):
        by_id = {str(zone): apart for zone, apart in zone_miles.items()}
    else:
        by_id = {} if zone_miles is None else {"all": zone_miles}
    given = {"box": box, "miles": miles, "zone_miles": by_id}
    options = validated(_GridOptions, given, "grid")
    if zones is None and (by_id or id_column or zone_layer):
        raise SmallAreaError("The options for zones need a file of zones: give --zones.")
    ground = _ground(options, within, layer, crs)
    if ground is None:
        raise SmallAreaError("Say where the grid goes: in a box, or within polygons or a raster.")
    parts = None
    if zones is not None:
        parts = zones_at(
            path_of(zones), id_column=id_column, layer=zone_layer, crs=crs, named=False
        )
    apart = options.zone_miles if isinstance(zone_miles, Mapping) else options.zone_miles.get("all")
    grid = lattice_grid(ground, options.miles, parts, apart, progress)

    notes = [*ground.warnings, *(parts.warnings if parts else ())]
    if parts and not grid["zone"].isin(parts.ids).any():
        notes.append(f"No grid point is in any zone of {parts.name}.")
    warn(*dict.fromkeys(notes))
    table = point_table("GridID", grid["latitude"], grid["longitude"])
    return table.assign(Area_Class=grid["zone"].astype(str))


def default_grid(places: Source, *, crs: str | None = None) -> pd.DataFrame:
    """The grid that a spatial filter makes when given none: finer where places are closer.

    Args:
        places: A disease-population table, or any table of latitudes and longitudes.
        crs: The coordinate system of columns called x and y.
    """
    reading = Reading()
    grid = following_grid(*reading.table(places, "places").places(crs))
    reading.warn()
    return point_table("GridID", grid["latitude"], grid["longitude"]).assign(Area_Class="0")


def random_points(
    count: int,
    *,
    box: Edges | None = None,
    within: File | None = None,
    weights: File | None = None,
    seed: int = DEFAULTS.seed,
    layer: str | None = None,
    crs: str | None = None,
) -> pd.DataFrame:
    """Points at random: ID, Latitude and Longitude.

    Args:
        count: How many.
        box: South, west, north and east in degrees.
        within: In place of a box, polygons or a raster whose cells with data are inside.
        weights: A raster. Points fall at its cells' centres, in proportion to their values.
        seed: The same seed gives the same points.
        layer: The layer of `within`, if it has several.
        crs: The coordinate system of a file that does not state its own.
    """
    options = validated(_PointOptions, {"box": box, "count": count, "seed": seed}, "random points")
    ground = _ground(options, within, layer, crs)
    rng = np.random.default_rng(options.seed)
    if weights is not None:
        points = weighted_points(raster_at(path_of(weights), crs=crs), ground, options.count, rng)
    elif ground is not None:
        points = even_points(ground, options.count, rng)
    else:
        raise SmallAreaError(
            "Say where the points go: in a box, within polygons or a raster, or by weights."
        )
    warn(*(ground.warnings if ground else ()))
    return point_table("ID", *points)


def _ground(
    options: _Ground, within: File | None, layer: str | None, crs: str | None
) -> Zones | None:
    if options.box and within is not None:
        raise SmallAreaError("Give either a box or a file to stay within, not both.")
    if within is not None:
        return mask_at(path_of(within), layer=layer, crs=crs)
    return Box(*options.box) if options.box else None
