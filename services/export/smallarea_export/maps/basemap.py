"""The projection and boundaries that all of a study's maps share."""

from dataclasses import dataclass

import numpy as np
import shapely
from pyproj import CRS

from smallarea_common.arrays import Floats
from smallarea_common.progress import Progress, no_progress
from smallarea_common.study.map_options import MapOptions
from smallarea_export.figures import USUAL_PIXELS
from smallarea_export.finished import Finished
from smallarea_export.maps.scene import Outline
from smallarea_export.maps.shapes import (
    Extent,
    Shapes,
    boxes_of,
    extent_of,
    flatten,
    from_degrees,
    transformer_between,
)
from smallarea_export.study_types import outputs_of
from smallarea_export.view import match_name


@dataclass(frozen=True)
class Basemap:
    crs: CRS
    extent: Extent
    cell: float
    """Detail finer than this is lost on the page."""
    areas: Shapes | None = None
    """The study's areas, in the order of its selection. None for a study of DMAP files."""
    others: Shapes | None = None
    """The areas in view that are not in the study."""
    outlines: tuple[Outline, ...] = ()

    def project(self, longitude: Floats, latitude: Floats) -> Floats:
        to_map = from_degrees(self.crs)
        return np.column_stack(to_map.transform(np.asarray(longitude), np.asarray(latitude)))


def make_basemap(
    finished: Finished, options: MapOptions, progress: Progress = no_progress
) -> Basemap:
    pixels = options.width or USUAL_PIXELS
    outline = outline_level(finished, options.outline)
    if not finished.levels:
        return _around_points(finished, pixels)
    crs = CRS(finished.map_crs)
    level = finished.boundaries(finished.level)
    geometries = level.geometry.to_numpy()
    to_map = transformer_between(level.crs, crs)
    boxes = boxes_of(geometries, to_map)
    rows = finished.study_areas["area"].to_numpy()
    shown = [boxes[rows]]
    if outputs_of(finished).has_bands and len(finished.selecting_shapes):
        shown.append(finished.selecting_shapes.to_crs(crs).bounds.to_numpy())
    extent = extent_of(np.vstack(shown))
    cell = _cell(extent, pixels)
    west, south, east, north = extent
    in_view = (boxes[:, :2] < (east, north)).all(1) & (boxes[:, 2:] > (west, south)).all(1)
    in_view &= ~np.isin(np.arange(len(boxes)), rows)
    outlines: tuple[Outline, ...] = ()
    if outline is not None:
        coarse = finished.boundaries(outline)
        lines = flatten(coarse.geometry.to_numpy(), transformer_between(coarse.crs, crs), cell)
        outlines = (Outline(lines, finished.levels[outline], 0.55, "#3c434d"),)
    areas = flatten(geometries[rows], to_map, cell, progress)
    others = flatten(geometries[in_view], to_map, cell) if in_view.any() else None
    return Basemap(crs, extent, cell, areas, others, outlines)


def outline_level(finished: Finished, name: str | None) -> int | None:
    """The level named, or else the coarsest that divides the geography."""
    coarser = finished.levels[: finished.level]
    if name is None:
        return next((k for k in range(len(coarser)) if finished.level_sizes[k] > 1), None)
    name = match_name("coarser level", name, ["none", *coarser])
    return coarser.index(name) if name in coarser else None


def crs_of(finished: Finished) -> CRS:
    """The geography's projection, or an equal-area one centred on the records."""
    if finished.levels:
        return CRS(finished.map_crs)
    east = np.radians(finished.records["longitude"].to_numpy())
    middle = np.degrees(np.arctan2(np.sin(east).mean(), np.cos(east).mean()))
    north = finished.records["latitude"].mean()
    return CRS(f"+proj=laea +lat_0={north:.2f} +lon_0={middle:.2f} +datum=WGS84 +units=m")


def _around_points(finished: Finished, pixels: int) -> Basemap:
    crs = crs_of(finished)
    places = outputs_of(finished).points(finished)
    xy = np.column_stack(from_degrees(crs).transform(*places.to_numpy(float).T))
    points = shapely.bounds(shapely.multipoints(xy))
    # A grid point stands for the ground around it.
    room = max(points[2:] - points[:2]) / np.sqrt(len(xy)) / 2 or 500
    extent = extent_of(np.array([points + room * np.array([-1, -1, 1, 1])]))
    return Basemap(crs, extent, _cell(extent, pixels))


def _cell(extent: Extent, pixels: int) -> float:
    west, south, east, north = extent
    return 0.9 * max(east - west, north - south) / pixels
