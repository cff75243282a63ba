"""Splits a file that holds one table after another, each with a title and the same header."""

from collections.abc import Iterator
from dataclasses import replace
from itertools import pairwise

import numpy as np
import pyarrow.compute as pc

from smallarea_common.arrays import Ints
from smallarea_common.reading import files
from smallarea_common.reading.cells import Block, Grid, Line, as_text, joined, trimmed
from smallarea_common.reading.files import too_large
from smallarea_common.reading.header import Layout, is_number, key
from smallarea_common.reading.page import Page

MOST_BLOCKS = 2000


def split_blocks(page: Page) -> list[Page]:
    """A page for each block, with its title in `layout.skipped`; or else just `page`."""
    layout, width = page.layout, len(page.layout.names)
    if not layout.skipped:
        return [page]
    # A header of several rows stands between the title and the first row of data.
    top, *others = (
        line
        for line in page.grid.head
        if line.filled and layout.skipped[-1].number < line.number < layout.first_line
    )
    cells, found = 0, False
    for block in page.grid.blocks(layout.first_line, width):
        cells += len(block) * width
        found = found or bool(len(_repeats(block, top)))
        if cells > files.MOST_WORKBOOK_CELLS:
            if found:
                raise too_large(
                    page.name, f"has over {files.MOST_WORKBOOK_CELLS:,} cells in blocks"
                )
            break
    if not found:
        return [page]

    rows = joined(list(page.grid.blocks(layout.first_line, width)))
    headers = _repeats(rows, top).tolist()
    if len(headers) >= MOST_BLOCKS:
        raise too_large(page.name, f"has more than {MOST_BLOCKS:,} blocks")
    titles = {at: title for at in headers if (title := _title(rows, at, layout.skipped))}
    if not titles:
        return [page]
    starts = [0, *(at + 1 + len(others) for at in titles)]
    ends = [*(int(np.searchsorted(rows.lines, t[0].number)) for t in titles.values()), len(rows)]
    return [
        _page(page, rows.take(np.arange(start, end)), title)
        for start, end, title in zip(starts, ends, [layout.skipped, *titles.values()], strict=True)
    ]


def what_differs(pages: list[Page]) -> list[str]:
    """For each block, the lines of its title that not all the others have."""
    titles = [[" ".join(line.filled) for line in page.layout.skipped] for page in pages]
    shortest = min(map(len, titles))
    ends = [title[len(title) - shortest :] for title in titles]
    varies = [any(a[at] != b[at] for a, b in pairwise(ends)) for at in range(shortest)]
    return ["; ".join(text for text, own in zip(end, varies, strict=True) if own) for end in ends]


def _repeats(block: Block, header: Line) -> Ints:
    same = np.ones(len(block), dtype=bool)
    named = [(at, cell) for at, cell in enumerate(header.cells[: len(block.columns)]) if cell]
    for at, cell in (*named[:3], *named[-1:]):
        same &= np.array(
            pc.equal(pc.utf8_lower(trimmed(as_text(block.columns[at]))), cell.lower()), dtype=bool
        )
    keys, likely = list(map(key, header.filled)), np.flatnonzero(same)[:MOST_BLOCKS]
    return likely[[list(map(key, block.line(at).filled)) == keys for at in likely]]


def _title(rows: Block, header: int, first_title: list[Line]) -> list[Line]:
    """The lines above a repeated header that have the shape of the first title's last lines."""
    above = (rows.line(at) for at in range(header - 1, max(-1, header - 200), -1))
    title: list[Line] = []
    for model, line in zip(reversed(first_title), (x for x in above if x.filled), strict=False):
        like_data = len(line.filled) == len(rows.columns) and any(map(is_number, line.cells))
        if line.extent != model.extent or like_data:
            break
        title.insert(0, line)
    return title


def _page(whole: Page, rows: Block, title: list[Line]) -> Page:
    def blocks(first_line: int, width: int) -> Iterator[Block]:
        yield rows

    first = int(rows.lines[0]) if len(rows) else title[-1].number + 2
    layout = Layout(whole.layout.names, True, first, title)
    return replace(whole, grid=Grid([], blocks, whole.grid.marks), own_layout=layout)
