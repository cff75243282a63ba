"""A forest plot of a few named estimates: the effects of covariates, or the bands' trends."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from matplotlib.figure import Figure

from smallarea_common.results.schema import Column
from smallarea_export import wording
from smallarea_export.charts.frame import Chart, dots, ratio_ticks
from smallarea_export.figures import INK, MARGIN, MUTED, PLAIN, text_width, wrap, write
from smallarea_export.numbers import Numbers

_STYLES = (dots(INK, 5, "s"), dots(PLAIN, 4.5))


@dataclass(frozen=True)
class Line:
    """Each estimate is a value and its 95% limits."""

    name: str
    detail: str
    estimate: tuple[float, ...]
    other: tuple[float, ...] = ()
    """The same quantity, estimated in another way."""


def estimates_plot(
    lines: Sequence[Line],
    column: Column,
    numbers: Numbers,
    ways: Sequence[str],
    title: str = "",
    subtitle: str = "",
) -> Figure:
    """`ways` name the two ways of estimating, if there are two."""
    row = 0.42 if ways else 0.26
    widths = (text_width(text, 8, True) for one in lines for text in (one.name, one.detail))
    room = float(np.clip(max(widths), 0.9, 2.3))
    key = list(zip(ways, _STYLES, strict=False))
    chart = Chart(
        title, subtitle, key=key, height=row * len(lines), left=MARGIN + room + 0.2, right=1.75
    )
    sheet, axes = chart.page.sheet, chart.axes
    for place, line in enumerate(lines):
        found = [one for one in (line.estimate, line.other) if one and np.isfinite(one).all()]
        offsets = (-0.17, 0.17) if ways else (0, 0)
        for (value, lower, upper), style, offset in zip(found, _STYLES, offsets, strict=False):
            y = place + 0.5 + offset
            axes.hlines(y, lower, upper, style["color"], linewidth=1.1)
            axes.plot(value, y, **style, zorder=3)
            text = f"{numbers(column, value)} ({numbers.limits(column, lower, upper)})"
            colour = INK if style is _STYLES[0] else MUTED
            at = chart.page.width - MARGIN, chart.top + row * y + 0.038
            write(sheet, *at, text, 7.5, color=colour, ha="right")
        name = "".join(wrap(line.name, room, 8, bold=bool(ways), most=1))
        baseline = chart.top + row * (place + 0.5) + 0.038
        write(sheet, MARGIN, baseline + row * offsets[0], name, 8, bold=bool(ways))
        detail = "".join(wrap(line.detail, room, 7.5, most=1))
        write(sheet, MARGIN, baseline + row * offsets[1], detail, 7.5, color=MUTED)

    neutral = column.neutral or 0
    ends = np.array([neutral, *(end for one in lines for end in (*one.estimate, *one.other))])
    low, high = np.nanmin(ends), np.nanmax(ends)
    chart.no_difference(neutral, upright=True)
    axes.set(ylim=(len(lines), 0), yticks=[])
    label = f"{wording.titled(column)}, with 95% limits"
    if column.measure != "ratio":
        axes.set_xlim(low - (high - low) / 15, high + (high - low) / 15)
        return chart.finish(label, grid="x")
    low = max(low, 1e-6)
    spare = (high / low) ** (1 / 15)
    axes.set(xscale="log", xlim=(low / spare, high * spare))
    ratio_ticks(axes.xaxis, low / spare, high * spare, 9)
    return chart.finish(f"{label} (logarithmic scale)", grid="x")
