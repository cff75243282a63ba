"""Turns a population raster into points, and finds the polygon that holds each point."""

from dataclasses import dataclass

import numpy as np
import pandas as pd
from pydantic import Field

from smallarea._inputs import Source
from smallarea._paths import File, path_of
from smallarea._prepare.inputs import Input, Reading
from smallarea._prepare.layouts import point_table
from smallarea._warn import warn
from smallarea_common.errors import SmallAreaError, counted, quote
from smallarea_common.model import Model, Name, validated
from smallarea_common.progress import Progress, no_progress
from smallarea_common.reading.header import key
from smallarea_geography.facade import aggregate, raster_at, zones_at
from smallarea_simulation.facade import GRID_COLUMNS, RECORD_COLUMNS


@dataclass(frozen=True)
class AggregatedRaster:
    """`points` has RecordID, Latitude, Longitude, Population and, with polygons, Poly_ID.

    `centroids` has each polygon's centre of population: Poly_ID, Latitude, Longitude and
    Population. It is None without polygons.
    """

    points: pd.DataFrame
    centroids: pd.DataFrame | None


class _AggregateOptions(Model):
    cells: int = Field(ge=1)
    threshold: float | None = Field(gt=0)


class _LocateOptions(Model):
    column: Name


def aggregate_raster(
    raster: File,
    cells: int,
    *,
    weighted: bool = False,
    threshold: float | None = None,
    polygons: File | None = None,
    id_column: str | None = None,
    layer: str | None = None,
    crs: str | None = None,
    progress: Progress = no_progress,
) -> AggregatedRaster:
    """Pool a population raster into points, one for each block of cells where people live.

    Args:
        raster: People in each cell, as ESRI ASCII or GeoTIFF.
        cells: The side of a block.
        weighted: Put a point at its block's centre of population, not its middle.
        threshold: A cell with this many people or more is a point by itself.
        polygons: Polygons or a raster of ids. A block gives a point for each that it reaches.
        id_column: The column of ids in `polygons`.
        layer: The layer of `polygons`, if it has several.
        crs: The coordinate system of a file that does not state its own.
        progress: Called with the share done and what is being done.
    """
    options = validated(_AggregateOptions, {"cells": cells, "threshold": threshold}, "aggregate")
    zones = None
    if polygons is not None:
        zones = zones_at(path_of(polygons), id_column=id_column, layer=layer, crs=crs)
    elif id_column or layer:
        raise SmallAreaError("An id column or a layer needs a file of polygons: give --polygons.")
    pooled = aggregate(
        raster_at(path_of(raster), crs=crs),
        options.cells,
        weighted=weighted,
        threshold=options.threshold,
        polygons=zones,
        progress=progress,
    )
    made, middles = pooled.points, pooled.centroids
    points = point_table("RecordID", made["latitude"], made["longitude"])
    points["Population"] = made["population"]
    if zones is None:
        return AggregatedRaster(points, None)
    warn(*zones.warnings, *pooled.warnings)
    centroids = point_table(
        "Poly_ID", middles["latitude"], middles["longitude"], middles["polygon"]
    )
    return AggregatedRaster(
        points.assign(Poly_ID=made["polygon"]), centroids.assign(Population=middles["population"])
    )


def locate_points(
    points: Source,
    polygons: File,
    *,
    id_column: str | None = None,
    column: str = "Poly_ID",
    layer: str | None = None,
    crs: str | None = None,
) -> pd.DataFrame:
    """The points, with the id of the polygon that holds each. It is blank outside them all.

    Args:
        points: Any table of latitudes and longitudes.
        polygons: Polygons, or a raster of ids.
        id_column: The column of ids in `polygons`.
        column: The column to add or replace, such as "Area_Class".
        layer: The layer of `polygons`, if it has several.
        crs: The coordinate system of x and y, or of a file that does not state its own.
    """
    column = validated(_LocateOptions, {"column": column}, "locate").column
    reading = Reading()
    data = reading.table(points, "points")
    latitude, longitude = data.places(crs)
    zones = zones_at(path_of(polygons), id_column=id_column, layer=layer, crs=crs)
    pieces = zones.piece_at(latitude, longitude)
    if (pieces < 0).all():
        raise SmallAreaError(
            f"No point of {data.name} is in a polygon of {zones.name}. The first is at latitude "
            f"{latitude[0]:g}, longitude {longitude[0]:g}. Check their order, signs and crs."
        )
    if (outside := pieces < 0).any():
        reading.notes.append(
            f"{data.name} has {counted(outside.sum(), 'point')} outside every polygon of "
            f"{zones.name}, the first in row {data.rows.lines[outside.argmax()]:,}. "
            f"Their {column} is blank."
        )

    whole = isinstance(points, pd.DataFrame) and len(points) == len(pieces)
    table = pd.DataFrame(points, copy=True) if whole else _copy(data, column)
    names = [key(str(name)) for name in table.columns]
    if key(column) in (names[place] for place in data.place_columns() or ()):
        raise SmallAreaError(f"The ids cannot replace the coordinates in {quote(column)}.")
    replaced = table.columns[names.index(key(column))] if key(column) in names else column
    table[replaced] = zones.ids_of(pieces)
    reading.warn(zones.warnings)
    return table


def _copy(data: Input, new_column: str) -> pd.DataFrame:
    names = list(data.table.names)
    if not data.table.has_header:
        layout: tuple[str, ...] = ("ID", "Latitude", "Longitude")
        if key(new_column) == key("Area_Class"):
            layout = GRID_COLUMNS if len(names) <= len(GRID_COLUMNS) else RECORD_COLUMNS
        names = [*layout, *names[len(layout) :]][: len(names)]
    columns = [_cells(data, place) for place in range(len(names))]
    # A separator at the end of each line would push a new Area_Class out of its place.
    while not names[-1] and (columns[-1] == "").all():
        del names[-1], columns[-1]
    return pd.concat(columns, axis=1, keys=names)


def _cells(data: Input, place: int) -> pd.Series:
    """Text as it is, so that ids keep their zeros, but numbers as a plain CSV file writes them."""
    text = pd.Series(data.rows.text(place), dtype=str)
    try:
        numbers = data.rows.numbers(place, blank_ok=True)
    except SmallAreaError:
        return text
    plain = np.allclose(pd.to_numeric(text, errors="coerce"), numbers, rtol=1e-9, equal_nan=True)
    return text if plain and place not in (data.place_columns() or ()) else pd.Series(numbers)
