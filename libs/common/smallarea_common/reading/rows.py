"""Some rows of a table, read column by column."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import TypeVar

import numpy as np
import pyarrow as pa

from smallarea_common.arrays import Flags, Floats, Ints, Texts
from smallarea_common.errors import SmallAreaError, counted, quote
from smallarea_common.reading.cells import Block, as_text, tidy
from smallarea_common.reading.header import is_number
from smallarea_common.reading.numerals import Column, NotANumberError, Numerals

Value = TypeVar("Value")
_MOST_NAMED = 20


class BadRowsError(SmallAreaError):
    """Its message names the first row at fault; `each` names more, and `lines` holds them all."""

    def __init__(self, each: list[str], lines: Ints) -> None:
        more = f" Likewise in at least {counted(len(lines) - 1, 'more row')}."
        super().__init__(each[0] + (more if len(lines) > 1 else ""))
        self.each = each
        self.lines = lines


@dataclass(frozen=True)
class Origin:
    """What all the rows of one table share."""

    name: str
    names: tuple[str, ...]
    under_header: int | None
    numerals: Numerals
    warnings: list[str]
    locate: Callable[[int], tuple[str, int]] | None = None
    """In a stacked table, which numbers its rows throughout: a row's file and its own number."""

    def file_and_row(self, line: int) -> tuple[str, int]:
        return self.locate(line) if self.locate else (self.name, line)


class Rows:
    """Columns are given by position, as `Table.find` returns them."""

    def __init__(self, origin: Origin, block: Block) -> None:
        self.origin = origin
        self.block = block

    def __len__(self) -> int:
        return len(self.block)

    @property
    def lines(self) -> Ints:
        """Each row's number as an editor or a spreadsheet shows it."""
        return self.block.lines

    def cells(self, column: int) -> pa.Array:
        """As they were written, for work on whole columns."""
        return as_text(self.block.columns[column])

    def with_cells(self, column: int, cells: pa.Array) -> "Rows":
        """With other cells in a column, or with a new column if it is the one after the last."""
        columns = list(self.block.columns)
        columns[column : column + 1] = [cells]
        return Rows(self.origin, Block(columns, self.block.lines))

    def with_texts(self, column: int, texts: Sequence[str], codes: Ints) -> "Rows":
        """As `with_cells`, from the form that `distinct` gives."""
        return self.with_cells(column, pa.array(texts, pa.string()).take(codes))

    def take(self, which: Flags | Ints | Sequence[int]) -> "Rows":
        chosen = np.asarray(which)
        indices = np.flatnonzero(chosen) if chosen.dtype == bool else chosen.astype(np.int64)
        return Rows(self.origin, self.block.take(indices))

    def distinct(self, column: int) -> tuple[list[str], Ints]:
        """The distinct texts in order of appearance, and each row's position among them."""
        encoded = as_text(self.block.columns[column]).dictionary_encode()
        written = encoded.dictionary.to_pylist()
        codes = np.array(encoded.indices, dtype=np.int32)
        texts = [tidy(text) for text in written]
        if texts == written:
            return texts, codes
        places = {text: place for place, text in enumerate(dict.fromkeys(texts))}
        return list(places), np.array([places[text] for text in texts], dtype=np.int32)[codes]

    def combinations(self, columns: Sequence[int]) -> tuple[list[tuple[str, ...]], Ints]:
        """As `distinct`, for several columns together."""
        found: list[tuple[str, ...]] = [()]
        codes = np.zeros(len(self), np.int64)
        for column in columns:
            texts, own = self.distinct(column)
            encoded = pa.array(codes * len(texts) + own).dictionary_encode()
            pairs = (divmod(pair, len(texts)) for pair in encoded.dictionary.to_pylist())
            found = [(*found[before], texts[last]) for before, last in pairs]
            codes = np.array(encoded.indices, dtype=np.int64)
        return found, codes

    def text(self, column: int) -> Texts:
        values, codes = self.distinct(column)
        return np.array(values, dtype=object)[codes]

    def parsed(self, column: int, parse: Callable[[str], Value]) -> tuple[list[Value], Ints]:
        """`distinct`, with each text parsed. A ValueError's message says why a cell is refused."""
        texts, codes = self.distinct(column)
        values, reasons = [], {}
        for text in texts:
            try:
                values.append(parse(text))
            except ValueError as error:
                reasons[text] = str(error)
        if reasons:
            refused = np.array([text in reasons for text in texts])
            raise self.errors(refused[codes], column, reasons.__getitem__)
        return values, codes

    def numbers(
        self, column: int, *, blank_ok: bool = False, counts: bool = False, small: bool = False
    ) -> Floats:
        """Finite numbers. With `blank_ok`, NaN where a cell is blank or says NA.

        `counts` says that the column counts people, where 1.492 may well mean 1492. `small` says
        that its numbers are below 1,000, as latitudes and shares are, so that it cannot.
        """
        cells = self.block.columns[column]
        if pa.types.is_floating(cells.type):
            values = np.array(cells, dtype=np.float64)
            if np.isinf(values).any():
                raise self.errors(np.isinf(values), column, "is not a finite number")
        else:
            values = self._read_numbers(cells, column, counts, small)
        if not blank_ok and np.isnan(values).any():
            raise self.errors(np.isnan(values), column, "must be a number")
        return values

    def error(self, row_index: int, column: int, why: str) -> SmallAreaError:
        """`why` goes on from the value: "is not a year"."""
        return self.errors(np.arange(len(self)) == row_index, column, why)

    def errors(self, rows: Flags, column: int, why: str | Callable[[str], str]) -> SmallAreaError:
        """The same fault in several rows. `why` may depend on the cell."""
        indices = np.flatnonzero(rows)
        each = [self._message(index, column, why) for index in indices[:_MOST_NAMED].tolist()]
        if (unnamed := len(indices) - len(each)) > 0:
            name, last = self.origin.file_and_row(int(self.lines[indices[-1]]))
            each.append(
                f"{name}, {self._title(column)}: likewise in "
                f"{counted(unnamed, 'more row')}, down to row {last:,}."
            )
        return BadRowsError(each, self.lines[indices])

    def _message(self, index: int, column: int, why: str | Callable[[str], str]) -> str:
        line = self.block.line(index)
        value = line.cells[column]
        reason = (why if isinstance(why, str) else why(value)).rstrip(".")
        like_units = line.cells[0][:1] in ("", "-", "(", "[")
        like_units &= not any(map(is_number, line.cells))
        if like_units and line.number == self.origin.under_header:
            reason += ". If this row holds units or notes, delete it"
        name, number = self.origin.file_and_row(line.number)
        return (
            f"{name}, row {number:,}, {self._title(column)}: "
            f"{quote(value) if value else 'a blank cell'} {reason}."
        )

    def _read_numbers(self, cells: pa.Array, column: int, counts: bool, small: bool) -> Floats:
        encoded = cells.dictionary_encode()
        codes = np.asarray(encoded.indices)

        def others() -> list[pa.Array]:
            return [as_text(other.slice(0, 5000)) for other in self.block.columns]

        def warn(what: str) -> None:
            self.origin.warnings.append(f"{self.origin.name}, {self._title(column)}: {what}.")

        try:
            about = Column(column, counts, small, others, warn)
            return self.origin.numerals.read(encoded.dictionary, about).take(codes)
        except NotANumberError as fault:
            raise self.errors(fault.which[codes], column, fault.why) from None

    def _title(self, column: int) -> str:
        name = self.origin.names[column]
        unnamed = name in ("", f"column {column + 1}")
        return f"column {column + 1}" if unnamed else f"column {quote(name)}"
