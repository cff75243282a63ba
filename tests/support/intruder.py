"""Tries to work out hidden counts, as statistical offices audit their tables."""

import numpy as np
from scipy.optimize import linprog


def pinned_cells(observed, hidden):
    """The hidden cells of a (unit, male female both) table that can have only one value.

    The intruder knows every cell that is shown, each column's total, and that no count is negative.
    """
    units = len(observed)
    sexes_add_up = np.kron(np.eye(units), [1, 1, -1])
    totals = np.kron(np.ones(units), np.eye(3))
    known = np.vstack([sexes_add_up, totals])
    truth = observed.ravel()
    bounds = [(0, None) if h else (n, n) for n, h in zip(truth, hidden.ravel(), strict=True)]

    def furthest(cell, direction):
        aim = direction * np.eye(truth.size)[cell]
        return linprog(aim, A_eq=known, b_eq=known @ truth, bounds=bounds).x[cell]

    cells = np.flatnonzero(hidden)
    return [divmod(int(c), 3) for c in cells if furthest(c, -1) - furthest(c, 1) < 0.5]
