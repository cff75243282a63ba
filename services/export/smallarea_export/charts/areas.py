"""Charts of all the areas of a disease map."""

from typing import Any

import numpy as np
import pandas as pd
from matplotlib.figure import Figure
from scipy.special import ndtri, pdtr

from smallarea_common.arrays import Floats
from smallarea_export.charts.frame import (
    MOST_VECTOR_MARKS,
    Chart,
    dots,
    ratio_ticks,
    swatch,
    whole_ticks,
)
from smallarea_export.classes import Classes
from smallarea_export.figures import HIGH, INK, LOW, MUTED, PLAIN

_BAND = "#ccd3dc"


def histogram(
    values: Floats, classes: Classes, label: str, title: str = "", subtitle: str = ""
) -> Figure:
    """Bars of equal width, coloured as on the map. A bar that spans a break has both colours."""
    chart = Chart(title, subtitle, height=2.1)
    values = values[np.isfinite(values)]
    bins = int(np.clip(2 * np.sqrt(len(values)), 8, 50))
    spread = np.ptp(values) > 1e-9 * np.abs(values).max()
    edges = np.histogram_bin_edges(
        values, bins, None if spread else values[0] + np.array([-0.5, 0.55])
    )
    heights = np.histogram(values, edges)[0]
    cuts = np.unique([*edges, *np.clip(classes.breaks, edges[0], edges[-1])])
    middles = (cuts[:-1] + cuts[1:]) / 2
    slices, of_class = heights[np.digitize(middles, edges[1:-1])], classes.of(middles)
    for index in np.unique(of_class):
        chart.axes.stairs(
            slices * (of_class == index), cuts, fill=True, color=classes.colours[index], linewidth=0
        )
    x = np.repeat(edges, 3)[1:-1]
    y = np.append(0, np.column_stack([heights, heights, 0 * heights]))
    chart.axes.plot(x, y, color=MUTED, linewidth=0.4)
    chart.axes.set_ylim(0, heights.max() * 1.06)
    whole_ticks(chart.axes.yaxis)
    return chart.finish(label, "Areas")


def ranked_risks(
    risk: Floats, lower: Floats, upper: Floats, label: str, title: str = "", subtitle: str = ""
) -> Figure:
    """Every area from the lowest risk to the highest, with its 95% limits."""
    order = np.argsort(risk)[: np.isfinite(risk).sum()]
    risk, lower, upper = risk[order], lower[order], upper[order]
    rank = np.arange(1, len(risk) + 1)
    key = [(label, dots(INK)), ("95% limits", swatch(_BAND))]
    key += [("Limits above 1", swatch("#f0b574")), ("Limits below 1", swatch("#aea6d2"))]
    chart = Chart(title, subtitle, key=key)
    many = len(risk) > MOST_VECTOR_MARKS
    width = float(np.clip(330 / len(risk), 0.3, 3))
    for chosen, colour in (
        ((lower <= 1) & (upper >= 1), _BAND),
        (lower > 1, "#f0b574"),
        (upper < 1, "#aea6d2"),
    ):
        # One broken line is far quicker to draw than a line for each area.
        y = np.column_stack([lower, upper, np.nan * lower])[chosen].ravel()
        x = np.repeat(rank[chosen], 3)
        style: dict[str, Any] = {
            "lw": width,
            "solid_capstyle": "butt",
            "snap": False,
            "rasterized": many,
        }
        for start in range(0, len(x), 30_000):
            part = slice(start, start + 30_000)
            chart.axes.plot(x[part], y[part], color=colour, zorder=1.5, **style)
    chart.axes.plot(rank, risk, **dots(INK, max(1.2 * width, 1.3)), rasterized=many, clip_on=False)
    chart.no_difference()
    # The limits of the smallest areas would otherwise squash all the rest.
    top = max(1.1 * risk.max(), min(upper.max(), 1.5 * np.quantile(upper, 0.9)) * 1.03, 1.1)
    chart.axes.set(
        xlim=(0.5 - len(risk) / 150, len(risk) * (1 + 1 / 150) + 0.5),
        ylim=(0.9 * min(lower.min(), 1), top),
    )
    whole_ticks(chart.axes.xaxis)
    return chart.finish("Areas, from the lowest risk to the highest", "Relative risk")


def funnel_plot(rows: pd.DataFrame, title: str = "", subtitle: str = "") -> Figure:
    """Relative risk against expected cases, inside the range that chance alone would give."""
    rows = rows[rows["expected"] > 0]
    expected, risk = rows["expected"].to_numpy(float), rows["relative_risk"].to_numpy(float)
    key = [("Area", dots(PLAIN)), ("95% range of chance", swatch("#dfe4ea"))]
    key += [("99.8% range", swatch("#f0f2f5")), ("Above it", dots(HIGH)), ("Below it", dots(LOW))]
    chart = Chart(title, subtitle, key=key)
    lowest, highest = expected.min() / 1.15, expected.max() * 1.15
    along = np.geomspace(lowest, highest, 250)
    for tail, colour in ((0.001, "#f0f2f5"), (0.025, "#dfe4ea")):
        limits = control_limit(along, tail), control_limit(along, 1 - tail)
        chart.axes.fill_between(along, *limits, color=colour, linewidth=0, zorder=0.4)
    above, below = risk > control_limit(expected, 0.999), risk < control_limit(expected, 0.001)
    middle = np.median(expected, keepdims=True)
    # One case in a tiny area is a huge ratio, and would squash all the rest.
    worth_seeing = [np.quantile(risk, 0.99), *risk[above], *control_limit(middle, 0.999)]
    top = 1.08 * max(*worth_seeing, min(risk.max(), 2 * worth_seeing[0]))
    size = float(np.clip(55 / np.sqrt(len(rows)), 1.2, 4.2))
    for chosen, style in (
        (~above & ~below & (risk <= top), dots(PLAIN, size)),
        (risk > top, dots(PLAIN, 3.5, "^")),
        (above, dots(HIGH, max(size, 2.6))),
        (below, dots(LOW, max(size, 2.6))),
    ):
        style |= {"rasterized": chosen.sum() > MOST_VECTOR_MARKS, "clip_on": False, "zorder": 3}
        chart.axes.plot(expected[chosen], np.minimum(risk[chosen], top), **style)
    chart.no_difference()
    chart.axes.set(xscale="log", xlim=(lowest, highest), ylim=(0.9 * min(risk.min(), 0.9), top))
    ratio_ticks(chart.axes.xaxis, lowest, highest, 11)
    return chart.finish("Expected cases (logarithmic scale)", "Relative risk")


def control_limit(expected: Floats, share: float) -> Floats:
    """The ratio below which `share` of Poisson counts fall, interpolated between whole counts.

    A count is above the limit exactly when a count that high has a chance below 1 − `share`.
    """
    z = ndtri(share)
    count = np.maximum(np.floor(expected + z * np.sqrt(expected) + (z * z - 1) / 6) - 3, 0)
    while (short := pdtr(count, expected) < share).any():
        count += short
    before = np.where(count > 0, pdtr(count - 1, expected), 0)
    within = (share - before) / (pdtr(count, expected) - before)
    limit: Floats = np.maximum(count + within - (share < 0.5), 0) / expected
    return limit
