"""The page and the type that maps and charts share.

Calls run side by side in threads, so nothing here uses pyplot or changes matplotlib's settings.
"""

from functools import cache
from typing import Any

from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.font_manager import FontProperties, fontManager, get_font
from matplotlib.patheffects import Normal
from matplotlib.text import Text
from matplotlib.textpath import text_to_path

PAGE_WIDTH = 7.48
"""Inches: 190 mm, a journal's full page."""
MARGIN = 0.2
USUAL_PIXELS = 2244
"""300 to the inch."""
POINT = 1 / 72

INK, MUTED, BORDER, RULE = "#1d232b", "#5b6470", "#737b86", "#d5d9de"
HIGH, LOW, PLAIN = "#b35806", "#542788", "#8793a1"

_FONTS_FOR_OTHER_SCRIPTS = (
    *("Noto Sans CJK JP", "Noto Sans Devanagari", "Noto Sans Thai", "Microsoft YaHei"),
    *("Malgun Gothic", "Nirmala UI", "Arial Unicode MS"),
)


@cache
def font(size: float, bold: bool = False) -> FontProperties:
    installed = {entry.name for entry in fontManager.ttflist}
    family = ["DejaVu Sans", *(name for name in _FONTS_FOR_OTHER_SCRIPTS if name in installed)]
    return FontProperties(family=family, size=size, weight="bold" if bold else "normal")


@cache
def _letters_of_dejavu(bold: bool) -> frozenset[int]:
    return frozenset(get_font(fontManager.findfont(font(8, bold))).get_charmap())


def write(
    axes: Axes, x: float, y: float, text: str, size: float, *, bold: bool = False, **style: Any
) -> Text:
    """All text that may hold a user's words is drawn here, where `$` is only a dollar sign."""
    style = {"color": INK, "clip_on": False, "linespacing": 1.3, **style}
    if not _letters_of_dejavu(bold).issuperset(map(ord, text)):
        # A system font may be of a kind that a PDF cannot embed as TrueType.
        style.setdefault("path_effects", [Normal()])
    return axes.text(
        x, y, text, fontproperties=font(size, bold), parse_math=False, usetex=False, **style
    )


def text_width(text: str, size: float, bold: bool = False) -> float:
    """In inches."""
    return text_to_path.get_text_width_height_descent(text, font(size, bold), False)[0] * POINT


def wrap(text: str, width: float, size: float, *, bold: bool = False, most: int = 3) -> list[str]:
    """At most `most` lines no wider than `width` inches, the last cut short if need be."""
    lines: list[str] = []
    rest = " ".join(text.split())
    while rest and len(lines) < most:
        ending = "…" if len(lines) == most - 1 else ""
        line = rest
        while (used := text_width(line + ending * (line != rest), size, bold)) > width:
            line = line[: min(len(line) - 1, int(len(line) * width / used) + 1)]
        if line != rest and not ending and rest[len(line)] != " ":
            line = line.rpartition(" ")[0] or line
        lines.append(line + ending * (line != rest))
        rest = rest[len(line) :].lstrip()
    return lines


class Page:
    """A figure laid out in inches from its top left corner, under a title and a subtitle."""

    def __init__(self, title: str = "", subtitle: str = "", width: float = PAGE_WIDTH) -> None:
        self.width = width
        self.figure = Figure(figsize=(width, 1), facecolor="white")
        self.figure.set_layout_engine("none")
        self.sheet = self.figure.add_axes((0, 0, 1, 1), zorder=1)
        self.sheet.set_axis_off()
        self._panels: list[tuple[Axes, float, float, float, float]] = []
        self.top = MARGIN
        """Where the space below the heading starts."""
        if title:
            self.top = self.paragraph(title, MARGIN, self.top, 12, bold=True, most=2) + 0.03
        if subtitle:
            self.top = self.paragraph(subtitle, MARGIN, self.top, 8, color=MUTED)
        if title or subtitle:
            self.top += 0.14

    def paragraph(
        self,
        text: str,
        x: float,
        y: float,
        size: float,
        *,
        bold: bool = False,
        most: int = 3,
        color: str = INK,
        width: float | None = None,
    ) -> float:
        """Wrapped text, by default as far as the right margin. Returns where it ends."""
        for line in wrap(text, width or self.width - MARGIN - x, size, bold=bold, most=most):
            write(self.sheet, x, y + size * POINT, line, size, bold=bold, color=color)
            y += 1.35 * size * POINT
        return y

    def panel(self, left: float, top: float, width: float, height: float) -> Axes:
        axes = self.figure.add_axes((0, 0, 1, 1), facecolor="none")
        self._panels.append((axes, left, top, width, height))
        return axes

    def finish(self, bottom: float) -> Figure:
        """Cut the page one margin below `bottom`."""
        tall = bottom + MARGIN
        self.figure.set_size_inches(self.width, tall)
        self.sheet.set(xlim=(0, self.width), ylim=(tall, 0))
        for axes, left, top, width, height in self._panels:
            below = tall - top - height
            axes.set_position((left / self.width, below / tall, width / self.width, height / tall))
        return self.figure
