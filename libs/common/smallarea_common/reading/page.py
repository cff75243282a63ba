"""One file, sheet or block of a dataset's table, as it stands before any publisher's rules."""

from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property

import pyarrow as pa

from smallarea_common.reading.cells import Grid, Line, Marks
from smallarea_common.reading.files import UserFile
from smallarea_common.reading.header import Layout, is_number, key
from smallarea_common.reading.notes import left_out
from smallarea_common.reading.numerals import suppressed
from smallarea_common.reading.table import Table, layout_of
from smallarea_common.reading.values import is_special


@dataclass(frozen=True)
class Settings:
    """What a dataset says of its table."""

    expect: set[str] = field(default_factory=set)
    encoding: str | None = None
    decimal: str | None = None
    vintage: int | None = None
    where: Mapping[str, Sequence[str]] = field(default_factory=dict)
    """By the `key` of each column. A publisher's rules choose no rows by these columns."""
    ids: Collection[str] = ()
    """Those of the areas that are wanted, if they are known."""


@dataclass(frozen=True)
class Page:
    file: UserFile
    name: str
    """For messages. It names the sheet too, where several are read."""
    grid: Grid
    settings: Settings
    warnings: list[str]
    own_layout: Layout | None = None

    @cached_property
    def layout(self) -> Layout:
        return self.own_layout or layout_of(self.name, self.grid, self.settings.expect)

    @cached_property
    def keys(self) -> list[str]:
        return [key(name) for name in self.layout.names]

    @cached_property
    def below(self) -> list[Line]:
        """The first rows under the header, unless the format keeps its names apart."""
        first = self.layout.first_line
        return [line for line in self.grid.head if line.number >= first and line.filled]

    def place(self, *names: str) -> int | None:
        """The position of the first of `names` that is in the header."""
        return next((self.keys.index(key(name)) for name in names if key(name) in self.keys), None)

    def table(self, *, english: bool = True) -> Table:
        """By the general rules. The publishers that are known here write numbers in `english`."""
        if self.layout.skipped:
            self.warnings.append(left_out(self.name, self.layout.skipped, "a title"))
        if not _reads_as_labels(self.below):
            return self._table(self.layout, english)
        self.warnings.append(left_out(self.name, self.below[:1], "a second header"))
        return self.table_below_labels(english=english)

    def table_below_labels(self, *, english: bool = True) -> Table:
        """With the row under the header as further names for the columns."""
        labels, *rows = self.below
        layout = replace(self.layout, first_line=rows[0].number if rows else labels.number + 1)
        table = self._table(layout, english)
        table.aliases = {key(label): at for at, label in enumerate(labels.cells) if label}
        return table

    def _table(self, layout: Layout, english: bool) -> Table:
        grid = self.grid
        if english and grid.marks is Marks.OTHER:
            grid = replace(grid, marks=Marks.ENGLISH)
        return Table(self.name, grid, layout, self.settings.decimal, self.warnings)


def _reads_as_labels(lines: list[Line]) -> bool:
    """Whether the first has a phrase of its own over each column, though several hold numbers."""
    if len(lines) < 3:
        return False
    labels, rows = lines[0].cells[: lines[1].extent], lines[1:20]
    if len(set(labels)) < lines[1].extent or suppressed(pa.array(labels, pa.string())).any():
        return False
    if any(is_special(label) or not any(map(str.isalpha, label)) for label in labels):
        return False
    columns = [[row.cells[at] for row in rows if at < len(row.cells)] for at in range(len(labels))]
    numeric = [at for at, cells in enumerate(columns) if all(map(is_number, cells))]
    repeated = any(label in cells for label, cells in zip(labels, columns, strict=True))
    return len(numeric) > 1 and not repeated and all(len(labels[at]) > 3 for at in numeric)
