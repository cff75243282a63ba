"""Reads an investigation's cases, people and covariates, one year at a time."""

import math
from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass
from functools import partial

import numpy as np
import pyarrow as pa
import pyarrow.parquet as pq

from smallarea_common.arrays import Floats, Ints
from smallarea_common.errors import Kind, SmallAreaError, quote
from smallarea_common.progress import Progress
from smallarea_common.sexes import BOTH, MALE
from smallarea_common.spans import year_spans
from smallarea_extraction.counting.matching import match_codes
from smallarea_extraction.counting.plan import Plan
from smallarea_extraction.database import Database, attach
from smallarea_extraction.subgroup import subgroup_of
from smallarea_extraction.tables import UNDATED, CountTable, Covariate, read_labels

MOST_COUNTS = 120_000_000
"""Areas × covariate values × sexes × age groups."""

Columns = Mapping[str, np.ndarray]
AtRates = Callable[[int, Ints, Columns], Floats]
"""From a year, and rows of the population with their units, to the cases that each row expects."""


@dataclass(frozen=True)
class YearCounts:
    """The arrays have the plan's shape."""

    year: int
    cases: Floats
    population: Floats
    expected: Floats | None = None
    """At outside rates."""

    @property
    def measures(self) -> list[Floats]:
        return [one for one in (self.cases, self.population, self.expected) if one is not None]


def check_size(*sizes: int) -> None:
    if (size := math.prod(sizes)) > MOST_COUNTS:
        raise SmallAreaError(
            f"its areas, covariates, sexes and age groups make {size:,} counts, and the limit is "
            f"{MOST_COUNTS:,}. Use fewer covariates, wider age_groups or a coarser level.",
            Kind.TOO_LARGE,
        )


class YearReader:
    """DuckDB picks the rows, which are then added into an array that has a place for each.

    At national size that is faster than GROUP BY, which would hash ten million groups.
    """

    def __init__(self, database: Database, plan: Plan) -> None:
        check_size(*plan.shape)
        self._database = database
        self._plan = plan
        question = plan.question
        attach(database, "cases", question.cases.file)
        attach(database, "population", question.population.file)
        labels = read_labels(question.cases.file)
        self._code_columns = labels.code_columns
        years = plan.years[:1] if question.cases.pooled else plan.years
        codes = question.investigation.codes
        self.match = match_codes(database, codes, question.cases, labels, years)
        subgroup = subgroup_of(question)
        self._tests = {
            "cases": subgroup.tests(question.cases),
            "population": subgroup.tests(question.population),
        }
        self._population_is_dated = question.population.is_dated()

    @staticmethod
    def can_hold(plan: Plan) -> bool:
        return math.prod(plan.shape) <= MOST_COUNTS

    def years(self, progress: Progress, at_rates: AtRates | None = None) -> Iterator[YearCounts]:
        plan, question = self._plan, self._plan.question
        population = None
        for done, year in enumerate(plan.years):
            progress(done / len(plan.years), f"Counting {year or 'cases'}")
            of = year if self._population_is_dated else UNDATED
            if population is None or self._population_is_dated:
                population = self._add_up("population", question.population, of, None)
            places = self.match.places.get(year, [])
            cases, expected = self._add_up("cases", question.cases, year, places), None
            if at_rates:
                weigh = partial(at_rates, year)
                expected = self._add_up("population", question.population, of, None, weigh)
            yield YearCounts(year, cases, population, expected)

    def cases_of(self, year: int, *, dated: bool) -> tuple[Ints, Ints, Floats]:
        """The rows that `years` adds up: each one's flat position, stored date or 0, and count."""
        places, size = self.match.places.get(year, []), math.prod(self._plan.shape)
        date = "date" if dated else "0 AS date"
        none = np.empty(0, np.int64)
        found: list[tuple[Ints, Ints, Floats]] = [(none, none, np.empty(0))]
        for at, _, named in self._rows("cases", self._plan.question.cases, year, places, [date]):
            found.append((at[at < size], named["date"][at < size], named["count"][at < size]))
        position, dates, count = map(np.concatenate, zip(*found, strict=True))
        return position, dates, count

    def _add_up(
        self,
        view: str,
        table: CountTable,
        year: int,
        places: list[int] | None,
        weigh: Callable[[Ints, Columns], Floats] | None = None,
    ) -> Floats:
        units, *rest = self._plan.shape
        # One more unit gathers the rows of areas that were not chosen.
        sums = np.zeros((units + 1, *rest))
        more = ["sex", *(f"stratum_{k}" for k in range(len(table.strata)))] if weigh else []
        for at, unit_of, named in self._rows(view, table, year, places, more):
            count = weigh(unit_of.take(named["area"]), named) if weigh else named["count"]
            np.add.at(sums.reshape(-1), at, count)
        return sums[:-1]

    def _rows(
        self, view: str, table: CountTable, year: int, places: list[int] | None, more: list[str]
    ) -> Iterator[tuple[Ints, Ints, Columns]]:
        """Batches: each row's flat position, the unit of every area, and the rows' columns."""
        plan = self._plan
        units, combinations, sexes, ages = plan.shape
        width = combinations * sexes * ages
        if places == []:
            return
        unit_of = np.full(len(plan.grain.ids), units)
        unit_of[plan.units] = np.arange(units)
        unit_of = unit_of[plan.question.levels[table.level].rows_in(plan.grain.position)]
        start_of = unit_of * width
        group_of = np.searchsorted(plan.question.cases.age_groups, table.age_groups, "right") - 1
        wanted = np.flatnonzero(np.isin(group_of, plan.age_groups))
        age_of = group_of - plan.age_groups[0]

        stratum = "0"
        for own in plan.strata:
            rank = f"{own.ranks}[stratum_{table.strata.index(own.name)} + 1]"
            stratum = f"({stratum}) * {len(own.labels)} + {rank}"
        rows = f"FROM {view} WHERE year = {year}"
        for test in self._tests[view]:
            rows += f" AND {test.stored_as} IN {[-1, *np.flatnonzero(test.taken).tolist()]}"
        if places is not None:
            # A case counts once, however many of its diagnoses match.
            self._database.register("matched", pa.table({"place": pa.array(places, pa.int32())}))
            tests = (f"code_{k} IN (FROM matched)" for k in range(self._code_columns))
            rows += f" AND ({' OR '.join(tests)})"
        sex = (
            "true" if plan.sexes == [BOTH] else f"sex BETWEEN {plan.sexes[0]} AND {plan.sexes[-1]}"
        )
        age = f"age BETWEEN {wanted[0]} AND {wanted[-1]}"
        sex_place = "0" if sexes == 1 else f"sex - {MALE}"
        query = f"""SELECT area, ((({stratum}) * {sexes} + {sex_place}) * {ages})::INTEGER, age,
                    {", ".join(["count", *more])} {rows} AND {sex} AND {age}"""
        for batch in self._database.sql(query).to_arrow_reader(1 << 17):
            columns = [column.to_numpy() for column in batch.columns]
            area, offset, group = columns[:3]
            named = dict(zip(batch.column_names, columns, strict=True))
            yield start_of.take(area) + offset + age_of.take(group), unit_of, named


def covariate_values(plan: Plan, covariate: Covariate, column: str = "category") -> Floats:
    """(years, units): the covariate's category or value, NaN where it has none."""
    years = plan.years
    if not covariate.years:
        years = [UNDATED] * len(years)
    elif plan.question.cases.pooled:
        # The cases cannot be shared among the years, so their people must not change stratum.
        years = [next((y for y in years if y in covariate.years), years[0])] * len(years)
    elif years == [UNDATED]:
        if len(covariate.years) > 1:
            raise SmallAreaError(
                f"covariate {quote(covariate.name)} changes over {year_spans(covariate.years)}, "
                "but the cases have no year. Give their table's years in the dataset."
            )
        years = list(covariate.years)
    with pq.ParquetFile(covariate.file) as file:
        rows = file.read(["area", "year", column])
    area, year, value = (column.to_numpy() for column in rows.columns)
    ancestors: Ints = plan.grain.rows_in(covariate.level)[plan.units]
    by_year = {}
    for one in set(years):
        values = np.full(len(plan.question.levels[covariate.level].ids), np.nan)
        values[area[year == one]] = value[year == one]
        by_year[one] = values[ancestors]
    return np.array([by_year[one] for one in years])
