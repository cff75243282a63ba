"""A spatial filter's files and its map: a surface, with the outline of any excess."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np
import shapely
from geopandas import GeoSeries

from smallarea_common.errors import counted
from smallarea_common.study.definition import Study
from smallarea_export.basis import bars_verdict, doubts_of
from smallarea_export.classes import UNCLASSED
from smallarea_export.figures import INK
from smallarea_export.files.layers import in_degrees
from smallarea_export.files.other_tools.dmap import add_dmap_grid
from smallarea_export.files.rerun_script import ExtractFile, call_on_records
from smallarea_export.finished import Finished
from smallarea_export.maps.basemap import Basemap
from smallarea_export.maps.scene import Fill, Outline, Scene
from smallarea_export.maps.shapes import Geometries, flatten, taking_in
from smallarea_export.maps.surface import Mesh
from smallarea_export.significance import (
    ALLOWING,
    LEVEL,
    TOO_FEW_SIMULATIONS,
    can_reach_level,
)
from smallarea_export.study_types.interface import Outputs
from smallarea_export.study_types.spatial_filter.outlines import with_surface
from smallarea_export.view import View

_PLACE = ["Longitude", "Latitude"]


def _add_surface(scene: Scene, finished: Finished, view: View, basemap: Basemap) -> Scene:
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

    p_values = view.rows[view.field.test or "Pvalue_fwer"].to_numpy(float, na_value=np.nan)
    note = f"No excess is beyond chance, {ALLOWING}"
    barred = bars_verdict(doubts_of(finished, view.investigation))
    if (flagged := p_values <= LEVEL).any():
        region = _on_land(mesh.around(flagged), finished, basemap)
        label = "Corrected p ≤ 0.05" if barred else "Excess beyond chance (corrected p ≤ 0.05)"
        outlines = (*scene.outlines, Outline(flatten(region), label, 1.4, INK, halo=True))
        scene = replace(scene, outlines=outlines, extent=taking_in(scene.extent, region, 0.01))
        note = f"Only the outlined excess is beyond chance, {ALLOWING}"
    elif not can_reach_level(finished.study.simulations):
        note = TOO_FEW_SIMULATIONS
    surface = f"The surface is interpolated from {counted(len(view.rows), 'grid point')}."
    note = surface if barred else f"{note} {surface}"
    return replace(scene, fill=fill, caption=replace(scene.caption, note=note))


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


def _rerun_calls(study: Study, extracts: Sequence[ExtractFile]) -> list[str]:
    assert study.filter
    own = study.filter.model_dump(exclude={"grid"}, exclude_defaults=True)
    call = call_on_records(study, "filter", own, grid="dmap/grid.txt")
    return [f"    rates = {call}", '    yield {"results": rates}']


def _report_maps(finished: Finished, view: View) -> list[str]:
    """The unweighted map is worth its space only where its own test finds something."""
    return [view.field.name, *["SMR"] * bool(view.rows["Pvalue_fwer"].min() <= LEVEL)]


OUTPUTS = Outputs(
    add_to_map=_add_surface,
    layer=lambda finished, rows: in_degrees(finished, rows, shapely.points(rows[_PLACE])),
    located_counts=lambda finished, view: finished.records,
    rerun_calls=_rerun_calls,
    report_maps=_report_maps,
    points=lambda finished: finished.results[_PLACE],
    with_shapes=with_surface,
    add_files=lambda archive, finished: add_dmap_grid(archive, finished.results),
)
