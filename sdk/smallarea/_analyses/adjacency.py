"""The neighbours that `smooth` and `rerun` take."""

from collections.abc import Sequence
from dataclasses import dataclass

from smallarea._inputs import Source, opened
from smallarea_common.arrays import Texts
from smallarea_common.errors import SmallAreaError
from smallarea_geography.facade import NEIGHBOUR_FORMATS, read_pairs
from smallarea_statistics.facade import Neighbours


@dataclass(frozen=True)
class Adjacency:
    neighbours: Neighbours
    warnings: tuple[str, ...]


def needs_neighbours(model: str) -> SmallAreaError:
    return SmallAreaError(
        f"{model.upper()} needs to know which areas are neighbours. Give --adjacency "
        f"(in Python, adjacency): {NEIGHBOUR_FORMATS}."
    )


def read_neighbours(source: Source, area_ids: Texts | Sequence[str]) -> Adjacency:
    """The links among `area_ids`, in their order. The source may cover other areas too."""
    pairs = read_pairs(opened(source, "adjacency"), area_ids)
    return Adjacency(
        Neighbours.from_pairs(len(area_ids), pairs.first, pairs.second), pairs.warnings
    )
