"""Work on a small matrix for each area, with a row and a column for each period."""

import math

import numpy as np
from numba import njit

from smallarea_common.arrays import Floats

MOST_BLOCK_ENTRIES = 100_000_000
"""Areas × periods², over the fits in hand at once. Spain over 25 years has a twentieth of this."""
_CACHED_ENTRIES = 40_000


def cached_chunks(areas: int, periods: int) -> list[slice]:
    """Of so few areas that their blocks stay in the processor's cache from step to step."""
    size = max(_CACHED_ENTRIES // periods**2, 1)
    return [slice(first, first + size) for first in range(0, areas, size)]


def outer_products(left: Floats, right: Floats) -> Floats:
    """Row k is column k of `left` times the transpose of column k of `right`, flattened."""
    return np.asarray(np.einsum("tk,sk->kts", left, right).reshape(left.shape[1], -1))


def diagonals(blocks: Floats) -> Floats:
    """A view, of shape (areas, periods)."""
    return np.asarray(np.einsum("itt->it", blocks))


def multiply(blocks: Floats, vectors: Floats) -> Floats:
    """Each area's block times its row of `vectors`."""
    return np.asarray(np.einsum("its,is->it", blocks, vectors))


@njit(cache=True, nogil=True, fastmath=True, error_model="numpy")
def add_to_inverses(blocks: Floats, directions: Floats, weights: Floats) -> float:
    """Overwrite each B with (B⁻¹ + Σₖ wₖ·dₖ·dₖᵀ)⁻¹, though B need have no inverse.

    `directions` has a row for each k, and `weights` a row for each area. Returns the log of the
    factor by which the product of the determinants falls. The formula is Sherman and Morrison's.
    """
    size = np.uint64(blocks.shape[1])
    column = np.empty(blocks.shape[1])
    log_factor = 0.0
    for area in range(blocks.shape[0]):
        block = blocks[area]
        for k in range(directions.shape[0]):
            column[:] = 0.0
            for row in range(size):
                step = directions[k, row]
                if step != 0:
                    for t in range(size):
                        column[t] += step * block[row, t]
            spread = 0.0
            for t in range(size):
                spread += directions[k, t] * column[t]
            factor = 1 + weights[area, k] * spread
            log_factor += math.log(factor)
            gain = weights[area, k] / factor
            for row in range(size):
                step = gain * column[row]
                for t in range(size):
                    block[row, t] -= step * column[t]
    return log_factor
