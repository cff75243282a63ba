"""Finds the column that holds the ids of a table's level."""

import numpy as np

from smallarea_common.arrays import Ints
from smallarea_common.reading import Rows, Table
from smallarea_common.reading.header import key
from smallarea_common.reading.values import match_ids
from smallarea_extraction.hierarchy import Level
from smallarea_extraction.loading.columns import Columns

_MOST_IGNORED = 8
"""A publisher's table starts with its ids, and may go on for hundreds of columns."""


def area_column(table: Table, sample: Rows, columns: Columns, level: Level) -> int | None:
    """The column named like an area if it holds the level's ids, else the one column that does."""
    known = level.ids.tolist()

    def positions(place: int) -> Ints:
        return match_ids(sample.distinct(place)[0], known).positions

    def fits(found: Ints) -> bool:
        matched = int((found >= 0).sum())
        # A stage or a quintile may match a few numeric ids, but not many.
        return 2 * matched > len(found) and matched >= min(20, len(known) // 4, len(sample) // 4)

    named = columns.roles.get("area")
    # A column called 'id' may number the patients.
    doubtful = named is not None and key(table.names[named]) == "id"
    if named is not None:
        found = positions(named)
        if fits(found) if doubtful else (found >= 0).any():
            return named
    ignored = sorted(table.published.ignored - {named, *columns.counts})[:_MOST_IGNORED]
    tried = {place: positions(place) for place in (*columns.unused, *columns.codes, *ignored)}
    areas = {at: found[sample.distinct(at)[1]] for at, found in tried.items() if fits(found)}
    # A code may stand both by itself and within a label.
    if areas and all(np.array_equal(areas[min(areas)], other) for other in areas.values()):
        return max(areas, key=lambda at: (level.ids.get_indexer(sample.distinct(at)[0]) >= 0).sum())
    return None if doubtful else named


def codes_for_labels(table: Table, sample: Rows, place: int, level: Level) -> int:
    """In a file from Stata or SPSS, the ids may be the codes of a column that is read as labels."""
    codes = table.find(f"{table.names[place]} code")
    if codes is None:
        return place
    known = level.ids.tolist()
    ours, theirs = (match_ids(sample.distinct(at)[0], known).positions for at in (place, codes))
    return codes if (theirs >= 0).any() and not (ours >= 0).any() else place
