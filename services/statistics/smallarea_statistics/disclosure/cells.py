"""Which counts to hide, in a table of units (areas, bands or sites) by sex.

Hiding the small counts is not enough, because the table's margins are known: both sexes is males
plus females, and a total over units can be had from the rates. So:

1. Where one sex is hidden, the other is too.
2. In each column the hidden counts are none, or else at least two that add up to the threshold.

Every hidden count can then be traded against another without changing anything that is shown.
A cell with no people is known to hold no case, so it is neither hidden nor of use as cover.
"""

import numpy as np
import pandas as pd

from smallarea_common.arrays import Flags, Floats
from smallarea_common.results.schema import TableSchema


def hidden_rows(table: pd.DataFrame, schema: TableSchema, threshold: int) -> Flags:
    """Of a table of counts. Its rows may come in any order.

    Each value of the axes other than place and sex has a table of units by sex to itself.
    """
    grid = [axis.column for role in ("place", "sex") if (axis := schema.axis(role))]
    others = [axis.column for axis in schema.axes if axis.column not in grid]
    rows = table[[*others, *grid, "observed"]].assign(peopled=has_people(table))
    rows = rows.reset_index(drop=True)
    hidden = pd.Series(True, rows.index)
    for _, part in rows.sort_values(grid).groupby(others, dropna=False):
        shape = (-1, part[grid[-1]].nunique())
        observed = part["observed"].to_numpy(float).reshape(shape)
        peopled = part["peopled"].to_numpy().reshape(shape)
        hidden[part.index] = hidden_cells(observed, peopled, threshold).ravel()
    return np.asarray(hidden, bool)


def has_people(table: pd.DataFrame) -> Flags:
    """Where the data has no population, its expected counts tell."""
    people = table["population"].fillna(table["expected"])
    return np.asarray((people > 0) | (table["observed"] > 0))


def hidden_cells(observed: Floats, peopled: Flags, threshold: int) -> Flags:
    """Both arrays are (unit, 1), or (unit, 3) for males, females and both."""
    small = (observed < threshold) & peopled
    total = small[:, -1]
    if total.any():
        total = with_cover(total, peopled[:, -1], observed[:, -1:], threshold)
    if observed.shape[1] == 1:
        return total[:, None]
    sexes = total | small.any(axis=1)
    if sexes.any():
        sexes = with_cover(sexes, peopled[:, 0] & peopled[:, 1], observed[:, :2], threshold)
    return np.column_stack([sexes, sexes, total]) & peopled


def with_cover(hidden: Flags, usable: Flags, counts: Floats, threshold: int) -> Flags:
    """`hidden`, and as many of the smallest usable units as rule 2 needs."""
    hidden = hidden.copy()
    while (spare := usable & ~hidden).any():
        if is_covered(counts[hidden & usable], threshold):
            break
        hidden[np.argmin(np.where(spare, counts.sum(axis=1), np.inf))] = True
    return hidden


def is_covered(hidden: Floats, threshold: int) -> bool:
    """`hidden` has a row of counts for each unit."""
    return len(hidden) >= 2 and bool((hidden.sum(axis=0) >= threshold).all())
