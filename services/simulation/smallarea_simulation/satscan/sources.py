"""A data file as columns of text, read as SaTScan reads it or as its import wizard was told to."""

import re
from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import TypeVar

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc

from smallarea_common.arrays import Flags, Floats, Ints, Texts
from smallarea_common.errors import SmallAreaError, counted, quote
from smallarea_common.reading import UserFile, read_table, read_text
from smallarea_simulation.satscan.parameters import Parameters

Value = TypeVar("Value")

MOST_BYTES = 200 * 10**6
MOST_COLUMNS = 200
UNDATED = "unspecified"
_NUMBER = r"^[+-]?(\d+\.?\d*|\.\d+)([eE][+-]?\d+)?$"


@dataclass(frozen=True, repr=False)
class Source:
    name: str
    lines: Ints
    columns: list[pa.Array]
    """Null beyond the end of a line."""

    def __len__(self) -> int:
        return len(self.lines)

    def take(self, rows: Flags) -> "Source":
        kept = pa.array(rows)
        return Source(self.name, self.lines[rows], [one.filter(kept) for one in self.columns])

    def refuse(self, rows: Flags, why: Callable[[int], str]) -> None:
        if rows.any():
            first, more = int(rows.argmax()), int(rows.sum()) - 1
            likewise = f" Likewise in {counted(more, 'more line')}." if more else ""
            raise SmallAreaError(f"{self.name}, line {self.lines[first]}: {why(first)}.{likewise}")

    def widths(self) -> Ints:
        present = [np.asarray(one.is_valid()) for one in self.columns]
        widths: Ints = np.sum(present, axis=0, dtype=np.int64)
        return widths

    def text(self, column: int, row: int) -> str:
        return quote(self.columns[column][row].as_py())

    def distinct(self, column: int, what: str) -> tuple[Texts, Ints]:
        """The column's different values, and each line's position among them."""
        encoded = self._filled(column, what).dictionary_encode()
        return np.array(encoded.dictionary.to_pylist(), object), np.array(encoded.indices, np.int64)

    def numbers(self, column: int, what: str) -> Floats:
        texts = self._filled(column, what)
        valid = pc.match_substring_regex(texts, _NUMBER)
        numbers = np.array(pc.if_else(valid, texts, "nan").cast(pa.float64()))
        header = " A header needs SourceFirstRowHeader=y" if self.lines[:1].tolist() == [1] else ""
        self.refuse(
            ~(np.abs(numbers) <= 1e15),
            lambda row: (
                f"{what} is {self.text(column, row)}, but must be a number"
                + (f".{header}" if header and row == 0 else "")
            ),
        )
        return numbers

    def parsed(
        self, column: int, what: str, parse: Callable[[str], Value]
    ) -> tuple[list[Value], Ints]:
        """As `distinct`, through a function that raises ValueError with a reason."""
        texts, codes = self.distinct(column, what)
        values = []
        for code, text in enumerate(texts):
            try:
                values.append(parse(text))
            except ValueError as error:
                why = f"{what} is {quote(text)}, but {error}"
                self.refuse(codes == code, lambda _: why)  # noqa: B023
        return values, codes

    def _filled(self, column: int, what: str) -> pa.Array:
        texts = (
            self.columns[column] if column < len(self.columns) else pa.nulls(len(self), pa.string())
        )
        blank = np.asarray(pc.equal(pc.fill_null(texts, ""), ""))
        self.refuse(blank, lambda _: f"{what} is missing. It is value {column + 1} of a line")
        return texts


def read_source(file: UserFile, given: Parameters, setting: str) -> Source:
    kind = given.whole(f"{setting}-SourceType") if given.text(f"{setting}-SourceType") else 0
    if kind > 1:
        raise given.wrong(
            f"{setting}-SourceType", "smallarea reads only 0 (text) and 1 (dBase). Save it as CSV"
        )
    source = _from_dbase(file) if kind else _from_text(file, given, setting)
    if not len(source):
        raise SmallAreaError(f"{file.name} has no data.")
    return _mapped(source, given, setting)


def _from_dbase(file: UserFile) -> Source:
    table = read_table(file)
    rows = table.whole()
    columns = [pa.array(rows.text(column), pa.string()) for column in range(len(table.names))]
    return Source(file.name, np.arange(1, len(rows) + 1), columns)


def _from_text(file: UserFile, given: Parameters, setting: str) -> Source:
    marks = {}
    for part in ("Delimiter", "Grouper"):
        marks[part] = given.text(f"{setting}-Source{part}")
        if len(marks[part]) > 1:
            raise given.wrong(f"{setting}-Source{part}", "must be one character")
    delimiter, grouper = marks["Delimiter"], marks["Grouper"] or '"'
    skip = given.whole(f"{setting}-SourceSkip") if given.text(f"{setting}-SourceSkip") else 0
    skip += given.flag(f"{setting}-SourceFirstRowHeader")

    text = read_text(file, most_bytes=MOST_BYTES).rstrip("\x1a\n")
    lines = pc.split_pattern(pa.array([text]), "\n").flatten()[skip:]
    lines = lines if delimiter else pc.ascii_trim_whitespace(lines)
    filled = np.asarray(pc.not_equal(pc.utf8_trim(lines, f" \t{delimiter}"), ""))
    lines = lines.filter(pa.array(filled))
    if grouper in text:
        split = _splitter(delimiter, grouper)
        fields = pa.array(map(split, lines.to_pylist()), pa.list_(pa.string()))
    else:
        fields = (
            pc.split_pattern(lines, delimiter) if delimiter else pc.ascii_split_whitespace(lines)
        )
    offsets, values = np.asarray(fields.offsets), pc.ascii_trim_whitespace(fields.values)
    widths = np.diff(offsets)
    source = Source(file.name, np.flatnonzero(filled) + skip + 1, [])
    source.refuse(widths > MOST_COLUMNS, lambda _: f"there are more than {MOST_COLUMNS} values")
    positions = (
        pa.array(offsets[:-1] + at, mask=widths <= at) for at in range(widths.max(initial=0))
    )
    return replace(source, columns=[values.take(position) for position in positions])


def _splitter(delimiter: str, grouper: str) -> Callable[[str], list[str]]:
    """A doubled grouping mark stands for itself, as in a spreadsheet's CSV."""
    mark, gap = re.escape(grouper), re.escape(delimiter) or r"\s"
    grouped = f"{mark}[^{mark}]*{mark}?"
    field = re.compile(
        f"(?:^|{gap})((?:{grouped}|[^{gap}{mark}])*)"
        if delimiter
        else f"((?:{grouped}|[^{gap}{mark}])+)"
    )
    outer = re.compile(f"{mark}((?:[^{mark}]|{mark}{mark})*){mark}?")

    def split(line: str) -> list[str]:
        return [
            outer.sub(lambda found: found[1].replace(2 * grouper, grouper), one)
            if grouper in one
            else one
            for one in field.findall(line)
        ]

    return split


def _mapped(source: Source, given: Parameters, setting: str) -> Source:
    """The columns that the import wizard chose, in SaTScan's order."""
    name = f"{setting}-SourceFieldMap"
    if not given.text(name):
        if given.text(f"{setting}-SourceLinelistFieldMap"):
            raise given.wrong(name, "must say which columns to scan, as the file has a line list")
        return source
    made = {"oneCount": "1", "unspecifiedPopDate": UNDATED, "": ""}
    columns = []
    for token in (part.strip() for part in given.text(name).split(",")):
        if token in made:
            columns.append(pa.repeat(made[token], len(source)))
        elif token == "generatedId":
            columns.append(pa.array("location" + pd.RangeIndex(1, len(source) + 1).astype("str")))
        elif token.isdecimal() and 1 <= int(token) <= len(source.columns):
            columns.append(source.columns[int(token) - 1])
        else:
            raise given.wrong(
                name,
                f"{quote(token)} is none of the {len(source.columns)} columns of {source.name}",
            )
    return replace(source, columns=columns)
