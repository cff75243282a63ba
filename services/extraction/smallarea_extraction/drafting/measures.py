"""Gives a table's remaining columns their part, as strata or as covariates."""

import re
from collections.abc import Collection
from dataclasses import replace
from itertools import combinations

from smallarea_common.errors import SmallAreaError, listing
from smallarea_common.reading.header import is_number
from smallarea_extraction.drafting.entries import Entry
from smallarea_extraction.loading.columns import ROLES, words_of

_NOT_A_MEASURE = re.compile(
    r"\b(name|label|id|x|lat|latitude|lon|long|longitude|easting|northing|geometry|level\d)\b"
)
_FROM_THE_COUNTS = re.compile(r"\b(smr|sir|rr|rate|ratio|risk|lower|upper|[lu]c[il])\b")
_MOST_CATEGORIES = 12
_MOST_STRATA_TRIED = 8


def measures(entry: Entry) -> list[int]:
    """The unused columns that are no names, ids or coordinates."""
    sample = entry.sample
    words = [words_of(name) for name in sample.table.names]
    return [
        column
        for column in entry.columns.unused
        if sample.is_free(column)
        and not _NOT_A_MEASURE.search(words[column])
        and not ("y" in words[column].split() and words[column].replace("y", "x") in words)
    ]


def choose_strata(entry: Entry, cases: Entry | None) -> None:
    """The fewest further columns without which rows would be duplicates.

    `cases` are those of the same file.
    """
    sample, said = entry.sample, entry.sample.said_to_be("stratum")
    keys = [place for role, place in entry.columns.roles.items() if role != "count"] + said
    counts = [entry.count]
    if cases:
        keys += [*cases.columns.codes, *cases.columns.further.values()]
        counts.append(cases.count)
    spare = [
        column
        for column in entry.columns.unused
        if column not in (*keys, *counts)
        and sample.is_free(column)
        and _may_be_named(entry.title(column))
        and 1 < len(sample.values(column)) <= 50
    ]
    # A rate or a margin of error tells rows apart too, so labels are tried first.
    spare.sort(key=lambda column: (sample.is_numeric(column), len(sample.values(column))))
    del spare[_MOST_STRATA_TRIED:]
    # Rows that nothing tells apart are true duplicates, which must not hide the strata.
    most = sample.distinct_rows(keys + spare)
    trials = (list(some) for size in range(4) for some in combinations(spare, size))
    strata = next((one for one in trials if sample.distinct_rows(keys + one) >= 0.98 * most), spare)
    if cases and not cases.columns.codes and entry.count is not None:
        for column in strata:
            if sample.decide(keys + [other for other in strata if other != column], entry.count):
                # The same people stand beside each of its values, so those are kinds of case.
                cases.change({"columns": {"code": entry.title(column)}})
                others = tuple(other for other in cases.columns.unused if other != column)
                cases.columns = replace(cases.columns, codes=(column,), unused=others)
                strata.remove(column)
                break
    if strata or said:
        entry.keys["strata"] = [entry.title(column) for column in sorted(said + strata)]


def choose_covariates(entry: Entry, counts: Collection[str] = ()) -> None:
    """`counts` are the columns that the file's tables of counts use."""
    sample = entry.sample
    if not sample.tell_rows_apart(list(entry.columns.roles.values())):
        raise SmallAreaError(
            ("C" if counts else "It does not look like population or cases, and c")
            + "ovariates have one row for each area and year. "
            f"Its columns are {listing(sample.table.names, 12)}."
        )
    kinds = {kind: sample.said_to_be(kind) for kind in ("categorical", "continuous")}
    for column in measures(entry):
        name, values = entry.title(column), sample.values(column)
        derived = counts and (name in counts or _FROM_THE_COUNTS.search(words_of(name)))
        if derived or not _may_be_named(name):
            continue
        numbers = [value for value in values if is_number(value)]
        fractions = any(re.search(r"[.,]\d*[1-9]", value) for value in numbers)
        # Nobody asked for a column beside the counts, so it must not be what stops their load.
        numeric = sample.is_numeric(column) if counts else 2 * len(numbers) > len(values)
        if numeric and (fractions or len(values) > _MOST_CATEGORIES):
            kinds["continuous"].append(column)
        elif 1 < len(values) <= min(_MOST_CATEGORIES, len(sample.rows) - 1):
            kinds["categorical"].append(column)
    if not any(kinds.values()):
        raise SmallAreaError("It has no column of counts, measurements or categories.")
    entry.keys |= {kind: list(map(entry.title, sorted(of))) for kind, of in kinds.items() if of}


def _may_be_named(name: str) -> bool:
    return name.casefold() not in ROLES["cases"]
