"""A scan's clusters on its map."""

from dataclasses import replace

import numpy as np
import pandas as pd
import shapely

from smallarea_common.arrays import Floats, Ints
from smallarea_common.earth import EARTH_KM
from smallarea_common.results.columns import EXPECTED, OBSERVED
from smallarea_export import wording
from smallarea_export.basis import bars_verdict, doubts_of
from smallarea_export.circles import circles_round, cluster_centres
from smallarea_export.classes import Classes
from smallarea_export.figures import INK, MUTED
from smallarea_export.finished import Finished
from smallarea_export.maps.basemap import Basemap
from smallarea_export.maps.scene import UNCOLOURED, Fill, Marks, Outline, Scene
from smallarea_export.maps.shapes import Geometries, flatten, taking_in
from smallarea_export.significance import (
    ALLOWING,
    TOO_FEW_SIMULATIONS,
    can_reach_level,
    significant_clusters,
)
from smallarea_export.study_types.cluster_scan.described import Scan, are_low, done_by
from smallarea_export.view import View

_MOST_DETAIL_LINES = 16
_MOST_NUMBERED_CLUSTERS = 50
_OF_LOW_CLUSTERS = ("#8073ac", "#cfcbe4")


def centres_of(finished: Finished, clusters: pd.DataFrame) -> Floats:
    """A longitude and a latitude for each, or NaN if it has no centre or that is withheld."""
    if "centres" not in finished.tables:
        return cluster_centres(finished.records, clusters)
    centres = finished.table("centres").set_index("cluster").loc[clusters["cluster"]]
    if not (km := done_by(finished).km_per_unit):
        return np.array(centres[["longitude", "latitude"]], float)
    from_corner = np.array(centres[["x", "y"]] - finished.records[["x", "y"]].min(), float)
    return np.array(np.degrees(from_corner * km / EARTH_KM), float)


def circles_of(finished: Finished, clusters: pd.DataFrame) -> Geometries:
    km = clusters["radius_km"].to_numpy(float) * (done_by(finished).km_per_unit or 1)
    return circles_round(centres_of(finished, clusters), km)


def add_clusters(scene: Scene, finished: Finished, view: View, basemap: Basemap) -> Scene:
    """The significant clusters or, where there is none, the likeliest circle, dashed."""
    scan = Scan.of(finished)
    found = significant_clusters(view.rows).dropna(subset=["cluster", "centre_id"])
    barred = bars_verdict(doubts_of(finished, view.investigation))
    told = found if len(found) or finished.disclosure else view.rows.head(1)
    shown = told.dropna(subset="radius_km")
    circles = shapely.transform(
        circles_of(finished, shown), lambda degrees: basemap.project(*degrees.T)
    )
    # A cluster of one location would be too small to see.
    least = (scene.extent[2] - scene.extent[0]) / 150
    tiny = shapely.minimum_bounding_radius(circles) < least
    circles[tiny] = shapely.buffer(shapely.centroid(circles[tiny]), least)
    classes, of_cluster = _classes(view, shown, scan)
    fill = Fill(flatten(circles), of_cluster, classes, are_areas=False, picks_out=True)
    outlines, marks = list(scene.outlines), []
    if basemap.areas:
        cluster = cluster_of(finished, finished.study_areas["area_id"], shown["cluster"])
        of_area = cluster.map(pd.Series(of_cluster, shown["cluster"])).fillna(UNCOLOURED)
        fill = replace(scene.fill, of_class=of_area.to_numpy(int), classes=classes, picks_out=True)
    elif not finished.disclosure:
        xy = basemap.project(finished.records["longitude"], finished.records["latitude"])
        size = float(np.clip(60 / np.sqrt(len(xy)), 0.5, 2.2))
        marks.append(Marks(xy, "Location in the data", "o", size, MUTED, beneath=True))
    if len(shown):
        label = "Cluster (p ≤ 0.05)" if len(found) else "Most unusual circle: not a cluster"
        if barred:
            label = "Circle with p ≤ 0.05" if len(found) else "Most unusual circle"
        outlines.append(Outline(flatten(circles), label, 0.9, INK, found.empty, halo=True))
    if len(found) and len(numbered := shown["cluster"][:_MOST_NUMBERED_CLUSTERS]):
        named = circles[: len(numbered)]
        xy = shapely.get_coordinates(shapely.centroid(named))
        radii = shapely.minimum_bounding_radius(named)
        marks.append(Marks(xy, "", "", 0, INK, tuple(map(str, numbered)), radii=radii))
    noun = ("Circle" if barred else "Cluster") if len(found) else ""
    most = _MOST_DETAIL_LINES // (2 + scan.options.in_time + bool(finished.levels))
    details = tuple(_details(finished, row, noun, scan) for _, row in told.head(most).iterrows())
    note = _note(finished, scan, found, barred)
    km = scan.done.km_per_unit
    return replace(
        scene,
        extent=taking_in(scene.extent, circles, 0.045),
        fill=fill,
        outlines=tuple(outlines),
        marks=tuple(marks),
        caption=replace(scene.caption, note=note, details=details),
        graticule=scene.graticule and not km,
        unit_metres=km and 1000 * km,
    )


def _classes(view: View, clusters: pd.DataFrame, scan: Scan) -> tuple[Classes, Ints]:
    """A p-value does not say which way a cluster goes, so low ones get classes of their own."""
    classes, of_cluster = view.classes, view.classes.of(view.values[clusters.index])
    by_level = view.field.measure == "p_value" and classes.lowest_on_top
    if scan.options.direction == "high" or not by_level:
        return classes, of_cluster
    levels = [label.lower() for label in classes.labels[:2]]
    labels = [f"{kind}: {level}" for kind in ("More cases", "Fewer cases") for level in levels]
    both = replace(
        classes,
        colours=(*classes.colours, *_OF_LOW_CLUSTERS),
        labels=(*labels[:2], classes.labels[2], *labels[2:]),
    )
    low = are_low(clusters, scan.options).to_numpy() & np.isin(of_cluster, (0, 1))
    return both, of_cluster + len(classes.colours) * low


def _details(finished: Finished, cluster: pd.Series, noun: str, scan: Scan) -> tuple[str, str]:
    p = wording.p_equals(cluster.p_value) if pd.notna(cluster.p_value) else "Not tested"
    cases = finished.numbers(OBSERVED, cluster.observed)
    due = finished.numbers(EXPECTED, cluster.expected)
    counts = ", ".join(filter(None, [cases and f"{cases} cases", due and f"{due} expected"]))
    place = scan.place(cluster)
    # A DMAP record's id means nothing to a reader, and may be a patient's.
    is_named = not finished.study.diseasepop
    if place.isdecimal():
        place = f"location {place}"
    place = f"Around {place}" if cluster.radius_km > 0 else wording.sentence_case(place)
    lines = [place * is_named, scan.dates(cluster), counts]
    return f"{noun} {cluster.cluster}: {p}" if noun else p, "\n".join(filter(None, lines))


def cluster_of(finished: Finished, ids: pd.Series, among: pd.Series) -> pd.Series:
    """The likeliest of some circles that each of these records is in."""
    members = finished.table("members").reindex(columns=["cluster", "record_id"])
    members = members[members["cluster"].isin(among)]
    return ids.map(members.drop_duplicates("record_id").set_index("record_id")["cluster"])


def _note(finished: Finished, scan: Scan, found: pd.DataFrame, barred: bool) -> str:
    what = "an excess" if scan.options.direction == "high" else "a cluster"
    drawn = bool(found["radius_km"].notna().any())
    rough = f"A circle shows roughly where {what} is, not where it ends. " * drawn
    if rule := finished.disclosure:
        return f"{rough}Any cluster of fewer than {rule.threshold} cases is withheld."
    if found["radius_km"].isna().any():
        rough += "A cluster in time alone takes in the whole map, and has no circle. "
    if not can_reach_level(finished.study.simulations):
        rough = f"{TOO_FEW_SIMULATIONS} "
    elif not (rough or barred):
        rough = f"No cluster is beyond chance, {ALLOWING} "
    return rough + "The coordinates are Cartesian, in the data's own units." * bool(
        scan.done.km_per_unit
    )
