"""Finds room beside points and circles for the letters or numbers that name them."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
import shapely

from smallarea_common.arrays import Floats

# All lengths are inches on the page.
_BESIDE = 0.02
_GAPS = (_BESIDE, 0.12, 0.22, 0.34, 0.5)
_CLEAR = 0.07
"""A tag without a line keeps this far from the other marks, or it might be taken for theirs."""
_LARGE = 0.25
"""A circle with a greater radius can hold other marks' tags."""
_ANGLES = np.radians([90, 0, 180, 270, 45, 135, 315, 225, *np.arange(22.5, 360, 45)])


@dataclass(frozen=True)
class Place:
    centre: Floats
    leader: Floats | None
    """The ends of a line from the mark, if the tag could not go beside it."""


def place_tags(points: Floats, radii: Floats, halves: Floats, page: Floats) -> list[Place | None]:
    """For each mark in turn, the nearest free place, or None if there is none.

    `halves` holds half the width and height of each tag, and `page` is the size of the map.
    """
    discs = shapely.buffer(shapely.points(points), radii)
    marks = np.where(radii > _LARGE, shapely.boundary(discs), discs)
    sheet = shapely.box(0, 0, *page)
    taken: list[shapely.Geometry] = []
    places: list[Place | None] = [None] * len(points)
    for index, half in enumerate(halves):
        others = np.delete(marks, index)
        apart = others[~shapely.intersects(others, marks[index])]
        for place in _candidates(points[index], radii[index], half):
            box = shapely.box(*(place.centre - half), *(place.centre + half))
            room = _CLEAR if place.leader is None else _BESIDE
            if (
                not sheet.contains(box)
                or shapely.dwithin(others, box, room).any()
                or shapely.dwithin(taken, box, _CLEAR / 2).any()
            ):
                continue
            line = [] if place.leader is None else [shapely.LineString(place.leader)]
            if not (line and shapely.intersects([*taken, *apart], line[0]).any()):
                places[index] = place
                taken += [box, *line]
                break
    return places


def _candidates(point: Floats, radius: float, half: Floats) -> Iterator[Place]:
    for gap in _GAPS:
        for way in np.column_stack([np.cos(_ANGLES), np.sin(_ANGLES)]):
            start, end = point + radius * way, point + (radius + gap) * way
            centre = end + way / np.abs(way / half).max()
            yield Place(centre, None if gap == _BESIDE else np.array([start, end]))
