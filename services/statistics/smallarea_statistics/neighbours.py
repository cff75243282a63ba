"""Which areas border which."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike
from scipy.sparse import coo_array
from scipy.sparse.csgraph import connected_components

from smallarea_common.arrays import Ints


@dataclass(frozen=True, eq=False)
class Neighbours:
    """The links among `size` areas, as row numbers: each link once, with first < second."""

    size: int
    first: Ints
    second: Ints

    @classmethod
    def from_pairs(cls, size: int, first: ArrayLike, second: ArrayLike) -> "Neighbours":
        """Pairs may come in either direction or both. An area is never its own neighbour."""
        ends = np.array([first, second], dtype=np.int64)
        low, high = ends.min(axis=0), ends.max(axis=0)
        if low.size and (low.min() < 0 or high.max() >= size):
            raise ValueError(f"Row numbers of neighbours must be from 0 to {size - 1}.")
        links = np.unique((low * size + high)[low != high])
        return cls(size, links // size, links % size)

    def subset(self, rows: ArrayLike) -> "Neighbours":
        """The links among `rows` (distinct row numbers, or a mask), renumbered in that order."""
        chosen = np.asarray(rows)
        kept = np.flatnonzero(chosen) if chosen.dtype == bool else chosen.astype(np.int64)
        number = np.full(self.size, -1)
        number[kept] = np.arange(kept.size)
        first, second = number[self.first], number[self.second]
        inside = (first >= 0) & (second >= 0)
        return Neighbours.from_pairs(kept.size, first[inside], second[inside])

    def components(self) -> Ints:
        """Each area's connected component, numbered from 0 in order of their first areas."""
        links = coo_array((np.ones(self.first.size), (self.first, self.second)), (self.size,) * 2)
        return np.asarray(connected_components(links, directed=False)[1], np.int64)

    @property
    def counts(self) -> Ints:
        """How many neighbours each area has."""
        return np.bincount(np.concatenate([self.first, self.second]), minlength=self.size)
