"""What the searches for an excess put on a map: a filter's surface, and a scan's clusters."""

from dataclasses import replace

import numpy as np
import pandas as pd
import shapely
from geopandas import GeoSeries

from smallarea_common.errors import counted
from smallarea_export import wording
from smallarea_export.circles import cluster_circles
from smallarea_export.classes import UNCLASSED
from smallarea_export.figures import INK, MUTED
from smallarea_export.finished import Finished
from smallarea_export.maps.basemap import Basemap
from smallarea_export.maps.scene import UNCOLOURED, Fill, Marks, Outline, Scene
from smallarea_export.maps.shapes import Extent, Geometries, flatten
from smallarea_export.significance import (
    LEVEL,
    TOO_FEW_SIMULATIONS,
    can_reach_level,
    corrected_p_column,
    significant_clusters,
)
from smallarea_export.view import View

_MOST_DETAILED_CLUSTERS = 8
_MOST_NUMBERED_CLUSTERS = 50
_ALLOWING = "once the search of the whole map is allowed for."


def add_surface(scene: Scene, finished: Finished, view: View, basemap: Basemap) -> Scene:
    from smallarea_export.maps.surface import Mesh

    mesh = Mesh.over(basemap.extent, basemap.project(view.rows["Longitude"], view.rows["Latitude"]))
    blank = ~np.isfinite(view.values)
    polygons = mesh.contours(mesh.interpolate(view.values), view.classes.breaks)
    of_class = np.arange(len(polygons))
    if blank.any():
        polygons = np.append(polygons, mesh.nearest_to(blank))
        of_class = np.append(of_class, UNCLASSED)
    if basemap.areas and finished.study.filter and finished.study.filter.grid:
        # The user's own grid may cover only a part of the study area.
        polygons = shapely.intersection(shapely.make_valid(polygons), mesh.footprint())
    clip = basemap.areas or flatten(mesh.footprint())
    fill = Fill(flatten(polygons), of_class, view.classes, are_areas=False, clip=clip)

    p_values = view.rows[corrected_p_column(view.field.name)].to_numpy(float, na_value=np.nan)
    note = f"No excess is beyond chance, {_ALLOWING}"
    if (flagged := p_values <= LEVEL).any():
        region = _on_land(mesh.around(flagged), finished, basemap)
        label = "Excess beyond chance (corrected p ≤ 0.05)"
        outlines = (*scene.outlines, Outline(flatten(region), label, 1.4, INK, halo=True))
        scene = replace(scene, outlines=outlines, extent=_taking_in(scene.extent, region, 0.01))
        note = f"Only the outlined excess is beyond chance, {_ALLOWING}"
    elif not can_reach_level(finished.study.simulations):
        note = TOO_FEW_SIMULATIONS
    note += f" The surface is interpolated from {counted(len(view.rows), 'grid point')}."
    return replace(scene, fill=fill, caption=replace(scene.caption, note=note))


def add_clusters(scene: Scene, finished: Finished, view: View, basemap: Basemap) -> Scene:
    """The significant clusters or, where there is none, the likeliest circle, dashed."""
    found = significant_clusters(view.rows)
    shown = found if len(found) or finished.disclosure else view.rows.head(1)
    circles = shapely.transform(
        cluster_circles(finished.records, shown), lambda degrees: basemap.project(*degrees.T)
    )
    # A cluster of one location would be too small to see.
    least = (scene.extent[2] - scene.extent[0]) / 150
    tiny = shapely.minimum_bounding_radius(circles) < least
    circles[tiny] = shapely.buffer(shapely.centroid(circles[tiny]), least)
    of_cluster = view.classes.of(view.values[shown.index])
    fill = Fill(flatten(circles), of_cluster, view.classes, are_areas=False, picks_out=True)
    outlines, marks = list(scene.outlines), []
    if basemap.areas:
        of_area = _of_areas(finished, pd.Series(of_cluster, shown["cluster"]))
        fill = replace(scene.fill, of_class=of_area.to_numpy(int), picks_out=True)
    elif not finished.disclosure:
        xy = basemap.project(finished.records["longitude"], finished.records["latitude"])
        size = float(np.clip(60 / np.sqrt(len(xy)), 0.5, 2.2))
        marks.append(Marks(xy, "Location in the data", "o", size, MUTED, beneath=True))
    if len(shown):
        label = "Cluster (p ≤ 0.05)" if len(found) else "Most unusual circle: not a cluster"
        outlines.append(Outline(flatten(circles), label, 0.9, INK, found.empty, halo=True))
    if len(numbered := found["cluster"][:_MOST_NUMBERED_CLUSTERS]):
        west, _, east, north = shapely.bounds(circles[: len(numbered)]).T
        tops = np.column_stack([(west + east) / 2, north])
        marks.append(Marks(tops, "", "", 0, INK, tuple(map(str, numbered))))
    details = tuple(
        (
            (f"Cluster {row.cluster}: " if len(found) else "") + wording.p_equals(row.p_value),
            f"{wording.count(row.observed)} cases, {wording.number(row.expected, 1)} expected",
        )
        for row in shown.head(_MOST_DETAILED_CLUSTERS).itertuples()
    )
    return replace(
        scene,
        extent=_taking_in(scene.extent, circles, 0.045),
        fill=fill,
        outlines=tuple(outlines),
        marks=tuple(marks),
        caption=replace(scene.caption, note=_scan_note(finished, len(found)), details=details),
    )


def _on_land(region: Geometries, finished: Finished, basemap: Basemap) -> Geometries:
    """A grid may run out to sea, where its filters reach back to the same cases."""
    if not finished.levels:
        return region
    areas = finished.boundaries(finished.level).geometry.iloc[finished.study_areas["area"]]
    where = GeoSeries(region, crs=basemap.crs).to_crs(areas.crs).make_valid().iloc[0]
    near = areas.iloc[areas.sindex.query(where, "intersects")].to_crs(basemap.crs).make_valid()
    room = (basemap.extent[2] - basemap.extent[0]) / 200
    land = near.union_all().simplify(room / 4).buffer(room)
    return region if land.is_empty else shapely.intersection(region, land)


def _of_areas(finished: Finished, class_of_cluster: pd.Series) -> pd.Series:
    members = finished.table("members").reindex(columns=["cluster", "record_id"])
    cluster = finished.study_areas["area_id"].map(members.set_index("record_id")["cluster"])
    return cluster.map(class_of_cluster).fillna(UNCOLOURED)


def _scan_note(finished: Finished, clusters: int) -> str:
    rough = "A circle shows roughly where an excess is, not where it ends. " * bool(clusters)
    if rule := finished.disclosure:
        return f"{rough}Any cluster of fewer than {rule.threshold} cases is withheld."
    if not can_reach_level(finished.study.simulations):
        return TOO_FEW_SIMULATIONS
    return rough or f"No cluster is beyond chance, {_ALLOWING}"


def _taking_in(extent: Extent, shapes: Geometries, spare: float) -> Extent:
    """`spare` is the room to leave round the shapes, as a share of the map's longer side."""
    if not len(shapes):
        return extent
    room = spare * max(extent[2] - extent[0], extent[3] - extent[1])
    box = shapely.total_bounds(shapes)
    west, south = np.minimum(extent[:2], box[:2] - room)
    east, north = np.maximum(extent[2:], box[2:] + room)
    return west, south, east, north
