"""A study's results and areas as GIS layers, in the boundaries' own coordinate system."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import geopandas
import numpy as np
import pandas as pd
import shapely

from smallarea_export.circles import cluster_circles
from smallarea_export.files.parts import Part
from smallarea_export.finished import Finished, Selection
from smallarea_export.maps.shapes import WGS84, Geometries
from smallarea_export.view import View

_AREA_FACTS = ["band_id", "site", "site_group", "distance_km", "sources_reached", "exposure"]


@dataclass(frozen=True)
class Layer:
    name: str
    frame: geopandas.GeoDataFrame
    styles: tuple[View, ...] = ()


def result_layer(finished: Finished, part: Part, styles: Sequence[View]) -> Layer:
    rows = part.view.rows
    if finished.study.type == "spatial_filter":
        frame = _in_degrees(finished, rows, shapely.points(rows[["Longitude", "Latitude"]]))
    elif finished.study.type == "cluster_scan":
        frame = _in_degrees(finished, rows, cluster_circles(finished.records, rows))
    else:
        key = "area_id" if finished.study.type == "disease_mapping" else "band_id"
        areas = _areas(finished, finished.studied)
        own = areas[list(dict.fromkeys(["area_id", "label", key, "geometry"]))]
        shared = rows.drop(columns=[c for c in own if c != key and c in rows])
        frame = own.merge(shared, how="left", on=key)
    return Layer(f"results{part.tag}", frame, tuple(styles))


def context_layers(finished: Finished, outline: int | None) -> Iterator[Layer]:
    if finished.study.type == "cluster_scan" and not (finished.levels or finished.disclosure):
        records = finished.records
        points = shapely.points(records[["longitude", "latitude"]])
        yield Layer(
            "records", _in_degrees(finished, _with_cluster(finished, records, "record_id"), points)
        )
    if not finished.levels:
        return
    areas = _areas(finished, finished.studied)
    if finished.study.type == "cluster_scan":
        areas = _with_cluster(finished, areas, "area_id")
    yield Layer("study_area", areas)
    compared = _areas(finished, finished.compared)
    yield Layer("comparison_area", compared[["area_id", "label", "geometry"]])
    if outline is not None:
        yield Layer("outlines", finished.boundaries(outline))
    if len(shapes := finished.selecting_shapes):
        is_point = shapes.geom_type.str.contains("Point")
        for name, chosen in (("sources", shapes[is_point]), ("bands", shapes[~is_point])):
            if len(chosen):
                yield Layer(name, chosen.dropna(axis=1, how="all").to_crs(areas.crs))


def _areas(finished: Finished, chosen: Selection) -> geopandas.GeoDataFrame:
    selection, shapes = chosen.areas(), finished.boundaries(chosen.level).geometry
    facts = [name for name in _AREA_FACTS if selection[name].notna().any()]
    if finished.study.type != "risk_analysis":
        facts = [name for name in facts if name != "band_id"]
    columns = selection[["area_id", "label", *facts]]
    return geopandas.GeoDataFrame(columns, geometry=shapes.array[selection["area"].to_numpy()])


def _with_cluster(finished: Finished, rows: pd.DataFrame, id_column: str) -> pd.DataFrame:
    """Adds the circle that each row is in, with the p-value that says whether it is a cluster."""
    cluster = rows[id_column].map(finished.cluster_of)
    p_value = cluster.map(finished.results.set_index("cluster")["p_value"])
    return rows.assign(cluster=cluster.astype("Int64"), p_value=p_value.astype(np.float64))


def _in_degrees(
    finished: Finished, rows: pd.DataFrame, shapes: Geometries
) -> geopandas.GeoDataFrame:
    frame = geopandas.GeoDataFrame(rows, geometry=geopandas.GeoSeries(shapes, crs=WGS84).array)
    return frame.to_crs(finished.boundaries(finished.level).crs) if finished.levels else frame
