"""Small multiples: a little map for each period, under one legend."""

from collections.abc import Sequence
from typing import Any

import numpy as np
from matplotlib.figure import Figure
from matplotlib.patches import Rectangle

from smallarea_export.figures import BORDER, MARGIN, Page, text_width, write
from smallarea_export.maps.draw import draw_ground, finish_map
from smallarea_export.maps.legend import BLANKS
from smallarea_export.maps.scene import Scene
from smallarea_export.periods import Period

_MOST_MAPS, _FEWEST_MAPS = 30, 4
_MOST_AREAS = 300_000
"""Over all the maps, since each takes as long to draw as a full-sized one."""
_TALLEST, _HEADING, _GAP, _SWATCH = 6.4, 0.2, 0.06, 0.14


def periods_drawn(periods: Sequence[Period], areas: int) -> list[Period]:
    """All of them or, if they are too many, some at even steps from the first to the last."""
    most = int(np.clip(_MOST_AREAS // areas, _FEWEST_MAPS, _MOST_MAPS))
    places = np.linspace(0, len(periods) - 1, min(most, len(periods))).round().astype(int)
    return [periods[place] for place in places]


def draw_multiples(
    scenes: Sequence[Scene], labels: Sequence[str], *, titled: bool = True
) -> Figure:
    """The scenes share their ground, classes and caption."""
    caption = scenes[0].caption
    page = Page(caption.title, caption.subtitle) if titled else Page()
    top = _draw_key(page, scenes)
    west, south, east, north = scenes[0].extent
    room = page.width - 2 * MARGIN
    across, width = _layout(len(scenes), (north - south) / (east - west), room)
    scale = width / (east - west)
    height = (north - south) * scale
    for place, (scene, label) in enumerate(zip(scenes, labels, strict=True)):
        middle = MARGIN + (place % across + 0.5) * room / across
        y = top + place // across * (_HEADING + height + _GAP) + _HEADING
        write(page.sheet, middle, y - 0.02, label, 8, bold=True, ha="center")
        axes = page.panel(middle - width / 2, y, width, height)
        axes.set(xlim=(west, east), ylim=(south, north))
        axes.set_axis_off()
        draw_ground(axes, scene, scale)
    return finish_map(page, caption, y + height)


def _layout(maps: int, aspect: float, room: float) -> tuple[int, float]:
    """The maps in a row, and their width: as large as the page allows, with few places empty."""

    def width(across: int) -> float:
        tallest = _TALLEST / -(-maps // across) - _HEADING - _GAP
        return min(room / across - _GAP, tallest / aspect)

    def worth(across: int) -> float:
        return width(across) * maps / (across * -(-maps // across))

    across = max(range(2, maps + 1), key=worth, default=1)
    return across, width(across)


def _draw_key(page: Page, scenes: Sequence[Scene]) -> float:
    """A strip of the classes, lowest first, each over its label. Returns where it ends."""
    classes = scenes[0].fill.classes
    entries: list[tuple[str, dict[str, Any]]] = [
        (label, {"facecolor": colour})
        for label, colour in zip(classes.labels, classes.colours, strict=True)
    ]
    for index, label, style in BLANKS:
        if any((scene.fill.of_class == index).any() for scene in scenes):
            entries.append((label, style))
    y = page.paragraph(scenes[0].caption.legend_title, MARGIN, page.top, 8, bold=True) + 0.04
    width = min((page.width - 2 * MARGIN) / len(entries), 1.1)
    is_tight = max(text_width(label, 7) for label, _ in entries) > 0.85 * width
    for place, (label, style) in enumerate(entries):
        left = MARGIN + place * width
        page.sheet.add_artist(
            Rectangle((left, y), width, _SWATCH, edgecolor=BORDER, linewidth=0.25, **style)
        )
        text = label.replace(" ", "\n", 1)
        at = left + width / 2, y + _SWATCH + 0.04
        write(page.sheet, *at, text if is_tight else label, 7, ha="center", va="top")
    return y + _SWATCH + 0.26 + 0.12 * is_tight
