"""A risk analysis's map, charts and files."""

from collections.abc import Iterator
from dataclasses import replace
from functools import partial
from string import ascii_uppercase

import pandas as pd
import shapely

from smallarea_common.results.columns import (
    RELATIVE_RISK,
    RISKS,
)
from smallarea_common.results.of_periods import WHOLE_AREA
from smallarea_export import wording
from smallarea_export.basis import standard_of
from smallarea_export.charts.bands import forest_plot, risk_by
from smallarea_export.charts.catalogue import ChartEntry, overall_charts, subtitle
from smallarea_export.charts.estimates import Line, estimates_plot
from smallarea_export.charts.over_time import MOST_PANELS, Panel, Series, curves
from smallarea_export.figures import INK
from smallarea_export.files.layers import on_areas
from smallarea_export.files.rerun_script import calls_on_extracts
from smallarea_export.finished import Finished
from smallarea_export.maps.basemap import Basemap
from smallarea_export.maps.compose import coloured
from smallarea_export.maps.scene import Marks, Outline, Scene
from smallarea_export.maps.shapes import flatten
from smallarea_export.periods import Period, periods_of
from smallarea_export.report.over_time import CHANGE
from smallarea_export.study_types.interface import Outputs
from smallarea_export.view import View

_MOST_NAMED_SOURCES = 12
_RISKS = [risk.name for risk in RISKS]


def _add_bands(scene: Scene, finished: Finished, view: View, basemap: Basemap) -> Scene:
    details = tuple(
        (
            f"Band {band.band_id}" + wording.band_reach(finished.study, band.band_id, ", {}"),
            f"{RELATIVE_RISK.title} {finished.numbers.estimate(band)}",
        )
        for band in view.rows.dropna(subset="relative_risk").itertuples()
    )
    note = "Each area takes the value of its whole band."
    if view.field.measure == "band":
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
        fill=coloured(scene, finished, view),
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


def _charts(finished: Finished, view: View) -> Iterator[ChartEntry]:
    if view.rows.dropna(subset=_RISKS).empty:
        return
    rows = finished.rows(view.table, **view.across_sexes).dropna(subset=_RISKS)
    about = subtitle(finished, view, every_sex=True)
    for name in ("band_id", "distance_km", "exposure"):
        if name == "band_id" or rows[name].nunique() > 1:
            word = name.partition("_")[0]
            reading = f"The line at 1 is a risk equal to {standard_of(finished)}."
            draw = partial(risk_by, rows, finished.schema("results").column(name))
            yield ChartEntry(f"risk-by-{word}", f"Risk by {word}", about, reading, draw)
    yield from _of_sites(finished, view)
    if periods := periods_of(finished, view.investigation):
        yield from overall_charts(finished, view)
        yield from _over_time(finished, view, periods)


def _over_time(finished: Finished, view: View, periods: list[Period]) -> Iterator[ChartEntry]:
    def named(band: int) -> str:
        if band == WHOLE_AREA:
            return "All bands"
        return f"Band {band}" + wording.band_reach(finished.study, band, ", {}")

    about = subtitle(finished, view)
    bands = finished.rows("results", **view.across_periods).groupby("band_id")
    panels = [
        Panel(named(band), observed=Series.of(rows, periods))
        for band, rows in bands
        if rows[RELATIVE_RISK.name].notna().any()
    ]
    if len(panels) > 1:
        whole = Series.of(finished.rows("overall", **view.across_periods), periods)
        cut = f" Only the first {MOST_PANELS} bands are drawn." * (len(panels) > MOST_PANELS)
        yield ChartEntry(
            "bands-over-time",
            "Risk in each band over time",
            about,
            f"The line at 1 is a risk equal to {standard_of(finished)}.{cut}",
            partial(curves, panels[:MOST_PANELS], whole, "All bands", periods),
        )
    changes = finished.rows("annual_change", **view.across_periods)
    lines = [
        Line(named(row["band_id"]), "", tuple(row[[CHANGE.name, *CHANGE.limits]]))
        for _, row in changes.dropna(subset=[CHANGE.name, *CHANGE.limits]).iterrows()
    ]
    if len(lines) > 2:
        yield ChartEntry(
            "annual-change",
            "Annual percentage change in each band",
            about,
            "The limits are for one band at a time. Where they overlap, the bands may well share "
            "one trend.",
            partial(estimates_plot, lines, CHANGE, finished.numbers, ()),
        )


def _of_sites(finished: Finished, view: View) -> Iterator[ChartEntry]:
    sites = finished.rows("sites", **view.at)
    sites = sites.dropna(subset=_RISKS) if len(sites) else sites
    pooled = finished.rows("meta_analysis", **view.at)
    if pooled.empty:
        pooled = pooled.reindex(columns=["grouping", "relative_risk", "lower95", "upper95", "i2"])
    for grouping, words in (("site", "site"), ("group", "group of sites")):
        if len(sites) and (own := sites[sites["grouping"] == grouping])["expected"].gt(0).any():
            yield ChartEntry(
                f"forest-by-{grouping}",
                f"Risk round each {words}",
                subtitle(finished, view),
                "All bands count together, and each area counts for its nearest site. I² is the "
                "share of the variation between them that is not chance.",
                partial(forest_plot, own, pooled[pooled["grouping"] == grouping], finished.numbers),
            )


OUTPUTS = Outputs(
    add_to_map=_add_bands,
    layer=on_areas,
    # It has expected counts only by band.
    located_counts=lambda finished, view: None,
    rerun_calls=calls_on_extracts,
    charts=_charts,
    map_title="The bands",
    has_bands=True,
)
