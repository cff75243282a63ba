"""Decides what goes on the map of each type of study."""

from dataclasses import replace
from string import ascii_uppercase

import numpy as np
import pandas as pd
import shapely

from smallarea_common.study.map_options import MapOptions
from smallarea_export import wording
from smallarea_export.basis import adjustment, basis_of, doubts_of, in_brief
from smallarea_export.classes import UNCLASSED
from smallarea_export.fields import Measure
from smallarea_export.figures import INK
from smallarea_export.finished import Finished
from smallarea_export.maps.basemap import Basemap
from smallarea_export.maps.of_filter import add_surface
from smallarea_export.maps.of_scan import add_clusters
from smallarea_export.maps.scene import MASKED, Caption, Fill, Marks, Outline, Scene
from smallarea_export.maps.shapes import flatten
from smallarea_export.view import View

_MOST_NAMED_SOURCES = 12


def compose(finished: Finished, view: View, basemap: Basemap, options: MapOptions) -> Scene:
    study = finished.study
    about = []
    if item := view.investigation:
        basis = basis_of(finished, item)
        about += [item.name, wording.who_and_when(basis, view.genders)]
        if view.field.is_adjusted:
            about += map(wording.sentence_case, adjustment(finished, basis, view.genders))
    if study.filter:
        about.append(f"Filters of {wording.filter_size(study.filter)}")
    caution = in_brief(doubts_of(finished, view.investigation))
    scene = Scene(
        basemap.crs,
        basemap.extent,
        Caption(options.title or study.name, " · ".join(about), view.field.title, caution),
        Fill(basemap.areas or flatten(np.empty(0, object)), np.empty(0, int), view.classes),
        ground=basemap.others,
        outlines=basemap.outlines,
        # With no boundaries, nothing else says where the map is.
        graticule=not finished.levels if options.graticule is None else options.graticule,
    )
    add_results = {
        "disease_mapping": _add_areas,
        "risk_analysis": _add_bands,
        "spatial_filter": add_surface,
        "cluster_scan": add_clusters,
    }
    return add_results[study.type](scene, finished, view, basemap)


def _coloured(scene: Scene, finished: Finished, view: View, key: str) -> Fill:
    of_row = pd.Series(np.where(view.masked, MASKED, view.classes.of(view.values)), view.rows[key])
    of_area = of_row.reindex(finished.study_areas[key], fill_value=UNCLASSED)
    return replace(scene.fill, of_class=of_area.to_numpy())


def _add_areas(scene: Scene, finished: Finished, view: View, basemap: Basemap) -> Scene:
    note = ""
    if view.field.name == "relative_risk":
        note = "Unsmoothed ratios: the most extreme are often in the areas with the fewest people."
    fill = _coloured(scene, finished, view, "area_id")
    return replace(scene, fill=fill, caption=replace(scene.caption, note=note))


def _add_bands(scene: Scene, finished: Finished, view: View, basemap: Basemap) -> Scene:
    details = tuple(
        (
            f"Band {band.band_id}" + wording.band_reach(finished.study, band.band_id, ", {}"),
            f"Relative risk {wording.estimate(band.relative_risk, band.lower95, band.upper95)}",
        )
        for band in view.rows.dropna(subset="relative_risk").itertuples()
    )
    note = "Each area takes the value of its whole band."
    if view.field.measure is Measure.BAND:
        note = "Colours show the bands, not the level of risk."
    note += " Brackets hold 95% limits." * bool(details)
    outlines, marks = list(scene.outlines), []
    if len(finished.selecting_shapes):
        shapes = finished.selecting_shapes.to_crs(basemap.crs)
        is_point = shapes.geom_type.str.contains("Point")
        if not is_point.all():
            rings = flatten(shapes.geometry[~is_point].to_numpy(), None, basemap.cell)
            outlines.append(Outline(rings, "Limit of a band", 0.5, INK, dashed=True, halo=True))
        if is_point.any():
            marks.append(_sources(shapes[is_point]))
    return replace(
        scene,
        fill=_coloured(scene, finished, view, "band_id"),
        outlines=tuple(outlines),
        marks=tuple(marks),
        caption=replace(scene.caption, details=details, note=note),
    )


def _sources(sources: pd.DataFrame) -> Marks:
    """Lettered, with their names in the legend: a name would hide the innermost bands."""
    xy = shapely.get_coordinates(shapely.centroid(sources["geometry"].to_numpy()))
    if len(sources) > _MOST_NAMED_SOURCES:
        return Marks(xy, "Source", "^", 3.5, INK)
    names = tuple(sources["name"].fillna(""))
    if len(sources) == 1:
        return Marks(xy, names[0] or "Source", "^", 7, INK)
    return Marks(xy, "Source", "^", 6, INK, tuple(ascii_uppercase[: len(names)]), names)
