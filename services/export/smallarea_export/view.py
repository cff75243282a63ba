"""Picks out of a study what one map shows: a field, for one investigation and sex."""

from collections.abc import Iterable
from dataclasses import dataclass

import numpy as np
import pandas as pd

from smallarea_common.arrays import Flags, Floats
from smallarea_common.errors import SmallAreaError, listing, unknown
from smallarea_common.study.definition import Investigation
from smallarea_common.study.map_options import MapOptions
from smallarea_export.basis import basis_of
from smallarea_export.classes import Classes, classify
from smallarea_export.fields import Field, field_named
from smallarea_export.finished import Finished

SEXES = {1: "male", 2: "female", 3: "both"}
SMOOTHEST_FIRST = ("smoothed_smr", "smoothed_relative_risk", "relative_risk")
_NOT_MEASURES = {"genders", "masked", "cluster", "GridID", "Latitude", "Longitude", "Area_Class"}


@dataclass(frozen=True)
class View:
    investigation: Investigation | None
    """None for a study of DMAP files."""
    genders: int
    rows: pd.DataFrame
    """The results, a row for each area, band, grid point or cluster."""
    field: Field
    values: Floats
    masked: Flags
    """Where a value is withheld, as against undefined."""
    classes: Classes

    @property
    def name(self) -> str:
        """The investigation's, if there is one."""
        return self.investigation.name if self.investigation else ""


def choose_view(finished: Finished, options: MapOptions) -> View:
    study = finished.study
    if "results" not in finished.table_names:
        raise SmallAreaError("This study's results are withheld to protect patients.")
    investigations = {item.name: item for item in study.investigations}
    name = next(iter(investigations), "")
    if options.investigation:
        name = match_name("investigation", options.investigation, investigations)
    investigation = investigations.get(name)
    genders = _genders(finished, investigation, options.sex)
    rows = rows_for(finished.results, name, genders)
    rates = rows_for(finished.table("rates"), name, genders)
    if len(rates):
        extra = rates.set_index("band_id")[rates.columns.difference(rows.columns, sort=False)]
        rows = rows.join(extra, on="band_id")
    measures = measures_in(rows, study.type)
    column = (
        match_name("field", options.field, measures) if options.field else _usual(finished, rows)
    )
    values = rows[column].to_numpy(dtype=float, na_value=np.nan)
    field = field_named(column)
    masked = np.isnan(values) & bool(finished.disclosure)
    if masked.any() and "masked" in rows:
        masked &= (rows["masked"] | (rows["population"] > 0)).to_numpy()
    classes = classify(values, field, options)
    return View(investigation, genders, rows, field, values, masked, classes)


def measures_in(table: pd.DataFrame, study_type: str) -> list[str]:
    """The columns that can be mapped."""
    others = _NOT_MEASURES | ({"band_id"} if study_type == "disease_mapping" else set())
    return [column for column in table.select_dtypes(["number", "bool"]) if column not in others]


def rows_for(table: pd.DataFrame, investigation: str, genders: int | None = None) -> pd.DataFrame:
    """The rows of any of a study's tables for one investigation and, if given, one sex."""
    if "investigation" in table:
        table = table[table["investigation"] == investigation]
    if genders and "genders" in table:
        table = table[table["genders"] == genders]
    return table.reset_index(drop=True)


def sexes_of(finished: Finished, investigation: Investigation | None) -> list[int]:
    """The values of `genders` that have results, the most inclusive last."""
    if investigation is None:
        return [3]
    if finished.study.kind.takes_records:
        counted = list(basis_of(finished, investigation).sexes)
        return counted if len(counted) == 1 else [3]
    return sorted(rows_for(finished.results, investigation.name)["genders"].unique().tolist())


def match_name(what: str, name: str, known: Iterable[str]) -> str:
    """`name` as `known` spells it."""
    spelt = {candidate.casefold(): candidate for candidate in known}
    if name.casefold() not in spelt:
        raise unknown(what, name, spelt.values())
    return spelt[name.casefold()]


def _genders(finished: Finished, investigation: Investigation | None, sex: str | None) -> int:
    present = {SEXES[code]: code for code in sexes_of(finished, investigation)}
    if sex and sex not in present:
        raise SmallAreaError(f"There are no results for sex {sex!r}, only for {listing(present)}.")
    return present[sex] if sex else max(present.values())


def _usual(finished: Finished, rows: pd.DataFrame) -> str:
    if finished.study.type == "disease_mapping":
        known = (name for name in SMOOTHEST_FIRST if name in rows and rows[name].notna().any())
        return next(known, "relative_risk")
    usual = {"risk_analysis": "band_id", "spatial_filter": "WSMR", "cluster_scan": "p_value"}
    return usual[finished.study.type]
