"""The ids of US areas, which files spread over columns for the state, the county and the tract."""

from collections.abc import Collection, Sequence
from dataclasses import replace

from smallarea_common.arrays import Ints
from smallarea_common.reading.header import key
from smallarea_common.reading.joining import joined_by
from smallarea_common.reading.rows import Rows
from smallarea_common.reading.table import Table
from smallarea_common.reading.values import match_ids

# Each part's number of digits, and its usual names.
_PARTS = (
    (2, "state statefp statefips statecode stfips statea"),
    (3, "county countyfp countyfips countycode cofips countya"),
    (6, "tract tractce tractcode tracta"),
    (1, "blockgroup blkgrp blkgrpce blkgrpa"),
)


def with_geoid(table: Table, ids: Collection[str]) -> Table:
    """With a column GEOID, if it has none but has at least the codes of a state and a county.

    `ids` are the level's, if they are known. One of those codes may be their whole id.
    """
    keys = [key(name) for name in table.names]
    if {"geoid", "fips"} & set(keys) or "area" in table.published.roles:
        return table
    named = [[at for at, own in enumerate(keys) if own in names.split()] for _, names in _PARTS]
    if not (named[0] and named[1] and (sample := table.sample())):
        return table
    places: list[int] = []
    for (digits, _), choice in zip(_PARTS, named, strict=True):
        fitting = [at for at in choice if _holds_codes(sample, at, digits)]
        if not fitting:
            break
        places.append(fitting[0])
    if len(places) < 2:
        return table
    join = joined_by(places, [digits for digits, _ in _PARTS[: len(places)]])

    def derive(rows: Rows) -> tuple[list[str], Ints]:
        joined, codes = join(rows)
        # County 000 is the whole state.
        return [name[:2] if name[2:] == "000" else name for name in joined], codes

    def among_ids(texts: Sequence[str]) -> bool:
        return bool((match_ids(texts, ids).positions >= 0).any())

    if not among_ids(derive(sample)[0]) and any(among_ids(sample.distinct(c)[0]) for c in places):
        return table
    known = table.published
    known = replace(known, ignored=known.ignored.union(places))
    return table.with_column("GEOID", derive).known_as(known)


def _holds_codes(rows: Rows, column: int, digits: int) -> bool:
    texts = [text.removesuffix(".0") for text in rows.distinct(column)[0] if text]
    return bool(texts) and all(text.isdecimal() and len(text) <= digits for text in texts)
