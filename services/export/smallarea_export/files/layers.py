"""A study's results and areas as GIS layers, in the boundaries' own coordinate system."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import geopandas
import pandas as pd

from smallarea_common.results import of_bands
from smallarea_common.results.columns import RELATIVE_RISK
from smallarea_export.basis import expected_from
from smallarea_export.files.parts import Part, period_tag
from smallarea_export.finished import Finished, Selection
from smallarea_export.maps.shapes import WGS84, Geometries
from smallarea_export.study_types import outputs_of
from smallarea_export.view import MAPPED_TABLES, View, place_of, whole_view

_AREA_FACTS = ["band_id", "site", "site_group", "distance_km", "sources_reached", "exposure"]


@dataclass(frozen=True)
class Layer:
    name: str
    frame: geopandas.GeoDataFrame
    styles: tuple[View, ...] = ()


def result_layers(finished: Finished, part: Part, styles: Sequence[View]) -> Iterator[Layer]:
    """With periods, the layer of all the years has a column of risk for each of them too."""
    whole, on_shapes = whole_view(finished, part.view), outputs_of(finished).layer
    rows = whole.rows
    if whole.table == "totals":
        rows = rows.join(_risk_by_period(finished, part.view), on=place_of(finished))
    of_whole = tuple(view for view in styles if not view.period)
    yield Layer(f"results{part.tag}", on_shapes(finished, rows), of_whole)
    if part.view.period:
        name = f"results{part.tag}{period_tag(part.view)}"
        of_period = tuple(view for view in styles if view.period)
        yield Layer(name, on_shapes(finished, part.view.rows), of_period)


def _risk_by_period(finished: Finished, view: View) -> pd.DataFrame:
    """Columns such as `smr_2020`, short enough for a shapefile."""
    risk = view.field if view.field.measure == "ratio" else RELATIVE_RISK
    rows = finished.rows("results", **view.across_periods)
    wide = rows.pivot(index=place_of(finished), columns="period", values=risk.name)
    return wide.add_prefix(f"{risk.short_name}_")


def declared_short_names(finished: Finished) -> dict[str, str]:
    """For shapefiles. Any study's areas may have been chosen by their distance from sources."""
    schemas = (of_bands.RESULTS, *map(finished.schema, MAPPED_TABLES))
    short = {column.name: column.short_name for schema in schemas for column in schema.columns}
    return short | {"sources_reached": "sources"}


def on_areas(finished: Finished, rows: pd.DataFrame) -> geopandas.GeoDataFrame:
    """Each of the study's areas, with the row of the place that it is or is in."""
    key = place_of(finished)
    areas = _areas(finished, finished.studied)
    own = areas[list(dict.fromkeys(["area_id", "label", key, "geometry"]))]
    shared = rows.drop(columns=[c for c in own if c != key and c in rows])
    return own.merge(shared, how="left", on=key)


def context_layers(finished: Finished, outline: int | None) -> list[Layer]:
    frames = dict(_of_geography(finished, outline)) if finished.levels else {}
    return [Layer(*named) for named in outputs_of(finished).context(finished, frames).items()]


def _of_geography(finished: Finished, outline: int | None) -> Iterator[tuple[str, pd.DataFrame]]:
    areas = _areas(finished, finished.studied)
    yield "study_area", areas
    if expected_from(finished) == "comparison_area":
        compared = _areas(finished, finished.compared)
        yield "comparison_area", compared[["area_id", "label", "geometry"]]
    if outline is not None:
        yield "outlines", finished.boundaries(outline)
    if len(shapes := finished.selecting_shapes):
        is_point = shapes.geom_type.str.contains("Point")
        for name, chosen in (("sources", shapes[is_point]), ("bands", shapes[~is_point])):
            if len(chosen):
                yield name, chosen.dropna(axis=1, how="all").to_crs(areas.crs)


def _areas(finished: Finished, chosen: Selection) -> geopandas.GeoDataFrame:
    selection, shapes = chosen.areas(), finished.boundaries(chosen.level).geometry
    facts = [name for name in _AREA_FACTS if selection[name].notna().any()]
    if not outputs_of(finished).has_bands:
        facts = [name for name in facts if name != "band_id"]
    columns = selection[["area_id", "label", *facts]]
    return geopandas.GeoDataFrame(columns, geometry=shapes.array[selection["area"].to_numpy()])


def in_degrees(
    finished: Finished, rows: pd.DataFrame, shapes: Geometries
) -> geopandas.GeoDataFrame:
    frame = geopandas.GeoDataFrame(rows, geometry=geopandas.GeoSeries(shapes, crs=WGS84).array)
    return frame.to_crs(finished.boundaries(finished.level).crs) if finished.levels else frame
