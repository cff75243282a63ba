"""A user's table in any format: its column names, and its rows in batches."""

import copy
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from dataclasses import replace
from typing import TYPE_CHECKING, Literal, Self

import numpy as np

from smallarea_common.arrays import Ints
from smallarea_common.errors import SmallAreaError, listing, quote
from smallarea_common.reading import files
from smallarea_common.reading.cells import Block, Grid, block_of, joined, tidy
from smallarea_common.reading.columnar import frame_grid
from smallarea_common.reading.files import UserFile, too_large
from smallarea_common.reading.formats import file_grids
from smallarea_common.reading.header import Layout, find_layout, key
from smallarea_common.reading.notes import data_rows, left_out
from smallarea_common.reading.numerals import Numerals
from smallarea_common.reading.published import Published
from smallarea_common.reading.rows import BadRowsError, Origin, Rows

if TYPE_CHECKING:
    import pandas as pd

Derive = Callable[[Rows], tuple[Sequence[str], Ints]]
"""Makes a column for some rows: texts, and each row's position among them, as `Rows.distinct`.

It may be called for a row several times, and from another thread, so it must keep no tally.
"""

_SAMPLE = 5000


class Table:
    """Holds no open file. Each call of `batches` or `whole` reads from the start."""

    def __init__(
        self, name: str, grid: Grid, layout: Layout, decimal: str | None, warnings: list[str]
    ) -> None:
        self.name = name
        self.names = tuple(layout.names)
        self.has_header = layout.has_header
        self.published = Published()
        self.aliases: Mapping[str, int] = {}
        """Further names by which `find` knows columns, as `key` writes them."""
        self.lacking: Mapping[int, str] = {}
        """In a stacked table, the columns that some file does not have, and that file."""
        self._grid = grid
        self._own_names = self.names
        self._steps: tuple[Callable[[Rows], Rows], ...] = ()
        self._totals: list[Block] = []
        self._first: list[Rows | None] = []
        self._first_line = layout.first_line
        typed_header = layout.has_header and grid.names is None and len(self.names) > 2
        under_header = layout.first_line if typed_header else None
        self._origin = Origin(
            name, self.names, under_header, Numerals(grid.marks, decimal), warnings
        )

    @property
    def warnings(self) -> list[str]:
        """What was repaired or left out. Complete once the rows are read."""
        return list(dict.fromkeys(self._origin.warnings))

    def warn(self, what: str) -> None:
        self._origin.warnings.append(f"{self.name}: {what}")

    @property
    def total(self) -> Rows | None:
        """The last row, or that of each stacked file, if it is a total. Known once all are read."""
        total = self._own_total()
        try:
            return (self._finished(total) or None) if total else None
        except BadRowsError:
            # It has blanks where the rows have a publisher's codes.
            return None

    def row(self, line: int) -> str:
        """One of `Rows.lines` in words: 'row 12', and in a stacked table 'row 12 of 2021.csv'."""
        name, number = self._origin.file_and_row(line)
        return f"row {number:,}" + (f" of {name}" if self._origin.locate else "")

    def find(self, *names: str) -> int | None:
        """The position of the first of `names` that the table has."""
        keys = [key(name) if self.has_header else "" for name in self.names]
        for name in names:
            places = [place for place, own in enumerate(keys) if own and own == key(name)]
            # Some publishers put the codes under 'sex' and their labels under 'Sex'.
            if self.published.publisher and self.names.count(name) == 1:
                return self.names.index(name)
            if len(places) > 1:
                raise SmallAreaError(
                    f"{self.name}: columns {places[0] + 1} and {places[1] + 1} are both called "
                    f"{quote(name)}. Rename or remove one."
                )
            if places or key(name) in self.aliases:
                return places[0] if places else self.aliases[key(name)]
        return None

    def require(self, what: str, *names: str) -> int:
        """As `find`, but the column must be there. `what` says what it holds: "the area"."""
        place = self.find(*names)
        if place is None:
            wanted = " or ".join(quote(name) for name in names[:3])
            found = f"Its columns are {listing(filter(None, self.names), 12)}"
            raise SmallAreaError(
                f"{self.name} has no column for {what}, which should be called {wanted}. "
                f"{found if self.has_header else 'It has no header row'}."
            )
        return place

    def refuse_lacking(self, used: Iterable[int | None]) -> None:
        """In a stacked table, a column that one file does not have would read as blank."""
        for place in used:
            if place is not None and place in self.lacking:
                raise SmallAreaError(
                    f"{self.lacking[place]} has no column like {quote(self.names[place])}, which "
                    "others of its table have. Give the column the same name in each."
                )

    def pieces(self) -> list[tuple[str, int]]:
        """Each stacked file, sheet or block, and the line before its first. Known once read."""
        return [(self.name, 0)]

    def batches(self) -> Iterator[Rows]:
        return filter(None, map(self._finished, self._own_batches()))

    def whole(self) -> Rows:
        blocks = [rows.block for rows in self.batches()] or [block_of([], [], len(self.names))]
        return Rows(replace(self._origin, names=self.names), joined(blocks))

    def sample(self) -> Rows | None:
        """Rows spread evenly over the first batch. None if the table has no rows."""
        return self._glimpse()[0]

    def top(self) -> Rows | None:
        """The first rows, as many as `sample` has."""
        return self._glimpse()[1]

    def _glimpse(self) -> list[Rows | None]:
        if not self._first:
            if (rows := next(self.batches(), None)) is None:
                return [None, None]
            spread = np.unique(np.linspace(0, len(rows) - 1, _SAMPLE).astype(int))
            self._first += [rows.take(spread), rows.take(np.arange(len(spread)))]
        return self._first

    def with_column(self, name: str, derive: Derive) -> Self:
        """The table with a further, last column that is made from the others."""
        place = len(self.names)
        return self.rewritten(lambda rows: rows.with_texts(place, *derive(rows)), name)

    def rewritten(self, step: Callable[[Rows], Rows], *new_columns: str) -> Self:
        """The table with each batch put through `step`, which like a `Derive` keeps no tally."""
        other = copy.copy(self)
        other.names = (*self.names, *new_columns)

        def named_step(rows: Rows) -> Rows:
            origin = replace(rows.origin, names=(*rows.origin.names, *new_columns))
            return step(Rows(origin, rows.block))

        other._steps, other._first = (*self._steps, named_step), []
        # This spares reading the first batch again, unless the step has left none of its rows.
        if self._first and all(kept := [rows and named_step(rows) for rows in self._first]):
            other._first = kept
        return other

    def known_as(self, published: Published) -> Self:
        other = copy.copy(self)
        other.published = published
        return other

    def _finished(self, rows: Rows) -> Rows:
        for step in self._steps:
            rows = step(rows) if len(rows) else rows
        return rows

    def _own_total(self) -> Rows | None:
        return Rows(self._origin, self._totals[-1]) if self._totals else None

    def _own_batches(self) -> Iterator[Rows]:
        blocks = self._grid.blocks(self._first_line, len(self._own_names))
        if self._grid.names is None:
            names, warnings = list(self._own_names), self._origin.warnings
            blocks = data_rows(blocks, self.name, names, warnings, self._totals)
        rows = 0
        for block in blocks:
            rows += len(block)
            if rows > files.MOST_ROWS:
                raise too_large(self.name, f"has more than {files.MOST_ROWS:,} rows")
            yield Rows(self._origin, block)


def read_table(
    source: "UserFile | pd.DataFrame",
    *,
    header: Literal["required", "optional"] = "required",
    expect: Iterable[str] = (),
    sheet: str | int | None = None,
    encoding: str | None = None,
    decimal: str | None = None,
) -> Table:
    """Open a table. Its format is told from its content, never from its name.

    `expect` lists names likely to be in the header, to help find it below title rows. `sheet` is
    a workbook's sheet by name or from 1. `encoding` and `decimal` settle what a file leaves open.
    """
    name = source.name if isinstance(source, UserFile) else "the DataFrame"
    if decimal not in (None, ".", ","):
        raise SmallAreaError(f"{name}: decimal is {quote(decimal)}, but must be '.' or ','.")
    warnings: list[str] = []
    keys = {key(name) for name in expect}
    if isinstance(source, UserFile):
        (grid,) = file_grids(source, keys, sheet, encoding, warnings).values()
    else:
        grid = frame_grid(source)
    layout = layout_of(name, grid, keys, required=header == "required")
    if layout.skipped:
        warnings.append(left_out(name, layout.skipped, "a title"))
    return Table(name, grid, layout, decimal, warnings)


def layout_of(name: str, grid: Grid, expect: set[str], *, required: bool = True) -> Layout:
    if grid.names:
        layout = Layout([tidy(name) for name in grid.names], True, 1, [])
    elif any(line.filled for line in grid.head):
        layout = find_layout(grid.head, expect, required)
    else:
        raise SmallAreaError(f"{name} is empty.")
    if len(layout.names) > files.MOST_COLUMNS:
        raise too_large(name, f"has more than {files.MOST_COLUMNS:,} columns")
    return layout
