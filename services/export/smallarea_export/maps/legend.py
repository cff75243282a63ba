"""The column beside a map that says what its colours, lines and points mean."""

from typing import Any

import numpy as np
from matplotlib.patches import Rectangle

from smallarea_export.classes import UNCLASSED
from smallarea_export.figures import BORDER, MARGIN, MUTED, Page, text_width, write
from smallarea_export.maps.scene import MASKED, UNCOLOURED, Fill, Marks, Outline, Scene
from smallarea_export.scales import MASKED_COLOUR, NO_DATA

GROUND = "#ecebe6"
BLANKS: tuple[tuple[int, str, dict[str, Any]], ...] = tuple(
    (
        index,
        label,
        {"facecolor": colour, "hatch": hatch, "hatchcolor": "white", "hatch_linewidth": 0.5},
    )
    for index, label, colour, hatch in (
        (UNCLASSED, "No data", NO_DATA, "//////"),
        (MASKED, "Masked", MASKED_COLOUR, "xxxxxx"),
    )
)
"""The areas that have no value to show."""
_SIZE, _ROW, _SWATCH, _INDENT, _BASELINE = 7.5, 0.18, 0.22, 0.3, 0.052


def line_style(outline: Outline) -> dict[str, Any]:
    dashes = (0, (4, 2.5)) if outline.dashed else "solid"
    return {"edgecolor": outline.colour, "linewidth": outline.width, "linestyle": dashes}


def marker_style(marks: Marks) -> dict[str, Any]:
    return {
        "linestyle": "none",
        "marker": marks.marker,
        "markersize": marks.size,
        "markerfacecolor": marks.colour,
        "markeredgecolor": "white",
        "markeredgewidth": 0 if marks.beneath else 0.6,
    }


def legend_width(scene: Scene) -> float:
    """In inches."""
    labels = max(text_width(label, _SIZE) for label in scene.fill.classes.labels)
    return float(np.clip(_INDENT + labels + 0.5, 1.7, 3.2))


def draw_legend(page: Page, scene: Scene, left: float, top: float) -> float:
    """Returns where it ends."""
    y = top
    if not scene.fill.picks_out or (scene.fill.of_class != UNCOLOURED).any():
        y = page.paragraph(scene.caption.legend_title, left, y, 8, bold=True, most=4) + 0.05
    y = _draw_classes(page, scene.fill, left, y) + 0.08
    if scene.ground:
        y = _draw_swatch(page, "Not in the study", {"facecolor": GROUND}, left, y) + 0.08
    for outline in reversed(scene.outlines):
        style = line_style(outline)
        style["color"] = style.pop("edgecolor")
        page.sheet.plot([left, left + _SWATCH], [y + 0.065] * 2, **style)
        y = page.paragraph(outline.label, left + _INDENT, y, _SIZE) + 0.05
    for marks in scene.marks:
        if marks.label:
            style = marker_style(marks) | {"markersize": max(marks.size, 2)}
            page.sheet.plot(left + _SWATCH / 2, y + 0.065, **style)
            y = page.paragraph(marks.label, left + _INDENT, y, _SIZE) + 0.05
        for tag, name in zip(marks.tags, marks.names, strict=False):
            write(page.sheet, left + _SWATCH / 2, y + 0.097, tag, 7, bold=True, ha="center")
            y = page.paragraph(name or "Unnamed", left + _INDENT, y, 7, most=2) + 0.02
    for heading, figures in scene.caption.details:
        y = page.paragraph(heading, left, y + 0.07, _SIZE)
        for line in figures.splitlines():
            y = page.paragraph(line, left, y, 7, color=MUTED)
    return y


def _draw_classes(page: Page, fill: Fill, left: float, y: float) -> float:
    right = page.width - MARGIN
    classes = fill.classes
    rows: list[tuple[int, str, dict[str, Any]]] = [
        (index, label, {"facecolor": classes.colours[index]})
        for index, label in enumerate(classes.labels)
    ]
    if not classes.lowest_on_top:
        rows.reverse()
    counted = fill.are_areas and not fill.picks_out
    if counted:
        write(page.sheet, right, y + 0.08, "Areas", 6.5, color=MUTED, ha="right")
        y += 0.12
    for index, label, style in (*rows, *BLANKS):
        areas = np.count_nonzero(fill.of_class == index)
        if areas or (index >= 0 and not fill.picks_out):
            y = _draw_swatch(page, label, style, left, y + 0.06 * (index < 0))
            if counted:
                write(page.sheet, right, y - _BASELINE, f"{areas:,}", 7, color=MUTED, ha="right")
    return y


def _draw_swatch(page: Page, label: str, style: dict[str, Any], left: float, y: float) -> float:
    swatch = Rectangle((left, y), _SWATCH, _ROW, edgecolor=BORDER, linewidth=0.25, **style)
    page.sheet.add_artist(swatch)
    write(page.sheet, left + _INDENT, y + _ROW - _BASELINE, label, _SIZE)
    return y + _ROW
