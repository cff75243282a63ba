"""Excel and OpenDocument workbooks."""

import json
import re
import subprocess
import sys
import tempfile
from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass, field
from itertools import islice
from pathlib import Path
from typing import IO

import numpy as np

from smallarea_common.errors import Kind, SmallAreaError, listing, unknown
from smallarea_common.reading import files, sheet_worker
from smallarea_common.reading.archives import ZIP, check_workbook, content_of, peek, pieces
from smallarea_common.reading.cells import (
    HEAD_ROWS,
    Block,
    Grid,
    Line,
    Marks,
    block_of,
    stored,
    tidy,
)
from smallarea_common.reading.files import UserFile, size_in_words, too_large
from smallarea_common.reading.header import hits, is_number
from smallarea_common.reading.titles import sexes_in, without_sex_and_year, years_in
from smallarea_common.runtime.disk import check_room

SIGNATURES = (*ZIP, b"\xd0\xcf\x11\xe0")
_BATCH_CELLS = 500_000
_ABOUT = re.compile(
    r"(table[ _]of[ _])?contents|cover([ _]?sheet)?|(foot)?notes( and definitions)?|metadata"
    r"|read ?me|terms and conditions|related[ _]publications",
    re.IGNORECASE,
)


@dataclass(eq=False)
class _Sheet:
    name: str
    head: list[Line] = field(default_factory=list)
    blocks: list[Block] = field(default_factory=list)

    @property
    def width(self) -> int:
        return max(line.extent for line in self.head)

    def grid(self) -> Grid:
        def blocks(first_line: int, width: int) -> Iterator[Block]:
            return (block.take(np.flatnonzero(block.lines >= first_line)) for block in self.blocks)

        return Grid([*self.head, Line(len(self.head) + 1, [])], blocks, Marks.OTHER)


class NoSuchSheetError(SmallAreaError):
    """A stacked table need not have each of its sheets in every file."""


class SeveralSheetsError(SmallAreaError):
    def __init__(self, message: str, names: list[str]) -> None:
        super().__init__(message)
        self.names = names


def workbook_grids(
    file: UserFile, expect: set[str], wanted: str | int | None, warnings: list[str], stack: bool
) -> dict[str, Grid]:
    """The sheet that holds the table or, with `stack`, those that hold a sex or a year each."""
    with tempfile.TemporaryFile() as workbook, tempfile.TemporaryFile() as printed:
        _copy(file, workbook)
        _convert(file, workbook, printed, "" if wanted is None else str(wanted))
        sheets = [sheet for sheet in _sheets(printed) if any(line.filled for line in sheet.head)]
    if not sheets:
        return {"": Grid([], lambda *_: iter(()), Marks.OTHER)}
    chosen = {sheet.name: sheet.grid() for sheet in _choose(sheets, expect, file.name, stack)}
    if others := listing(sheet.name for sheet in sheets if sheet.name not in chosen):
        noun = "sheets" if len(chosen) > 1 else "sheet"
        warnings.append(f"{file.name}: read {noun} {listing(chosen)} and not {others}.")
    return chosen


def _copy(file: UserFile, copy: IO[bytes]) -> None:
    with content_of(file) as stream:
        for piece in pieces(stream, file, 2**20):
            copy.write(piece)
            if copy.tell() > files.MOST_WORKBOOK_BYTES:
                most = size_in_words(files.MOST_WORKBOOK_BYTES)
                raise too_large(file.name, f"is a workbook larger than {most}")
    copy.seek(0)
    if peek(copy).startswith(ZIP):
        check_workbook(copy, file)


def _convert(file: UserFile, workbook: IO[bytes], printed: IO[bytes], wanted: str) -> None:
    cells = str(files.MOST_WORKBOOK_CELLS)
    command = [sys.executable, "-P", sheet_worker.__file__, cells, wanted.replace("\0", "")[:200]]
    done = subprocess.run(
        command, stdin=workbook, stdout=printed, stderr=subprocess.DEVNULL, check=False
    )
    if done.returncode:
        check_room(Path(tempfile.gettempdir()))
    printed.seek(0)
    if done.returncode == sheet_worker.NO_SUCH_SHEET:
        fault = unknown(f"sheet in {file.name} called", wanted, json.load(printed))
        raise NoSuchSheetError(fault.message, fault.kind)
    if done.returncode == sheet_worker.LOCKED:
        raise SmallAreaError(f"{file.name} needs a password. Save a copy without one.")
    if done.returncode == sheet_worker.TOO_LARGE or done.returncode < 0:
        raise SmallAreaError(
            f"{file.name} spans more than {files.MOST_WORKBOOK_CELLS:,} cells, which is the limit "
            "for a workbook. Delete stray cells far from the table, or save the table as CSV.",
            Kind.TOO_LARGE,
        )
    if done.returncode:
        raise SmallAreaError(
            f"{file.name} is damaged or is not a workbook. Save it again as .xlsx or CSV."
        )


def _sheets(printed: IO[bytes]) -> list[_Sheet]:
    sheets: list[_Sheet] = []
    rows: list[list[str]] = []

    def store() -> None:
        if rows:
            first = 1 + sum(map(len, sheets[-1].blocks))
            sheets[-1].blocks.append(block_of(rows, range(first, first + len(rows)), len(rows[0])))
            rows.clear()

    decoder = json.JSONDecoder(parse_float=stored, parse_constant=str)
    for row in (decoder.decode(line.decode()) for line in printed):
        if isinstance(row, str):
            store()
            sheets.append(_Sheet(row))
            continue
        if len(head := sheets[-1].head) < HEAD_ROWS:
            head.append(Line(len(head) + 1, [tidy(cell) for cell in row]))
        rows.append(row)
        if len(rows) * len(row) >= _BATCH_CELLS:
            store()
    store()
    return sheets


def _choose(sheets: list[_Sheet], expect: set[str], name: str, stack: bool) -> list[_Sheet]:
    """What holds the table, among covers, contents and notes."""

    def likeness(sheet: _Sheet) -> tuple[bool, bool]:
        named = max(hits(line, expect) for line in sheet.head)
        numeric = (
            line for line in sheet.head if len(line.filled) > 1 and any(map(is_number, line.cells))
        )
        return named > 1, named > 1 or len(list(islice(numeric, 3))) == 3

    sheets = [sheet for sheet in sheets if not _ABOUT.fullmatch(sheet.name.strip())] or sheets
    best = max(map(likeness, sheets))
    likely = [sheet for sheet in sheets if likeness(sheet) == best]
    if stack and (family := _family([s for s in sheets if s in likely or likeness(s)[1]])):
        return family
    if len(likely) > 1:
        raise SeveralSheetsError(
            f"{name} has several sheets that may hold the table: "
            f"{listing((sheet.name for sheet in likely), 12)}. Save the one you mean as a file of "
            f"its own, or in a dataset name it: sheet = {json.dumps(likely[0].name)}.",
            [sheet.name for sheet in likely],
        )
    return likely


def _family(sheets: list[_Sheet]) -> list[_Sheet]:
    """Sheets whose names differ only in a sex or a year, unless another is nearly as wide."""
    families = defaultdict(list)
    for sheet in sheets:
        families[without_sex_and_year(sheet.name)].append(sheet)
    family = max(families.values(), key=lambda some: (len(some) > 1, some[0].width), default=[])
    others = [sheet.width for sheet in sheets if sheet not in family]
    if len(family) < 2 or 2 * max(others, default=0) >= family[0].width:
        return []
    names = [sheet.name for sheet in family]
    years, sexes = years_in(names), sexes_in(names)
    # A sheet for everyone, with a column for the sex, may repeat the rows of the others.
    repeats = "Persons" in sexes and any(hits(line, {"sex", "gender"}) for line in family[0].head)
    distinct = len(set(zip(years, sexes, strict=True))) == len(family)
    return family if distinct and (all(years) or all(sexes)) and not repeats else []
