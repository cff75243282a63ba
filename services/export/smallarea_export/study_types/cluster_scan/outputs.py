"""A cluster scan's files, and the clusters on its map."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np
import pandas as pd
import shapely
from geopandas import GeoDataFrame

from smallarea_common.results.columns import (
    EXPECTED,
    OBSERVED,
)
from smallarea_common.study.definition import Study
from smallarea_common.study.layers import Layers, Points
from smallarea_common.study.options import ScanOptions
from smallarea_export import wording
from smallarea_export.basis import bars_verdict, doubts_of
from smallarea_export.circles import cluster_centres, cluster_circles
from smallarea_export.figures import INK, MUTED
from smallarea_export.files.layers import in_degrees
from smallarea_export.files.rerun_script import ExtractFile, call_on_records
from smallarea_export.finished import Finished
from smallarea_export.maps.basemap import Basemap
from smallarea_export.maps.scene import UNCOLOURED, Fill, Marks, Outline, Scene
from smallarea_export.maps.shapes import flatten, taking_in
from smallarea_export.significance import (
    ALLOWING,
    TOO_FEW_SIMULATIONS,
    can_reach_level,
    significant_clusters,
)
from smallarea_export.study_types.interface import Outputs
from smallarea_export.view import View

_MOST_DETAILED_CLUSTERS = 8
_MOST_NUMBERED_CLUSTERS = 50


def _add_clusters(scene: Scene, finished: Finished, view: View, basemap: Basemap) -> Scene:
    """The significant clusters or, where there is none, the likeliest circle, dashed."""
    found = significant_clusters(view.rows).dropna(subset=["cluster", "centre_id", "radius_km"])
    barred = bars_verdict(doubts_of(finished, view.investigation))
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
        if barred:
            label = "Circle with p ≤ 0.05" if len(found) else "Most unusual circle"
        outlines.append(Outline(flatten(circles), label, 0.9, INK, found.empty, halo=True))
    if len(numbered := found["cluster"][:_MOST_NUMBERED_CLUSTERS]):
        named = circles[: len(numbered)]
        xy = shapely.get_coordinates(shapely.centroid(named))
        radii = shapely.minimum_bounding_radius(named)
        marks.append(Marks(xy, "", "", 0, INK, tuple(map(str, numbered)), radii=radii))
    noun = "Circle" if barred else "Cluster"
    note = _scan_note(finished, len(found), barred)
    details = tuple(
        (
            (f"{noun} {row.cluster}: " if len(found) else "") + wording.p_equals(row.p_value),
            _counts(finished, row.observed, row.expected),
        )
        for row in shown.head(_MOST_DETAILED_CLUSTERS).itertuples()
    )
    return replace(
        scene,
        extent=taking_in(scene.extent, circles, 0.045),
        fill=fill,
        outlines=tuple(outlines),
        marks=tuple(marks),
        caption=replace(scene.caption, note=note, details=details),
    )


def _counts(finished: Finished, observed: float, expected: float) -> str:
    cases, due = finished.numbers(OBSERVED, observed), finished.numbers(EXPECTED, expected)
    return ", ".join(filter(None, [cases and f"{cases} cases", due and f"{due} expected"]))


def _cluster_of(finished: Finished, ids: pd.Series) -> pd.Series:
    """The circle that each of these records is in."""
    members = finished.table("members").reindex(columns=["cluster", "record_id"])
    return ids.map(members.drop_duplicates("record_id").set_index("record_id")["cluster"])


def _of_areas(finished: Finished, class_of_cluster: pd.Series) -> pd.Series:
    cluster = _cluster_of(finished, finished.study_areas["area_id"])
    return cluster.map(class_of_cluster).fillna(UNCOLOURED)


def _scan_note(finished: Finished, clusters: int, barred: bool) -> str:
    rough = "A circle shows roughly where an excess is, not where it ends. " * bool(clusters)
    if rule := finished.disclosure:
        return f"{rough}Any cluster of fewer than {rule.threshold} cases is withheld."
    if not can_reach_level(finished.study.simulations):
        return TOO_FEW_SIMULATIONS
    return rough if rough or barred else f"No cluster is beyond chance, {ALLOWING}"


def _context(finished: Finished, frames: dict[str, GeoDataFrame]) -> dict[str, GeoDataFrame]:
    if finished.levels:
        return frames | {"study_area": _with_cluster(finished, frames["study_area"], "area_id")}
    if finished.disclosure:
        return frames
    records = _with_cluster(finished, finished.records, "record_id")
    points = shapely.points(records[["longitude", "latitude"]])
    return {"records": in_degrees(finished, records, points)}


def _with_cluster(finished: Finished, rows: pd.DataFrame, id_column: str) -> pd.DataFrame:
    """Adds the circle that each row is in, with the p-value that says whether it is a cluster."""
    cluster = _cluster_of(finished, rows[id_column])
    p_value = cluster.map(finished.results.set_index("cluster")["p_value"])
    return rows.assign(cluster=cluster.astype("Int64"), p_value=p_value.astype(np.float64))


def _with_centres(layers: Layers, finished: Finished) -> Layers:
    centres = cluster_centres(finished.records, finished.results)
    return layers.model_copy(update={"centres": Points.of(centres)})


def _rerun_calls(study: Study, extracts: Sequence[ExtractFile]) -> list[str]:
    call = call_on_records(study, "scan", (study.scan or ScanOptions()).model_dump())
    return [f"    scan = {call}", '    yield {"results": scan.clusters, "members": scan.members}']


OUTPUTS = Outputs(
    add_to_map=_add_clusters,
    layer=lambda one, rows: in_degrees(one, rows, cluster_circles(one.records, rows)),
    located_counts=lambda finished, view: finished.records,
    rerun_calls=_rerun_calls,
    map_title="The scan",
    with_shapes=_with_centres,
    context=_context,
)
