"""Where the Cholesky factor of a matrix with the map's pattern has its entries.

Areas are ordered by nested dissection. Consecutive columns of the factor with the same rows form
a supernode, stored as one dense panel, column after column.
"""

from typing import NamedTuple

import numpy as np
import pymetis
from numba import njit

from smallarea_common.arrays import Ints
from smallarea_common.errors import Kind, SmallAreaError
from smallarea_statistics.neighbours import Neighbours

MOST_ENTRIES = 150_000_000
"""A map of 230,000 areas has under a tenth of this."""


class Pattern(NamedTuple):
    """Supernode s holds columns `columns[s]:columns[s + 1]`, and likewise for the other ranges."""

    columns: Ints
    rows: Ints
    """The rows of every supernode: its own columns, then the rows below them."""
    row_range: Ints
    column_start: Ints
    """Where each column's stretch of its panel begins among the values; last, their number."""
    targets: Ints
    target_start: Ints
    """For a row below a supernode, at `rows[p]`: the entry (`rows[p + i]`, `rows[p]`) of the
    factor is at `column_start[rows[p]] + targets[target_start[p] + i]`."""


class Elimination(NamedTuple):
    order: Ints
    """The area of each column."""
    pattern: Pattern
    diagonal: Ints
    """Where each area's diagonal entry is among the values."""
    links: Ints
    """Where each link's entry is."""


def eliminate(neighbours: Neighbours, order: Ints | None = None) -> Elimination:
    order = _nested_dissection(neighbours) if order is None else order
    column = np.argsort(order)
    ends = np.array([column[neighbours.first], column[neighbours.second]])
    low, high = ends.min(axis=0), ends.max(axis=0)
    start, earlier = _lists(neighbours.size, high, low)

    parent, heights = _tree(start, earlier, MOST_ENTRIES)
    if heights.sum() > MOST_ENTRIES:
        raise SmallAreaError(
            f"The {low.size:,} links among these {neighbours.size:,} areas are too tangled to "
            "smooth over. Check that the adjacency links only areas that share a border.",
            Kind.TOO_LARGE,
        )
    continues = (parent[:-1] == np.arange(1, parent.size)) & (heights[:-1] == heights[1:] + 1)
    columns = np.flatnonzero(np.concatenate([[True], ~continues, [True]]))
    supernode = np.repeat(np.arange(columns.size - 1), np.diff(columns))
    row_range = _offsets(heights[columns[:-1]])
    rows = _rows(start, earlier, parent, columns, supernode, row_range)
    column_start = _offsets(np.diff(row_range)[supernode])

    # Rows ascend within a supernode, so (supernode, row) pairs can be found by bisection.
    size = neighbours.size
    owner = np.repeat(np.arange(columns.size - 1), np.diff(row_range))
    keys = owner * size + rows

    def place(row: Ints, of_column: Ints) -> Ints:
        node = supernode[of_column]
        within: Ints = np.searchsorted(keys, node * size + row) - row_range[node]
        return within

    # Consecutive rows that are columns of one supernode share one list of targets.
    position = np.arange(rows.size)
    target = supernode[rows]
    fresh = (np.diff(owner * size + target, prepend=-1) != 0) & (target != owner)
    heads = position[fresh]
    lengths = row_range[owner[heads] + 1] - heads
    offsets = _offsets(lengths)
    listed = np.arange(offsets[-1]) + np.repeat(heads - offsets[:-1], lengths)
    targets = place(rows[listed], np.repeat(rows[heads], lengths))
    target_start = position + np.concatenate([[0], offsets[:-1] - heads])[np.cumsum(fresh)]

    return Elimination(
        order,
        Pattern(columns, rows, row_range, column_start, targets.astype(np.uint32), target_start),
        diagonal=column_start[column] + place(column, column),
        links=column_start[low] + place(high, low),
    )


def _offsets(lengths: Ints) -> Ints:
    return np.concatenate([[0], np.cumsum(lengths)])


def _lists(size: int, owner: Ints, member: Ints) -> tuple[Ints, Ints]:
    """Members grouped by owner, and where each owner's begin."""
    return _offsets(np.bincount(owner, minlength=size)), member[np.argsort(owner, kind="stable")]


def _nested_dissection(neighbours: Neighbours) -> Ints:
    if not neighbours.first.size:
        return np.arange(neighbours.size)
    ends = np.array([neighbours.first, neighbours.second])
    graph = pymetis.CSRAdjacency(*_lists(neighbours.size, ends.ravel(), ends[::-1].ravel()))
    order, _ = pymetis.nested_dissection(graph)
    return np.asarray(order, dtype=np.int64)


@njit(cache=True, nogil=True)
def _tree(start: Ints, earlier: Ints, most: int) -> tuple[Ints, Ints]:
    """The elimination tree and the entries in each column, giving up beyond `most` in all.

    Row i of the factor has an entry in every column on the way up the tree from an earlier
    neighbour of i to i itself.
    """
    size = start.size - 1
    parent = np.full(size, -1)
    heights = np.full(size, 1)
    seen = np.full(size, -1)
    entries = size
    for row in range(size):
        seen[row] = row
        for link in range(start[row], start[row + 1]):
            column = earlier[link]
            while seen[column] != row:
                if parent[column] < 0:
                    parent[column] = row
                heights[column] += 1
                entries += 1
                seen[column] = row
                column = parent[column]
        if entries > most:
            break
    return parent, heights


@njit(cache=True, nogil=True)
def _rows(
    start: Ints, earlier: Ints, parent: Ints, columns: Ints, supernode: Ints, row_range: Ints
) -> Ints:
    """The same walk up the tree, a supernode at a time, noting the rows."""
    rows = np.full(row_range[-1], -1)
    filled = row_range.copy()
    for row in range(parent.size):
        rows[filled[supernode[row]]] = row
        filled[supernode[row]] += 1
        for link in range(start[row], start[row + 1]):
            node = supernode[earlier[link]]
            while rows[filled[node] - 1] != row:
                rows[filled[node]] = row
                filled[node] += 1
                node = supernode[parent[columns[node + 1] - 1]]
    return rows
