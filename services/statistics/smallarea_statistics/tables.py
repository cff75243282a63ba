"""The tables of a study, and the columns that disease maps and risk analyses share."""

from collections import defaultdict
from collections.abc import Mapping
from dataclasses import dataclass, fields

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from smallarea_common.arrays import Floats, Ints
from smallarea_common.counts import Counts
from smallarea_common.study.options import Rates
from smallarea_statistics.limits import Estimate, risk_columns
from smallarea_statistics.rates import crude_rates, direct_rates, indirect_rates
from smallarea_statistics.standard_populations import chosen_standard
from smallarea_statistics.standardise import Standardised

OF_MODELS = ("terms", "trends", "curve")
"""The tables that the command `smooth` writes too. The investigation and the sex come last."""


@dataclass(frozen=True, eq=False)
class StudyTables:
    """A study's tables. One that the study does not make is None."""

    results: pd.DataFrame
    rates: pd.DataFrame | None
    models: pd.DataFrame | None = None
    homogeneity: pd.DataFrame | None = None
    stone: pd.DataFrame | None = None
    sites: pd.DataFrame | None = None
    meta_analysis: pd.DataFrame | None = None
    terms: pd.DataFrame | None = None
    trends: pd.DataFrame | None = None
    curve: pd.DataFrame | None = None
    totals: pd.DataFrame | None = None
    overall: pd.DataFrame | None = None
    annual_change: pd.DataFrame | None = None

    def named(self) -> dict[str, pd.DataFrame]:
        """The tables that were made, by the names of their files."""
        tables = {field.name: getattr(self, field.name) for field in fields(self)}
        return {name: table for name, table in tables.items() if table is not None}


@dataclass(frozen=True)
class Analysis:
    """One investigation's tables, still without its name."""

    tables: StudyTables
    warnings: tuple[str, ...]


@dataclass(frozen=True)
class RatesTable:
    table: pd.DataFrame | None
    """None if the data has no population."""
    warnings: tuple[str, ...]


def stacked(investigations: Mapping[str, StudyTables]) -> StudyTables:
    """Put the tables of the investigations under each other, with their names beside."""
    parts = defaultdict(list)
    for investigation, tables in investigations.items():
        for name, table in tables.named().items():
            labelled = table.copy(deep=False)
            place = list(table).index("genders") if name in OF_MODELS else 0
            labelled.insert(place, "investigation", pd.Series(investigation, table.index, "str"))
            parts[name].append(labelled)
    whole = {name: pd.concat(part, ignore_index=True) for name, part in parts.items()}
    return StudyTables(rates=whole.pop("rates", None), **whole)


def by_gender(labels: pd.DataFrame, genders: Ints, **columns: Floats) -> pd.DataFrame:
    """Each row of `labels` once for each gender. The columns have shape (labels, genders)."""
    rows = labels.take(np.arange(len(labels)).repeat(genders.size)).reset_index(drop=True)
    return rows.assign(
        genders=np.tile(genders.astype(np.int64), len(labels)),
        **{name: values.ravel() for name, values in columns.items()},
    )


def unit_labels(area_ids: ArrayLike) -> pd.DataFrame:
    """The leading columns of results and rates, for areas or for bands (whose ids are None)."""
    labels = pd.DataFrame({"area_id": pd.array(area_ids, dtype="str")})
    return labels.assign(band_id=np.arange(1, len(labels) + 1))


def risks_table(labels: pd.DataFrame, totals: Standardised) -> pd.DataFrame:
    return by_gender(
        labels,
        totals.genders,
        population=totals.population,
        observed=totals.observed,
        expected=totals.expected,
        **risk_columns(totals.observed, totals.expected),
    )


def rates_table(
    labels: pd.DataFrame,
    totals: Standardised,
    counts: Counts,
    unit: Ints,
    rates: Rates | None,
) -> RatesTable:
    """`unit` is each area's row in `labels` and `totals`."""
    if not counts.has_people:
        return RatesTable(None, ())
    columns = crude_columns(totals) | _rate("indirect", indirect_rates(totals))
    if rates is None:
        return RatesTable(by_gender(labels, totals.genders, **columns), ())
    standard = chosen_standard(rates)
    direct = direct_rates(counts, unit, len(labels), standard)
    table = by_gender(labels, totals.genders, **columns, **_rate("direct", direct.rate))
    return RatesTable(table.assign(standard=standard.name), direct.warnings)


def crude_columns(totals: Standardised) -> dict[str, Floats]:
    return _rate("crude", crude_rates(totals))


def _rate(kind: str, rate: Estimate) -> dict[str, Floats]:
    return {
        f"{kind}_rate": rate.value,
        f"{kind}_lower95": rate.lower95,
        f"{kind}_upper95": rate.upper95,
    }
