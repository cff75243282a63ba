"""Text whose columns stand at fixed positions in each line."""

import re
from collections.abc import Iterator, Mapping

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from smallarea_common.errors import SmallAreaError, quote
from smallarea_common.reading.archives import content_of, pieces
from smallarea_common.reading.cells import Block, Grid, Line, Marks, tidy, trimmed
from smallarea_common.reading.decoding import Decoder
from smallarea_common.reading.delimited import BATCH_BYTES, first_lines
from smallarea_common.reading.files import UserFile
from smallarea_common.reading.header import is_number

_WIDEST_ALIGNED = 2000


def fixed_grid(
    file: UserFile,
    spans: Mapping[str, str],
    encoding: str | None,
    warnings: list[str],
    record: str | None = None,
) -> Grid:
    """`spans` gives each column's characters, from 1, as "7-11". Each line must match `record`."""
    slices = []
    for name, span in spans.items():
        first, _, last = span.partition("-")
        if int(last or first) < int(first):
            raise SmallAreaError(
                f"{file.name}: in fixed_width, {quote(name)} ends before it starts."
            )
        slices.append((int(first) - 1, int(last or first)))
    shortest = max(start for start, _ in slices) + 1
    record = record or f".{{{min(shortest, 1000)}}}.*"

    def blocks(first_line: int, width: int) -> Iterator[Block]:
        for block in _lines(file, encoding, warnings):
            (texts,) = block.columns
            odd = pc.invert(pc.match_substring_regex(texts, f"^(?:{record})$"))
            if (at := pc.index(odd, True).as_py()) >= 0:
                raise SmallAreaError(
                    f"{file.name}, row {block.lines[at]:,}: {quote(texts[at].as_py())} does not "
                    "fit the file's fixed columns. Mend or remove the row."
                )
            cut = pc.binary_slice if _is_ascii(texts) else pc.utf8_slice_codeunits
            source = texts.view(pa.binary()) if cut is pc.binary_slice else texts
            yield Block([cut(source, *ends).view(pa.string()) for ends in slices], block.lines)

    return Grid([], blocks, Marks.OTHER, list(spans))


def aligned_grid(
    file: UserFile, split: Grid, encoding: str | None, warnings: list[str]
) -> Grid | None:
    """For columns lined up under a header, where blanks or spaces within cells spoil `split`."""
    rows = [line for line in split.head if line.filled]
    if split.marks is not Marks.OTHER or len(rows) < 3:
        return None
    texts = [text.rstrip() for text in first_lines(file, encoding)]
    body = [text for text in texts if re.search(r"\S {2,}\S", text)]
    if len(body) < 0.8 * len(rows) or any(re.search(r"[\t|\"]", text) for text in body):
        return None
    if any(map(is_number, body[0].split())):
        return None
    widest = max(map(len, body))
    if len({len(text.split()) for text in body}) == 1 or widest > _WIDEST_ALIGNED:
        return None
    starts = _starts(body, widest)
    ends = [*starts[1:], 10**9]
    head = [
        Line(number, [tidy(text[start:end]) for start, end in zip(starts, ends, strict=True)])
        for number, text in enumerate(texts, 1)
    ]
    if len(starts) < 2 or not any(map(is_number, head[texts.index(body[-1])].cells)):
        return None

    def blocks(first_line: int, width: int) -> Iterator[Block]:
        for whole in _lines(file, encoding, warnings):
            block = whole.take(np.flatnonzero(whole.lines >= first_line))
            (lines,) = block.columns
            columns = [pc.utf8_slice_codeunits(lines, *at) for at in zip(starts, ends, strict=True)]
            for start in starts[1:]:
                across = pc.match_substring_regex(
                    pc.utf8_slice_codeunits(lines, start - 1, start + 1), r"^\S\S$"
                )
                if (at := pc.index(across, True).as_py()) >= 0:
                    raise SmallAreaError(
                        f"{file.name}, row {block.lines[at]:,} does not line up with the columns "
                        "above it. Mend or remove the row, or save the table as CSV."
                    )
            yield Block(columns, block.lines)

    return Grid([*head, Line(len(head) + 1, [])], blocks, Marks.OTHER)


def _starts(lines: list[str], width: int) -> list[int]:
    """Where a column starts: after a gap that runs down every line, and is wide in some."""
    spaces = np.array([list(line.ljust(width)) for line in lines]) == " "
    gaps = "".join(" " if blank else "x" for blank in spaces.all(axis=0))
    starts = [0]
    for gap in re.finditer("(?<=x) +(?=x)", gaps):
        before, after = spaces[:, gap.start() - 1], spaces[:, gap.end()]
        # One space in every line may be that of 'Alder County' and 'Birch County'.
        headed = not before[0] and not after[0]
        if len(gap[0]) > 1 or headed or (before[1:] | after[1:]).any():
            starts.append(gap.start() + (len(gap[0]) + 1) // 2)
    return starts


def _lines(file: UserFile, encoding: str | None, warnings: list[str]) -> Iterator[Block]:
    """The lines that are not blank, as one column."""
    line = 1
    with content_of(file) as stream:
        for run in Decoder(file.name, encoding, warnings).lines(pieces(stream, file, BATCH_BYTES)):
            texts = pc.split_pattern(pa.array([run[:-1]], pa.string()), "\n").flatten()
            block = Block([texts], np.arange(line, line + len(texts)))
            line += len(texts)
            filled = np.array(pc.not_equal(trimmed(texts), ""), dtype=bool)
            yield block if filled.all() else block.take(np.flatnonzero(filled))


def _is_ascii(texts: pa.Array) -> bool:
    return bool(pc.all(pc.string_is_ascii(texts)).as_py())
