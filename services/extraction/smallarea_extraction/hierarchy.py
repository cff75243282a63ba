"""What extraction knows of a geography: each level's ids, and which area lies in which."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd

from smallarea_common.arrays import Ints


@dataclass(frozen=True)
class Level:
    name: str
    ids: pd.Index
    ancestors: tuple[Ints, ...] = ()
    """For each coarser level, coarsest first, every area's row in it."""

    @classmethod
    def from_frame(cls, name: str, position: int, areas: pd.DataFrame) -> "Level":
        """From a level's table of areas: `area_id`, and `ancestor_k` for each coarser level."""
        ancestors = (areas[f"ancestor_{k}"].to_numpy(np.int32) for k in range(position))
        return cls(name, pd.Index(areas["area_id"]), tuple(ancestors))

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
