"""Removes what is not data from among a table's rows: gaps, comments, footnotes, a total."""

import re
from collections.abc import Iterator

import numpy as np
import pyarrow.compute as pc

from smallarea_common.arrays import Flags
from smallarea_common.errors import SmallAreaError, counted, quote
from smallarea_common.reading.cells import Block, Line, joined, trimmed
from smallarea_common.reading.header import is_number, key

_MOST_FOOTNOTES = 200
_NOTE = re.compile(
    r"(data )?(sources?|(foot)?notes?|n\.?b\.?|fuente|notas?|quelle|fonte|key)\b.{0,12}:"
    r"|((foot)?notes?|\w+:)$|[#©†‡¹²³]|\*+ ?\w|-{3}|```|[(\[]\w\w?[)\]] |\d\d?[.)] \w+ \w+ \w"
    r"|\(\d+ rows?( affected)?\)|\d+ rows selected|(generated|exported|printed|copyright) ",
    re.IGNORECASE,
)
_TOTAL = re.compile(
    r"((grand |sub|column )?totals?|sum|all areas|gesamt|insgesamt):?", re.IGNORECASE
)


def data_rows(
    blocks: Iterator[Block], name: str, names: list[str], warnings: list[str], totals: list[Block]
) -> Iterator[Block]:
    """The blocks with only data left. Whatever had text in it is named in a warning.

    A last row that is a total goes into `totals`.
    """
    held = None
    for block in blocks:
        if held is not None and len(block) <= _MOST_FOOTNOTES:
            block = joined([held, block])
        elif held is not None:
            yield _even(held, name, names, warnings)
        held = _without_gaps(block, name, names, warnings)
    if held is not None:
        yield _even(_without_foot(held, name, warnings, totals), name, names, warnings)


def left_out(name: str, lines: list[Line], what: str) -> str:
    first, last = lines[0], lines[-1]
    rows = f"row {first.number:,}" if first is last else f"rows {first.number:,} to {last.number:,}"
    return f"{name}: left out {rows} as {what}: {quote(' '.join(first.filled))}."


def _without_gaps(block: Block, name: str, names: list[str], warnings: list[str]) -> Block:
    """Without blank rows, comments, rules, and the header that joined files repeat."""
    first = trimmed(block.columns[0])
    drop = np.zeros(len(block), dtype=bool)
    blank = np.flatnonzero(_flags(pc.equal(first, "")))
    for column in block.columns[1:]:
        if len(blank):
            blank = blank[_flags(pc.equal(trimmed(column.take(blank)), ""))]
    drop[blank if block.widths is None else blank[block.widths[blank] <= len(names)]] = True

    suspect = _flags(pc.starts_with(first, "#")) | _flags(pc.starts_with(first, "--"))
    if place := next((place for place, title in enumerate(names) if title), 0):
        first = trimmed(block.columns[place])
    suspect |= _flags(pc.equal(first, names[place]))
    others = []
    for index in np.flatnonzero(suspect)[:100_000]:
        line = block.line(int(index))
        comment = line.cells[0].startswith("#") and (
            line.cells[0].startswith("# ") or len(line.filled) == 1 < len(names)
        )
        rule = all(re.fullmatch("[-+ ]+", cell) for cell in line.filled)
        if comment or rule or list(map(key, line.cells)) == list(map(key, names)):
            drop[index] = True
            others += [line] if line.filled and not rule else []
    if others:
        what = counted(len(others), "comment or repeated header", "comments or repeated headers")
        warnings.append(f"{name}: left out {what}, first at row {others[0].number:,}.")
    return block.take(np.flatnonzero(~drop)) if drop.any() else block


def _without_foot(block: Block, name: str, warnings: list[str], totals: list[Block]) -> Block:
    width, end = len(block.columns), len(block)
    for index in range(len(block) - 1, max(0, len(block) - _MOST_FOOTNOTES), -1):
        line = block.line(index)
        cells = line.filled or [""]
        words = len(" ".join(cells).split())
        full = len(cells) > max(1, width // 2)
        numbers = any(map(is_number, cells))
        lone = len(cells) == 1 and width > 2
        if _NOTE.match(cells[0]) or (lone and re.search(r":( |$)| \w+\.$", cells[0])):
            if full and (numbers or words < 2 * len(cells)) and ": " not in cells[0]:
                break
            end = index
        elif lone and not numbers and words < 3:
            # Such as a web address. It is a note only if one stands above it.
            continue
        elif numbers or words < 3 * len(cells):
            break
        elif block.lines[index] > block.lines[index - 1] + 1 or (
            words >= 6 and width > 1 and not full
        ):
            end = index
    if end < len(block):
        notes = [block.line(index) for index in range(end, len(block))]
        warnings.append(left_out(name, notes, "footnotes"))
    if end > 2 and _is_total(block, end - 1):
        end -= 1
        warnings.append(left_out(name, [block.line(end)], "a total"))
        totals.append(block.take(np.array([end])))
    return block.take(np.arange(end)) if end < len(block) else block


def _is_total(block: Block, index: int) -> bool:
    """Whether the row is a lone total, and not one of a series such as each area's 'Total'."""
    line = block.line(index)
    if not line.filled or not _TOTAL.fullmatch(label := line.filled[0]):
        return False
    column = trimmed(block.columns[line.cells.index(label)])
    return int(_flags(pc.equal(column, label)).sum()) == 1


def _even(block: Block, name: str, names: list[str], warnings: list[str]) -> Block:
    """Refuse rows with too many cells, since their values may stand in the wrong columns."""
    if block.widths is None:
        return block
    if len(long := np.flatnonzero(block.widths > len(names))):
        raise SmallAreaError(
            f"{name}, row {block.lines[long[0]]:,} has {block.widths[long[0]]} cells, but the "
            f"table has {counted(len(names), 'column')}. Put quotation marks around a value that "
            'holds the separator, such as "1,234" or "New York".'
        )
    named = max((place + 1 for place, title in enumerate(names) if title), default=0)
    if len(short := np.flatnonzero(block.widths < named)):
        warnings.append(
            f"{name}: the last cells are missing from {counted(len(short), 'row')}, first at row "
            f"{block.lines[short[0]]:,}, and were read as blank."
        )
    return block


def _flags(array: object) -> Flags:
    return np.array(array, dtype=bool)
