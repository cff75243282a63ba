"""Groups the rows of arrays, and adds up the counts of each group."""

from collections.abc import Sequence

import numpy as np
import pandas as pd
from scipy import sparse

from smallarea_common.arrays import Flags, Floats, Ints


def number_rows(columns: Sequence[Ints | Floats], keep: Flags) -> tuple[Ints, Ints]:
    """Number the distinct rows of `columns` in sorted order, with -1 where `keep` is false.

    Also returns, for each number, the flat position of a row that has it.
    """
    kept = np.flatnonzero(keep)
    numbers = np.zeros(len(kept), dtype=np.int64)
    for column in columns:
        values = np.broadcast_to(column, keep.shape).ravel()[kept]
        codes, distinct = pd.factorize(values, sort=True, use_na_sentinel=False)
        numbers = pd.factorize(numbers * len(distinct) + codes, sort=True)[0]
    numbered = np.full(keep.size, -1)
    numbered[kept] = numbers
    examples = np.zeros(numbers.max(initial=-1) + 1, dtype=np.int64)
    examples[numbers] = kept
    return numbered.reshape(keep.shape), examples


def pool(counts: Floats, into: Ints, size: int) -> Floats:
    """Sum the first axis into `size` places, leaving out where `into` is -1."""
    kept = np.flatnonzero(into >= 0)
    adder = sparse.csr_array((np.ones(len(kept)), (into[kept], kept)), shape=(size, len(into)))
    flat = counts.reshape(len(into), np.prod(counts.shape[1:]))
    return np.asarray(adder @ flat).reshape(size, *counts.shape[1:])


def typical_values(
    size: int, group: Ints, values: Floats, weights: Floats, *, measured: bool
) -> Floats:
    """For each of `size` groups, the weighted mean, or else the category with the most weight.

    Missing values are passed over, and a group with no other gets NaN. Where a group has no weight
    at all, its rows count alike.
    """
    known = ~np.isnan(values)
    group, values, weights = group[known], values[known], weights[known]
    weights = np.where(np.bincount(group, weights, size)[group] > 0, weights, 1)
    typical = np.full(size, np.nan)
    if measured:
        # Measured from one of the group's own values, so that a constant keeps every digit.
        typical[group] = values
        shares = weights / np.bincount(group, weights, size)[group]
        typical += np.bincount(group, shares * (values - typical[group]), size)
        return typical
    totals = pd.Series(weights).groupby([group, values]).sum().reset_index(name="weight")
    largest = totals.loc[totals.groupby("level_0")["weight"].idxmax()]
    typical[largest["level_0"]] = largest["level_1"]
    return typical
