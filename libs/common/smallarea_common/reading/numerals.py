"""Numbers as people write them, with either decimal mark and with thousands separators."""

import re
from collections.abc import Callable
from dataclasses import dataclass, field

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from smallarea_common.arrays import Flags, Floats
from smallarea_common.errors import quote
from smallarea_common.reading.cells import STORED, Marks, trimmed

_GAPS = " '’\u00a0\u2009\u202f"
_ASCII = {ord("−"): ord("-")} | {wide: wide - 0xFEE0 for wide in range(ord("！"), ord("～") + 1)}
_EITHER = r"[-+]?[1-9][0-9]{0,2}[.,][0-9]{3}"
_MISSING = r"(?i)|na|n/a|#n/a|nan|<na>|null|none|\\n|\."
_SUPPRESSED = (
    r"(?i)\*+|[<≤]=? ?\d+|\d+ ?[-–] ?\d+|[-–—~:^]+( ?[a-z]{1,3})?|\.\.+|…|[\[(]?[xcsdz][\])]?"
    r"|supp\w*\.?|missing|not (available|applicable)|0 ?(\*+|[\[(]?[xcs][\])]?)"
)
_FLAGGED = r"^(.*[0-9]) ?(?:\*+|[†‡]|[\[(][a-zA-Z]{1,3}[\])]| [bdenprsuv]{1,3})$"
"""Such as 'p' for provisional. Not 'k' or 'm', which may multiply the number."""
SUPPRESSION = (
    "looks like a suppressed number. Reading it as 0 or as any other value would bias "
    "the results: ask for the unsuppressed data, or write the number to use"
)


def _written_with(decimal: str) -> str:
    thousands = f"[{_GAPS}{',' if decimal == '.' else '.'}]"
    # Groups of two are India's lakhs and crores.
    grouped = f"[1-9][0-9]{{0,2}}({thousands}[0-9]{{3}})+" + (
        "|[1-9][0-9]?(,[0-9]{2})+,[0-9]{3}" if decimal == "." else ""
    )
    digits = f"([0-9]+|{grouped})([{decimal}][0-9]*)?|[{decimal}][0-9]+"
    return f"[-+]?({digits})([eE][-+]?[0-9]+)?"


class NotANumberError(ValueError):
    def __init__(self, which: Flags, why: Callable[[str], str]) -> None:
        self.which = which
        self.why = why


@dataclass(frozen=True)
class Column:
    place: int
    counts: bool
    """It counts people, so that 1.492 is as likely to be 1492."""
    small: bool
    """Its numbers are below 1,000, so that no mark separates thousands."""
    neighbours: Callable[[], list[pa.Array]]
    warn: Callable[[str], None]


@dataclass
class Numerals:
    """Reads a table's numbers, and remembers each column's decimal mark from batch to batch."""

    marks: Marks
    declared: str | None
    settled: dict[int, str] = field(default_factory=dict)

    def read(self, distinct: pa.Array, column: Column) -> Floats:
        """The value of each distinct cell of a column; NaN for a blank or missing one."""
        cells = trimmed(distinct)
        if (values := self._plain(cells, column.place)) is not None:
            return values
        cells = _without_flags(_in_ascii(cells), column)
        exact = _matches(cells, f"{_written_with('.')}{STORED}")
        given = _matches(cells, _MISSING) | exact
        fits = {mark: _matches(cells, _written_with(mark)) for mark in ".,"}
        if (neither := ~(given | fits["."] | fits[","])).any():
            raise NotANumberError(neither, _why_not)

        mark = self._mark(cells, fits, column)
        if (other := ~(given | fits[mark])).any():
            source = "decimal is set to" if self.declared else "the column's decimal mark is"
            raise NotANumberError(other, lambda _: f"is not a number where {source} '{mark}'")
        typed = pc.replace_substring_regex(cells, f"[{_GAPS}{',' if mark == '.' else '.'}]", "")
        typed = pc.if_else(pa.array(given), "nan", pc.replace_substring(typed, ",", "."))
        bare = pc.if_else(pa.array(exact), pc.utf8_rtrim(cells, STORED), typed)
        values = np.array(bare.cast(pa.float64()), dtype=np.float64)
        if np.isinf(values).any():
            raise NotANumberError(np.isinf(values), lambda _: "is too large a number")
        return values

    def _plain(self, cells: pa.Array, place: int) -> Floats | None:
        """The short way, once a column is known to have decimal points."""
        if (self.declared or self.settled.get(place)) != ".":
            return None
        try:
            values = np.array(cells.cast(pa.float64()), dtype=np.float64)
        except pa.ArrowInvalid:
            return None
        return values if np.isfinite(values).all() else None

    def _mark(self, cells: pa.Array, fits: dict[str, Flags], column: Column) -> str:
        mark = self.declared or self.settled.get(column.place) or _shown_by(fits)
        if mark is None and (either := _matches(cells, _EITHER)).any():
            mark = self._likeliest(cells, either, column)
            if mark is None:
                raise NotANumberError(either, _why_ambiguous)
            if mark not in (example := cells[int(either.argmax())].as_py()):
                column.warn(f"read {quote(example)} as {re.sub('[.,]', '', example)}, and so on")
        if mark is not None:
            self.settled[column.place] = mark
        return mark or "."

    def _likeliest(self, cells: pa.Array, either: Flags, column: Column) -> str | None:
        """The decimal mark of a column whose only marks are like those of 1,234 and 1.234."""
        signs = {text[-4] for text in cells.filter(pa.array(either)).to_pylist()}
        if len(signs) > 1:
            return None
        sign: str = signs.pop()
        if column.small:
            return sign
        # Whoever separates thousands does so in every number.
        if sign == "." and _matches(cells, r"[-+]?[0-9]{4,}").any():
            return "."
        # Decimals are seldom whole, and would not all have three places if some had none.
        whole = int(_matches(cells, r"[1-9][0-9]{0,2}").sum())
        like_counts = whole >= 3 and either.sum() >= 3
        if self.marks is Marks.COMMA_SEPARATED and sign == ".":
            return None if like_counts else "."

        elsewhere = set(self.settled.values()) or _shown_in(column.neighbours())
        if len(elsewhere) == 1:
            mark = elsewhere.pop()
            return None if mark == sign and like_counts else mark
        if self.marks is Marks.COMMA_SEPARATED:
            return "."
        if self.marks is Marks.SEMICOLON_SEPARATED:
            return "," if sign == "." and like_counts else None
        if sign == ",":
            return "." if like_counts or self.marks is Marks.ENGLISH else None
        return None if whole or column.counts else "."


def _in_ascii(cells: pa.Array) -> pa.Array:
    cells = pc.replace_substring_regex(cells, '^="(.*)"$', r"\1")
    if not _matches(cells, ".*[−！-～].*").any():
        return cells
    return pa.array([cell.translate(_ASCII) for cell in cells.to_pylist()], pa.string())


def _without_flags(cells: pa.Array, column: Column) -> pa.Array:
    # After a latitude, 's' is no flag.
    flagged = column.counts & _matches(cells, _FLAGGED) & ~suppressed(cells)
    if not flagged.any():
        return cells
    column.warn("read numbers without the flags that follow them, such as * or p")
    return pc.replace_substring_regex(cells, _FLAGGED, r"\1")


def suppressed(cells: pa.Array) -> Flags:
    """Which cells are marks that stand for a number that is withheld or not known."""
    return _matches(trimmed(cells), _SUPPRESSED)


def _matches(cells: pa.Array, pattern: str) -> Flags:
    return np.array(pc.match_substring_regex(cells, f"^(?:{pattern})$"), dtype=bool)


def _shown_by(fits: dict[str, Flags]) -> str | None:
    """The mark shown by more of the cells that can be read in only one way."""
    points, commas = (fits["."] & ~fits[","]).sum(), (fits[","] & ~fits["."]).sum()
    return None if points == commas == 0 else "." if points >= commas else ","


def _shown_in(columns: list[pa.Array]) -> set[str]:
    """The decimal marks of other columns. Ids and codes such as 01.010 and 162.2 do not count."""
    shown = set()
    for column in columns:
        cells = trimmed(column)
        fits = {mark: _matches(cells, _written_with(mark)) for mark in ".,"}
        mark = _shown_by(fits)
        if mark and (fits[mark] | _matches(cells, _MISSING)).all():
            codes = _matches(cells, r"0[0-9].*|[0-9]{3}(\.[0-9]{1,2})?")
            if mark == "," or not codes.all():
                shown.add(mark)
    return shown


def _why_not(cell: str) -> str:
    if re.fullmatch(_SUPPRESSED, cell):
        return SUPPRESSION
    if cell.endswith("%"):
        return "is not a number. Remove the per cent signs"
    return "is not a number"


def _why_ambiguous(cell: str) -> str:
    return (
        f"may be {re.sub('[.,]', '', cell)} or {cell.replace(',', '.')}. Save the file without "
        'thousands separators and with decimal points, or in a dataset set decimal = "." or ","'
    )
