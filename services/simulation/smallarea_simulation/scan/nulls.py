"""The null models: what one simulation does with the cases if there is no cluster.

Each draws counts of shape (locations, intervals). Those are only the intervals that some window
covers, so cases may also fall outside them.
"""

from dataclasses import dataclass
from typing import Protocol

import numpy as np

from smallarea_common.arrays import Floats, Ints
from smallarea_simulation.compiled import kernel
from smallarea_simulation.draws import NullModel, drawing_seconds

_PEOPLE_PER_CELL = 30
"""Above this, a hypergeometric draw for each cell is cheaper than picking people."""


class Null(Protocol):
    @property
    def seconds(self) -> float:
        """The processor time of a draw."""

    def draw(self, random: np.random.Generator) -> Ints: ...


@dataclass(frozen=True, repr=False)
class Poisson:
    """The cases are thrown on the cells in proportion to those expected."""

    cells: NullModel
    shape: tuple[int, ...]
    cases: int

    @classmethod
    def of(cls, expected: Floats, cases: int) -> "Poisson":
        cells = NullModel.from_expected(expected.ravel(), round(expected.sum()), 0)
        return cls(cells, expected.shape, cases)

    @property
    def seconds(self) -> float:
        return drawing_seconds(len(self.cells.expected), self.cells.cases)

    def draw(self, random: np.random.Generator) -> Ints:
        inside = random.binomial(self.cases, min(self.cells.total / self.cases, 1.0))
        return self.cells.draw_one(inside, random).reshape(self.shape)


@dataclass(frozen=True, repr=False)
class Bernoulli:
    """As many of the cases and controls as there are cases are picked, without replacement."""

    cells: Ints
    """Those that have people."""
    people: Ints
    shape: tuple[int, ...]
    cases: int
    outside: int

    @classmethod
    def of(cls, people: Floats, cases: int, everyone: int) -> "Bernoulli":
        cells = np.flatnonzero(people)
        held = people.ravel()[cells].astype(np.int64)
        return cls(cells, held, people.shape, cases, everyone - int(held.sum()))

    @property
    def seconds(self) -> float:
        return min(float(self.people.sum()), _PEOPLE_PER_CELL * len(self.cells)) * 5e-9

    def draw(self, random: np.random.Generator) -> Ints:
        people = int(self.people.sum())
        inside = random.hypergeometric(people, self.outside, self.cases)
        few = people <= _PEOPLE_PER_CELL * len(self.cells)
        counts = np.zeros(self.shape, np.int32)
        counts.ravel()[self.cells] = random.multivariate_hypergeometric(
            self.people, inside, method="count" if few else "marginals"
        )
        return counts


@dataclass(frozen=True, repr=False)
class Permutation:
    """The dates are shuffled among the cases of each class (Kulldorff et al., 2005)."""

    location: Ints
    """Of each case, class by class."""
    class_ends: Ints
    interval: Ints
    """Of each case that some window covers, class by class."""
    interval_ends: Ints
    shape: tuple[int, ...]

    @classmethod
    def of(
        cls, location: Ints, interval: Ints, group: Ints, count: Ints, shape: tuple[int, ...]
    ) -> "Permutation":
        """From rows of cases. An interval below 0 is one that no window covers."""
        # Sorted, so that the order of a file's rows changes no result.
        by_place, by_time = np.lexsort((location, group)), np.lexsort((interval, group))
        covered = count * (interval >= 0)
        return cls(
            np.repeat(location[by_place].astype(np.uint32), count[by_place]),
            np.bincount(group, count).cumsum().astype(np.int64),
            np.repeat(interval[by_time].astype(np.uint32), covered[by_time]),
            np.bincount(group, covered).cumsum().astype(np.int64),
            shape,
        )

    @property
    def seconds(self) -> float:
        return len(self.interval) * 10e-9 + len(self.location) * 0.3e-9

    def draw(self, random: np.random.Generator) -> Ints:
        counts, chances = np.zeros(self.shape, np.int32), random.random(len(self.interval))
        cases = self.location.copy()
        _deal(cases, self.class_ends, self.interval, self.interval_ends, chances, counts)
        return counts


@kernel
def _deal(
    location: Ints, ends: Ints, interval: Ints, interval_ends: Ints, chances: Floats, counts: Ints
) -> None:
    """Give each date to one of its class's cases that has none yet, as Fisher and Yates do."""
    first, date = 0, 0
    for group in range(len(ends)):
        while date < interval_ends[group]:
            picked = first + int(chances[date] * (ends[group] - first))
            counts[location[picked], interval[date]] += 1
            location[picked] = location[first]
            first, date = first + 1, date + 1
        first = ends[group]
