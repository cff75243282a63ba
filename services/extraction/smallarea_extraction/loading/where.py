"""Picks the rows that a table's `where` keeps, before anything else in them is read."""

import unicodedata
from collections.abc import Callable, Sequence
from contextlib import suppress

import numpy as np

from smallarea_common.arrays import Flags
from smallarea_common.dataset.files import Condition
from smallarea_common.errors import counted, listing, quote
from smallarea_common.reading import Problems, Rows, Table
from smallarea_extraction.loading.cells import category, diagnosis
from smallarea_extraction.loading.columns import Columns, column_named
from smallarea_extraction.loading.notes import Notes

_MOST_SEEN = 12


class RowFilter:
    """Adds up what it turns away, so one filter reads a whole table."""

    def __init__(self, where: Sequence[Condition], table: Table, columns: Columns) -> None:
        self._tests = [_Test(condition, table, columns) for condition in where]
        self._counts = columns.counts
        self._rows = 0
        self.count = 0.0
        """The cases or people in the rows that were turned away."""

    def keep(self, rows: Rows) -> Rows:
        if not self._tests:
            return rows
        wanted = np.all([test.passes(rows) for test in self._tests], axis=0)
        others = rows.take(~wanted)
        self._rows += len(others)
        if not self._counts:
            self.count += len(others)
        elif len(others):
            self.count += sum(readable_sum(others, column) for column in self._counts)
        return rows.take(wanted)

    def report(self, kept: int, notes: Notes) -> None:
        for test in self._tests:
            if absent := [value for key, value in test.wanted.items() if key not in test.met]:
                what = (
                    f"where asks for {listing(absent)} in column {quote(test.name)}, which no row "
                    f"has. Its other values include {listing(test.others, _MOST_SEEN)}."
                )
                if not test.met:
                    raise notes.refusal(what)
                notes.warn(what)
        if self._tests and not kept:
            raise notes.refusal("no row meets all the conditions of where. Remove one.")
        if self._rows:
            others = [text for test in self._tests for text in test.others]
            notes.warn(
                f"left out {counted(self._rows, 'row')} that where does not keep, such as those "
                f"of {', '.join(map(quote, others[:_MOST_SEEN]))}."
            )


def wanted_rows(where: Sequence[Condition], table: Table, columns: Columns, notes: Notes) -> Table:
    """For a small table, which is read once to report on `where`."""
    if not where:
        return table
    wanted = RowFilter(where, table, columns)
    wanted.report(sum(len(wanted.keep(rows)) for rows in table.batches()), notes)
    return table.rewritten(RowFilter(where, table, columns).keep)


def readable_sum(rows: Rows, column: int) -> float:
    """Of the cells that hold a count. Rows that will not be used may well be suppressed."""
    counts = Problems(gather=True).convert(
        rows, lambda some: some.numbers(column, blank_ok=True, counts=True)
    )
    return 0 if counts is None else float(counts[counts > 0].sum())


class _Test:
    def __init__(self, condition: Condition, table: Table, columns: Columns) -> None:
        self._place = column_named(table, condition.column)
        self._plain: Callable[[str], str] = diagnosis if self._place in columns.codes else category
        self.name = table.names[self._place]
        self.wanted = {self._key(value): value for value in condition.values}
        self.met: set[str] = set()
        self.others: dict[str, None] = {}
        """The first values that were turned away."""

    def passes(self, rows: Rows) -> Flags:
        texts, codes = rows.distinct(self._place)
        keys = list(map(self._key, texts))
        self.met |= self.wanted.keys() & keys
        wanted = np.array([key in self.wanted for key in keys], dtype=bool)
        if len(self.others) < _MOST_SEEN:
            self.others |= {texts[at]: None for at in np.flatnonzero(~wanted)[:_MOST_SEEN]}
        return wanted[codes]

    def _key(self, text: str) -> str:
        text = unicodedata.normalize("NFKC", text).rstrip(".")
        with suppress(ValueError):
            text = self._plain(text)
        return text.casefold()
