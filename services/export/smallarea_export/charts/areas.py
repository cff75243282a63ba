"""How the values of a disease map's areas are spread."""

from typing import Any

import numpy as np
from matplotlib.figure import Figure

from smallarea_common.arrays import Floats
from smallarea_common.results.columns import RELATIVE_RISK
from smallarea_export.charts.frame import (
    MOST_VECTOR_MARKS,
    Chart,
    dots,
    swatch,
    whole_ticks,
)
from smallarea_export.classes import Classes
from smallarea_export.figures import INK, MUTED

_BAND, _ABOVE, _BELOW = "#ccd3dc", "#f0b574", "#aea6d2"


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
    key += [("Limits above 1", swatch(_ABOVE)), ("Limits below 1", swatch(_BELOW))]
    chart = Chart(title, subtitle, key=key)
    many = len(risk) > MOST_VECTOR_MARKS
    width = float(np.clip(330 / len(risk), 0.3, 3))
    for chosen, colour in (
        ((lower <= 1) & (upper >= 1), _BAND),
        (lower > 1, _ABOVE),
        (upper < 1, _BELOW),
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
    return chart.finish("Areas, from the lowest risk to the highest", RELATIVE_RISK.title)
