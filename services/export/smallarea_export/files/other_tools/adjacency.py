"""The neighbours among a study's areas, and the RIF's table of them."""

import numpy as np
import pandas as pd

from smallarea_common.arrays import Ints
from smallarea_export.finished import Finished


def neighbour_lists(finished: Finished) -> list[Ints]:
    """For each of the study's areas, the positions of its neighbours among them, in order."""
    rows, level = finished.study_areas["area"].to_numpy(), finished.geography[finished.level]
    position = np.full(level.areas, -1)
    position[rows] = np.arange(len(rows))
    pairs = position[level.neighbours()[["first", "second"]].to_numpy(np.int64)]
    pairs = pairs[(pairs >= 0).all(axis=1)]
    area, neighbour = np.vstack([pairs, pairs[:, ::-1]]).T
    order = np.lexsort((neighbour, area))
    return np.split(neighbour[order], np.cumsum(np.bincount(area, minlength=len(rows)))[:-1])


def adjacency_table(area_ids: pd.Series, neighbours: list[Ints]) -> pd.DataFrame:
    ids = area_ids.to_numpy(object)
    return pd.DataFrame(
        {
            "area_id": ids,
            "num_adjacencies": [len(near) for near in neighbours],
            "adjacency_list": [",".join(ids[near]) for near in neighbours],
        }
    )
