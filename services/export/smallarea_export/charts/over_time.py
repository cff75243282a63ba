"""Risk from period to period: of the whole study area, and of some of its areas or bands."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator

from smallarea_common.arrays import Floats
from smallarea_common.results.columns import RELATIVE_RISK
from smallarea_common.results.of_periods import OVERALL
from smallarea_common.results.schema import Column
from smallarea_export.charts.frame import GRID, Chart, dots, swatch
from smallarea_export.figures import HIGH, INK, MARGIN, MUTED, PLAIN, text_width, wrap, write
from smallarea_export.periods import Period

MOST_PANELS = 12

_RAW = OVERALL.column(RELATIVE_RISK.name)
_BAND = "#f6dcbd"
_CURVE: dict[str, Any] = {"color": HIGH, "linewidth": 1.4}
_BACKDROP: dict[str, Any] = {"color": INK, "linewidth": 0.9, "linestyle": (0, (3, 2))}
_LEFT, _GAP, _HEADING, _TICKS, _PANEL = 0.75, 0.2, 0.22, 0.3, 1.35


@dataclass(frozen=True)
class Series:
    """A value and its 95% limits for each period. NaN where there is none."""

    value: Floats
    lower: Floats
    upper: Floats

    @classmethod
    def of(cls, rows: pd.DataFrame, periods: Sequence[Period], column: Column = _RAW) -> "Series":
        in_order = rows.set_index("period").reindex([one.first_year for one in periods])
        return cls(*in_order[[column.name, *column.limits]].to_numpy(float).T)

    @property
    def is_empty(self) -> bool:
        return not np.isfinite(self.value).any()


@dataclass(frozen=True)
class Panel:
    heading: str
    observed: Series
    smoothed: Series | None = None
    figure: str = ""
    """Printed beside the heading."""


def overall_curve(
    observed: Series,
    typical: Series | None,
    periods: Sequence[Period],
    title: str = "",
    subtitle: str = "",
) -> Figure:
    key = [("Study area, with 95% limits", dots(INK))]
    if typical:
        key += [("Typical area, smoothed", _CURVE), ("Its 95% limits", swatch(_BAND))]
    chart = Chart(title, subtitle, key=key)
    if typical:
        _draw_smoothed(chart.axes, periods, typical)
    chart.axes.plot(_middles(periods), observed.value, color=PLAIN, linewidth=0.7)
    _draw_observed(chart.axes, periods, observed, 3.8)
    chart.no_difference()
    _mark_periods(chart.axes, periods, chart.page.width - 1.2)
    return chart.finish(_across(periods), RELATIVE_RISK.title)


def curves(
    panels: Sequence[Panel],
    backdrop: Series,
    backdrop_name: str,
    periods: Sequence[Period],
    title: str = "",
    subtitle: str = "",
) -> Figure:
    """A small plot for each place, all on one scale and against one `backdrop`."""
    across = 2 if len(panels) in (2, 4) else min(len(panels), 3)
    down, step = -(-len(panels) // across), _HEADING + _PANEL + _TICKS
    key = [("Relative risk, with 95% limits", dots(INK, 3))]
    if any(panel.smoothed for panel in panels):
        key = [("Smoothed", _CURVE), ("95% limits", swatch(_BAND)), ("Unsmoothed", dots(PLAIN, 3))]
    key.append((backdrop_name, _BACKDROP))
    chart = Chart(title, subtitle, key=key, height=down * step - _TICKS, left=_LEFT)
    chart.axes.set_axis_off()
    width = (chart.page.width - _LEFT - MARGIN - (across - 1) * _GAP) / across
    limits, middles = _extent(panels, backdrop), _middles(periods)
    for place, panel in enumerate(panels):
        left = _LEFT + place % across * (width + _GAP)
        top = chart.top + place // across * step + _HEADING
        axes = chart.panel(left, top, width, _PANEL)
        room = width - text_width(panel.figure, 7) - 0.1
        heading = "".join(wrap(panel.heading, room, 8, bold=True, most=1))
        write(chart.page.sheet, left, top - 0.06, heading, 8, bold=True)
        write(chart.page.sheet, left + width, top - 0.06, panel.figure, 7, color=MUTED, ha="right")
        axes.axhline(1, color=MUTED, linewidth=0.5, zorder=1.8)
        if panel.smoothed:
            _draw_smoothed(axes, periods, panel.smoothed)
            axes.plot(middles, panel.observed.value, **dots(PLAIN, 2.4))
        else:
            _draw_observed(axes, periods, panel.observed, 3)
        axes.plot(middles, backdrop.value, **_BACKDROP)
        axes.set_ylim(limits)
        axes.yaxis.set_major_locator(MaxNLocator(5, steps=[1, 2, 5, 10]))
        axes.yaxis.grid(True, color=GRID, linewidth=0.6)
        axes.tick_params(labelleft=place % across == 0, labelsize=7)
        _mark_periods(axes, periods, width)
    return chart.finish(_across(periods), RELATIVE_RISK.title)


def _extent(panels: Sequence[Panel], backdrop: Series) -> tuple[float, float]:
    """It holds every estimate, but not the widest limits of single periods."""
    seen = [backdrop.value, np.ones(1)]
    for panel in panels:
        main = panel.smoothed or panel.observed
        ends = np.append(main.lower, main.upper)
        seen += [main.value, np.minimum(ends, 2 * np.nanmax(main.value, initial=1))]
    low, high = np.nanmin(np.hstack(seen)), np.nanmax(np.hstack(seen))
    spare = 0.08 * (high - low) or 0.1
    return max(low - spare, -spare / 2), high + spare


def _draw_smoothed(axes: Axes, periods: Sequence[Period], series: Series) -> None:
    x = _middles(periods)
    axes.fill_between(x, series.lower, series.upper, color=_BAND, linewidth=0, zorder=1.6)
    axes.plot(x, series.value, **_CURVE)


def _draw_observed(axes: Axes, periods: Sequence[Period], series: Series, size: float) -> None:
    axes.vlines(_middles(periods), series.lower, series.upper, INK, linewidth=0.7, zorder=3)
    axes.plot(_middles(periods), series.value, **dots(INK, size), zorder=3)


def _mark_periods(axes: Axes, periods: Sequence[Period], inches: float) -> None:
    """With as many of their labels as there is room for."""
    x = _middles(periods)
    spare = np.ptp(x) / max(2 * len(x) - 2, 1)
    axes.set_xlim(x[0] - spare, x[-1] + spare)
    widest = max(text_width(one.label, 7.5) for one in periods) + 0.14
    step = int(np.ceil(widest * len(x) / inches))
    marked = periods[::step]
    if _across(periods) == "Year":
        step = next((round_step for round_step in (1, 2, 5, 10, 20) if round_step >= step), 50)
        marked = [one for one in periods if one.first_year % step == 0] or marked
    axes.set_xticks(_middles(marked), [one.label for one in marked])


def _middles(periods: Sequence[Period]) -> Floats:
    return np.array([one.middle for one in periods])


def _across(periods: Sequence[Period]) -> str:
    return "Year" if all(len(one.years) == 1 for one in periods) else "Period"
