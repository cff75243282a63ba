"""What every file format hands to a table: a grid of cells with row numbers."""

import unicodedata
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from enum import Enum, auto

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from smallarea_common.arrays import Ints

HEAD_ROWS = 200
"""How far down a file the header is looked for."""

STORED = "\u2060"
"""An invisible ending for a fraction that its file stored as a number, among cells of text.

The number 1.492 is in no doubt, whereas the text '1.492' may be a thousand times as much.
"""

_SPACES = " \t\n\r\u00a0\u2007\u2009\u202f\u3000"
_INVISIBLE = dict.fromkeys(map(ord, "\u200b\u200e\u200f\u202a\u202c\u2060\ufeff"))


class Marks(Enum):
    """What a format says about the decimal mark before any number is seen."""

    COMMA_SEPARATED = auto()
    SEMICOLON_SEPARATED = auto()
    ENGLISH = auto()
    """From a publisher whose commas separate thousands."""
    OTHER = auto()


@dataclass(frozen=True)
class Line:
    number: int
    cells: list[str]

    @property
    def filled(self) -> list[str]:
        return [cell for cell in self.cells if cell]

    @property
    def extent(self) -> int:
        """The position after the last cell that holds anything."""
        return max((place + 1 for place, cell in enumerate(self.cells) if cell), default=0)


@dataclass(frozen=True)
class Block:
    """Consecutive rows. A column is text without nulls, or floats."""

    columns: list[pa.Array]
    lines: Ints
    widths: Ints | None = None
    """Cells in each row as written, where rows of a text file differ."""

    def __len__(self) -> int:
        return len(self.lines)

    def take(self, indices: Ints) -> "Block":
        widths = None if self.widths is None else self.widths[indices]
        return Block([c.take(indices) for c in self.columns], self.lines[indices], widths)

    def line(self, index: int) -> Line:
        cells = [tidy(as_text(column.slice(index, 1))[0].as_py()) for column in self.columns]
        return Line(int(self.lines[index]), cells)


@dataclass(frozen=True)
class Grid:
    """A file's cells, before the header is told from the rows."""

    head: list[Line]
    blocks: Callable[[int, int], Iterator[Block]]
    """Takes the first row number wanted and the number of columns."""
    marks: Marks
    names: list[str] | None = None
    """Given by formats that keep names apart from rows. These have no titles or footnotes."""


def tidy(text: str) -> str:
    """A cell without surrounding or invisible space, in Unicode's composed form."""
    if text.isascii():
        text = text.strip()
    else:
        text = unicodedata.normalize("NFC", text).translate(_INVISIBLE)
        text = text.replace("\u00a0", " ").strip()
    # Exports write ="01001" to stop Excel from dropping the zero.
    return text[2:-1] if text.startswith('="') and text.endswith('"') else text


def trimmed(column: pa.Array) -> pa.Array:
    return pc.utf8_trim(column, _SPACES)


def as_text(column: pa.Array) -> pa.Array:
    """Floats as a spreadsheet shows them: 1001, not 1001.0."""
    if not pa.types.is_floating(column.type):
        return column
    distinct = column.dictionary_encode(null_encoding="encode")
    texts = [number_as_text(value) for value in distinct.dictionary.to_pylist()]
    return pa.array(texts, pa.string()).take(distinct.indices)


def number_as_text(value: float | None) -> str:
    if value is None or value != value:
        return ""
    return str(int(value)) if abs(value) < 1e16 and value.is_integer() else repr(value)


def stored(number: str) -> str:
    return number + STORED if "." in number else number


def block_of(rows: Sequence[list[str]], lines: Sequence[int], width: int) -> Block:
    """Rows of any length as columns. Stray blank cells past `width` are not counted."""
    widths = np.array([len(row) for row in rows], dtype=np.int64)
    usual = np.bincount(widths).argmax() if len(rows) else width
    # Where rows often end in a blank, one more blank may mean that a separator split a value.
    ends_blank = (widths > width).any() and any(
        len(row) == width and not row[-1].strip() and any(row) for row in rows
    )
    even = list(rows)
    for index in np.flatnonzero(widths != width).tolist():
        row = rows[index]
        stray = len(row) > width and not "".join(row[width:]).strip()
        if stray and (len(row) == usual or not ends_blank or not row[width - 1].strip()):
            widths[index] = width
        even[index] = (row + [""] * width)[:width]
    columns = [pa.array([row[place] for row in even], pa.string()) for place in range(width)]
    return Block(columns, np.array(lines, dtype=np.int64), widths)


def _concatenated(parts: Sequence[pa.Array]) -> pa.Array:
    """One file of a stack may hold as numbers what another holds as text."""
    if len({part.type for part in parts}) > 1:
        parts = [
            part if part.type == pa.string() else pa.array(map(stored, as_text(part).to_pylist()))
            for part in parts
            if len(part)
        ]
    return pa.concat_arrays(parts)


def joined(blocks: Sequence[Block]) -> Block:
    if len(blocks) == 1:
        return blocks[0]
    columns = [_concatenated(parts) for parts in zip(*(b.columns for b in blocks), strict=True)]
    widths = [np.full(len(b), len(columns)) if b.widths is None else b.widths for b in blocks]
    return Block(columns, np.concatenate([b.lines for b in blocks]), np.concatenate(widths))
