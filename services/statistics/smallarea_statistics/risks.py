"""The counts, risks and rates of a study's areas or bands, by period if it has periods.

Every row of the results is then of one period, so that a sum over them counts no case twice. The
sums over periods and over areas have tables of their own.
"""

from collections.abc import Sequence
from dataclasses import asdict, dataclass, replace

import numpy as np
import pandas as pd

from smallarea_common.arrays import Floats, Ints
from smallarea_common.counts import Counts, Period
from smallarea_common.progress import Progress
from smallarea_common.results.of_periods import WHOLE_AREA
from smallarea_common.spans import year_spans
from smallarea_common.study.options import StudyOptions
from smallarea_statistics.annual_change import annual_change
from smallarea_statistics.predictors import Periods
from smallarea_statistics.standardise import Standardised, standardise
from smallarea_statistics.tables import StudyTables, crude_columns, rates_table, risks_table

_MOST_WARNED = 3
"""Periods whose own rates are warned of. The same fault usually runs through them all."""


@dataclass(frozen=True)
class Risks:
    tables: StudyTables
    """The rows of `results` are in order of unit, period and gender."""
    by_area: Standardised
    """With all the periods together."""
    periods: Periods | None
    rate_warnings: tuple[str, ...]

    def of(self, column: str) -> Floats:
        """Of the results, as (units, genders), or as (units, periods, genders)."""
        periods = (self.periods.times.size,) if self.periods else ()
        values: Floats = self.tables.results[column].to_numpy(float)
        return values.reshape(-1, *periods, self.by_area.genders.size)


def tabulate_risks(
    counts: Counts, labels: pd.DataFrame, unit: Ints, options: StudyOptions, progress: Progress
) -> Risks:
    """`labels` name the units, which are areas or bands. `unit` is each area's row among them."""
    progress(0, "Calculating expected counts")
    by_area = standardise(counts, len(unit), options)
    if not counts.periods:
        totals = by_area.combined(unit, len(labels))
        rates = rates_table(labels, totals, counts, unit, options.rates)
        tables = StudyTables(risks_table(labels, totals), rates.table)
        return Risks(tables, by_area, None, rates.warnings)

    results, rate_tables, overall = [], [], []
    expected = np.zeros_like(by_area.expected)
    notes, rate_notes = [], []
    for done, period in enumerate(counts.periods):
        progress(done / len(counts.periods), f"Calculating expected counts of {period.years[0]}")
        own = period.read()
        areas = standardise(own, len(unit), options)
        expected += areas.expected
        totals = areas.combined(unit, len(labels))
        rates = rates_table(labels, totals, own, unit, options.rates)
        results.append(_dated(risks_table(labels, totals), period))
        rate_tables.append(_dated(rates.table, period))
        overall.append(_overall(areas.combined(np.zeros_like(unit), 1), period))
        notes.append(areas.warnings)
        rate_notes.append(rates.warnings)
    by_area = replace(by_area, expected=expected)
    if options.periods and options.periods.standardise_each:
        by_area = replace(by_area, warnings=_by_period(notes, counts.periods))
    tables = StudyTables(
        _by_unit(results),
        _by_unit(rate_tables) if counts.has_people else None,
        totals=risks_table(labels, by_area.combined(unit, len(labels))),
        overall=pd.concat(overall, ignore_index=True),
    )
    return Risks(tables, by_area, periods_of(counts), _by_period(rate_notes, counts.periods))


def periods_of(counts: Counts) -> Periods:
    first_years = np.array([period.years[0] for period in counts.periods])
    return Periods(first_years, np.array([np.mean(one.years) + 0.5 for one in counts.periods]))


def annual_changes(
    periods: Periods, overall: pd.DataFrame, bands: pd.DataFrame | None = None
) -> pd.DataFrame:
    """Of the whole study area, and of each band if their results are given."""
    rows = overall if bands is None else pd.concat([overall.assign(band_id=WHOLE_AREA), bands])
    keys = ["genders"] if bands is None else ["band_id", "genders"]
    changes = []
    for values, series in rows.groupby(keys):
        observed, expected = (series[name].to_numpy(float) for name in ("observed", "expected"))
        change = annual_change(observed, expected, periods.times)
        changes.append(dict(zip(keys, values, strict=True)) | asdict(change))
    return pd.DataFrame(changes)


def periods_last(table: pd.DataFrame) -> pd.DataFrame:
    """So that every other column has the place that it has without periods."""
    return table[sorted(table.columns, key=lambda name: name in ("period", "period_end"))]


def _dated(table: pd.DataFrame | None, period: Period) -> pd.DataFrame:
    rows = pd.DataFrame() if table is None else table
    return rows.assign(period=period.years[0], period_end=period.years[-1])


def _by_unit(periods: Sequence[pd.DataFrame]) -> pd.DataFrame:
    """It empties the periods' tables a column at a time, since a nation's take gigabytes."""
    order = np.concatenate([table["band_id"] for table in periods]).argsort(kind="stable")
    columns = {
        name: pd.concat([table.pop(name) for table in periods]).array.take(order)
        for name in list(periods[0])
    }
    return pd.DataFrame(columns, copy=False)


def _overall(whole: Standardised, period: Period) -> pd.DataFrame:
    table = risks_table(_dated(pd.DataFrame(index=[0]), period), whole)
    return table.assign(**{name: rate.ravel() for name, rate in crude_columns(whole).items()})


def _by_period(notes: Sequence[tuple[str, ...]], periods: Sequence[Period]) -> tuple[str, ...]:
    warned = [(period, said) for period, said in zip(periods, notes, strict=True) if said]
    warnings = [
        f"In {year_spans(period.years)}: {one}"
        for period, said in warned[:_MOST_WARNED]
        for one in said
    ]
    if later := [year for period, _ in warned[_MOST_WARNED:] for year in period.years]:
        warnings.append(f"There are warnings of that kind for {year_spans(later)} too.")
    return tuple(warnings)
