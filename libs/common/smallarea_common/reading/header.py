"""Finds the header among title rows, and compares column names."""

import re
import unicodedata
from collections import Counter
from dataclasses import dataclass

from smallarea_common.column_names import names_a_place
from smallarea_common.reading.cells import Line

_NUMBER = re.compile(r"[-+−]?(\d+([ ,.'’]\d{3})*([.,]\d*)?|[.,]\d+)([eE][-+]?\d+)?")


@dataclass(frozen=True)
class Layout:
    names: list[str]
    has_header: bool
    first_line: int
    skipped: list[Line]
    """What stands above the table."""


def key(name: str) -> str:
    """A column's name without case, spaces, underscores, or the dots R puts for spaces."""
    name = unicodedata.normalize("NFKC", name).casefold().lstrip("#")
    # Between digits a separator matters: age 1_4 is not age 14.
    name = re.sub(r"(?<=\d)[\s_.\-–]+(?=\d)", "~", name)
    return re.sub(r"[\s_.\-]+", "", name)


def is_number(cell: str) -> bool:
    return len(cell) < 64 and _NUMBER.fullmatch(cell) is not None


def hits(line: Line, expect: set[str]) -> int:
    """The expected names in a row. Where a latitude is expected, any pair of coordinates counts."""
    found = len(expect.intersection(map(key, line.filled))) if expect else 0
    if found < 2 and "latitude" in expect and not any(map(is_number, line.cells)):
        return 2 if names_a_place(line.filled) else found
    return found


def before_notes(texts: list[str]) -> int:
    """The number of lines above a short rule that follows figures. Long notes may come after it."""
    rule = next((at for at, text in enumerate(texts) if text.strip('",;\t ') == "---"), 0)
    return rule if rule > 1 and re.search(r"\d", texts[rule - 1]) else len(texts)


def find_layout(head: list[Line], expect: set[str], required: bool) -> Layout:
    """Tell title, header and rows apart. `head` has some text, and ends with an empty line."""
    lines = [line for line in head if line.filled]
    width = _usual_width(lines[: before_notes([" ".join(line.filled) for line in lines])])
    start = _named_header(lines, expect, width)
    has_header = start is not None
    if start is None:
        start = _first_wide(lines, width)
        has_header = required or _reads_as_header(lines[start], lines[start + 1 : start + 20])
    top = lines[start]
    if not has_header:
        names = [f"column {place + 1}" for place in range(max(width, top.extent))]
        return Layout(names, False, top.number, lines[:start])

    # Delimiters that end the header make nameless columns, which keeps the rows even.
    names = [re.sub(r"\s+", " ", cell) for cell in top.cells]
    above = lines[:start]
    if _heads_next(top, lines[start + 1 : start + 20]):
        above, top = [*above, top], lines[start + 1]
        names = [re.sub(r"\s+", " ", cell) for cell in top.cells]
        names = _with_groups(names, above.pop(), always=True) or names
    while above and (grouped := _with_groups(names, above[-1])):
        names, above = grouped, above[:-1]
    after = next(line.number for line in head if line.number > top.number)
    return Layout(names, True, after, above)


def _heads_next(top: Line, below: list[Line]) -> bool:
    """Whether the row names groups of columns, and the next one the columns within them."""
    if len(below) < 2 or below[0].number > top.number + 1 or below[0].cells[0]:
        return False
    pairs = list(zip(top.cells, below[0].cells, strict=False))
    spread = any(own and not group for group, own in pairs)
    return (
        spread
        and bool(top.cells[0] and below[1].cells[0])
        and _reads_as_header(below[0], below[1:])
    )


def _with_groups(names: list[str], above: Line, *, always: bool = False) -> list[str] | None:
    """Names from a header of two rows, such as 'Males' and 'Females' over the same age groups."""
    counts = Counter(filter(None, names))
    if not always and (len(above.filled) < 2 or len(counts) == counts.total()):
        return None
    group, grouped = "", []
    for name, cell in zip(names, above.cells + [""] * len(names), strict=False):
        group = cell or group
        grouped.append(
            f"{group} {name}".strip() if counts[name] > 1 or (always and name) else name or cell
        )
    return grouped


def _usual_width(lines: list[Line]) -> int:
    extents = Counter(line.extent for line in lines if not line.cells[0].startswith("#"))
    wide = {extent: count for extent, count in extents.items() if extent > 1}
    if 4 * sum(wide.values()) < extents[1] or not wide:
        return 1
    return max(wide, key=lambda extent: (wide[extent], extent))


def _named_header(lines: list[Line], expect: set[str], width: int) -> int | None:
    """The row with most of the expected names, unless it is plainly a row of data."""
    best, most = None, 0
    first_wide = _first_wide(lines, width)
    for index, line in enumerate(lines):
        found = hits(line, expect) if 2 * line.extent > width else 0
        # A row of data may hold one such word by chance, such as 'Total' or 'n'.
        believable = (
            (found > 1 and (index <= first_wide + 1 or not any(map(is_number, line.cells))))
            or index <= first_wide
            or (width == 1 and index < 10)
            or (found == 1 and _reads_as_header(line, lines[index + 1 : index + 20]))
        )
        # A line of a title, such as 'Date, 2022', may hold as many of the names as the header.
        wider = (
            best is not None and lines[best].extent < width <= line.extent and index <= first_wide
        )
        if (found > most or (found == most and wider)) and believable:
            best, most = index, found
        if line.extent >= width and any(map(is_number, line.cells)) and most > 1:
            break
    return best


def _first_wide(lines: list[Line], width: int) -> int:
    for index, line in enumerate(lines[:-1]):
        following = lines[index + 1]
        if line.cells[0].startswith("#") and (
            len(line.cells) != len(following.cells) or " " in line.cells[0] or width == 1
        ):
            continue
        mostly_numbers = 2 * sum(map(is_number, line.filled)) > len(line.filled)
        if not mostly_numbers and (line.extent < width or len(line.filled) < min(width - 1, 2)):
            continue
        # A title may have as many commas as the table has, but a gap and a header follow it.
        set_apart = following.number > line.number + 1 and index < 10
        if set_apart and _reads_as_header(following, lines[index + 2 : index + 20]):
            continue
        return index
    return len(lines) - 1 if lines[-1].extent >= width > 1 else 0


def _reads_as_header(line: Line, below: list[Line]) -> bool:
    """Whether the row has no numbers, though a column under it has little else."""
    if not below or any(map(is_number, line.cells)):
        return False
    return any(
        sum(is_number(row.cells[place]) for row in below if place < len(row.cells))
        > 0.7 * len(below)
        for place in range(len(line.cells))
    )
