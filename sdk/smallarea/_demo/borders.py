"""Divides the land into areas of similar population, with winding borders and no gaps."""

from dataclasses import dataclass

import numpy as np
import shapely
from numpy.typing import NDArray
from scipy import ndimage
from scipy.spatial import KDTree, Voronoi

from smallarea._demo.terrain import Terrain
from smallarea_common.arrays import Flags, Floats, Ints

Shapes = NDArray[np.object_]

_HOMES_PER_AREA = 10
_SETTLED_ISLANDS = 4
_AREAS_AT_ONCE = 20_000


@dataclass(frozen=True)
class Areas:
    """`seats` (n, 2) has a point inside each shape. `links` (m, 2) joins areas that are next to
    each other, and `over_sea` (m,) says which of those have only water between them."""

    shapes: Shapes
    seats: Floats
    links: Ints
    over_sea: Flags


def make_areas(rng: np.random.Generator, terrain: Terrain, count: int, vertices: int) -> Areas:
    seats = _seats(rng, terrain, count)
    # Far corners close the cells on the coast.
    corners = 3 * terrain.width * np.array([[-1, -1], [-1, 1], [1, 1], [1, -1]])
    diagram = Voronoi(np.vstack([seats, corners]))
    wanted = diagram.ridge_points.min(axis=1) < count
    pairs = diagram.ridge_points[wanted]
    ends = diagram.vertices[np.array(diagram.ridge_vertices)[wanted]]
    # Every border runs with the first of its pair on the left.
    flipped = _cross(ends[:, 1] - ends[:, 0], diagram.points[pairs[:, 0]] - ends[:, 0]) < 0
    ends[flipped] = ends[flipped, ::-1]

    points, starts = _winding(rng, ends, diagram.points[pairs[:, 0]], vertices)
    shapes = _cells(seats, pairs, ends, points, starts)
    coastal = _cut_at_coast(shapes, seats, terrain.coast)
    links = pairs[pairs.max(axis=1) < count]
    over_sea = coastal[links].all(axis=1)
    over_sea[over_sea] = ~shapely.intersects(*shapes[links[over_sea]].T)
    return Areas(shapes, seats, links, over_sea)


def _seats(rng: np.random.Generator, terrain: Terrain, count: int) -> Floats:
    weights = terrain.density.ravel()
    cells = rng.choice(weights.size, count * _HOMES_PER_AREA, p=weights / weights.sum())
    for place in range(_SETTLED_ISLANDS):
        island = np.flatnonzero((terrain.island.ravel() == place + 2) & (weights > 0))
        if len(island):
            cells[place] = island[len(island) // 2]
    cell_km = terrain.width / len(terrain.density)
    homes = terrain.positions(cells) + rng.uniform(-0.5, 0.5, (len(cells), 2)) * cell_km

    # Two rounds of Lloyd's method even out the areas without making a honeycomb of them.
    seats = homes[:count].copy()
    for _ in range(2):
        nearest = KDTree(seats).query(homes)[1]
        sums = np.column_stack([np.bincount(nearest, axis, count) for axis in homes.T])
        middles = sums / np.maximum(np.bincount(nearest, minlength=count), 1)[:, None]
        moves = shapely.contains_xy(terrain.coast, middles) & sums.any(axis=1)
        moves[:_SETTLED_ISLANDS] = False
        seats[moves] = middles[moves]
    return seats


def _cross(first: Floats, second: Floats) -> Floats:
    return first[:, 0] * second[:, 1] - first[:, 1] * second[:, 0]


def _winding(
    rng: np.random.Generator, ends: Floats, seats: Floats, vertices: int
) -> tuple[Floats, Ints]:
    """The points of all borders, end to end, and where each border starts among them.

    A border strays from its straight line as a random walk tied at both ends. It stays inside
    the triangles that the line makes with the seats on each side, so no two borders cross.
    """
    line = ends[:, 1] - ends[:, 0]
    length = np.hypot(*line.T)
    to_seat = _cross(line, seats - ends[:, 0]) / length
    foot = ((seats - ends[:, 0]) * line).sum(axis=1) / length
    slopes = np.tan(np.minimum(0.8 * np.arctan2(to_seat, [foot, length - foot]), 1.0))
    steps = np.ceil(np.minimum(length / to_seat, 20) * vertices / 7.5).astype(np.int64)
    starts = np.r_[0, np.cumsum(steps + 1)]

    points = np.empty((starts[-1], 2))
    for first in range(0, len(ends), 3 * _AREAS_AT_ONCE):
        last = min(first + 3 * _AREAS_AT_ONCE, len(ends))
        border = np.repeat(np.arange(first, last), steps[first:last] + 1)
        start = starts[border] - starts[first]
        along = (np.arange(len(border)) - start) / steps[border]
        walk = np.cumsum(ndimage.gaussian_filter1d(rng.standard_normal(len(border)), 0.7))
        walk -= walk[start] * (1 - along) + walk[start + steps[border]] * along
        walk *= 0.42 * np.sqrt(to_seat / length / steps)[border]
        room = np.minimum(along * slopes[0, border], (1 - along) * slopes[1, border])
        aside = room * np.tanh(walk / np.maximum(room, 1e-12))
        points[starts[first] : starts[last]] = (
            ends[border, 0] * (1 - along[:, None])
            + ends[border, 1] * along[:, None]
            + aside[:, None] * line[border, ::-1] * [-1, 1]
        )
    return points, starts


def _cells(seats: Floats, pairs: Ints, ends: Floats, points: Floats, starts: Ints) -> Shapes:
    """Walk anticlockwise round each seat, so that neighbours share the very same points."""
    owner = pairs.T.ravel()
    border = np.tile(np.arange(len(pairs)), 2)
    forwards = np.arange(len(owner)) < len(pairs)
    real = owner < len(seats)
    owner, border, forwards = owner[real], border[real], forwards[real]
    bearing = np.arctan2(*(ends.mean(axis=1)[border] - seats[owner]).T[::-1])
    order = np.lexsort((bearing, owner))

    shapes = []
    for sides in np.split(
        order, np.searchsorted(owner[order], range(_AREAS_AT_ONCE, len(seats), _AREAS_AT_ONCE))
    ):
        steps = np.diff(starts)[border[sides]] - 1
        side = np.repeat(sides, steps)
        step = np.arange(len(side)) - np.repeat(np.cumsum(steps) - steps, steps)
        taken = np.where(
            forwards[side], starts[border[side]] + step, starts[border[side] + 1] - 1 - step
        )
        rings = shapely.linearrings(points[taken], indices=owner[side] - owner[side[0]])
        shapes.append(shapely.polygons(rings))
    return np.concatenate(shapes)


def _cut_at_coast(shapes: Shapes, seats: Floats, coast: shapely.MultiPolygon) -> Flags:
    """Cut the shapes in place, and say which are on the coast.

    A piece left across a bay from its seat goes to the area it shares most border with.
    """
    shapely.prepare(coast)
    coastal = np.asarray(~shapely.contains_properly(coast, shapes))
    cut = np.flatnonzero(coastal)
    pieces, whose = shapely.get_parts(shapely.intersection(shapes[cut], coast), return_index=True)
    owner = cut[whose]
    settled = shapely.intersects_xy(pieces, seats[owner])

    inland = np.flatnonzero(~coastal)
    inland = inland[np.unique(shapely.STRtree(shapes[inland]).query(pieces[~settled])[1])]
    pieces, owner = np.r_[pieces, shapes[inland]], np.r_[owner, inland]
    settled = np.r_[settled, np.ones(len(inland), bool)]
    stray, beside = shapely.STRtree(pieces).query(pieces, predicate="touches")
    stray, beside = stray[~settled[stray]], beside[~settled[stray]]
    order = np.argsort(-shapely.length(shapely.intersection(pieces[stray], pieces[beside])))
    while (ready := order[~settled[stray[order]] & settled[beside[order]]]).size:
        joining, best = np.unique(stray[ready], return_index=True)
        owner[joining], settled[joining] = owner[beside[ready[best]]], True

    for area in np.unique(owner):
        shapes[area] = shapely.coverage_union_all(pieces[owner == area])
    return coastal
