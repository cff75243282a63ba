"""A disease map's map, charts and files."""

from collections.abc import Iterator
from dataclasses import replace
from functools import partial

import numpy as np
import pandas as pd

from smallarea_common.results.columns import (
    RELATIVE_RISK,
    RISKS,
)
from smallarea_export.charts.areas import histogram, ranked_risks
from smallarea_export.charts.catalogue import ChartEntry, subtitle
from smallarea_export.charts.funnel import funnel_plot
from smallarea_export.figures import INK
from smallarea_export.files.layers import on_areas
from smallarea_export.files.rerun_script import calls_on_extracts
from smallarea_export.finished import Finished
from smallarea_export.maps.basemap import Basemap
from smallarea_export.maps.compose import coloured
from smallarea_export.maps.scene import Marks, Outline, Scene
from smallarea_export.report.effects import RESIDUAL, residual_note
from smallarea_export.report.over_time import CHANGE
from smallarea_export.study_types.disease_map.model_charts import model_charts
from smallarea_export.study_types.disease_map.trends import LIKELY, trends_of
from smallarea_export.study_types.disease_map.words import EXCEEDANCE
from smallarea_export.study_types.interface import Outputs
from smallarea_export.view import View, whole_view

_MANY_AREAS = 1000


def _add_areas(scene: Scene, finished: Finished, view: View, basemap: Basemap) -> Scene:
    note = ""
    if view.field.name == "relative_risk":
        note = "Unsmoothed ratios: the most extreme are often in the areas with the fewest people."
    if view.field.name == RESIDUAL:
        note = residual_note(finished)
    fill = coloured(scene, finished, view)
    scene = replace(scene, fill=fill, caption=replace(scene.caption, note=note))
    return (
        _with_steepest(scene, finished, view, basemap) if view.field.name == CHANGE.name else scene
    )


def _with_steepest(scene: Scene, finished: Finished, view: View, basemap: Basemap) -> Scene:
    """Outlines the areas whose trends are probably above the rest, and numbers the first few."""
    trends, areas = trends_of(finished, view), finished.study_areas
    if not trends or trends.faster.empty:
        return scene
    shapes = scene.fill.shapes.only(areas["area_id"].isin(trends.faster["area_id"]).to_numpy())
    label = f"Trend above the typical area's (probability {LIKELY:.0%} or more)"
    width = 0.9 if len(areas) < _MANY_AREAS else 0.4
    scene = replace(scene, outlines=(*scene.outlines, Outline(shapes, label, width, INK)))
    if trends.leading.empty:
        return scene
    places = areas.set_index("area_id").loc[trends.leading["area_id"]]
    xy = basemap.project(places["longitude"], places["latitude"])
    tags = tuple(str(rank) for rank in range(1, len(xy) + 1))
    names = tuple(trends.leading["name"])
    return replace(scene, marks=(Marks(xy, "The steepest of those", "o", 3.2, INK, tags, names),))


def _report_maps(finished: Finished, view: View) -> Iterator[str]:
    """What answers the study's question comes first."""
    if finished.study.regression:
        yield RESIDUAL
    if (trends := trends_of(finished, view)) and trends.differ:
        yield CHANGE.name
    yield view.field.name
    # Against the rates of other years, it would say little more than that time has passed.
    if EXCEEDANCE in view.rows and not view.period:
        yield EXCEEDANCE


def _charts(finished: Finished, view: View) -> Iterator[ChartEntry]:
    yield from model_charts(finished, whole_view(finished, view))
    known = view.rows.dropna(subset=[risk.name for risk in RISKS])
    if known.empty:
        return
    about, when = subtitle(finished, view), f", {view.period.label}" if view.period else ""
    if np.isfinite(view.values).any():
        yield ChartEntry(
            "histogram",
            f"Spread of the mapped values{when}",
            about,
            "The colours are the map's.",
            partial(histogram, view.values, view.classes, view.field.title),
        )
    has_limits = view.field.limits and len(view.rows.dropna(subset=list(view.field.limits)))
    ranked = view.field if has_limits else finished.schema("results").column(RELATIVE_RISK.name)
    risk, lower, upper = view.rows[[ranked.name, *ranked.limits]].dropna().to_numpy(float).T
    yield ChartEntry(
        "ranked-risks",
        f"Areas ranked by risk{when}",
        about,
        "Where limits overlap, the order of the areas means little. The limits are for one area "
        "at a time, and the widest may run off the chart.",
        partial(ranked_risks, risk, lower, upper, ranked.title),
    )
    yield ChartEntry(
        "funnel",
        f"Funnel plot{when}",
        about,
        "Areas with few expected cases vary most by chance. If all areas had a true relative "
        "risk of 1, up to 1 in 20 would fall outside the inner range, and 1 in 500 outside the "
        "outer. A triangle is an area that lies off the chart.",
        partial(funnel_plot, known),
    )


def _located_counts(finished: Finished, view: View) -> pd.DataFrame:
    places = finished.study_areas[["area_id", "latitude", "longitude"]]
    counts = whole_view(finished, view).rows[["area_id", "observed", "expected", "population"]]
    records = places.merge(counts, how="left", on="area_id").assign(area_class="0")
    return records.rename(columns={"area_id": "record_id"}).fillna(0)


OUTPUTS = Outputs(
    add_to_map=_add_areas,
    layer=on_areas,
    located_counts=_located_counts,
    rerun_calls=calls_on_extracts,
    charts=_charts,
    report_maps=_report_maps,
    not_by_sex=(EXCEEDANCE,),
)
