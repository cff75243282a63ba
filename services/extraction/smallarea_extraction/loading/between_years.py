"""Fills in the years that a population has no estimate for, stratum by stratum."""

from bisect import bisect_right
from collections.abc import Iterator, Sequence
from dataclasses import replace
from pathlib import Path

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.parquet as pq

from smallarea_common.arrays import Floats, Ints
from smallarea_common.dataset.definition import PopulationSpec
from smallarea_common.progress import Progress
from smallarea_common.spans import filled_years
from smallarea_extraction.read_ahead import read_ahead
from smallarea_extraction.tables import UNDATED, CountTable, Labels, read_labels, write_table

_Estimate = tuple[dict[str, Ints], Floats]
"""The columns that tell the strata apart, and their people."""


def fill_years(
    specs: Sequence[PopulationSpec],
    population: list[CountTable],
    cases: Sequence[CountTable],
    warnings: list[str],
    progress: Progress,
) -> None:
    """Replaces those of `population` that ask for it. Makes only the years that can be studied."""
    for place, table in enumerate(population):
        spec = next(spec for spec in specs if spec.name == table.name)
        if not spec.between_years:
            continue
        given = _years_in(table.file)
        if given == [UNDATED]:
            warnings.append(f"{spec.file}: it has no years, so between_years is not used.")
            continue
        studied = [year for one in cases if one.population == table.name for year in one.years]
        span = studied or given
        first, last = spec.years or (max(min(span), given[0]), max(span))
        wanted = set(range(first, last + 1))
        years = sorted(wanted if spec.years else wanted | set(given))
        if years != given:
            population[place] = _filled(table, given, years, progress)
            if what := filled_years(given, years):
                warnings.append(f"{spec.file}: the population {what}.")


def _years_in(file: Path) -> list[int]:
    """Each row group is of one year."""
    about = pq.read_metadata(file)
    column = about.schema.names.index("year")
    groups = map(about.row_group, range(about.num_row_groups))
    return sorted({group.column(column).statistics.min for group in groups})


def _filled(
    table: CountTable, given: list[int], years: list[int], progress: Progress
) -> CountTable:
    estimates = table.file.rename(table.file.with_suffix(".estimates"))
    schema = pq.read_schema(estimates).remove_metadata()
    totals = []

    def parts() -> Iterator[pa.Table]:
        held: tuple[int, int] | None = None
        for done, year in enumerate(years):
            progress(done / len(years), f"Filling in the population of {year}")
            before, after, share = _around(year, given)
            if held != (before, after):
                held = before, after
                columns, start, end = _aligned(estimates, before, after)
            people = start + share * (end - start)
            totals.append(people.sum())
            yield pa.table(
                columns | {"year": np.full(len(people), year, np.int16), "count": people}
            ).select(schema.names)

    with read_ahead(parts()) as coming:
        write_table(table.file, schema, coming, read_labels(estimates))
    estimates.unlink()
    if table.left_out:
        _fill_left_out(table.left_out, given, years)
    return replace(table, years=tuple(years), given_years=tuple(given), total=float(sum(totals)))


def _around(year: int, given: list[int]) -> tuple[int, int, float]:
    """The estimates before and after a year, and how far it is from the one to the other."""
    at = bisect_right(given, year)
    before, after = given[max(at - 1, 0)], given[min(at, len(given) - 1)]
    if year == before or before == after:
        return before, before, 0
    return before, after, (year - before) / (after - before)


def _aligned(file: Path, before: int, after: int) -> tuple[dict[str, Ints], Floats, Floats]:
    """Two years' people in the same strata. A stratum that has no row in a year has nobody."""
    first, start = _estimate(file, before)
    if before == after:
        return first, start, start
    second, end = _estimate(file, after)
    if all(np.array_equal(first[name], second[name]) for name in first):
        return first, start, end
    both = {name: np.append(first[name], second[name]) for name in first}
    stratum = np.zeros(len(start) + len(end), np.int64)
    for values in both.values():
        if stratum.max() > 1 << 31:
            stratum = pd.factorize(stratum)[0]
        stratum = stratum * (int(values.max()) + 1) + values
    _, example, stratum = np.unique(stratum, return_index=True, return_inverse=True)
    return (
        {name: values[example] for name, values in both.items()},
        np.bincount(stratum[: len(start)], start, len(example)).astype(float),
        np.bincount(stratum[len(start) :], end, len(example)).astype(float),
    )


def _estimate(file: Path, year: int) -> _Estimate:
    with file.open("rb") as stream:
        rows = pq.read_table(stream, filters=[("year", "=", year)])
    keys = [name for name in rows.column_names if name not in ("year", "count")]
    return {name: rows[name].to_numpy() for name in keys}, rows["count"].to_numpy()


def _fill_left_out(file: Path, given: list[int], years: list[int]) -> None:
    """A study asks whether a place that has no boundary has people in each of its years."""
    stored = pq.read_table(file)
    rows = stored.to_pandas()
    parts = [rows]
    for year in set(years) - set(given):
        before, after, share = _around(year, given)
        for source, weight in ((before, 1 - share), (after, share)):
            some = rows[rows["year"] == source]
            parts += [some.assign(year=year, count=some["count"] * weight)] * (weight > 0)
    rows = pd.concat(parts)
    whole = pa.table({name: rows[name].tolist() for name in stored.column_names})
    write_table(file, stored.schema.remove_metadata(), [whole], Labels())
