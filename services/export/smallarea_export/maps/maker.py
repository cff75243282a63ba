"""Makes any number of a study's maps from one projection of its boundaries."""

from dataclasses import replace
from functools import cached_property
from pathlib import Path
from typing import TYPE_CHECKING

import numpy as np
import shapely
from matplotlib.figure import Figure

from smallarea_common.arrays import Floats
from smallarea_common.errors import SmallAreaError
from smallarea_common.progress import Progress, no_progress
from smallarea_common.study.map_options import Format, MapOptions
from smallarea_export.basis import standard_of
from smallarea_export.figures import USUAL_PIXELS
from smallarea_export.finished import Finished
from smallarea_export.formats import save
from smallarea_export.maps.basemap import make_basemap
from smallarea_export.maps.compose import coloured, compose
from smallarea_export.maps.draw import draw_map
from smallarea_export.maps.multiples import draw_multiples, periods_drawn
from smallarea_export.maps.scene import Scene
from smallarea_export.maps.shapes import transformer_between
from smallarea_export.periods import periods_of
from smallarea_export.view import View, period_views

if TYPE_CHECKING:
    from smallarea_export.maps.geotiff import Georeference

FILE_TYPES: dict[Format, tuple[str, str]] = {
    "png": ("png", "image/png"),
    "jpeg": ("jpg", "image/jpeg"),
    "svg": ("svg", "image/svg+xml"),
    "pdf": ("pdf", "application/pdf"),
    "eps": ("eps", "application/postscript"),
    "ps": ("ps", "application/postscript"),
    "geotiff": ("tif", "image/tiff"),
}
"""Each format's file ending and media type."""


class MapMaker:
    """`options` sets what the maps share: width, title, graticule and outline."""

    def __init__(
        self, finished: Finished, options: MapOptions, progress: Progress = no_progress
    ) -> None:
        self._finished = finished
        self._options = options
        self._basemap = make_basemap(finished, options, progress)
        self.pixels = options.width or USUAL_PIXELS

    def scene(self, view: View) -> Scene:
        return compose(self._finished, view, self._basemap, self._options)

    def by_period(self, view: View, *, titled: bool = True) -> Figure:
        """Small multiples of a map of one period."""
        finished = self._finished
        periods = periods_of(finished, view.investigation)
        drawn = periods_drawn(periods, len(finished.study_areas))
        whole = self.scene(replace(view, period=None))
        notes = ["A colour means the same in every period.", whole.caption.note]
        if view.field.measure == "ratio":
            notes.insert(0, f"A risk of 1 is {standard_of(finished)}.")
        if len(drawn) < len(periods):
            notes.append(f"{len(drawn)} of the {len(periods)} periods are drawn.")
        caption = replace(whole.caption, note=" ".join(filter(None, notes)))
        scenes = [
            replace(whole, caption=caption, fill=coloured(whole, finished, one))
            for one in period_views(finished, view, drawn)
        ]
        return draw_multiples(scenes, [one.label for one in drawn], titled=titled)

    def write(self, scene: Scene, target: Path, form: Format) -> None:
        if form == "geotiff":
            self.write_geotiff(scene, target)
        else:
            save(draw_map(scene), target, form, self.pixels)

    def write_geotiff(self, scene: Scene, target: Path) -> "Georeference":
        from smallarea_export.maps.geotiff import write_geotiff

        if scene.unit_metres:
            raise SmallAreaError("Cartesian places make no GeoTIFF. Choose another format.")
        return write_geotiff(scene, target, self.pixels, self._centres)

    @cached_property
    def _centres(self) -> Floats | None:
        """Each area's centroid or, where that falls outside it, a point inside."""
        if not self._finished.levels:
            return None
        level = self._finished.boundaries(self._finished.level)
        areas = level.geometry.to_numpy()[self._finished.study_areas["area"]]
        points = shapely.centroid(areas)
        outside = ~shapely.contains(areas, points)
        points[outside] = shapely.point_on_surface(areas[outside])
        x, y = shapely.bounds(points)[:, :2].T
        to_map = transformer_between(level.crs, self._basemap.crs)
        return np.column_stack(to_map.transform(x, y) if to_map else (x, y))
