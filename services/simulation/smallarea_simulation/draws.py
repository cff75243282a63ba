"""Throwing cases on locations at random, for a batch of simulations at once."""

from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np

from smallarea_common.arrays import Floats, Ints
from smallarea_simulation.compiled import kernel

MOST_CASES = 500_000_000
"""Four times as many, the heaviest stair weight, still fit in 32 bits."""

NULL_STREAM, ALTERNATIVE_STREAM = 0, 1

_CASES_PER_SITE = 16
"""Above this, one binomial per location is cheaper than one draw per case."""
_TILE = 512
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


def batches(simulations: int, locations: int, lanes: int) -> list[Batch]:
    """Cut the simulations by the size of the data alone, never by the number of workers."""
    while lanes > 32 and lanes * locations > _MOST_COUNTS:
        lanes //= 2
    return [Batch(at, min(lanes, simulations - at)) for at in range(0, simulations, lanes)]


def drawing_seconds(locations: int, cases: int) -> float:
    """The processor time that one simulation's cases take to throw."""
    return (
        locations * 130e-9
        if cases > _CASES_PER_SITE * locations
        else cases * 5.5e-9 + locations * 1.5e-9
    )


def random_stream(seed: int, purpose: int, number: int) -> np.random.Generator:
    sequence = np.random.SeedSequence(seed, spawn_key=(purpose, number))
    return np.random.Generator(np.random.SFC64(sequence))


def largest_excess(mean: float) -> float:
    """How far a binomial count can stray from its mean.

    By Bernstein's inequality the chance of more is below 10⁻³²⁰. This decides when 16 bits do.
    """
    return float(40 * np.sqrt(mean) + 500)


@dataclass(frozen=True, repr=False)
class NullModel:
    """A fixed number of cases, falling on locations in proportion to their expected counts.

    When cases are few they are shared out among tiles of locations, then placed one by one within
    their tile. That is the same multinomial, and a tile's counts fit in the processor's cache.
    """

    expected: Floats
    cases: int
    seed: int
    aliases: Ints | None

    @classmethod
    def from_expected(cls, expected: Floats, cases: int, seed: int) -> "NullModel":
        few = cases <= _CASES_PER_SITE * len(expected)
        return cls(expected, cases, seed, _alias_tables(expected) if few else None)

    @cached_property
    def _in_tiles(self) -> Floats:
        return np.add.reduceat(self.expected, np.arange(0, len(self.expected), _TILE))

    @property
    def total(self) -> float:
        return float(self._in_tiles.sum())

    def draw_one(self, cases: int, random: np.random.Generator) -> Ints:
        """One simulation's counts, for any number of cases."""
        counts = np.zeros((len(self.expected), 1), np.int32)
        if not cases:
            return counts[:, 0]
        if self.aliases is None:
            counts[:, 0] = throw(cases, self.expected, random)
        else:
            in_tiles = throw(cases, self._in_tiles, random)
            _place_tiles(random.bit_generator.random_raw(cases), in_tiles, self.aliases, counts)
        return counts[:, 0]

    def draw(self, batch: Batch, dtype: type[np.integer[Any]]) -> Ints:
        """Counts of shape (locations + 1, lanes), modulo the range of `dtype`.

        Row i + 1 is location i. Row 0 is empty, as are lanes that pad the batch to whole vectors.
        """
        random = random_stream(self.seed, NULL_STREAM, batch.first)
        counts = np.zeros((len(self.expected) + 1, -(-batch.size // 32) * 32), dtype)
        if self.aliases is None:
            for lane in range(batch.size):
                counts[1:, lane] = throw(self.cases, self.expected, random)
            return counts
        tiles = np.arange(0, len(self.expected), _TILE)
        in_tiles = throw(self.cases, self._in_tiles, random, batch.size)
        for first, in_lanes in zip(tiles, np.ascontiguousarray(in_tiles.T), strict=True):
            aliases, rows = self.aliases[first : first + _TILE], counts[first + 1 :]
            step = max(_DRAWS_AT_ONCE // max(in_lanes.max(), 1), 1)
            for lane in range(0, batch.size, step):
                cases = in_lanes[lane : lane + step]
                _place(random.bit_generator.random_raw(cases.sum()), cases, lane, aliases, rows)
        return counts


def throw(cases: int, expected: Floats, random: np.random.Generator, *shape: int) -> Ints:
    """Multinomial draws, in which an entry that expects nothing gets nothing."""
    # NumPy gives the last entry whatever rounding has left over, so it must be a possible one.
    possible = len(expected) - int(np.argmax(expected[::-1] > 0))
    counts = np.zeros((*shape, len(expected)), np.int64)
    counts[..., :possible] = random.multinomial(cases, expected[:possible] / expected.sum(), shape)
    return counts


@kernel
def _alias_tables(expected: Floats) -> Ints:
    """Walker's table for each tile. A row is a chance out of 2³², the alias, and the location."""
    table = np.empty((len(expected), 3), np.uint32)
    height, queue = np.empty(_TILE), np.empty(_TILE, np.int64)
    for first in range(0, len(expected), _TILE):
        locations, total = min(_TILE, len(expected) - first), 0.0
        for location in range(locations):
            total += expected[first + location]
        short, tall = 0, locations
        for location in range(locations):
            height[location] = expected[first + location] * locations / total if total else 1.0
            table[first + location, 0], table[first + location, 1], table[first + location, 2] = (
                0,
                location,
                location,
            )
            if height[location] < 1:
                queue[short] = location
                short += 1
            else:
                tall -= 1
                queue[tall] = location
        # The short come first in the queue, so a donor that becomes short is already in place.
        at = 0
        while at < tall < locations:
            location, donor = queue[at], queue[tall]
            table[first + location, 0], table[first + location, 1] = (
                int(height[location] * 2.0**32),
                donor,
            )
            height[donor] = (height[donor] + height[location]) - 1
            tall += height[donor] < 1
            at += 1
    return table


@kernel
def _place(bits: Ints, cases: Ints, first_lane: int, aliases: Ints, counts: Ints) -> None:
    """Place each lane's cases in one tile, with one word of `bits` for each case."""
    locations, low = np.uint64(len(aliases)), np.uint64(2**32 - 1)
    used = np.uint64(0)
    for i in range(len(cases)):
        lane, stop = np.uint64(first_lane + i), used + np.uint64(cases[i])
        for case in range(used, stop):
            # Fixed-point, below `locations`: the row, and 32 bits of fraction for the choice.
            scaled = ((bits[case] >> np.uint64(16)) * locations) >> np.uint64(16)
            row = scaled >> np.uint64(32)
            counts[aliases[row, 1 + ((scaled & low) < aliases[row, 0])], lane] += 1
        used = stop


@kernel
def _place_tiles(bits: Ints, in_tiles: Ints, aliases: Ints, counts: Ints) -> None:
    used = 0
    for tile in range(len(in_tiles)):
        first = tile * _TILE
        cases = in_tiles[tile : tile + 1]
        _place(bits[used:], cases, 0, aliases[first : first + _TILE], counts[first:])
        used += in_tiles[tile]
