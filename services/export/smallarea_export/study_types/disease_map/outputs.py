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
from smallarea_export.files.layers import on_areas
from smallarea_export.files.rerun_script import calls_on_extracts
from smallarea_export.finished import Finished
from smallarea_export.maps.basemap import Basemap
from smallarea_export.maps.compose import coloured
from smallarea_export.maps.scene import Scene
from smallarea_export.study_types.disease_map.words import EXCEEDANCE
from smallarea_export.study_types.interface import Outputs
from smallarea_export.view import View


def _add_areas(scene: Scene, finished: Finished, view: View, basemap: Basemap) -> Scene:
    note = ""
    if view.field.name == "relative_risk":
        note = "Unsmoothed ratios: the most extreme are often in the areas with the fewest people."
    fill = coloured(scene, finished, view)
    return replace(scene, fill=fill, caption=replace(scene.caption, note=note))


def _charts(finished: Finished, view: View) -> Iterator[ChartEntry]:
    known = view.rows.dropna(subset=[risk.name for risk in RISKS])
    if known.empty:
        return
    about = subtitle(finished, view)
    if np.isfinite(view.values).any():
        yield ChartEntry(
            "histogram",
            "Spread of the mapped values",
            about,
            "The colours are the map's.",
            partial(histogram, view.values, view.classes, view.field.title),
        )
    has_limits = view.field.limits and len(view.rows.dropna(subset=list(view.field.limits)))
    ranked = view.field if has_limits else finished.schema("results").column(RELATIVE_RISK.name)
    risk, lower, upper = view.rows[[ranked.name, *ranked.limits]].dropna().to_numpy(float).T
    yield ChartEntry(
        "ranked-risks",
        "Areas ranked by risk",
        about,
        "Where limits overlap, the order of the areas means little. The limits are for one area "
        "at a time, and the widest may run off the chart.",
        partial(ranked_risks, risk, lower, upper, ranked.title),
    )
    yield ChartEntry(
        "funnel",
        "Funnel plot",
        about,
        "Areas with few expected cases vary most by chance. If all areas had a true relative "
        "risk of 1, up to 1 in 20 would fall outside the inner range, and 1 in 500 outside the "
        "outer. A triangle is an area that lies off the chart.",
        partial(funnel_plot, known),
    )


def _located_counts(finished: Finished, view: View) -> pd.DataFrame:
    places = finished.study_areas[["area_id", "latitude", "longitude"]]
    counts = view.rows[["area_id", "observed", "expected", "population"]]
    records = places.merge(counts, how="left", on="area_id").assign(area_class="0")
    return records.rename(columns={"area_id": "record_id"}).fillna(0)


OUTPUTS = Outputs(
    add_to_map=_add_areas,
    layer=on_areas,
    located_counts=_located_counts,
    rerun_calls=calls_on_extracts,
    charts=_charts,
    also_in_report=lambda view: [EXCEEDANCE] * (EXCEEDANCE in view.rows),
    not_by_sex=(EXCEEDANCE,),
)
