"""Throwing cases on sites at random, for a batch of simulations at once."""

from dataclasses import dataclass
from typing import Any

import numpy as np
from numba import njit

from smallarea_common.arrays import Floats, Ints

MOST_CASES = 500_000_000
"""Four times as many, the heaviest stair weight, still fit in 32 bits."""

NULL_STREAM, ALTERNATIVE_STREAM = 0, 1

_CASES_PER_SITE = 16
"""Above this, one binomial per site is cheaper than one draw per case."""
_DRAWS_AT_ONCE = 1 << 16
_MOST_COUNTS = 1 << 27


@dataclass(frozen=True)
class Batch:
    """Consecutive simulations that share a random stream and lie across the vector lanes."""

    first: int
    size: int

    @property
    def simulations(self) -> slice:
        return slice(self.first, self.first + self.size)


def batches(simulations: int, sites: int) -> list[Batch]:
    """Cut the simulations by the size of the data alone, never by the number of workers."""
    lanes = 256
    while lanes > 32 and lanes * sites > _MOST_COUNTS:
        lanes //= 2
    return [Batch(at, min(lanes, simulations - at)) for at in range(0, simulations, lanes)]


def random_stream(seed: int, purpose: int, number: int) -> np.random.Generator:
    sequence = np.random.SeedSequence(seed, spawn_key=(purpose, number))
    return np.random.Generator(np.random.PCG64DXSM(sequence))


def largest_excess(mean: float) -> float:
    """How far a binomial count can stray from its mean.

    By Bernstein's inequality the chance of more is below 10⁻³²⁰. This decides when 16 bits do.
    """
    return float(40 * np.sqrt(mean) + 500)


@dataclass(frozen=True, repr=False)
class NullModel:
    """A fixed number of cases, falling on sites in proportion to their expected counts."""

    shares: Floats
    cases: int
    seed: int
    aliases: Ints | None

    @classmethod
    def from_expected(cls, expected: Floats, cases: int, seed: int) -> "NullModel":
        shares = expected / expected.sum()
        few = cases <= _CASES_PER_SITE * len(shares)
        return cls(shares, cases, seed, _alias_table(shares) if few else None)

    def draw(self, batch: Batch, dtype: type[np.integer[Any]]) -> Ints:
        """Counts of shape (sites + 1, lanes), modulo the range of `dtype`.

        Site i is in row i + 1. Row 0 is empty, as are the lanes that pad the batch to whole vectors.
        """
        random = random_stream(self.seed, NULL_STREAM, batch.first)
        counts = np.zeros((len(self.shares) + 1, -(-batch.size // 32) * 32), dtype)
        if self.aliases is None:
            for lane in range(batch.size):
                counts[1:, lane] = throw(self.cases, self.shares, random)
            return counts
        step = max(_DRAWS_AT_ONCE // batch.size, 1)
        for thrown in range(0, self.cases, step):
            bits = random.bit_generator.random_raw((min(step, self.cases - thrown), batch.size))
            _scatter(bits, self.aliases, counts[1:])
        return counts


def throw(cases: int, expected: Floats, random: np.random.Generator) -> Ints:
    """One multinomial draw, in which an entry that expects nothing gets nothing."""
    # NumPy gives the last entry whatever rounding has left over, so it must be a possible one.
    possible = len(expected) - int(np.argmax(expected[::-1] > 0))
    counts = np.zeros(len(expected), np.int64)
    counts[:possible] = random.multinomial(cases, expected[:possible] / expected.sum())
    return counts


@njit(cache=True, nogil=True)
def _alias_table(shares: Floats) -> Ints:
    """Walker's table. A row is the chance of keeping the site, out of 2³², and its alias."""
    sites = len(shares)
    height = shares * sites
    table = np.empty((sites, 2), np.uint32)
    queue = np.empty(sites, np.int64)
    short, tall = 0, sites
    for site in range(sites):
        table[site, 0], table[site, 1] = 0, site
        if height[site] < 1:
            queue[short] = site
            short += 1
        else:
            tall -= 1
            queue[tall] = site
    # The short come first in the queue, so a donor that becomes short is already in its place.
    for at in range(sites):
        if at >= tall or tall == sites:
            break
        site, donor = queue[at], queue[tall]
        table[site, 0], table[site, 1] = np.uint32(height[site] * 2.0**32), donor
        height[donor] = (height[donor] + height[site]) - 1
        if height[donor] < 1:
            tall += 1
    return table


@njit(cache=True, nogil=True)
def _scatter(bits: Ints, aliases: Ints, counts: Ints) -> None:
    """Turn 64 random bits into one case, for each row of `bits` and each lane."""
    sites, half, low = np.uint64(len(aliases)), np.uint64(32), np.uint64(0xFFFFFFFF)
    chosen = np.empty(bits.shape[1], np.uint32)
    for case in range(len(bits)):
        for lane in range(len(chosen)):
            word = bits[case, lane]
            scaled = (word >> half) * sites + (((word & low) * sites) >> half)
            site = scaled >> half
            keep, alias = aliases[site, 0], aliases[site, 1]
            chosen[lane] = site if scaled & low < keep else alias
        # A loop of its own lets the processor wait for many cache misses at once.
        for lane in range(len(chosen)):
            counts[chosen[lane], lane] += 1
