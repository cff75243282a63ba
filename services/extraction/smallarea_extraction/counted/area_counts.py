"""Reads a table of observed and expected counts by area."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from smallarea_common.arrays import Floats
from smallarea_common.reading import Rows, UserFile, read_table
from smallarea_common.reading.checks import all_rows
from smallarea_common.sexes import SEX_CODES

LARGEST_COUNT = 1e9
SMALLEST_COUNT = 1e-12


@dataclass(frozen=True, repr=False)
class AreaCounts:
    table: pd.DataFrame
    """The first columns of a map's results, blank where the file does not have them."""
    warnings: tuple[str, ...]


def read_area_counts(source: UserFile | pd.DataFrame) -> AreaCounts:
    table = read_table(source, expect=["area_id", "observed", "expected"])
    area = table.require("the area", "area_id")
    observed = table.require("the observed count", "observed")
    expected = table.require("the expected count", "expected")
    rows = all_rows(table)
    ids = pd.Series(rows.text(area), dtype="str")
    if (ids == "").any():
        raise rows.errors((ids == "").to_numpy(), area, "must be an area's id")

    counts = pd.DataFrame(
        {
            "investigation": pd.Series(None, ids.index, dtype="str"),
            "area_id": ids,
            "band_id": pd.factorize(ids, sort=True)[0] + 1,
            "genders": pd.Series(None, ids.index, dtype="Int64"),
            "population": np.nan,
            "observed": _counts(rows, observed, rows.numbers(observed, counts=True)),
            "expected": _counts(rows, expected, rows.numbers(expected)),
        }
    )
    if (column := table.find("investigation")) is not None:
        counts["investigation"] = pd.Series(rows.text(column), dtype="str").replace("", None)
    if (column := table.find("genders")) is not None:
        genders = rows.numbers(column, blank_ok=True)
        if (wrong := ~np.isin(genders, list(SEX_CODES.values())) & ~np.isnan(genders)).any():
            raise rows.errors(wrong, column, "must be 1 (male), 2 (female) or 3 (both)")
        counts["genders"] = pd.array(genders, dtype="Int64")
    if (column := table.find("population")) is not None:
        counts["population"] = rows.numbers(column, blank_ok=True, counts=True)
    if (again := counts.duplicated(["investigation", "genders", "area_id"]).to_numpy()).any():
        why = (
            "is in an earlier row too. Give each area one row, or tell its rows apart with a "
            "column called investigation or genders"
        )
        raise rows.errors(again, area, why)
    return AreaCounts(counts, tuple(table.warnings))


def _counts(rows: Rows, column: int, values: Floats) -> Floats:
    usable = (values == 0) | ((values >= SMALLEST_COUNT) & (values <= LARGEST_COUNT))
    if not usable.all():
        why = f"must be 0, or from {SMALLEST_COUNT:g} to {LARGEST_COUNT:,.0f}"
        raise rows.errors(~usable, column, why)
    return values
