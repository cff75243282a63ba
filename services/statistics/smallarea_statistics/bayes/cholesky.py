"""Sparse H = L·D·Lᵀ, its solutions, and entries of H⁻¹ by selected inversion.

L has a unit diagonal, so D is stored in its place. The kernels' inner loops count in unsigned
integers: a signed index might count from the end, and that check stops them being vectorised.
"""

import numpy as np
from numba import njit

from smallarea_common.arrays import Floats
from smallarea_statistics.bayes.elimination import Elimination, Pattern


class Factor:
    """One store of values, used again for each matrix with the same pattern."""

    def __init__(self, elimination: Elimination) -> None:
        self.elimination = elimination
        self.values = np.empty(elimination.pattern.column_start[-1])

    def factorise(self, diagonal: Floats, links: Floats) -> None:
        """H is positive definite, with an entry for each area and for each link."""
        self.values.fill(0)
        self.values[self.elimination.diagonal] = diagonal
        self.values[self.elimination.links] = links
        _factorise(self.elimination.pattern, self.values)

    def copy(self) -> "Factor":
        twin = Factor(self.elimination)
        twin.values[:] = self.values
        return twin

    def log_determinant(self) -> float:
        return float(np.log(self.values[self.elimination.diagonal]).sum())

    def solve(self, right: Floats) -> Floats:
        """H⁻¹·right."""
        order = self.elimination.order
        ordered = right[order]
        _solve(self.elimination.pattern, self.values, ordered)
        solution = np.empty_like(ordered)
        solution[order] = ordered
        return solution

    def invert(self) -> tuple[Floats, Floats]:
        """The entries of H⁻¹ for each area and each link. This uses the factor up."""
        pattern = self.elimination.pattern
        _invert(pattern, self.values, int(np.diff(pattern.row_range).max()))
        return self.values[self.elimination.diagonal], self.values[self.elimination.links]


@njit(cache=True, nogil=True, fastmath=True, inline="always")
def _combine(
    total: Floats, length: int, matrix: Floats, start: int, stride: int, weights: Floats, count: int
) -> None:
    """total[:length] = Σₖ weights[k] · (the column of `matrix` at start + k·stride), k < count."""
    end, step, a = np.uint64(length), np.uint64(stride), np.uint64(start)
    for i in range(end):
        total[i] = 0.0
    for k in range(0, count - 3, 4):
        b, c, d = a + step, a + step + step, a + step + step + step
        p, q, r, s = weights[k], weights[k + 1], weights[k + 2], weights[k + 3]
        for i in range(end):
            total[i] += (
                p * matrix[a + i] + q * matrix[b + i] + r * matrix[c + i] + s * matrix[d + i]
            )
        a = d + step
    for k in range(count - count % 4, count):
        p = weights[k]
        for i in range(end):
            total[i] += p * matrix[a + i]
        a += step


@njit(cache=True, nogil=True, fastmath=True, error_model="numpy")
def _factorise(pattern: Pattern, values: Floats) -> None:
    """Overwrite the lower triangle of H with its factor."""
    columns, rows, row_range, column_start, targets, target_start = pattern
    weights, update = np.empty(column_start.size), np.empty(column_start.size)
    for node in range(columns.size - 1):
        width = columns[node + 1] - columns[node]
        height = row_range[node + 1] - row_range[node]
        panel = column_start[columns[node]]
        for j in range(height):
            done = min(j, width)
            for k in range(done):
                weights[k] = values[panel + k * height + j] * values[panel + k * height + k]
            _combine(update, height - j, values, panel + j, height, weights, done)
            if j < width:
                top = np.uint64(panel + j * height + j)
                pivot = values[top] - update[0]
                for i in range(np.uint64(height - j)):
                    values[top + i] = (values[top + i] - update[i]) / pivot
                values[top] = pivot
            else:
                top = np.uint64(column_start[rows[row_range[node] + j]])
                listed = np.uint64(target_start[row_range[node] + j])
                for i in range(np.uint64(height - j)):
                    values[top + targets[listed + i]] -= update[i]


@njit(cache=True, nogil=True, fastmath=True, error_model="numpy")
def _solve(pattern: Pattern, values: Floats, x: Floats) -> None:
    columns, rows, row_range, column_start, _, _ = pattern
    for node in range(columns.size - 1):
        for column in range(columns[node], columns[node + 1]):
            j = column - columns[node]
            top, listed = np.uint64(column_start[column] + j), np.uint64(row_range[node] + j)
            known = x[column]
            for i in range(np.uint64(1), np.uint64(row_range[node + 1]) - listed):
                x[np.uint64(rows[listed + i])] -= values[top + i] * known
            x[column] = known / values[top]
    for node in range(columns.size - 2, -1, -1):
        for column in range(columns[node + 1] - 1, columns[node] - 1, -1):
            j = column - columns[node]
            top, listed = np.uint64(column_start[column] + j), np.uint64(row_range[node] + j)
            total = 0.0
            for i in range(np.uint64(1), np.uint64(row_range[node + 1]) - listed):
                total += values[top + i] * x[np.uint64(rows[listed + i])]
            x[column] -= total


@njit(cache=True, nogil=True, fastmath=True, error_model="numpy")
def _invert(pattern: Pattern, values: Floats, tallest: int) -> None:
    """Overwrite the factor with the entries of Z = H⁻¹ in the same places.

    Takahashi's recursion, from the last column back: with l the part of column j below the
    diagonal and Z₊ the block of Z on l's rows, Z's column is −Z₊·l and its diagonal 1/dⱼ + lᵀ·Z₊·l.
    """
    columns, rows, row_range, column_start, targets, target_start = pattern
    block, below, product = np.empty(tallest * tallest), np.empty(tallest), np.empty(tallest)
    for node in range(columns.size - 2, -1, -1):
        width = columns[node + 1] - columns[node]
        height = row_range[node + 1] - row_range[node]
        stride = np.uint64(height)
        for j in range(height - 1, -1, -1):
            corner, length = np.uint64(j * height + j), height - j
            if j >= width:
                top = np.uint64(column_start[rows[row_range[node] + j]])
                listed = np.uint64(target_start[row_range[node] + j])
                for i in range(np.uint64(length)):
                    entry = values[top + targets[listed + i]]
                    block[corner + i] = block[corner + i * stride] = entry
                continue
            top = np.uint64(column_start[columns[node] + j] + j)
            first, rest = top + np.uint64(1), length - 1
            for i in range(np.uint64(rest)):
                below[i] = values[first + i]
            _combine(product, rest, block, (j + 1) * (height + 1), height, below, rest)
            diagonal = 1 / values[top]
            for i in range(np.uint64(rest)):
                diagonal += below[i] * product[i]
                values[first + i] = -product[i]
            values[top] = diagonal
            for i in range(np.uint64(length)):
                block[corner + i] = block[corner + i * stride] = values[top + i]
