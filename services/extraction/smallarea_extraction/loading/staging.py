"""Reads a table of counts once, into a Parquet file of small integers that can be queried.

What its rows mean together (which are totals, what the age groups are) is settled afterwards.
"""

from collections import Counter
from collections.abc import Mapping, Sequence
from contextlib import ExitStack
from dataclasses import dataclass
from pathlib import Path

import numpy as np
import pyarrow as pa
import pyarrow.parquet as pq

from smallarea_common.dataset.definition import CountSpec
from smallarea_common.errors import counted, listing, quote
from smallarea_common.progress import Progress
from smallarea_common.reading import Rows
from smallarea_common.reading.values import AgeRange
from smallarea_extraction.hierarchy import Level
from smallarea_extraction.loading.notes import MOST_FAULTS, Notes
from smallarea_extraction.loading.opening import Opened
from smallarea_extraction.loading.row_reader import RowReader
from smallarea_extraction.loading.where import RowFilter
from smallarea_extraction.read_ahead import read_ahead


@dataclass(frozen=True)
class Staged:
    """The file has `line`, `area`, `year`, `sex`, `age`, `stratum_k`, `code_k`, `totals`, `count`.

    It also has `other_k` for the unused column at k. Areas, ages, strata, codes and those are
    positions in the lists here.
    """

    file: Path
    rows: int
    ids: list[str]
    ages: list[AgeRange]
    strata: dict[str, list[str]]
    codes: list[str]
    code_columns: int
    total_bits: dict[str, int]
    """The bit of `totals` that is set where a row sums over the year, the sex, and so on."""
    other_bits: dict[str, int]
    """Likewise for columns that the dataset does not use, where 'All' may mean anything."""
    role_bits: dict[str, int]
    """`total_bits` by the file's columns."""
    others: dict[int, list[str]]
    foot: pa.Table | None
    """The table's last row, in the file's form, if it was a total."""
    unwanted: float
    """The sum of the rows that `where` does not keep."""
    has_dates: bool = False
    """If so, the file has `date`: each case's month and day, as `dates.py` stores them."""

    @property
    def labelled(self) -> list[str]:
        strata = [f"stratum_{k}" for k in range(len(self.strata))]
        return strata + [f"code_{k}" for k in range(self.code_columns)]


def stage(
    spec: CountSpec,
    opened: Opened,
    level: Level,
    age_groups: Sequence[int],
    known_strata: Mapping[str, Sequence[str]],
    file: Path,
    notes: Notes,
    progress: Progress,
) -> Staged:
    """The result is of no use if `notes` has gathered faults."""
    reader = RowReader(spec, opened, age_groups, known_strata, notes)
    wanted = RowFilter(spec.where, opened.table, opened.columns)
    disagreements: Counter[str] = Counter()
    repeated: list[pa.Table] = []
    read = kept = 0
    with ExitStack() as stack:
        writer = None
        for batch in stack.enter_context(read_ahead(opened.table.batches())):
            progress(read / (read + 2e7), f"Reading {opened.table.name}")
            read += len(batch)
            if not len(rows := wanted.keep(batch)):
                continue
            kept += len(rows)
            disagreements += _disagreements(rows, opened, level)
            for part in reader.read(rows):
                writer = writer or stack.enter_context(_writer(file, part.schema))
                if opened.repeats:
                    repeated.append(part)
                else:
                    writer.write_table(part)
            if notes.faults >= MOST_FAULTS:
                break
        if writer and repeated:
            writer.write_table(_each_once(pa.concat_tables(repeated), opened, notes))
    notes.warnings += opened.table.warnings
    foot = None
    if opened.columns.counts and (total := opened.table.total) and (total := wanted.keep(total)):
        foot = reader.read_totals(total)
    if notes.faults < MOST_FAULTS:
        wanted.report(kept, notes)
        reader.withheld.report(spec, opened.table, list(reader.ids), level, notes)
    if disagreements:
        which = ", ".join(
            f"{quote(name)} in {counted(n, 'row')}" for name, n in disagreements.items()
        )
        notes.warn(f"coarser ids disagree with the row's area, which decides: {which}.")
    if repaired := sorted(reader.repaired):
        notes.warn(f"read dates as the age groups that a spreadsheet changed: {listing(repaired)}.")
    return Staged(
        file,
        read,
        list(reader.ids),
        list(reader.ages),
        {name: vocabulary.labels for name, vocabulary in reader.strata.items()},
        reader.codes.labels,
        len(opened.columns.codes),
        reader.total_bits,
        reader.other_bits,
        reader.role_bits,
        {place: list(values) for place, values in reader.others.items()},
        foot,
        wanted.count,
        reader.has_dates,
    )


def _each_once(rows: pa.Table, opened: Opened, notes: Notes) -> pa.Table:
    """Rows that differ in their population stay, to be refused as duplicates."""
    keys = [name for name in rows.column_names if name != "line"]
    once = rows.group_by(keys, use_threads=False).aggregate([("line", "min")])
    if len(once) < len(rows):
        names = listing(opened.table.names[place] for place in opened.repeats)
        notes.warn(f"its population is repeated for each value of {names}, and was counted once.")
    return once.append_column("line", once["line_min"]).select(rows.column_names).cast(rows.schema)


def _writer(file: Path, schema: pa.Schema) -> pq.ParquetWriter:
    few_values = [name for name in schema.names if name not in ("line", "area")]
    return pq.ParquetWriter(file, schema, use_dictionary=few_values, write_statistics=["year"])


def _disagreements(rows: Rows, opened: Opened, level: Level) -> Counter[str]:
    """For each column of coarser ids, the rows whose own area lies elsewhere."""
    found: Counter[str] = Counter()
    if opened.coarser:
        ids, codes = rows.distinct(opened.columns.roles["area"])
        areas = level.ids.get_indexer(ids)[codes]
        for place, coarser in opened.coarser.items():
            ids, codes = rows.distinct(place)
            differs = coarser.ids.get_indexer(ids)[codes] != level.rows_in(coarser.position)[areas]
            given = np.array([bool(text) for text in ids])[codes]
            found[opened.table.names[place]] = int((differs & given & (areas >= 0)).sum())
    return found
