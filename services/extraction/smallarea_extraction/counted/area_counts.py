"""Reads a table of observed and expected counts by area, or by area and period."""

import itertools
import re
from collections.abc import Collection, Sequence
from dataclasses import dataclass
from unicodedata import normalize

import numpy as np
import pandas as pd

from smallarea_common.arrays import Floats
from smallarea_common.errors import SmallAreaError, quote
from smallarea_common.reading import Rows, UserFile, read_table
from smallarea_common.reading.checks import all_rows
from smallarea_common.reading.header import is_number
from smallarea_common.sexes import SEX_CODES

LARGEST_COUNT = 1e9
SMALLEST_COUNT = 1e-12
_NO_CATEGORY = {"", ".", "na", "n/a", "#n/a", "nan", "<na>", "null"}
"""Unlike a number, a category may well be called "none"."""
_YEARS = re.compile(r"(\d{1,4})(?:\.0+)?(?:\s*[-–]\s*(\d{4}))?")


@dataclass(frozen=True, repr=False)
class AreaCounts:
    table: pd.DataFrame
    """The first columns of a map's results, blank where the file does not have them."""
    warnings: tuple[str, ...]
    times: pd.DataFrame | None
    """With several periods: each row's `period`, as its first year, and `period_end` if given."""
    covariates: pd.DataFrame
    """A column of numbers or a categorical for each, blank where it is missing."""


def read_area_counts(
    source: UserFile | pd.DataFrame,
    covariates: Sequence[str] = (),
    categorical: Collection[str] = (),
) -> AreaCounts:
    """Of the `covariates`, those in words are categories, and so are the `categorical`."""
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
    naming, times = counts[["investigation", "genders", "area_id"]], None
    if (column := table.find("period")) is not None and naming.duplicated().any():
        times = _periods(rows, column, table.find("period_end"))
        naming = naming.assign(period=times["period"])
    if (again := naming.duplicated().to_numpy()).any():
        rows_each = "one row" if times is None else "one row a period"
        why = (
            f"is in an earlier row too. Give each area {rows_each}, or tell its rows apart with a "
            "column called investigation, genders or period"
        )
        raise rows.errors(again, area, why)

    values = {}
    for name in covariates:
        column = table.require("a covariate", name)
        if column == observed:
            raise SmallAreaError(f"{quote(name)} is what the model explains, so is no covariate.")
        values[name] = _covariate(rows, column, name in categorical)
    return AreaCounts(counts, tuple(table.warnings), times, pd.DataFrame(values, ids.index))


def _periods(rows: Rows, column: int, end_column: int | None) -> pd.DataFrame:
    spans, codes = rows.parsed(column, _span)
    first, last = np.array(spans)[codes].T
    if end_column is not None:
        ends, codes = rows.parsed(end_column, _span)
        last = np.array(ends)[codes, 1]
        if (last < first).any():
            raise rows.errors(last < first, end_column, "is before the period's first year")
    times = pd.DataFrame({"period": first, "period_end": last})
    for earlier, later in itertools.pairwise(sorted(times.drop_duplicates().to_numpy().tolist())):
        if later[0] <= earlier[1]:
            at_fault = (first == later[0]) & (last == later[1])
            raise rows.errors(at_fault, column, "overlaps the period {} to {}".format(*earlier))
    return times if end_column is not None or (last > first).any() else times[["period"]]


def _span(text: str) -> tuple[int, int]:
    """A period's first and last years."""
    if (found := _YEARS.fullmatch(text)) and 0 <= int(found[2] or found[1]) - int(found[1]) < 200:
        return int(found[1]), int(found[2] or found[1])
    raise ValueError("must be a year, such as 2011, or a span of years, such as 2011-2015")


def _covariate(rows: Rows, column: int, categorical: bool) -> "Floats | pd.Categorical":
    texts, codes = rows.distinct(column)
    labels = [text for text in texts if text.casefold() not in _NO_CATEGORY]
    # A slip in a column of numbers must be refused, and not make categories of them all.
    if not categorical and any(map(is_number, labels)):
        return rows.numbers(column, blank_ok=True)
    spellings: dict[str, str] = {}
    for label in labels:
        usual = spellings.setdefault(normalize("NFKC", label).casefold().rstrip("."), label)
        if usual != label:
            why = f"looks like the category {quote(usual)}. Spell them alike, or rename one"
            raise rows.errors(codes == texts.index(label), column, why)
    place = {label: number for number, label in enumerate(sorted(labels, key=_natural_order))}
    places = np.array([place.get(text, -1) for text in texts])
    return pd.Categorical.from_codes(places[codes], pd.Index(list(place), dtype="str"))


def _natural_order(label: str) -> tuple[list[str], str]:
    """Alphabetical, but with 2 before 10."""
    parts = re.split(r"(\d+)", label.casefold())
    return [part.zfill(30) if part.isdigit() else part for part in parts], label


def _counts(rows: Rows, column: int, values: Floats) -> Floats:
    usable = (values == 0) | ((values >= SMALLEST_COUNT) & (values <= LARGEST_COUNT))
    if not usable.all():
        why = f"must be 0, or from {SMALLEST_COUNT:g} to {LARGEST_COUNT:,.0f}"
        raise rows.errors(~usable, column, why)
    return values
