"""What extraction knows of a geography: each level's ids, and which area lies in which."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd

from smallarea_common.arrays import Ints

Fetch = Callable[[], pd.DataFrame]
"""Reads a table that geography wrote, when it is wanted."""


@dataclass(frozen=True)
class Level:
    name: str
    ids: pd.Index
    ancestors: tuple[Ints, ...] = ()
    """For each coarser level, coarsest first, every area's row in it."""
    crosswalk: Fetch | None = None
    postcode_areas: Fetch | None = None
    boundaries: Fetch | None = None
    """The wire message of the same name lists the columns of these three."""
    old_ids: int = 0
    """While a table is read: how many of the last ids are of areas that are no more."""

    @classmethod
    def from_frame(cls, name: str, position: int, areas: pd.DataFrame, **more: Fetch) -> "Level":
        """From a level's table of areas: `area_id`, and `ancestor_k` for each coarser level."""
        ancestors = (areas[f"ancestor_{k}"].to_numpy(np.int32) for k in range(position))
        return cls(name, pd.Index(areas["area_id"]), tuple(ancestors), old_ids=0, **more)

    @property
    def position(self) -> int:
        return len(self.ancestors)

    def rows_in(self, level: int) -> Ints:
        """Each area's row in this level or a coarser one."""
        if level == self.position:
            return np.arange(len(self.ids), dtype=np.int32)
        return self.ancestors[level]


def level_named(levels: Sequence[Level], name: str) -> Level:
    return next(level for level in levels if level.name.casefold() == name.casefold())
