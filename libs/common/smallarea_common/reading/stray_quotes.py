"""Tells a note of several lines from rows that two stray quotation marks have joined.

Both are valid CSV. But with the marks taken away, joined rows fall into lines that each fill the
table's columns with like values, whereas at most one line of a note's row does.
"""

import re
from itertools import pairwise

from smallarea_common.errors import SmallAreaError

_NUMBER = re.compile(r"[-+]?[\d.,]*\d")
_CODE = re.compile(r"\S*\d\S*")


def check_quotes(row: list[str], delimiter: str, width: int, name: str, line: int) -> None:
    """Refuse a row of several lines, starting at `line`, if it is really several rows."""
    inside = "\n".join(cell for cell in row if "\n" in cell)
    if len(row) == width and inside.count(delimiter) < width - 2:
        return
    # Prose has a space after each comma, so it takes more than the right number to be a row.
    packed = delimiter != " " and bool(re.search(re.escape(delimiter) + r"(\S|\Z)", inside))
    suspect = packed or len(row) > width
    text = delimiter.join(cell if "\n" in cell else cell.replace(delimiter, "_") for cell in row)
    split = (_cells(one, delimiter) for one in text.split("\n") if one.strip())
    # A row may leave out a blank last cell.
    full = (cells for cells in split if len(cells) >= max(width - 1, min(width, 2)))
    if any(_are_rows(*pair, width, suspect) for pair in pairwise(full)):
        last = line + text.count("\n")
        raise SmallAreaError(
            f"{name}, row {line:,}: a quotation mark opens a cell that runs on to row {last:,}, "
            "and so hides lines that look like rows of the table. Remove the stray marks from "
            "both rows. If it really is one cell, take out its line breaks."
        )


def _cells(line: str, delimiter: str) -> list[str]:
    return line.split() if delimiter == " " else line.split(delimiter)


def _are_rows(one: list[str], other: list[str], width: int, suspect: bool) -> bool:
    exact = len(one) == len(other) == width
    spaced = any(cell.startswith(" ") for cell in (*one[1:], *other[1:]))
    if width == 1 or (exact and suspect and not spaced):
        return True
    compared = zip(one[: width if exact else width - 1], other, strict=False)
    kinds = [(_kind(a.strip()), _kind(b.strip())) for a, b in compared if a.strip() and b.strip()]
    alike, unlike = sum(a == b != "words" for a, b in kinds), sum(a != b for a, b in kinds)
    if exact:
        return alike > max(unlike, int(spaced))
    return alike > 1 + 2 * unlike


def _kind(cell: str) -> str:
    return "number" if _NUMBER.fullmatch(cell) else "code" if _CODE.fullmatch(cell) else "words"
