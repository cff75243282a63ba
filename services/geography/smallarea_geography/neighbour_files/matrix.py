"""Square matrices of neighbours, with or without the areas' names on their rows and columns."""

import csv
import re
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from itertools import takewhile

from smallarea_common.errors import SmallAreaError, counted, listing, quote
from smallarea_common.reading import Table
from smallarea_common.reading.checks import all_rows
from smallarea_geography.neighbour_files.links import Links, linked, places_among
from smallarea_geography.neighbour_files.numbering import ids_by_position

_NUMBER = re.compile(r"[-+]?(\d+[.,]?\d*|[.,]\d+)(e[-+]?\d+)?|true|false|", re.IGNORECASE)
_ZERO = re.compile(r"[-+]?0*[.,]?0*(e[-+]?\d+)?|false", re.IGNORECASE)
_WIDER_THAN_A_LIST = 6
"""A table of links has fewer columns of numbers than this."""


@dataclass(frozen=True)
class Cells:
    """A row is split only when it is wanted, since a large matrix would fill the memory."""

    name: str
    rows: int
    row: Callable[[int], list[str]]
    titles: tuple[str, ...] = ()


def cells_of_text(name: str, text: str) -> Cells:
    lines = [line for line in text.split("\n") if line.strip(" \t,;")]
    mark = next((mark for mark in "\t;," if lines and mark in lines[-1]), " ")
    titles = list(takewhile(lambda line: _is_title(line, mark), lines[:-1]))
    lines = lines[len(titles) :]
    # A separator may end every line. But if blanks stand for zeros, it may be an island's column.
    if all(line.endswith(mark) for line in lines) and mark * 2 not in "\n".join(lines):
        lines = [line[:-1] for line in lines]

    def row(place: int) -> list[str]:
        line = lines[place].strip() if mark == " " else lines[place]
        try:
            cells = next(csv.reader([line], delimiter=mark, skipinitialspace=True))
        except csv.Error:
            cells = [line]
        return [cell.strip() for cell in cells]

    return Cells(name, len(lines), row, tuple(titles))


def _is_title(line: str, mark: str) -> bool:
    words = line.strip(f" {mark}")
    return mark not in words and not _NUMBER.fullmatch(words)


def cells_of_table(table: Table) -> Cells:
    rows = all_rows(table)
    names = list(table.names)
    columns = [rows.text(place) for place in range(len(names))]
    while table.has_header and len(names) > 1 and not names[-1] and (columns[-1] == "").all():
        del names[-1], columns[-1]
    header = [names] * table.has_header

    def row(place: int) -> list[str]:
        return header[0] if place < len(header) else [c[place - len(header)] for c in columns]

    return Cells(table.name, len(rows) + len(header), row)


def is_matrix(cells: Cells) -> bool:
    if cells.rows < 2:
        return False
    last = cells.row(cells.rows - 1)
    if not all(map(_NUMBER.fullmatch, last[1:])):
        return False
    if len(last) > _WIDER_THAN_A_LIST:
        return sum(map(bool, map(_ZERO.fullmatch, last))) > 1 or abs(cells.rows - len(last)) <= 1
    # The last area is not its own neighbour. A short list of links can be square too.
    top = [cell.casefold() for cell in cells.row(0)]
    listed = {"weight", "weights", "neighbours", "neighbors", "adjacency_list", "num_adjacencies"}
    square = abs(cells.rows - len(last)) <= 1 and len(last) > 2
    return square and bool(_ZERO.fullmatch(last[-1])) and listed.isdisjoint(top)


def links_in_matrix(cells: Cells, area_ids: list[str], warnings: list[str]) -> Links:
    """Any number but 0 is a link."""
    name, top, width = cells.name, cells.row(0), len(cells.row(cells.rows - 1))
    is_header = len(top) < width or cells.rows > width or not _holds_weights(top, cells.rows, width)
    size = cells.rows - is_header
    if width - size not in (0, 1) or len(top) < size:
        raise SmallAreaError(
            f"{name} has {counted(cells.rows, 'row')} of {width:,} cells. A matrix of neighbours "
            "must be square, apart from the areas' ids above it or on its left."
        )
    labels, lists = [], []
    for place in range(is_header, cells.rows):
        row = cells.row(place)
        values = row[width - size :]
        if len(row) != width or not all(map(_NUMBER.fullmatch, set(values))):
            wrong = next((quote(one) for one in values if not _NUMBER.fullmatch(one)), None)
            raise SmallAreaError(
                f"{name}, row {place + 1:,} of the matrix, has {wrong or counted(len(row), 'cell')}"
                f". It must have a number for each of {size:,} areas, with 0 for no link."
            )
        links = {value for value in set(values) if not _ZERO.fullmatch(value)}
        labels += row[: width - size]
        lists.append([at for at, value in enumerate(values) if value in links])
    if size > 4 and all(len(one) >= size - 1 for one in lists):
        raise SmallAreaError(
            f"{name} links every area to every other, as a matrix of distances would. Write 1 for "
            "neighbours and 0 for the rest."
        )

    if cells.titles:
        warnings.append(f"{name}: left out a title, {quote(cells.titles[0])}.")

    headings = top[-size:] if is_header else labels
    labels = labels or headings
    if _counts_from(labels) is not None and _counts_from(headings) is None:
        labels = headings
    if (base := _counts_from(labels)) is None:
        across = _same_areas(name, headings, labels, area_ids)
        labels = across if labels is headings else labels
    else:
        numbered = bool(labels) and labels[0].isdecimal()
        across = labels = ids_by_position(name, size, base, area_ids, warnings, numbered=numbered)
    return linked(name, labels, [[across[at] for at in one] for one in lists], warnings)


def _holds_weights(top: list[str], rows: int, width: int) -> bool:
    """Whether the first row is the first area's, as against the names of the columns."""
    if rows < width:
        # Weights repeat, or start with the 0 of an area beside itself. Names do neither.
        filled = list(filter(None, top[1:]))
        return (
            len(filled) < 3
            or len(set(filled)) < len(filled)
            or any(map(_ZERO.fullmatch, filled[:1]))
        )
    return all(map(_NUMBER.fullmatch, top)) and (bool(top[0]) or "" in top[1:])


def _counts_from(names: Sequence[str]) -> int | None:
    """0 or 1 if these are only what R and pandas call rows and columns that have no names."""
    bare = [re.sub(r"^[VX]|^\[,?|,?\]$", "", name) for name in names]
    counting = (b for b in (1, 0) if bare == [str(b + n) for n in range(len(bare))])
    return next(counting, None)


def _same_areas(name: str, headings: list[str], labels: list[str], ids: list[str]) -> list[str]:
    """The columns' areas, as the rows spell them."""
    if len(set(labels)) < len(labels):
        twice = next(label for label in labels if labels.count(label) > 1)
        raise SmallAreaError(f"{name} has area {quote(twice)} twice. Give each area one row.")
    if _counts_from(headings) is not None and set(headings) != set(labels):
        return labels
    # R puts an X before a column's name that starts with a digit.
    known = {*labels, *ids} if labels is not headings else set(ids)
    bare = [one if one in known else re.sub(r"^X(?=\d)", "", one) for one in headings]
    if labels is headings:
        return bare
    places = places_among(bare, labels)[0]
    if strays := [one for one, place in zip(headings, places, strict=True) if place < 0]:
        raise SmallAreaError(
            f"{name} has columns but no rows for {listing(strays)}. Its rows are "
            f"{listing(labels, 3)}. Name the rows and the columns alike."
        )
    return [labels[place] for place in places]
