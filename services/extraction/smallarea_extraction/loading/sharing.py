"""Shares the counts of earlier areas among today's, by the weights of their crosswalks.

Cases and people are shared alike, so each part of an old area keeps that area's rates.
"""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.parquet as pq

from smallarea_common.arrays import Ints
from smallarea_common.dataset.definition import CountSpec
from smallarea_common.errors import counted, listing, quote
from smallarea_common.spans import upper_limits, year_spans
from smallarea_common.study.case_flow import Fate
from smallarea_extraction.database import attach
from smallarea_extraction.loading.kept_rows import Work
from smallarea_extraction.loading.old_areas import BEYOND, Period, Periods
from smallarea_extraction.loading.placing import is_placed
from smallarea_extraction.read_ahead import read_ahead
from smallarea_extraction.tables import (
    UNDATED,
    UNKNOWN,
    CountTable,
    Labels,
    read_labels,
    write_table,
)


def on_todays_areas(table: CountTable, spec: CountSpec, work: Work) -> CountTable:
    """Rewrites the table's two files, whose areas may so far be rows of old ids."""
    if work.level.crosswalk is None:
        return table
    periods = Periods(work.level, spec.current_ids or is_placed(work.opened.columns))
    _state_merging(periods, work)
    attach(work.database, "stored", table.file)
    found = work.database.sql("SELECT DISTINCT year, area FROM stored ORDER BY ALL").fetchnumpy()
    years, used = np.asarray(found["year"]), np.asarray(found["area"])
    if table.pooled or (years == UNDATED).all():
        undated = periods.of_undated(table.years, np.unique(used), work.notes)
        by_year = dict.fromkeys([UNDATED, *years.tolist()], undated)
    else:
        by_year = {year: periods.of_year(year) for year in np.unique(years).tolist()}
    for period in periods.all[:-1]:
        own = [year for year, of in by_year.items() if of is period]
        periods.check(period, np.unique(used[np.isin(years, own)]), work.notes)

    sharer = _Sharer(table, work, periods, by_year)
    if any(period.moved[used[years == year]].any() for year, period in by_year.items()):
        sharer.rewrite_kept()
    sharer.rewrite_left_out()
    sharer.report()
    lost = sum(part["count"].sum() for part in sharer.lost)
    if lost and np.isclose(lost, table.total):
        raise work.notes.refusal(
            "none of its ids is an area's in the year of its row. Check the crosswalk's until."
        )
    notes = work.notes
    doubts, statements = tuple(notes.doubts), tuple(notes.statements)
    return replace(table, total=table.total - lost, doubts=doubts, statements=statements)


def _state_merging(periods: Periods, work: Work) -> None:
    if len(members := periods.merged):
        work.notes.state(
            f"Because boundaries changed, {counted(len(members), 'area')} of level "
            f"{quote(work.level.name)} were merged into {members['area'].nunique():,}: the "
            "smallest units whose boundaries did not."
        )


class _Sharer:
    def __init__(
        self, table: CountTable, work: Work, periods: Periods, by_year: dict[int, Period]
    ) -> None:
        self._table, self._work, self._periods, self._by_year = table, work, periods, by_year
        self._ids = work.level.ids.to_numpy(object)
        self._split: dict[int, float] = {}
        self.lost: list[pd.DataFrame] = []

    def rewrite_kept(self) -> None:
        file = self._table.file
        written = file.rename(file.with_suffix(".old-areas"))
        with pq.ParquetFile(written) as old:
            schema = old.schema_arrow.remove_metadata()
            if self._table.population:
                schema = schema.append(pa.field("shared", pa.bool_()))
            with read_ahead(self._parts(old, schema)) as parts:
                write_table(file, schema, parts, read_labels(written))
        written.unlink()

    def _parts(self, old: pq.ParquetFile, schema: pa.Schema) -> Iterator[pa.Table]:
        for group in range(old.num_row_groups):
            self._work.progress(1, f"Sharing out {self._work.notes.file}")
            stored = old.read_row_group(group)
            rows = {name: stored[name].to_numpy() for name in stored.column_names}
            year = int(rows["year"][0])
            period, olds = self._by_year[year], rows["area"]
            if not period.moved[olds].any():
                unshared = stored.append_column("shared", [np.zeros(len(olds), bool)])
                yield unshared.select(schema.names)
                continue
            source, areas, weights = period.spread(olds)
            # The counts, and any expected counts beside them.
            rows = {
                name: values[source] * weights if values.dtype.kind == "f" else values[source]
                for name, values in rows.items()
            }
            rows["shared"] = (period.parts[olds] > 1)[source]
            if split := rows["count"].sum(where=rows["shared"]):
                self._split[year] = self._split.get(year, 0) + split
            if (gone := areas < 0).any():
                lost = pd.DataFrame({name: values[gone] for name, values in rows.items()})
                self.lost.append(self._as_left_out(lost, areas[gone]))
            rows["area"] = areas
            if not gone.all():
                yield pa.table({name: rows[name][~gone] for name in schema.names})

    def _as_left_out(self, rows: pd.DataFrame, why: Ints) -> pd.DataFrame:
        table = self._table
        return rows.assign(
            fate=np.where(why == BEYOND, Fate.BEYOND_BOUNDARIES.key, Fate.UNKNOWN_AREA.key),
            area_id=self._ids[rows["area"]],
            area=UNKNOWN,
            age_lower=np.array([*table.age_groups, UNKNOWN])[rows["age"]],
            age_upper=np.array([*upper_limits(table.age_groups, table.oldest), UNKNOWN])[
                rows["age"]
            ],
        )

    def rewrite_left_out(self) -> None:
        """Rows that were left out for another reason still belong somewhere."""
        assert self._table.left_out is not None
        stored = pq.read_table(self._table.left_out)
        rows = stored.to_pandas()
        parts = [rows[rows["area"] < 0], *self.lost]
        rows = rows[rows["area"] >= 0]
        periods = list(map(self._period_of, rows["year"].tolist(), rows["area"].tolist()))
        for period in dict.fromkeys(periods):
            some = rows[[one is period for one in periods]]
            source, areas, weights = period.spread(some["area"].to_numpy())
            some = some.iloc[source]
            ids = np.where(areas < 0, self._ids[some["area"]], "")
            count = some["count"] * weights
            parts.append(some.assign(area=areas.clip(min=UNKNOWN), area_id=ids, count=count))
        keys = [name for name in stored.column_names if name != "count"]
        rows = pd.concat(
            [part.reindex(columns=stored.column_names, fill_value=UNKNOWN) for part in parts]
        )
        rows = rows.groupby(keys, as_index=False)[["count"]].sum()
        whole = pa.table({name: rows[name].tolist() for name in stored.column_names})
        write_table(self._table.left_out, stored.schema.remove_metadata(), [whole], Labels())

    def _period_of(self, year: int, area: int) -> Period:
        if year == UNKNOWN:
            return self._periods.latest_knowing(area)
        return self._by_year.get(year) or self._periods.of_year(year)

    def report(self) -> None:
        table, notes = self._table, self._work.notes
        nouns = ("case", "cases") if table.population else ("person", "people")
        if self._split:
            years = table.years if table.pooled else set(self._split) - {UNDATED}
            when = f" of {year_spans(years)}" if years else ""
            amount = counted(sum(self._split.values()), *nouns)
            notes.warn(
                f"shared out {amount}{when} among today's areas, by the crosswalk's weights."
            )
        # Said whatever the counts are, so that it tells a restricted reader nothing of them.
        if splits := [one.until for one in self._by_year.values() if (one.parts > 1).any()]:
            notes.state(
                f"The {nouns[1]} in table {quote(table.name)} were recorded, up to {max(splits)}, "
                "for earlier boundaries. Where an area was later split, they were shared among "
                "today's areas by the weights of a crosswalk."
            )
        for fate, why in (
            (Fate.UNKNOWN_AREA, "whose ids are those of other years than their rows'"),
            (Fate.BEYOND_BOUNDARIES, "in parts of old areas that lie beyond the map"),
        ):
            lost = [part[(part["fate"] == fate.key) & (part["count"] > 0)] for part in self.lost]
            if sum(map(len, lost)):
                rows = pd.concat(lost)
                amount = counted(rows["count"].sum(), *nouns)
                notes.warn(f"left out {amount} {why}: {listing(sorted(set(rows['area_id'])))}.")
