"""Decides what goes on the map of each type of study."""

from dataclasses import replace

import numpy as np
import pandas as pd
import shapely

from smallarea_common.errors import counted
from smallarea_common.map_options import MapOptions
from smallarea_export import wording
from smallarea_export.circles import cluster_circles
from smallarea_export.classes import UNCLASSED
from smallarea_export.fields import Measure
from smallarea_export.figures import INK, MUTED
from smallarea_export.finished import Finished
from smallarea_export.maps.basemap import Basemap
from smallarea_export.maps.scene import Caption, Fill, Marks, Outline, Scene
from smallarea_export.maps.shapes import extent_of, flatten
from smallarea_export.significance import LEVEL, corrected_p_column, significant_clusters
from smallarea_export.view import View

_MOST_NAMED_SOURCES = 20
_MOST_DETAILED_CLUSTERS = 8


def compose(finished: Finished, view: View, basemap: Basemap, options: MapOptions) -> Scene:
    study = finished.study
    subtitle = ""
    if view.investigation:
        subtitle = (
            f"{view.investigation.name}. {wording.who_and_when(view.investigation, view.genders)}. "
            f"Adjusted for {wording.adjusted_for(view.investigation)}."
        )
    scene = Scene(
        basemap.crs,
        basemap.extent,
        Caption(options.title or study.name, subtitle, view.field.title),
        Fill(basemap.areas or flatten(np.empty(0, object)), np.empty(0, int), view.classes),
        ground=basemap.others,
        outlines=basemap.outlines,
        graticule=bool(options.graticule),
    )
    add_results = {
        "disease_mapping": _choropleth,
        "risk_analysis": _bands,
        "spatial_filter": _surface,
        "cluster_scan": _clusters,
    }
    return add_results[study.type](scene, finished, view, basemap)


def _coloured(scene: Scene, finished: Finished, view: View, key: str) -> Scene:
    values = pd.Series(view.values, view.rows[key]).reindex(finished.study_areas[key])
    return replace(scene, fill=replace(scene.fill, of_class=view.classes.of(values.to_numpy())))


def _choropleth(scene: Scene, finished: Finished, view: View, basemap: Basemap) -> Scene:
    note = ""
    if view.field.name == "relative_risk":
        note = "Unsmoothed ratios: the most extreme are often in the areas with the fewest people."
    scene = replace(scene, caption=replace(scene.caption, note=note))
    return _coloured(scene, finished, view, "area_id")


def _bands(scene: Scene, finished: Finished, view: View, basemap: Basemap) -> Scene:
    details = tuple(
        (
            f"Band {band.band_id}: relative risk {wording.number(band.relative_risk, 2)}",
            f"95% limits {wording.limits(band.lower95, band.upper95)}",
        )
        for band in view.rows.dropna(subset="relative_risk").itertuples()
    )
    note = "Each area takes the value of its whole band."
    if view.field.measure is Measure.BAND:
        note = "Colours show the bands, not the level of risk."
    scene = replace(scene, caption=replace(scene.caption, details=details, note=note))
    if len(finished.selecting_shapes):
        shapes = finished.selecting_shapes.to_crs(basemap.crs)
        is_point = shapes.geom_type.str.contains("Point")
        if not is_point.all():
            rings = flatten(shapes.geometry[~is_point].to_numpy(), None, basemap.cell)
            limits = Outline(rings, "Limit of a band", 0.6, INK, dashed=True, halo=True)
            scene = replace(scene, outlines=(*scene.outlines, limits))
        if len(sources := shapes[is_point]):
            few = len(sources) <= _MOST_NAMED_SOURCES
            xy = shapely.get_coordinates(shapely.centroid(sources.geometry.to_numpy()))
            names = tuple(sources["name"].fillna("")) if few else ()
            scene = replace(scene, marks=(Marks(xy, "Source", "^", 7 if few else 4, INK, names),))
    return _coloured(scene, finished, view, "band_id")


def _surface(scene: Scene, finished: Finished, view: View, basemap: Basemap) -> Scene:
    from smallarea_export.maps.surface import Mesh

    mesh = Mesh.over(basemap.extent, basemap.project(view.rows["Longitude"], view.rows["Latitude"]))
    blank = ~np.isfinite(view.values)
    polygons = mesh.contours(mesh.interpolate(view.values), view.classes.breaks)
    of_class = np.arange(len(polygons))
    if blank.any():
        polygons = np.append(polygons, mesh.region(blank))
        of_class = np.append(of_class, UNCLASSED)
    footprint = mesh.footprint()
    outlines = list(scene.outlines)
    if basemap.areas and finished.study.filter and finished.study.filter.grid:
        # The user's own grid may cover only a part of the study area.
        polygons = shapely.intersection(shapely.make_valid(polygons), shapely.make_valid(footprint))
    clip = basemap.areas or flatten(footprint)
    fill = Fill(flatten(polygons), of_class, view.classes, are_areas=False, clip=clip)
    flagged = (view.rows[corrected_p_column(view.field.name)] <= LEVEL).to_numpy(
        bool, na_value=False
    )
    note = (
        "No excess on this map is beyond chance, once the search of the whole map is allowed for."
    )
    if flagged.any():
        label = "Excess beyond chance (corrected p ≤ 0.05)"
        outlines.append(Outline(flatten(mesh.region(flagged)), label, 1.1, INK, halo=True))
        note = "Only the outlined excess is beyond chance, once the search of the whole map is allowed for."
    note += f" The surface is interpolated from {counted(len(view.rows), 'grid point')}."
    return replace(
        scene, fill=fill, outlines=tuple(outlines), caption=replace(scene.caption, note=note)
    )


def _clusters(scene: Scene, finished: Finished, view: View, basemap: Basemap) -> Scene:
    found = significant_clusters(view.rows)
    shown = found if len(found) else view.rows.head(1)
    circles = shapely.transform(
        cluster_circles(finished.records, shown), lambda degrees: basemap.project(*degrees.T)
    )
    of_cluster = view.classes.of(view.values[shown.index])
    records = finished.records
    marks = []
    if basemap.areas:
        members = finished.table("members").set_index("record_id")["cluster"]
        cluster = finished.study_areas["area_id"].map(members[members.isin(shown["cluster"])])
        of_area = cluster.map(pd.Series(of_cluster, shown["cluster"]))
        fill = replace(scene.fill, of_class=of_area.fillna(Fill.PLAIN).to_numpy(int))
    else:
        fill = Fill(flatten(circles), of_cluster, view.classes, are_areas=False)
        xy = basemap.project(records["longitude"], records["latitude"])
        size = float(np.clip(60 / np.sqrt(len(xy)), 0.5, 2.2))
        marks.append(Marks(xy, "Location in the data", "o", size, MUTED, beneath=True))
    note = "No circle has more cases than expected."
    outlines = scene.outlines
    if len(shown):
        label = (
            "Cluster (p ≤ 0.05)" if len(found) else "Most unusual circle, which chance can explain"
        )
        outlines = (*outlines, Outline(flatten(circles), label, 0.9, INK, not len(found), True))
        tops = shapely.get_coordinates(shapely.get_point(shapely.get_exterior_ring(circles), 0))
        if len(found):
            marks.append(Marks(tops, "", "", 0, INK, tuple(map(str, shown["cluster"]))))
        note = "A circle shows roughly where an excess is, not where it ends."
        if not len(found):
            note = "No cluster is beyond chance, once the search of the whole map is allowed for."
    details = tuple(
        (
            f"{'Cluster ' + str(row.cluster) if len(found) else 'This circle'}: "
            f"{wording.p_equals(row.p_value)}",
            f"{wording.count(row.observed)} cases, {wording.number(row.expected, 1)} expected",
        )
        for row in shown.head(_MOST_DETAILED_CLUSTERS).itertuples()
    )
    west, south, east, north = scene.extent
    boxes = shapely.bounds(circles).reshape(-1, 4)
    if (boxes[:, :2] < (west, south)).any() or (boxes[:, 2:] > (east, north)).any():
        scene = replace(scene, extent=extent_of(np.vstack([boxes, scene.extent])))
    caption = replace(scene.caption, note=note, details=details)
    return replace(scene, fill=fill, outlines=outlines, marks=tuple(marks), caption=caption)
