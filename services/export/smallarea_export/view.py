"""Picks out of a study what one map shows: a field, with one row for each place."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from smallarea_common.arrays import Flags, Floats
from smallarea_common.errors import SmallAreaError, listing, unknown
from smallarea_common.results.columns import BY_INVESTIGATION, BY_SEX, MASKED
from smallarea_common.results.schema import Column
from smallarea_common.sexes import BOTH, SEX_CODES
from smallarea_common.study.definition import Investigation
from smallarea_common.study.map_options import MapOptions
from smallarea_export.basis import basis_of
from smallarea_export.classes import Classes, classify
from smallarea_export.finished import Finished
from smallarea_export.study_types import words_of

SEXES = {code: sex for sex, code in SEX_CODES.items()}
MAPPED_TABLES = ("results", "rates")


@dataclass(frozen=True)
class View:
    investigation: Investigation | None
    """None for a study of DMAP files."""
    genders: int
    further: Mapping[str, Any]
    """Its value on each further axis of the results, such as a period."""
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
        return {BY_INVESTIGATION.column: self.name, **self.further}

    @property
    def at(self) -> dict[str, Any]:
        """For `Finished.rows`."""
        return {**self.across_sexes, BY_SEX.column: self.genders}


def choose_view(
    finished: Finished, options: MapOptions, further: Mapping[str, Any] | None = None
) -> View:
    if "results" not in finished.table_names:
        raise SmallAreaError("This study's results are withheld to protect patients.")
    investigations = {item.name: item for item in finished.study.investigations}
    name = next(iter(investigations), "")
    if options.investigation:
        name = match_name("investigation", options.investigation, investigations)
    investigation = investigations.get(name)
    genders = _genders(finished, investigation, options.sex)
    further = further or {axis: each[-1] for axis, each in further_axes(finished, name).items()}
    at = {BY_INVESTIGATION.column: name, BY_SEX.column: genders, **further}
    rows = finished.rows("results", **at)
    if len(rates := finished.rows("rates", **at)):
        extra = rates[rates.columns.difference(rows.columns, sort=False)]
        # A study that is read for one field has no places, and its rates are in the same order.
        place = place_of(finished) if place_of(finished) in rates else None
        rows = rows.join(extra.set_index(rates[place]) if place else extra, on=place)
    fields = fields_of(finished, *MAPPED_TABLES)
    field = fields[
        match_name("field", options.field, fields) if options.field else _usual(finished, rows)
    ]
    values = rows[field.name].to_numpy(dtype=float, na_value=np.nan)
    masked = np.isnan(values) & bool(finished.disclosure)
    if masked.any() and MASKED.name in rows and "population" in rows:
        masked &= (rows[MASKED.name] | has_people(rows)).to_numpy()
    classes = classify(values, field, options)
    return View(investigation, genders, further, rows, field, values, masked, classes)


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


def further_axes(finished: Finished, investigation: str) -> dict[str, list[Any]]:
    """The values of each axis but investigation, sex and place. The total or the latest is last."""
    found = {}
    for axis in finished.schema("results").axes:
        if axis.role not in ("investigation", "sex", "place"):
            values = finished.rows("results", investigation=investigation)[axis.column].unique()
            found[axis.column] = sorted(values.tolist(), key=lambda one: (one == axis.total, one))
    return found


def further_words(finished: Finished, view: View) -> list[str]:
    """['Period: 2020']."""
    columns = map(finished.schema("results").column, view.further)
    return [f"{one.title}: {finished.numbers(one, view.further[one.name])}" for one in columns]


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
