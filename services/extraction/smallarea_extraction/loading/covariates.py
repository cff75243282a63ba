"""Loads a table of covariates, cutting continuous ones into quantiles."""

from collections.abc import Iterator
from pathlib import Path

import numpy as np
import pandas as pd
import pyarrow as pa

from smallarea_common.arrays import Floats, Ints
from smallarea_common.dataset.definition import CovariateSpec
from smallarea_common.errors import counted, listing, quote
from smallarea_common.progress import Progress
from smallarea_common.reading.values import Special, parse_year
from smallarea_extraction.hierarchy import Level
from smallarea_extraction.loading.cells import (
    ColumnReader,
    Vocabulary,
    category,
    place_ids,
    unmatched,
)
from smallarea_extraction.loading.kept_rows import two_rows
from smallarea_extraction.loading.notes import Notes
from smallarea_extraction.loading.old_areas import Periods
from smallarea_extraction.loading.opening import Opened
from smallarea_extraction.tables import UNDATED, UNKNOWN, Covariate, Labels, write_table

_MANY_CATEGORIES = 50


def quantile_classes(values: Floats, quantiles: int) -> Ints:
    """Each value's class from 0. A value on a cut goes below it, so equal values stay together."""
    cuts = np.quantile(values, np.arange(1, quantiles) / quantiles, method="inverted_cdf")
    classes = np.searchsorted(cuts, values, side="left")
    # Where many share the highest value, they would take the lower values in with them.
    if cuts[-1] == values.max() > values.min():
        classes[values == values.max()] = quantiles - 1
    return classes


def load_covariates(
    spec: CovariateSpec,
    opened: Opened,
    level: Level,
    files: Iterator[Path],
    notes: Notes,
    progress: Progress,
) -> list[Covariate]:
    rows, ids, vocabularies = _read(spec, opened, notes, progress)
    if notes.faults:
        return []
    places = place_ids(ids, level, notes)
    rows["area"] = places[rows["area"]]
    if strays := int((rows["area"] < 0).sum()):
        notes.warn(f"left out {counted(strays, 'row')} with {unmatched(ids, places < 0, level)}.")
    if undated := int((rows["year"] == UNKNOWN).sum()):
        notes.warn(f"left out {counted(undated, 'row')} that are not of one known year.")
    rows = _without_repeats(rows[(rows["area"] >= 0) & (rows["year"] != UNKNOWN)], level, notes)
    if level.crosswalk is not None:
        measured = [name in spec.continuous for name in opened.columns.named]
        rows = _on_todays_areas(rows, measured, Periods(level, spec.current_ids), level, notes)
    years = tuple(sorted(set(rows["year"].tolist()) - {UNDATED}))

    loaded = []
    for k, name in enumerate(opened.columns.named):
        continuous = name in spec.continuous
        part = rows.loc[rows[k].notna(), ["area", "year"]].astype(np.int32)
        values = rows[k].dropna().to_numpy()
        if not len(values):
            raise notes.refusal(f"covariate {quote(name)} has no values. Fill it in or remove it.")
        if continuous:
            labels = [str(number + 1) for number in range(spec.quantiles)]
            part = part.assign(category=quantile_classes(values, spec.quantiles), value=values)
            if (found := part["category"].nunique()) < spec.quantiles:
                notes.warn(
                    f"{quote(name)} has {counted(found, 'class', 'classes')} in place of "
                    f"{spec.quantiles} quantiles, since equal values stay together."
                )
        else:
            seen = np.array(vocabularies[name].labels, dtype=object)[values.astype(int)]
            labels = sorted(set(seen), key=lambda label: (len(label), label))
            part = part.assign(category=pd.Index(labels).get_indexer(seen))
            if len(labels) > _MANY_CATEGORIES:
                notes.warn(
                    f"{quote(name)} has {len(labels):,} categories. If it is a measurement, "
                    "list it as continuous."
                )
        table = pa.Table.from_pandas(part, preserve_index=False).replace_schema_metadata()
        write_table(file := next(files), table.schema, [table], Labels(categories=labels))
        quantiles = spec.quantiles if continuous else 0
        loaded.append(Covariate(name, file, level.position, continuous, quantiles, years))
    return loaded


def _read(
    spec: CovariateSpec, opened: Opened, notes: Notes, progress: Progress
) -> tuple[pd.DataFrame, list[str], dict[str, Vocabulary]]:
    """`line`, `area`, `year`, and a column for each covariate by position, NaN where missing."""
    roles, named = opened.columns.roles, opened.columns.named
    ids: dict[str, int] = {}
    vocabularies = {name: Vocabulary([""]) for name in spec.categorical}

    def categories(name: str) -> ColumnReader:
        return ColumnReader(named[name], lambda t: vocabularies[name].place(category(t)), notes)

    areas = ColumnReader(roles["area"], lambda text: ids.setdefault(text, len(ids)), notes)
    years = ColumnReader(roles["year"], _year, notes) if "year" in roles else None
    readers = {name: categories(name) for name in spec.categorical}
    parts = []
    for rows in opened.table.batches():
        progress(0.5, f"Reading {opened.table.name}")
        part = pd.DataFrame({"line": rows.lines, "area": areas.read(rows)})
        part["year"] = years.read(rows) if years else UNDATED
        for k, (name, column) in enumerate(named.items()):
            with notes.gathering():
                if name in readers:
                    places = readers[name].read(rows)
                    part[k] = np.where(places > 0, places, np.nan)
                else:
                    part[k] = rows.numbers(column, blank_ok=True)
        parts.append(part)
    notes.warnings += opened.table.warnings
    return pd.concat(parts, ignore_index=True), list(ids), vocabularies


def _on_todays_areas(
    rows: pd.DataFrame, continuous: list[bool], periods: Periods, level: Level, notes: Notes
) -> pd.DataFrame:
    """An area that is made of several takes the weighted mean, or the weightiest category."""
    parts = []
    for year in rows["year"].unique().tolist():
        some = rows[rows["year"] == year]
        olds = some["area"].to_numpy()
        period = periods.of_year(year) if year != UNDATED else periods.of_undated((), olds, notes)
        if len(strays := level.ids[olds[period.unknown[olds]]]):
            notes.warn(f"left out the rows of {year or 'ids'} for old areas: {listing(strays)}.")
        source, areas, weights = period.spread(olds)
        parts.append(some.iloc[source].assign(area=areas, weight=weights)[areas >= 0])
    rows, keys = pd.concat(parts, ignore_index=True), ["year", "area"]
    if not (mixed := rows.duplicated(keys, keep=False)).any():
        return rows
    rows, pieces = rows[~mixed], rows[mixed]
    joined = pd.DataFrame(index=pieces.groupby(keys).size().index)
    for k, is_continuous in enumerate(continuous):
        known = pieces[pieces[k].notna()]
        if is_continuous:
            sums = known.assign(total=known[k] * known["weight"]).groupby(keys).sum()
            joined[k] = sums["total"] / sums["weight"]
        else:
            # The first old area breaks a tie, so that the order of the file's rows does not.
            known = known.assign(category=known[k])
            votes = known.groupby([*keys, "category"], as_index=False, sort=False)[["weight"]].sum()
            best = votes.sort_values("weight", ascending=False, kind="stable").drop_duplicates(keys)
            joined[k] = best.set_index(keys)["category"]
    notes.warn(
        f"in {counted(pieces['area'].nunique(), 'area')} made of several earlier ones, a covariate "
        "is their mean by the crosswalk's weights, or their category of most weight."
    )
    return pd.concat([rows, joined.reset_index()]).sort_values(keys, ignore_index=True)


def _year(text: str) -> int:
    year = parse_year(text)
    return UNKNOWN if isinstance(year, Special) else year


def _without_repeats(rows: pd.DataFrame, level: Level, notes: Notes) -> pd.DataFrame:
    """A repeated row is harmless. Two different values for one area and year are refused."""
    rows = rows.sort_values(["year", "area", "line"])
    rows = rows.drop_duplicates([column for column in rows if column != "line"])
    clashing = rows[rows.duplicated(["year", "area"], keep=False)]
    if len(clashing):
        lines, areas, years = (clashing[name].tolist() for name in ("line", "area", "year"))
        area, year = areas[0], years[0]
        raise notes.refusal(
            f"{two_rows(lines[0], lines[1], notes)} give different values for area "
            f"{quote(level.ids[area])}{'' if year == UNDATED else f' in {year}'}. Keep one row "
            "for each area and year."
        )
    return rows
