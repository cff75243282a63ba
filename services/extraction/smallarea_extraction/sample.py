"""What the first rows of a table of counts show that a load would stop at, or doubt."""

from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass

import numpy as np

from smallarea_common.errors import SmallAreaError, quote
from smallarea_common.reading import Rows, Table
from smallarea_common.reading.values import AgeRange, parse_age
from smallarea_extraction.diagnoses import is_code
from smallarea_extraction.loading.age_numbers import group_numbers, question
from smallarea_extraction.loading.cells import diagnosis, is_total
from smallarea_extraction.loading.columns import Columns
from smallarea_extraction.loading.oncology import icdo_doubt
from smallarea_extraction.loading.splits import Labelled, objections

_MOST_COLUMNS = 40


@dataclass(frozen=True)
class Sample:
    file: str
    table: Table
    rows: Rows
    """The first rows."""

    def values(self, column: int) -> list[str]:
        return [value for value in self.rows.distinct(column)[0] if value]


def numbered_ages(sample: Sample, columns: Columns) -> Iterator[str]:
    if (column := columns.roles.get("age")) is None:
        return
    labels = []
    for text in sample.values(column):
        with suppress(ValueError):
            labels.append(parse_age(text))
    if ages := group_numbers([label for label in labels if isinstance(label, AgeRange)]):
        yield question(f"column {quote(sample.table.names[column])}", ages)


def oncology_sites(sample: Sample, columns: Columns) -> Iterator[str]:
    codes = []
    for column in columns.codes:
        for text in sample.values(column):
            with suppress(ValueError):
                codes.append(diagnosis(text))
    codes, names = list(filter(is_code, codes)), sample.table.names
    if codes and (why := icdo_doubt(codes, names, sample.rows, columns.codes[0], False)):
        yield why


def added_rows(
    sample: Sample, columns: Columns, count: int, strata: Sequence[int | None]
) -> list[str]:
    names, rows = sample.table.names, sample.rows
    keys = [place for role, place in columns.roles.items() if role != "count"]
    others = [place for place in columns.unused if place != count][:_MOST_COLUMNS]
    # The load leaves out the totals that it knows by name.
    plain = np.ones(len(rows), dtype=bool)
    for place in (*columns.codes[:1], *others):
        texts, codes = rows.distinct(place)
        if not all(totals := list(map(is_total, texts))):
            plain &= ~np.array(totals)[codes]
    rows = rows.take(plain)
    try:
        counts = np.nan_to_num(rows.numbers(count, blank_ok=True, counts=True)).clip(0)
    except SmallAreaError:
        # Faults in the rows are for `smallarea check` to report.
        return []
    labelled = [Labelled(names[c], "code", *rows.distinct(c)) for c in columns.codes[:1]] + [
        Labelled(names[c], "stratum" if c in strata else "unused", *rows.distinct(c))
        for c in others
    ]
    cells = [rows.distinct(place)[1] for place in (*keys, *columns.codes[1:])]
    return [objection.text for objection in objections(cells, labelled, counts)]
