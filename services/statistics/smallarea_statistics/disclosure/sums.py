"""Sums of the cube's cells that a reader knows, and whether a small count follows from them.

A sum follows from others when its row of ones and zeros is a linear combination of theirs.
"""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from scipy import sparse

from smallarea_common.arrays import Flags, Floats, Ints
from smallarea_statistics.standardise import sum_by, with_both_sexes

MOST_SUMS = 2000
"""The test takes the cube of their number in time."""
_AT_ONCE = 2000


@dataclass(frozen=True)
class Units:
    """Areas, bands, sites or any other groups of cells."""

    of_cell: Ints
    """From 0, or -1 for none."""
    hidden: Flags
    """Of shape (units, genders)."""

    @classmethod
    def known(cls, of_cell: Ints, genders: int) -> "Units":
        return cls(of_cell, np.zeros((of_cell.max(initial=0) + 1, genders), bool))

    def totals(self, by_cell: Floats) -> Floats:
        return sum_by(self.of_cell, len(self.hidden), by_cell)


def crossed(*groupings: Ints) -> Ints:
    """Numbers the combinations that occur, from 0."""
    combined = np.zeros(len(groupings[0]), np.int64)
    for of_cell in groupings:
        pairs = combined * (of_cell.max(initial=0) + 2) + of_cell + 1
        combined = np.unique(pairs, return_inverse=True)[1]
    return combined


def gives_away(
    known: Sequence[Units], asked: Sequence[Ints], cases: Floats, people: Floats, threshold: int
) -> bool:
    """Whether the `known` totals fix a small count of an `asked` grouping, or of their overlaps.

    `cases` and `people` have shape (cells, sexes). Where both are 0, there is known to be no case.
    """
    by_gender, peopled = with_both_sexes(cases), people + cases > 0
    genders = by_gender.shape[1]
    rows = sparse.vstack([_rows(units, peopled) for units in known], format="csr")
    rows = rows[np.diff(rows.indptr) > 0]
    if not rows.shape[0]:
        return False
    if rows.shape[0] > MOST_SUMS:
        return True
    inverse = np.linalg.pinv((rows @ rows.T).toarray(), 1e-11, hermitian=True)
    for of_cell in (*asked, crossed(*(units.of_cell for units in known))):
        parts = Units.known(of_cell, genders)
        wanted = _rows(parts, peopled)
        size = wanted.sum(axis=1)
        fixed, peopled_rows = np.zeros(parts.hidden.shape, bool), np.flatnonzero(size)
        for some in np.array_split(peopled_rows, len(peopled_rows) // _AT_ONCE + 1):
            # A row that follows from the others is as long as its projection on them.
            shared = wanted[some] @ rows.T
            fixed.flat[some] = size[some] - shared.multiply(shared @ inverse).sum(axis=1) < 1e-3
        if (fixed & (parts.totals(by_gender) < threshold)).any():
            return True
    # A total, less its overlaps that are fixed, is a count too.
    free = np.where(fixed[parts.of_cell], 0, with_both_sexes(people + cases))
    for units in known:
        left = units.totals(by_gender * (free > 0))
        reduced = (units.totals(free) > 0) & (left < units.totals(by_gender))
        if (reduced & ~units.hidden & (left < threshold)).any():
            return True
    return False


def _rows(units: Units, peopled: Flags) -> sparse.csr_array:
    """A row for each unit and gender, empty if it is hidden. A column for each cell and sex."""
    cell, sex = np.nonzero(peopled & (units.of_cell >= 0)[:, None])
    genders = units.hidden.shape[1]
    column, row = cell * peopled.shape[1] + sex, units.of_cell[cell] * genders + sex
    if genders > 1:
        column, row = np.r_[column, column], np.r_[row, row - sex + 2]
    shown = ~units.hidden.ravel()[row]
    ones = (np.ones(shown.sum()), (row[shown], column[shown]))
    return sparse.csr_array(ones, (units.hidden.size, peopled.size))
