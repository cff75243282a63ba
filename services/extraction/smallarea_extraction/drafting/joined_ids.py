"""Finds ids that a table spreads over neighbouring columns, such as a province's and a town's."""

import re
from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import replace

import numpy as np

from smallarea_common.errors import SmallAreaError
from smallarea_common.reading.joining import joining
from smallarea_extraction.drafting.levels import Level, link_table, named_columns
from smallarea_extraction.drafting.sample import Sample, first_rows

_FIRST_COLUMNS, _PROBED_ROWS = 8, 5
_MATCHING = 0.9
_SHORTEST_ID = 4
"""Shorter ones match by chance."""


def with_joined_ids(sample: Sample, candidates: Sequence[Level]) -> Sample:
    """With a further column, if joining names more areas than any one column does."""
    if sample.said_to_be("area") or sample.table.published.publisher:
        return sample
    link = link_table(sample, candidates)
    fewest = max(2, len(sample.values(link.column)) + 1 if link else 0)
    # A town's number within its province may match the boundaries' own column of those.
    levels = [level for level in candidates if level.is_unique]
    for columns in () if link and link.level.is_unique else _runs(sample):
        if sample.distinct_rows(columns) < fewest:
            continue
        for level in levels:
            with suppress(SmallAreaError):
                if _may_join(sample, columns, level) and (wider := _joined(sample, columns, level)):
                    return wider
    return sample


def _runs(sample: Sample) -> Iterator[range]:
    width = min(len(sample.table.names), _FIRST_COLUMNS)
    area, measures = named_columns(sample)
    # An age and a sex, side by side, make numbers that may well be ids.
    free = set(filter(sample.is_free, range(width))) - (measures - {area})
    for size in (3, 2):
        runs = (range(start, start + size) for start in range(width - size + 1))
        yield from (run for run in runs if free.issuperset(run))


def _may_join(sample: Sample, columns: range, level: Level) -> bool:
    """A quick look, since trying every padding is slow."""
    rows = sample.rows.take(np.arange(0, len(sample.rows), 1 + len(sample.rows) // _PROBED_ROWS))
    ids = "\n".join(level.ids)
    for parts in filter(all, rows.combinations(columns)[0]):
        pattern = r"[^\w\n]{0,2}_?0*".join(re.escape(part[:50]) for part in parts)
        if re.search(f"^0*{pattern}$", ids, re.MULTILINE):
            return True
    return False


def _joined(sample: Sample, columns: range, level: Level) -> Sample | None:
    table = sample.table
    derive = joining(table, columns, level.ids)
    made = set(derive(sample.rows)[0])
    matched = [one for one in made & set(level.ids) if len(one) >= _SHORTEST_ID]
    if len(matched) < max(2, _MATCHING * min(len(made), len(level.ids))):
        return None
    names = [table.names[at] for at in columns]
    name, known = " + ".join(names), table.published
    table = table.with_column(name, derive)
    table = table.known_as(replace(known, ignored=known.ignored.union(columns)))
    rows = first_rows(table)
    return Sample(sample.file, table, rows, sample.said, None, sample.sheets, {name: names})
