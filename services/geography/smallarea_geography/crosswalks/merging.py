"""Joins areas into the smallest units whose boundaries did not change."""

from dataclasses import replace

import numpy as np
import pandas as pd
import shapely
from scipy.sparse import coo_array
from scipy.sparse.csgraph import connected_components

from smallarea_common.arrays import Ints, Texts
from smallarea_common.errors import counted, listing
from smallarea_common.spans import FOR_EVER
from smallarea_geography.centroids import centroids
from smallarea_geography.crosswalks.history import COLUMNS, History
from smallarea_geography.levels import Level, dissolved

_MOST_NAMED = 4
"""The members that a unit's id or label spells out."""
_MANY = 20


def merged(levels: list[Level], place: int, history: History, warnings: list[str]) -> list[Level]:
    """The levels, with the one at `place` made of units and the finer ones placed in those."""
    level = levels[place]
    areas = level.areas
    group = _groups(history.to_merge, len(areas.ids))
    unit, ids = pd.factorize(_names(areas.ids, group, "+", "+{}more")[group], sort=True)
    members = np.bincount(unit)
    shapes = dissolved(areas.shapes, unit)
    by_size = np.argsort(-shapely.area(areas.shapes), kind="stable")
    largest = by_size[np.unique(unit[by_size], return_index=True)[1]]
    latitude, longitude = level.latitude[largest], level.longitude[largest]
    if (joined := members > 1).any():
        latitude[joined], longitude[joined] = centroids(shapes[joined], areas.crs)
    pairs = np.sort(unit[level.neighbours], axis=1).astype(np.int32)
    ancestors = tuple(rows[largest] for rows in level.ancestors)
    labels = _names(areas.labels, unit, " + ", " and {} more")
    units = Level(
        level.name,
        replace(areas, ids=ids, labels=labels, shapes=shapes, parent_ids=None),
        latitude,
        longitude,
        np.unique(pairs[pairs[:, 0] != pairs[:, 1]], axis=0),
        ancestors,
        _moves_to_units(history.moves, areas.ids, unit),
    )

    if ancestors and len(astride := np.unique(unit[ancestors[-1][unit] != level.ancestors[-1]])):
        warnings.append(
            f"{areas.file}: {counted(len(astride), 'merged area')} would lie in more than one area "
            f"of the level above, and took the parent of the largest part: {listing(ids[astride])}."
        )
    if members.max() > _MANY:
        warnings.append(
            f"{areas.file}: merging joined {members.max():,} areas into "
            f"{listing([ids[members.argmax()]])}. If slivers in the crosswalk link them, remove "
            "those rows."
        )
    finer = []
    for below in levels[place + 1 :]:
        own = unit[below.ancestors[place]]
        chain = (*(rows[own] for rows in ancestors), own, *below.ancestors[place + 1 :])
        finer.append(replace(below, ancestors=chain))
    return [*levels[:place], units, *finer]


def _groups(moves: pd.DataFrame, areas: int) -> Ints:
    """Areas that took parts of the same old area are in one group."""
    moves = moves[moves["area"] >= 0]
    first = moves.groupby(["until", "old_id"])["area"].transform("min").to_numpy(int)
    links = coo_array((np.ones(len(moves)), (first, moves["area"].to_numpy(int))), (areas, areas))
    groups: Ints = connected_components(links, directed=False)[1]
    return groups


def _names(names: Texts, group: Ints, between: str, rest: str) -> Texts:
    members: list[list[str]] = [[] for _ in range(group.max() + 1)]
    for name, own in zip(names.tolist(), group.tolist(), strict=True):
        members[own].append(name)
    joined = [
        between.join(each) if len(each) <= _MOST_NAMED else each[0] + rest.format(len(each) - 1)
        for each in members
    ]
    return np.array(joined, dtype=object)


def _moves_to_units(moves: pd.DataFrame, ids: Texts, unit: Ints) -> pd.DataFrame:
    """Today's areas too must now be moved to their units, in every period."""
    joined = np.bincount(unit)[unit] > 1
    members = pd.DataFrame({"old_id": ids[joined], "area": unit[joined], "weight": 1.0})
    periods = [members.assign(until=FOR_EVER)]
    for until, own in moves.groupby("until"):
        periods.append(own.assign(area=np.append(unit, -1)[own["area"]]))
        periods.append(members[~members["old_id"].isin(own["old_id"])].assign(until=until))
    return pd.concat(periods).groupby(COLUMNS[:-1], as_index=False)[["weight"]].sum()
