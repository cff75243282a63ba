"""Groups areas into wards, wards into districts and districts into regions."""

from dataclasses import dataclass

import numpy as np
import shapely
from scipy import sparse
from scipy.sparse.csgraph import dijkstra
from scipy.spatial import KDTree

from smallarea._demo.borders import Areas, Shapes
from smallarea._demo.names import place_names
from smallarea_common.arrays import Flags, Floats, Ints, Texts

LEVELS = ("region", "district", "ward", "area")
_FERRY = 1000


@dataclass(frozen=True)
class Level:
    """In order of id. `parents` are positions in the level above; the top level's are all 0."""

    name: str
    ids: Texts
    labels: Texts
    shapes: Shapes
    seats: Floats
    parents: Ints


def make_levels(rng: np.random.Generator, areas: Areas) -> list[Level]:
    """Coarsest first."""
    count = len(areas.seats)
    regions = int(np.clip(round(0.9 * count**0.25), 2, 12))
    sizes = np.geomspace(count, regions, len(LEVELS)).round().astype(int)

    shapes, seats, links = areas.shapes, areas.seats, areas.links
    tiers = []
    for size in sizes[1:]:
        parents, capitals = _grouped(rng, seats, links, areas.over_sea, size)
        tiers.append((shapes, seats, parents))
        members = np.split(shapes[np.argsort(parents)], np.cumsum(np.bincount(parents))[:-1])
        shapes = np.array([shapely.coverage_union_all(group) for group in members])
        seats, links = seats[capitals], parents[links]
    tiers.append((shapes, seats, np.zeros(len(seats), np.int64)))

    names = iter(place_names(rng, sizes[1:].sum()))
    levels: list[Level] = []
    renumbered = np.zeros(1, np.int64)
    for name, (shapes, seats, parents) in zip(LEVELS, reversed(tiers), strict=True):
        order = np.lexsort((-seats[:, 1], renumbered[parents]))
        parents, renumbered = renumbered[parents][order], np.argsort(order)
        digits = len(str(len(order)))
        ids = [f"{name[0].upper()}{place + 1:0{digits}}" for place in range(len(order))]
        if name == LEVELS[-1]:
            labels = [
                f"{levels[-1].labels[parent]} {place + 1}"
                for parent, place in zip(parents, places_within(parents), strict=True)
            ]
        else:
            labels = [next(names) for _ in order]
        texts = np.array([ids, labels], dtype=object)
        levels.append(Level(name, texts[0], texts[1], shapes[order], seats[order], parents))
    return levels


def places_within(parents: Ints) -> Ints:
    """Each unit's position among those of its parent. `parents` is sorted."""
    return np.arange(len(parents)) - np.searchsorted(parents, parents)


def _grouped(
    rng: np.random.Generator, seats: Floats, links: Ints, over_sea: Flags, size: int
) -> tuple[Ints, Ints]:
    """Each unit's group, and each group's capital. Groups spread over land, so they are whole."""
    capitals = rng.choice(len(seats), size, replace=False)
    for _ in range(4):
        nearest = KDTree(seats[capitals]).query(seats)[1]
        sums = np.column_stack([np.bincount(nearest, axis) for axis in seats.T])
        from_middle = np.hypot(*(seats - (sums / np.bincount(nearest)[:, None])[nearest]).T)
        order = np.lexsort((from_middle, nearest))
        capitals = order[np.searchsorted(nearest[order], np.arange(size))]

    by_land_first = np.argsort(over_sea, kind="stable")
    pairs, first = np.unique(np.sort(links[by_land_first]), axis=0, return_index=True)
    apart = np.hypot(*(seats[pairs[:, 0]] - seats[pairs[:, 1]]).T)
    cost = np.sqrt(apart) * np.where(over_sea[by_land_first][first], _FERRY, 1)
    roads = sparse.csr_array((cost, pairs.T.astype(np.int32)), shape=(len(seats),) * 2)
    *_, reached_from = dijkstra(
        roads, directed=False, indices=capitals, min_only=True, return_predecessors=True
    )
    capitals, groups = np.unique(reached_from, return_inverse=True)
    return groups, capitals
