"""Keeps each period's sums on disk until they are wanted, and says how they were standardised."""

import tempfile
import weakref
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from smallarea_common.arrays import Floats
from smallarea_common.errors import quote
from smallarea_common.spans import year_spans
from smallarea_common.study.basis import Doubt
from smallarea_extraction.counting.plan import Plan
from smallarea_extraction.database import Database


@dataclass(frozen=True)
class Sums:
    """Over some years. The first axis is cases, people and, with outside rates, expected cases."""

    study: Floats
    """By cell, and then as the plan's shape."""
    comparison: Floats
    """By profile."""

    def clear(self) -> None:
        self.study.fill(0)
        self.comparison.fill(0)


class SavedSums:
    """The file has no name, so it outlives the database's folder and goes when this object does."""

    def __init__(self, database: Database) -> None:
        ((spill,),) = database.sql("SELECT current_setting('temp_directory')").fetchall()
        self._file = tempfile.TemporaryFile(dir=Path(spill).parent)  # noqa: SIM115
        weakref.finalize(self, self._file.close)
        self._starts: list[int] = []

    def append(self, sums: Sums) -> None:
        self._starts.append(self._file.tell())
        np.save(self._file, sums.study)
        np.save(self._file, sums.comparison)

    def read(self, period: int) -> Sums:
        self._file.seek(self._starts[period])
        return Sums(np.load(self._file), np.load(self._file))


def period_statements(plan: Plan) -> Iterator[str]:
    periods, asked = plan.periods, plan.question.options.periods
    if not asked:
        return
    length = "single years" if asked.years == 1 else f"periods of {asked.years} years"
    yield f"Results were calculated for {length}, from {periods[0][0]} to {periods[-1][-1]}."
    if short := [year_spans(years) for years in periods if len(years) < asked.years]:
        yield f"The periods with fewer years than that were {'; '.join(short)}."
    if not plan.is_compared:
        return
    if asked.standardise_each:
        yield (
            "Each period was standardised to the comparison area's rates of that period. A rise or "
            "fall that the comparison area shares therefore does not show."
        )
    else:
        yield (
            "One set of rates, the comparison area's in "
            f"{year_spans(plan.reference_years)}, gave the expected counts of every period, so a "
            "rise in rates shows as a rise in relative risk."
        )


def period_doubts(plan: Plan, people: Floats) -> Iterator[Doubt]:
    """`people` is (years, units)."""
    population = plan.question.population
    is_used = (
        not population.holds_expected and plan.question.options.scan_options.model != "permutation"
    )
    if len(plan.periods) > 1 and is_used and (people == people[0]).all():
        text = (
            f"Population {quote(population.name)} is the same in every year, so a change in the "
            "number or the ages of the people will look like a change in risk."
        )
        yield Doubt(topic="The population does not change with time", text=text, open_text=text)
