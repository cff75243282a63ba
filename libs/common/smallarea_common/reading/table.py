"""A user's table in any format: its column names, and its rows in batches."""

import copy
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import replace
from typing import TYPE_CHECKING, Literal

import pyarrow as pa

from smallarea_common.arrays import Ints
from smallarea_common.errors import SmallAreaError, listing, quote
from smallarea_common.reading import files
from smallarea_common.reading.archives import content_of, peek
from smallarea_common.reading.cells import Block, Grid, block_of, joined, tidy
from smallarea_common.reading.columnar import frame_grid, parquet_grid
from smallarea_common.reading.dbase import dbase_grid, is_dbase
from smallarea_common.reading.delimited import delimited_grid
from smallarea_common.reading.files import UserFile, too_large
from smallarea_common.reading.header import Layout, find_layout, key
from smallarea_common.reading.notes import data_rows, left_out
from smallarea_common.reading.numerals import Numerals
from smallarea_common.reading.rows import Origin, Rows
from smallarea_common.reading.workbooks import SIGNATURES, workbook_grid

if TYPE_CHECKING:
    import pandas as pd

Derive = Callable[[Rows], tuple[Sequence[str], Ints]]
"""Makes a column for some rows: texts, and each row's position among them, as `Rows.distinct`.

It may be called for a row several times, and from another thread, so it must keep no tally.
"""

_FOREIGN = {
    b"%PDF": "a PDF",
    b"<stata_dta>": "a Stata file",
    b"$FL2": "an SPSS file",
    b"\0" * 12 + b"\xc2\xea\x81\x60": "a SAS file",
    b"X\n\0\0\0": "an R file",
    b"RDX2\n": "an R file",
    b"RDX3\n": "an R file",
    b"SQLite format": "a database or a GeoPackage",
    b"\0\0\x27\x0a": "a shapefile's outlines, whose table is the .dbf beside it",
    b"7z\xbc\xaf": "a 7-Zip archive",
    b"Rar!": "a RAR archive",
    b"<?xml": "XML",
    b"<html": "a web page",
    b"<!DOCTYPE": "a web page",
}


class Table:
    """Holds no open file. Each call of `batches` or `whole` reads from the start."""

    def __init__(
        self, name: str, grid: Grid, layout: Layout, decimal: str | None, warnings: list[str]
    ) -> None:
        self.name = name
        self.names = tuple(layout.names)
        self.has_header = layout.has_header
        self._grid = grid
        self._own_names = self.names
        self._derived: tuple[Derive, ...] = ()
        self._totals: list[Block] = []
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

    @property
    def total(self) -> Rows | None:
        """A last row that was left out as a total. Known once the rows are read."""
        return self._rows(self._totals[-1]) if self._totals else None

    def find(self, *names: str) -> int | None:
        """The position of the first of `names` that the table has."""
        keys = [key(name) if self.has_header else "" for name in self.names]
        for name in names:
            places = [place for place, own in enumerate(keys) if own and own == key(name)]
            if len(places) > 1:
                raise SmallAreaError(
                    f"{self.name}: columns {places[0] + 1} and {places[1] + 1} are both called "
                    f"{quote(name)}. Rename or remove one."
                )
            if places:
                return places[0]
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

    def batches(self) -> Iterator[Rows]:
        return map(self._rows, self._blocks())

    def whole(self) -> Rows:
        return self._rows(joined(list(self._blocks()) or [block_of([], [], len(self._own_names))]))

    def with_column(self, name: str, derive: Derive) -> "Table":
        """The table with a further, last column that is made from the others."""
        wider = copy.copy(self)
        wider.names = (*self.names, name)
        wider._origin = replace(self._origin, names=wider.names)
        wider._derived = (*self._derived, derive)
        return wider

    def _rows(self, block: Block) -> Rows:
        for derive in self._derived:
            texts, codes = derive(Rows(self._origin, block))
            column = pa.array(texts, pa.string()).take(codes)
            block = Block([*block.columns, column], block.lines)
        return Rows(self._origin, block)

    def _blocks(self) -> Iterator[Block]:
        blocks = self._grid.blocks(self._first_line, len(self._own_names))
        if self._grid.names is None:
            names, warnings = list(self._own_names), self._origin.warnings
            blocks = data_rows(blocks, self.name, names, warnings, self._totals)
        rows = 0
        for block in blocks:
            rows += len(block)
            if rows > files.MOST_ROWS:
                raise too_large(self.name, f"has more than {files.MOST_ROWS:,} rows")
            if len(block):
                yield block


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
        grid = _file_grid(source, keys, sheet, encoding, warnings)
    else:
        grid = frame_grid(source)

    if grid.names:
        layout = Layout([tidy(name) for name in grid.names], True, 1, [])
    elif any(line.filled for line in grid.head):
        layout = find_layout(grid.head, keys, header == "required")
    else:
        raise SmallAreaError(f"{name} is empty.")
    if len(layout.names) > files.MOST_COLUMNS:
        raise too_large(name, f"has more than {files.MOST_COLUMNS:,} columns")
    if layout.skipped:
        warnings.append(left_out(name, layout.skipped, "a title"))
    return Table(name, grid, layout, decimal, warnings)


def _file_grid(
    file: UserFile,
    expect: set[str],
    sheet: str | int | None,
    encoding: str | None,
    warnings: list[str],
) -> Grid:
    with content_of(file) as stream:
        start = peek(stream)
    if start.startswith(b"PAR1\x15"):
        return parquet_grid(file)
    if start.startswith(SIGNATURES):
        return workbook_grid(file, expect, sheet, warnings)
    if is_dbase(start):
        return dbase_grid(file, encoding, warnings)
    if foreign := next((what for mark, what in _FOREIGN.items() if start.startswith(mark)), None):
        raise SmallAreaError(
            f"{file.name} is {foreign}. Save the table as CSV, Excel (.xlsx), DBF or Parquet."
        )
    return delimited_grid(file, expect, encoding, warnings)
