"""When a scan's clusters happened, and each one's cases over time."""

from collections.abc import Iterator
from functools import partial

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.dates import AutoDateLocator, ConciseDateFormatter
from matplotlib.figure import Figure

from smallarea_common.arrays import Floats
from smallarea_common.results.of_scans import MOST_IN_TIMELINE
from smallarea_export.basis import bars_verdict, doubts_of
from smallarea_export.charts.catalogue import ChartEntry, subtitle
from smallarea_export.charts.frame import GRID, Chart, swatch, whole_ticks
from smallarea_export.figures import HIGH, INK, LOW, MARGIN, MUTED, text_width, wrap, write
from smallarea_export.finished import Finished
from smallarea_export.significance import LEVEL
from smallarea_export.study_types.cluster_scan.described import Scan, are_low, worth_showing
from smallarea_export.view import View
from smallarea_export.wording import p_equals

_MOST_BARS, _MOST_CURVES = 20, 4
_OUTSIDE = "#c3c9d1"
_ROW, _PANEL, _GAP, _WIDEST_NAME = 0.26, 1.15, 0.62, 1.8
_MOST_RECENT = 90
"""Intervals. A prospective cluster of a few days would be lost among years of them."""


def charts(finished: Finished, view: View) -> Iterator[ChartEntry]:
    scan = Scan.of(finished)
    if not scan.options.in_time or view.rows.empty:
        return
    shown = worth_showing(view.rows)
    barred = bars_verdict(doubts_of(finished, view.investigation))
    noun = "cluster" if shown["p_value"].iloc[0] <= LEVEL and not barred else "window"
    kinds = np.where(are_low(shown, scan.options), "Fewer", "More")
    shown = shown.assign(
        colour=np.where(shown["p_value"] <= LEVEL, np.where(kinds == "More", HIGH, LOW), MUTED),
        kind=np.where(shown["p_value"] <= LEVEL, kinds + " cases than expected", "Not a cluster"),
    )
    about = subtitle(finished, view) if view.investigation else finished.study.name
    if len(shown) > 1:
        yield ChartEntry(
            "clusters-in-time",
            f"When each {noun} happened",
            about,
            "Each bar spans its dates, with the most unusual at the top."
            + f" These are the first {_MOST_BARS}." * (len(shown) > _MOST_BARS),
            partial(_spans, shown.head(_MOST_BARS), scan),
        )
    curves = shown[shown["cluster"] <= MOST_IN_TIMELINE].head(_MOST_CURVES)
    which = (
        f"each {noun}" if len(shown) > 1 else f"the {'most unusual ' * (noun != 'cluster')}{noun}"
    )
    yield ChartEntry(
        "cases-over-time",
        f"Cases over time in {which}",
        about,
        "The bars are the cases in its places, and the shading marks its dates. The line is "
        "what the model expects with no cluster."
        + f" These are the first {_MOST_CURVES}."
        * (len(shown) > _MOST_CURVES),
        partial(_curves, curves, finished.table("timeline"), scan),
    )


def _key(clusters: pd.DataFrame) -> list[tuple[str, dict[str, object]]]:
    kinds = clusters.drop_duplicates("kind")
    return [(row.kind, swatch(row.colour)) for row in kinds.itertuples()]


def _spans(clusters: pd.DataFrame, scan: Scan, title: str, about: str) -> Figure:
    names = [f"{row.cluster}. {scan.place(row)}" for _, row in clusters.iterrows()]
    left = MARGIN + 0.2 + min(max(text_width(name, 7.5) for name in names), _WIDEST_NAME)
    height, right = _ROW * len(clusters), 1.85
    chart = Chart(title, about, key=_key(clusters), height=height, left=left, right=right)
    axes, sheet = chart.axes, chart.page.sheet
    start, after = _days(clusters["start"], scan), _days(clusters["end"], scan) + 1
    first, last = _days(pd.Series([scan.done.first_day, scan.done.last_day]), scan)
    if scan.options.prospective:
        first = max(first, last - 3 * (after - start).max())
    # The edge keeps a day among years in sight.
    colours = clusters["colour"].tolist()
    axes.barh(range(len(start)), after - start, 0.55, start, color=colours, ec=colours, lw=0.6)
    axes.set(ylim=(len(start) - 0.5, -0.5), yticks=[])
    _time_axis(axes, first, last + 1, scan)
    for at, (_, row) in enumerate(clusters.iterrows()):
        y = chart.top + _ROW * (at + 0.5)
        (name,) = wrap(names[at], _WIDEST_NAME, 7.5, most=1)
        write(sheet, MARGIN, y, name, 7.5, va="center")
        write(
            sheet, chart.page.width - right + 0.1, y, scan.dates(row), 7, color=MUTED, va="center"
        )
    return chart.finish("Time" * (scan.options.unit == "generic"), grid="x")


def _curves(
    clusters: pd.DataFrame, timeline: pd.DataFrame, scan: Scan, title: str, about: str
) -> Figure:
    line = {"color": INK, "linewidth": 1}
    key = [*_key(clusters), ("At other times", swatch(_OUTSIDE)), ("Expected", line)]
    height, left = len(clusters) * (_PANEL + _GAP) - 0.36, 0.7
    chart = Chart(title, about, key=key, height=height, left=left)
    chart.axes.set_visible(False)
    for at, (_, row) in enumerate(clusters.iterrows()):
        top = chart.top + at * (_PANEL + _GAP)
        heading = [f"{row.cluster}. {scan.place(row)}", scan.dates(row)]
        heading += [p_equals(row.p_value)] * pd.notna(row.p_value)
        chart.page.paragraph(" · ".join(heading), left, top + 0.04, 8, bold=True, most=1)
        axes = chart.panel(left, top + 0.26, chart.page.width - left - MARGIN - 0.1, _PANEL)
        counts = timeline[timeline["cluster"] == row.cluster]
        if scan.options.prospective:
            counts = counts.tail(max(_MOST_RECENT, 3 * counts["in_cluster"].sum()))
        _draw_counts(axes, counts, row.colour, scan)
    unit, length = scan.options.unit.replace("generic", "unit"), scan.options.interval
    each = f"{length} {unit}s" if length > 1 else unit
    return chart.finish("Time" * (scan.options.unit == "generic"), f"Cases per {each}")


def _draw_counts(axes: Axes, counts: pd.DataFrame, colour: str, scan: Scan) -> None:
    edges = np.append(_days(counts["start"], scan), _days(counts["end"], scan)[-1] + 1)
    during = counts["in_cluster"].to_numpy(bool)
    inside = edges[:-1][during][0], edges[1:][during][-1]
    axes.axvspan(*inside, color=colour, alpha=0.1, linewidth=0)
    for chosen, fill in ((~during, _OUTSIDE), (during, colour)):
        axes.stairs(counts["observed"] * chosen, edges, fill=True, color=fill, linewidth=0)
    if len(counts) <= 2 * _MOST_RECENT:
        heights = np.minimum(counts["observed"].to_numpy()[:-1], counts["observed"].to_numpy()[1:])
        axes.vlines(edges[1:-1], 0, heights, color="white", linewidth=0.4)
    axes.stairs(counts["expected"], edges, baseline=None, color=INK, linewidth=1, zorder=3)
    axes.set_ylim(0, max(1.08 * counts[["observed", "expected"]].max(axis=None), 1))
    axes.yaxis.grid(True, color=GRID, linewidth=0.6)
    whole_ticks(axes.yaxis)
    _time_axis(axes, edges[0], edges[-1], scan)


def _days(texts: pd.Series, scan: Scan) -> Floats:
    days = texts.to_numpy() if scan.options.unit == "generic" else texts.to_numpy("datetime64[D]")
    return np.array(days, float)


def _time_axis(axes: Axes, first: float, last: float, scan: Scan) -> None:
    axes.set_xlim(first, last)
    if scan.options.unit == "generic":
        whole_ticks(axes.xaxis)
        return
    ticks = AutoDateLocator(minticks=2, maxticks=10)  # type: ignore[no-untyped-call]
    forms = ["%Y", "%b", "%d %b", "", "", ""]
    at_zero = ["", "%b %Y", "%d %b", "%d %b", "", ""]
    labels = ConciseDateFormatter(ticks, formats=forms, zero_formats=at_zero, show_offset=False)  # type: ignore[no-untyped-call]
    axes.xaxis.set_major_locator(ticks)
    axes.xaxis.set_major_formatter(labels)
