"""Draws a scene on a page."""

from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.patches import PathPatch
from matplotlib.patheffects import withStroke

from smallarea_export.figures import (
    BORDER,
    HIGH,
    INK,
    MARGIN,
    MUTED,
    POINT,
    RULE,
    Page,
    text_width,
    write,
)
from smallarea_export.maps.legend import (
    BLANKS,
    GROUND,
    draw_legend,
    legend_width,
    line_style,
    marker_style,
)
from smallarea_export.maps.reference import draw_graticule, draw_scale_bar
from smallarea_export.maps.scene import UNCOLOURED, Caption, Fill, Marks, Scene
from smallarea_export.maps.shapes import Shapes
from smallarea_export.maps.tags import place_tags

_TALLEST = 6.6
_TAG_SIZE = 7.5
_BORDER_WIDTHS = ((14, np.inf, 0.25), (5, 14, 0.14), (2.5, 5, 0.06))
"""By an area's size on the page, all in points. Borders would hide the smallest areas."""
_MOST_FOR_A_COAST = 20_000


def draw_map(scene: Scene, *, titled: bool = True) -> Figure:
    caption = scene.caption
    page = Page(caption.title, caption.subtitle) if titled else Page()
    west, south, east, north = scene.extent
    left = MARGIN + 0.42 * scene.graticule
    legend_left = page.width - MARGIN - legend_width(scene)
    room = legend_left - 0.2 - left
    scale = min(room / (east - west), _TALLEST / (north - south))
    width, height = (east - west) * scale, (north - south) * scale
    left += (room - width) / 2
    axes = page.panel(left, page.top, width, height)
    axes.set(xlim=(west, east), ylim=(south, north))
    axes.set_axis_off()

    draw_ground(axes, scene, scale)
    for outline in scene.outlines:
        if outline.halo:
            _add(axes, outline.shapes, edgecolor="white", linewidth=outline.width + 0.9, zorder=3)
        _add(axes, outline.shapes, zorder=3, **line_style(outline))
    for marks in scene.marks:
        axes.plot(*marks.xy.T, zorder=2 if marks.beneath else 4, **marker_style(marks))
        _draw_tags(axes, marks, scene, scale)
    bottom = page.top + height
    if scene.graticule:
        draw_graticule(axes, scene, scale)
        bottom += 0.16
    if scene.graticule or scene.ground:
        frame = np.array([[0, 0], [1, 0], [1, 1], [0, 1], [0, 0]]).T
        axes.plot(*frame, transform=axes.transAxes, color=RULE, lw=0.6, clip_on=False, zorder=5)

    legend_bottom = draw_legend(page, scene, legend_left, page.top)
    bottom = max(bottom, legend_bottom + 0.5)
    draw_scale_bar(page, scene, scale, legend_left, bottom - 0.04)
    return finish_map(page, caption, bottom)


def finish_map(page: Page, caption: Caption, bottom: float) -> Figure:
    if caption.caution:
        bottom = page.paragraph(caption.caution, MARGIN, bottom + 0.12, 8, bold=True, color=HIGH)
    if caption.note:
        bottom = page.paragraph(caption.note, MARGIN, bottom + 0.12, 7, color=MUTED)
    return page.finish(bottom)


def draw_ground(axes: Axes, scene: Scene, scale: float) -> None:
    """The coloured areas, over those that are not in the study."""
    if scene.ground:
        _add(axes, scene.ground, facecolor=GROUND, edgecolor="none")
        _draw_borders(axes, scene.ground, scale, "white", 2)
    _draw_fill(axes, scene.fill, scale)


def _add(axes: Axes, shapes: Shapes, clip: PathPatch | None = None, **style: Any) -> None:
    style = {"facecolor": "none", "joinstyle": "round", "snap": False, **style}
    for piece in shapes.pieces():
        # add_patch would walk every vertex in Python to find limits that are already set.
        patch = axes.add_artist(PathPatch(piece.path(), **style))
        if clip:
            patch.set_clip_path(clip)


def _draw_fill(axes: Axes, fill: Fill, scale: float) -> None:
    land = fill.clip or (fill.shapes if fill.are_areas else None)
    if land and land.size <= _MOST_FOR_A_COAST:
        # The fills cover the inner half of this line, and all of it between two areas. What is
        # left is the edge of the whole, without the cost of merging the areas.
        _add(axes, land, edgecolor=BORDER, linewidth=0.8)
        if fill.clip:
            _add(axes, land, facecolor="white", edgecolor="none")
    clip = PathPatch(fill.clip.path(), transform=axes.transData) if fill.clip else None
    styles: dict[int, dict[str, Any]] = {
        index: {"facecolor": colour} for index, colour in enumerate(fill.classes.colours)
    }
    styles |= {UNCOLOURED: {"facecolor": "#fbfbfa"}}
    styles |= {index: style for index, _, style in BLANKS}
    for index, style in styles.items():
        if (chosen := fill.of_class == index).any():
            # Contours are edged in their own colour, or the paper would show between them.
            edge = {"edgecolor": "none" if fill.are_areas else style["facecolor"], "linewidth": 0.2}
            _add(axes, fill.shapes.only(chosen), clip, **(edge | style))
    if fill.are_areas:
        _draw_borders(axes, fill.shapes, scale, BORDER)


def _draw_borders(axes: Axes, shapes: Shapes, scale: float, colour: str, weight: float = 1) -> None:
    points = shapes.spans * scale / POINT
    for smallest, largest, width in _BORDER_WIDTHS:
        if (chosen := (points >= smallest) & (points < largest)).any():
            _add(axes, shapes.only(chosen), edgecolor=colour, linewidth=weight * width)


def _draw_tags(axes: Axes, marks: Marks, scene: Scene, scale: float) -> None:
    if not marks.tags:
        return
    corner = np.array(scene.extent[:2])
    page = (np.array(scene.extent[2:]) - corner) * scale
    own = np.full(len(marks.xy), marks.size * POINT / 2)
    radii = own if marks.radii is None else marks.radii * scale
    halves = np.array([[text_width(text, _TAG_SIZE, True) / 2, 0.05] for text in marks.tags])
    places = place_tags((marks.xy - corner) * scale, radii, halves, page)
    halo = [withStroke(linewidth=2.2, foreground="white")]
    style: dict[str, Any] = {"ha": "center", "va": "center", "path_effects": halo, "zorder": 6}
    for place, text in zip(places, marks.tags, strict=True):
        if place is None:
            continue
        if place.leader is not None:
            x, y = (corner + place.leader / scale).T
            axes.plot(x, y, color=INK, linewidth=0.5, solid_capstyle="butt", zorder=5)
        x, y = corner + place.centre / scale
        write(axes, x, y, text, _TAG_SIZE, bold=True, **style)
