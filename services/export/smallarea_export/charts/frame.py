"""The axes that every chart is drawn in."""

from collections.abc import Sequence
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.axis import Axis
from matplotlib.figure import Figure
from matplotlib.ticker import FuncFormatter, MaxNLocator, NullLocator

from smallarea_export.figures import INK, MARGIN, MUTED, RULE, Page, text_width, write

MOST_VECTOR_MARKS = 2_000
"""With more, the marks go into a vector file as an image."""
MALE, FEMALE = "#3b7ba8", "#dd9a3c"
GRID = "#eaecef"


class Chart:
    """A page with one plot. With no title it has no heading, to sit above a caption."""

    def __init__(
        self,
        title: str,
        subtitle: str,
        *,
        key: Sequence[tuple[str, dict[str, Any]]] = (),
        height: float = 2.5,
        left: float = 0.85,
        right: float = MARGIN + 0.1,
    ) -> None:
        self.page = Page(title, subtitle)
        self.top = self.page.top + 0.26 * bool(key)
        x = left
        for label, style in key:
            y = self.page.top + 0.06
            self.page.sheet.plot([x, x + 0.1, x + 0.2], [y] * 3, markevery=[1], **style)
            write(self.page.sheet, x + 0.27, y + 0.038, label, 7.5)
            x += 0.52 + text_width(label, 7.5)
        self._left, self._width, self._height = left, self.page.width - left - right, height
        self.axes = self.panel(left, self.top, self._width, height)

    def panel(self, left: float, top: float, width: float, height: float) -> Axes:
        axes = self.page.panel(left, top, width, height)
        axes.spines[["top", "right", "left"]].set_visible(False)
        axes.spines["bottom"].set(color=MUTED, linewidth=0.6)
        axes.tick_params(labelsize=7.5, colors=MUTED, width=0.6, length=3, left=False)
        axes.set_axisbelow(True)
        for axis in (axes.xaxis, axes.yaxis):
            axis.set_major_locator(MaxNLocator(8, steps=[1, 2, 5, 10]))
            axis.set_major_formatter(FuncFormatter(_plain))
        return axes

    def finish(self, across: str, up: str = "", *, grid: str = "y") -> Figure:
        """Label the axes."""
        axis = self.axes.yaxis if grid == "y" else self.axes.xaxis
        axis.grid(True, color=GRID, linewidth=0.6)
        bottom = self.top + self._height + 0.38
        write(self.page.sheet, self._left + self._width / 2, bottom, across, 8, ha="center")
        middle = self.top + self._height / 2
        write(self.page.sheet, MARGIN, middle, up, 8, rotation=90, va="center")
        return self.page.finish(bottom - 0.08)

    def no_difference(self, at: float = 1, *, upright: bool = False) -> None:
        line = self.axes.axvline if upright else self.axes.axhline
        line(at, color=INK, linewidth=0.7, zorder=1.8)


def whole_ticks(axis: Axis) -> None:
    axis.set_major_locator(MaxNLocator(6, steps=[1, 2, 5, 10], integer=True))


def ratio_ticks(axis: Axis, lowest: float, highest: float, most: int) -> None:
    """Round ticks for a logarithmic axis."""
    powers = 10.0 ** np.arange(np.floor(np.log10(lowest)), np.ceil(np.log10(highest)) + 1)
    choices = [np.array(MaxNLocator(most, steps=[1, 2, 5, 10]).tick_values(lowest, highest))]
    if highest / lowest > 3:
        choices = [np.outer(powers, steps).ravel() for steps in ([1, 1.5, 2, 3, 5, 7], [1, 2, 5])]
        choices += [powers, powers[::3]]
    for choice in choices:
        if len(ticks := choice[(choice >= lowest) & (choice <= highest)]) <= most:
            break
    axis.set_ticks(ticks)
    axis.set_major_formatter(FuncFormatter(_plain))
    axis.set_minor_locator(NullLocator())


def dots(colour: str, size: float = 4, marker: str = "o") -> dict[str, Any]:
    return {"linestyle": "none", "marker": marker, "ms": size, "color": colour, "mew": 0}


def swatch(colour: str = RULE) -> dict[str, Any]:
    return {"color": colour, "linewidth": 7, "solid_capstyle": "butt"}


def _plain(value: float, position: int) -> str:
    return f"{round(value, 10) + 0.0:,.10g}".replace("-", "−")
