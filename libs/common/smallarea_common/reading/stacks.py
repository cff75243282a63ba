"""Several files, sheets or blocks as one table. Their columns may differ in order and spelling."""

import re
from bisect import bisect_left
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace

import numpy as np
import pyarrow as pa

from smallarea_common.errors import SmallAreaError, quote
from smallarea_common.reading import files
from smallarea_common.reading.cells import Block, Grid, Marks, joined
from smallarea_common.reading.files import too_large
from smallarea_common.reading.header import Layout, key
from smallarea_common.reading.numerals import Numerals
from smallarea_common.reading.published import ABSENT, Published
from smallarea_common.reading.rows import Rows
from smallarea_common.reading.table import Table
from smallarea_common.reading.wide import WideColumn, wide_columns

_NAMES = {"year": r"year|yr|date|period", "sex": r"sex|gender", "age": r"age(group|band)?"}


@dataclass(frozen=True)
class Meanings:
    """What a table's columns hold, so far as that is known."""

    roles: Mapping[str, int]
    wide: Sequence[WideColumn] = ()

    def has(self, role: str) -> bool:
        return role in self.roles or any(getattr(column, role, None) for column in self.wide)


Understand = Callable[[Table], Meanings]


def by_names(table: Table) -> Meanings:
    """For a reader that has no roles of its own."""
    roles = {role: at for role, at in table.published.roles.items() if at is not None}
    for at, name in enumerate(table.names):
        for role, pattern in _NAMES.items():
            if re.fullmatch(pattern, key(name)) and role not in table.published.roles:
                roles.setdefault(role, at)
    headings = table.published.headings or dict(enumerate(table.names))
    return Meanings(roles, wide_columns(headings, roles.keys() & _NAMES.keys()))


class Stack(Table):
    """Its rows are numbered throughout, but messages give each one's file and its number there."""

    def __init__(self, parts: Sequence[Table], meanings: Sequence[Meanings]) -> None:
        names: dict[tuple[str, int], str] = {}
        own_places = [_places(part, known) for part, known in zip(parts, meanings, strict=True)]
        for part, own in zip(parts, own_places, strict=True):
            for what, at in own.items():
                names.setdefault(what, part.names[at])
        grid = Grid([], lambda *_: iter(()), Marks.OTHER, list(names.values()))
        super().__init__(parts[0].name, grid, Layout(list(names.values()), True, 1, []), None, [])
        # Batches keep their own file's rules for numbers. These are for all the rows together.
        first = parts[0]._origin.numerals
        alike = all(part._origin.numerals.marks is first.marks for part in parts)
        numerals = Numerals(first.marks if alike else Marks.OTHER, first.declared)
        self._origin = replace(self._origin, numerals=numerals, locate=self._locate)
        self._parts = parts
        self._sources = [[own.get(what) for what in names] for own in own_places]
        self._offsets = [0]
        moves = [{at: to for to, at in enumerate(s) if at is not None} for s in self._sources]
        self.published = _merged([p.published.moved(m) for p, m in zip(parts, moves, strict=True)])
        self.aliases = {
            name: move[at]
            for part, move in zip(parts, moves, strict=True)
            for name, at in (*part.aliases.items(), *((key(part.names[at]), at) for at in move))
            if name and at in move
        }
        self.lacking = {
            to: part.name
            for part, sources in zip(parts, self._sources, strict=True)
            for to, at in enumerate(sources)
            if at is None
        }
        self._wide = {m[c.position] for m, k in zip(moves, meanings, strict=True) for c in k.wide}
        for part, own in zip(parts, own_places, strict=True):
            for what, at in own.items():
                name, usual = part.names[at], names[what]
                if what[0].startswith("role ") and key(name) != key(usual):
                    part.warn(f"read column {quote(name)} as the others' {quote(usual)}.")

    @property
    def warnings(self) -> list[str]:
        theirs = [warning for part in self._parts for warning in part.warnings]
        return list(dict.fromkeys([*theirs, *self._origin.warnings]))

    def pieces(self) -> list[tuple[str, int]]:
        return [(part.name, line) for part, line in zip(self._parts, self._offsets, strict=False)]

    def _locate(self, line: int) -> tuple[str, int]:
        number = max(0, bisect_left(self._offsets, line) - 1)
        return self._parts[number].name, line - self._offsets[number]

    def _own_batches(self) -> Iterator[Rows]:
        for number, part in enumerate(self._parts):
            last = 0
            for rows in part.batches():
                last = int(rows.lines[-1])
                yield self._aligned(number, rows)
            if not last:
                raise SmallAreaError(f"{part.name} has a header but no rows.")
            if total := part.total:
                last = max(last, int(total.lines[-1]))
            if number + 1 == len(self._offsets) < len(self._parts):
                self._offsets.append(self._offsets[number] + last)
            if self._offsets[number] + last > files.MOST_ROWS:
                raise too_large(self.name, f"and its stack have over {files.MOST_ROWS:,} rows")

    def _own_total(self) -> Rows | None:
        """Only if each part has one, since together they must cover all the rows."""
        totals = [total for part in self._parts if (total := part.total)]
        if len(totals) < len(self._parts):
            return None
        blocks = [self._aligned(number, total).block for number, total in enumerate(totals)]
        return Rows(self._origin, joined(blocks))

    def _aligned(self, number: int, rows: Rows) -> Rows:
        columns, names = [], []
        for to, at in enumerate(self._sources[number]):
            if at is None:
                columns.append(pa.repeat(ABSENT if to in self._wide else "", len(rows)))
            else:
                columns.append(rows.block.columns[at])
            names.append(self._own_names[to] if at is None else rows.origin.names[at])
        origin = replace(rows.origin, names=tuple(names), under_header=None, locate=self._locate)
        return Rows(origin, Block(columns, rows.lines + np.int64(self._offsets[number])))


def _places(table: Table, meanings: Meanings) -> dict[tuple[str, int], int]:
    """Each column under what it is matched by: its role or name, and a number for repeats."""
    known = {at: f"role {role}" for role, at in meanings.roles.items()}
    known |= {c.position: f"counts {c.sex} {c.age} {c.year}" for c in meanings.wide}
    places: dict[tuple[str, int], int] = {}
    seen: dict[str, int] = {}
    for at, name in enumerate(table.names):
        what = known.get(at, key(name))
        seen[what] = seen.get(what, 0) + 1
        places[what, seen[what]] = at
    return places


def _merged(parts: Sequence[Published]) -> Published:
    roles: dict[str, int | None] = {}
    for part in parts:
        roles |= {role: at for role, at in part.roles.items() if roles.get(role) is None}
    spans = {part.years for part in parts}
    return Published(
        next((part.publisher for part in parts if part.publisher), ""),
        frozenset.intersection(*(part.holds for part in parts)),
        roles,
        {at: heading for part in parts for at, heading in part.headings.items()},
        frozenset().union(*(part.ignored for part in parts)),
        frozenset().union(*(part.parts for part in parts)),
        years=spans.pop() if len(spans) == 1 else None,
        doubts=tuple(dict.fromkeys(doubt for part in parts for doubt in part.doubts)),
        population_doubts=tuple(dict.fromkeys(d for p in parts for d in p.population_doubts)),
    )
