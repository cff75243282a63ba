"""Picks out of a study what one map shows: a field, with one row for each place."""

from collections.abc import Iterable
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from smallarea_common.arrays import Flags, Floats
from smallarea_common.errors import SmallAreaError, listing, unknown
from smallarea_common.results.columns import BY_INVESTIGATION, BY_PERIOD, BY_SEX, MASKED, OBSERVED
from smallarea_common.results.schema import Column
from smallarea_common.sexes import BOTH, SEX_CODES
from smallarea_common.study.basis import Basis
from smallarea_common.study.definition import Investigation
from smallarea_common.study.map_options import MapOptions
from smallarea_export.basis import basis_of
from smallarea_export.classes import Classes, classify
from smallarea_export.finished import Finished
from smallarea_export.periods import Period, period_holding, periods_of
from smallarea_export.study_types import words_of

SEXES = {code: sex for sex, code in SEX_CODES.items()}
MAPPED_TABLES = ("results", "rates", "trends")


@dataclass(frozen=True)
class View:
    investigation: Investigation | None
    """None for a study of DMAP files."""
    genders: int
    period: Period | None
    """None if it is of all the years."""
    table: str
    """That of its rows: "results" or, for a study's periods taken together, "totals"."""
    rows: pd.DataFrame
    """The results, a row for each area, band, grid point or cluster."""
    field: Column
    values: Floats
    masked: Flags
    """Where a value is withheld, as against undefined."""
    classes: Classes

    @property
    def name(self) -> str:
        """The investigation's, if there is one."""
        return self.investigation.name if self.investigation else ""

    @property
    def across_sexes(self) -> dict[str, Any]:
        """For `Finished.rows`."""
        when = {BY_PERIOD.column: self.period.first_year} if self.period else {}
        return {BY_INVESTIGATION.column: self.name, **when}

    @property
    def across_periods(self) -> dict[str, Any]:
        """For `Finished.rows`."""
        return {BY_INVESTIGATION.column: self.name, BY_SEX.column: self.genders}

    @property
    def at(self) -> dict[str, Any]:
        """For `Finished.rows`."""
        return {**self.across_sexes, BY_SEX.column: self.genders}


def choose_view(finished: Finished, options: MapOptions) -> View:
    """A period's classes come from the values of every period, so that a colour means one thing."""
    if "results" not in finished.table_names:
        raise SmallAreaError("This study's results are withheld to protect patients.")
    investigations = {item.name: item for item in finished.study.investigations}
    name = next(iter(investigations), "")
    if options.investigation:
        name = match_name("investigation", options.investigation, investigations)
    investigation = investigations.get(name)
    genders = _genders(finished, investigation, options.sex)
    who = {BY_INVESTIGATION.column: name, BY_SEX.column: genders}
    rows = _joined(finished, "results", "rates", who)
    fields = fields_of(finished, *MAPPED_TABLES)
    field = fields[
        match_name("field", options.field, fields) if options.field else _usual(finished, rows)
    ]
    periods = periods_of(finished, investigation)
    period = period_holding(options.period, periods) if options.period else None
    is_summed = not period and field.name in fields_of(finished, "totals")
    table = "results"
    if periods and (is_summed or field.name in fields_of(finished, "trends")):
        table, period, rows = "totals", None, _joined(finished, "totals", "trends", who)
    elif periods:
        period = period or periods[-1]
    classes = classify(_values(rows, field), field, options)
    return View(
        investigation, genders, period, table, *_shown(finished, rows, field, period), classes
    )


def whole_view(finished: Finished, view: View) -> View:
    """Of the same people in all the years. It is `view` itself unless that is of one period."""
    if not view.period:
        return view
    whole = MapOptions(investigation=view.name, sex=SEXES[view.genders], field=OBSERVED.name)
    return choose_view(finished, whole)


def period_views(finished: Finished, view: View, periods: Iterable[Period]) -> list[View]:
    """The same map as `view`, which is of one period, for each of these."""
    rows, who = _joined(finished, "results", "rates", view.across_periods), view.investigation
    return [
        View(
            who,
            view.genders,
            one,
            view.table,
            *_shown(finished, rows, view.field, one),
            view.classes,
        )
        for one in periods
    ]


def basis_shown(finished: Finished, view: View) -> Basis:
    """With only the years that the view shows."""
    assert view.investigation
    basis = basis_of(finished, view.investigation)
    return basis.model_copy(update={"years": view.period.years}) if view.period else basis


def _joined(finished: Finished, table: str, beside: str, who: dict[str, Any]) -> pd.DataFrame:
    rows, more = finished.rows(table, **who), finished.rows(beside, **who)
    if more.empty:
        return rows
    extra = more[more.columns.difference(rows.columns, sort=False)]
    # A study that is read for one field has no places, and its tables are in the same order.
    if place_of(finished) not in more:
        return rows.join(extra)
    keys = [name for name in (place_of(finished), BY_PERIOD.column) if name in more]
    return rows.merge(more[keys].join(extra), how="left", on=keys)


def _shown(
    finished: Finished, rows: pd.DataFrame, field: Column, period: Period | None
) -> tuple[pd.DataFrame, Column, Floats, Flags]:
    if period:
        rows = rows[rows[BY_PERIOD.column] == period.first_year].reset_index(drop=True)
    values = _values(rows, field)
    masked = np.isnan(values) & bool(finished.disclosure)
    if masked.any() and MASKED.name in rows and "population" in rows:
        masked &= (rows[MASKED.name] | has_people(rows)).to_numpy()
    return rows, field, values, masked


def _values(rows: pd.DataFrame, field: Column) -> Floats:
    values: Floats = rows[field.name].to_numpy(dtype=float, na_value=np.nan)
    return values


def has_people(rows: pd.DataFrame) -> pd.Series:
    """Where the data has no population, a row is empty only if it is known to expect no case."""
    return rows["population"].fillna(rows.get("expected", 1)).ne(0)


def fields_of(finished: Finished, *tables: str) -> dict[str, Column]:
    """The columns that can be mapped, by name."""
    columns = (
        finished.schema(table).column(name)
        for table in tables
        if table in finished.tables
        for name in finished.tables[table].header().select_dtypes(["number", "bool"])
    )
    return {one.name: one for one in columns if one.measure != "label" and one.name != MASKED.name}


def place_of(finished: Finished) -> str:
    """The column that tells a view's rows apart."""
    axis = finished.schema("results").axis("place")
    assert axis
    return axis.column


def sexes_of(finished: Finished, investigation: Investigation | None) -> list[int]:
    """The codes of the sexes that have results, the most inclusive last."""
    if investigation is None:
        return [BOTH]
    if axis := finished.schema("results").axis("sex"):
        rows = finished.rows("results", investigation=investigation.name)
        return sorted(rows[axis.column].unique().tolist())
    counted = list(basis_of(finished, investigation).sexes)
    return counted if len(counted) == 1 else [BOTH]


def match_name(what: str, name: str, known: Iterable[str]) -> str:
    """`name` as `known` spells it."""
    spelt = {candidate.casefold(): candidate for candidate in known}
    if name.casefold() not in spelt:
        raise unknown(what, name, spelt.values())
    return spelt[name.casefold()]


def _genders(finished: Finished, investigation: Investigation | None, sex: str | None) -> int:
    present: dict[str, int] = {SEXES[code]: code for code in sexes_of(finished, investigation)}
    if sex and sex not in present:
        raise SmallAreaError(f"There are no results for sex {sex!r}, only for {listing(present)}.")
    return present[sex] if sex else max(present.values())


def _usual(finished: Finished, rows: pd.DataFrame) -> str:
    usual = words_of(finished).usual_fields
    return next((name for name in usual if name in rows and rows[name].notna().any()), usual[-1])
