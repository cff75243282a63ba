"""CSV and its relatives: tabs, semicolons, bars or spaces between the cells."""

import csv
import io
import re
from collections import Counter
from collections.abc import Iterator
from contextlib import closing
from itertools import pairwise

import numpy as np
import pyarrow as pa
import pyarrow.csv

from smallarea_common.errors import SmallAreaError
from smallarea_common.reading import files
from smallarea_common.reading.archives import content_of, pieces
from smallarea_common.reading.cells import HEAD_ROWS, Block, Grid, Line, Marks, block_of, tidy
from smallarea_common.reading.decoding import Decoder
from smallarea_common.reading.files import UserFile
from smallarea_common.reading.header import before_notes, hits, is_number
from smallarea_common.reading.stray_quotes import check_quotes

BATCH_BYTES = 16 * 2**20
_HEAD_BYTES = 2**20
_DELIMITERS = "\t;,| "
_MARKS = {",": Marks.COMMA_SEPARATED, ";": Marks.SEMICOLON_SEPARATED}

# The default of 128 kB is too little for a list of neighbours or an outline as text.
csv.field_size_limit(max(csv.field_size_limit(), files.MOST_LINE_BYTES))


def first_lines(file: UserFile, encoding: str | None) -> list[str]:
    with content_of(file) as stream:
        runs = Decoder(file.name, encoding, []).lines(pieces(stream, file, _HEAD_BYTES))
        start = (next(runs, b"") + next(runs, b"")).decode()
    return start.split("\n", HEAD_ROWS)[:HEAD_ROWS]


def delimited_grid(
    file: UserFile, expect: set[str], encoding: str | None, warnings: list[str]
) -> Grid:
    sample = first_lines(file, encoding)
    # Excel's way to declare the delimiter.
    if declared := re.fullmatch(r'"?sep=([\t;,| ])"?\s*', sample[0], re.IGNORECASE):
        delimiter, sample[0] = declared[1], ""
    else:
        delimiter = _delimiter(sample, expect)

    head = _head(sample, delimiter)

    def blocks(first_line: int, width: int) -> Iterator[Block]:
        for row, below in pairwise(head):
            if row.number + 1 < below.number <= first_line and len(row.cells) > 1:
                check_quotes(row.cells, delimiter, width, file.name, row.number)
        line = 1
        with content_of(file) as stream:
            decoder = Decoder(file.name, encoding, warnings)
            for run in _whole_rows(decoder.lines(pieces(stream, file, BATCH_BYTES))):
                if line < first_line:
                    *above, run = run.split(b"\n", first_line - line)
                    line += len(above)
                if count := run.count(b"\n"):
                    yield _regular(run, delimiter, width, line, count) or _irregular(
                        run.decode(), delimiter, width, line, file.name
                    )
                    line += count

    return Grid(head, blocks, _MARKS.get(delimiter, Marks.OTHER))


def _head(sample: list[str], delimiter: str) -> list[Line]:
    reader = csv.reader(
        _lines("\n".join(sample), delimiter), delimiter=delimiter, skipinitialspace=True
    )
    head, line = [], 1
    try:
        for row in reader:
            head.append(Line(line, [tidy(cell) for cell in row]))
            line = reader.line_num + 1
    except csv.Error:
        pass  # Reading the rows reports it, with the row.
    # R's write.table starts each row with a quoted name, and gives that column no header.
    rows = head[1:20]
    if (
        delimiter != ","
        and len(rows) > 1
        and all(text.startswith('"') for text in sample[:3])
        and all(row.extent == len(head[0].cells) + 1 > 2 for row in rows if row.filled)
    ):
        head[0].cells.insert(0, "")
    # The row after the sample marks where a last row of several lines ends.
    return [*head, Line(line, [])]


def _delimiter(sample: list[str], expect: set[str]) -> str:
    """The delimiter that finds the expected names, then the most even rows, then numbers."""
    sample = sample[: before_notes(sample)]
    texts = [text for text in sample if text.strip()]
    if _tabs_separate(texts):
        return "\t"
    best, best_score, tabbed = ",", (0, 0.0, 0.0), False
    numeric_rows = 0
    for delimiter in _DELIMITERS:
        rows = [line for line in _head(sample, delimiter) if line.filled]
        split = [line for line in rows if len(line.cells) > 1]
        if len(split) <= len(rows) / 5:
            continue
        widths = Counter(len(line.cells) for line in split)
        width = max(widths, key=lambda width: (widths[width], width))
        cells = [cell for line in split if len(line.cells) == width for cell in line.cells]
        numbers = sum(map(is_number, cells)) / len(cells)
        named = max(hits(line, expect) for line in split if 2 * len(line.cells) >= width)
        if delimiter == " ":
            # A line with far more words than the rows have is a title, or a header of phrases.
            named = max(
                hits(line, expect) for line in split if width <= 2 * len(line.cells) <= 4 * width
            )
        if delimiter == " " and not _spaces_separate(split, width, named, numbers):
            continue
        # Spaces within the cells of a regular table with tabs separate nothing.
        if delimiter == "\t" and widths[width] >= 0.9 * len(split) > len(rows) / 2:
            tabbed = True
        if delimiter == " " and (tabbed or any(re.search('"[,;]"', text) for text in texts)):
            continue
        # Nor do those in titles and names, where another separator gives as many rows of numbers.
        if delimiter == " " and numeric_rows >= widths[width]:
            continue
        if numbers > 0.5:
            numeric_rows = max(numeric_rows, widths[width])
        score = (named if named > 1 else 0, widths[width] / len(rows), numbers)
        if score > best_score:
            best, best_score = delimiter, score
    return best


def _tabs_separate(texts: list[str]) -> bool:
    """Whether nearly every line has the same tabs. Then commas are within cells, however even."""
    tabs, lines = Counter(text.count("\t") for text in texts).most_common(1)[0] if texts else (0, 0)
    regular = [text for text in texts if text.count("\t") == tabs]
    # A tab before a number stops Excel from dropping its zeros.
    padding = any(re.search('(^|[,;|])"?\t|\t"?([,;|]|$)', text) for text in regular[:2])
    return tabs > 0 and lines > max(1, 0.9 * len(texts)) and not padding


def _spaces_separate(split: list[Line], width: int, named: int, numbers: float) -> bool:
    """False for a list of names, or for 'a, b, c'."""
    cells = [cell for line in split for cell in line.filled]
    if sum(cell[-1] in ",;|" for cell in cells) > len(cells) / 10:
        return False
    if named > 1:
        return True
    first = next(line for line in split if len(line.cells) == width)
    titled = not any(map(is_number, first.cells))
    return numbers > 0.5 or (numbers > 0.1 and (titled or width > 2))


def _whole_rows(runs: Iterator[bytes]) -> Iterator[bytes]:
    """Runs that do not end inside a quoted cell of several lines."""
    rest = b""
    for run in runs:
        run, rest = rest + run, b""
        if b'"' in run and run.count(b'"') % 2:
            end = len(run)
            for _ in range(1000):
                start = run.rfind(b"\n", 0, end - 1) + 1
                if run.count(b'"', start, end) % 2:
                    run, rest = run[:start], run[start:]
                    break
                end = start
                if not end:
                    break
        yield run
    yield rest


def _regular(run: bytes, delimiter: str, width: int, line: int, count: int) -> Block | None:
    """The fast path, for runs where every line is one row of the right width."""
    gap = delimiter.encode()
    if b'"' in run and (gap + b' "' in run or b'\n "' in run or run.startswith(b' "')):
        return None
    if delimiter == " " and (
        run.startswith(b" ") or any(odd in run for odd in (b"\t", b"  ", b"\n ", b" \n"))
    ):
        return None
    names = [str(place) for place in range(width)]
    try:
        table = pyarrow.csv.read_csv(
            pa.BufferReader(run),
            pyarrow.csv.ReadOptions(column_names=names, block_size=len(run) + 1, use_threads=False),
            pyarrow.csv.ParseOptions(delimiter=delimiter, ignore_empty_lines=False),
            pyarrow.csv.ConvertOptions(
                column_types=dict.fromkeys(names, pa.string()), check_utf8=False
            ),
        )
    except pa.ArrowInvalid:
        return None
    if table.num_rows != count or table.columns[-1][-1].as_py().endswith("\n"):
        return None
    return Block([c.combine_chunks() for c in table.columns], np.arange(line, line + count))


def _irregular(text: str, delimiter: str, width: int, first_line: int, name: str) -> Block:
    rows, lines, line = [], [], first_line
    with closing(_lines(text, delimiter)) as source:
        reader = csv.reader(source, delimiter=delimiter, skipinitialspace=True, strict=True)
        try:
            for row in reader:
                if first_line + reader.line_num > line + 1:
                    check_quotes(row, delimiter, width, name, line)
                rows.append(row)
                lines.append(line)
                line = first_line + reader.line_num
        except csv.Error:
            # Below a rule come notes, in which a quotation mark is only a quotation mark.
            rest = text.split("\n")[line - first_line : -1]
            if ["---"] in (row[:1] for row in rows) and not any(map(_has_figures, rest)):
                lines += range(line, line + len(rest))
                return block_of([*rows, *([note.strip('"')] for note in rest)], lines, width)
            raise SmallAreaError(
                f"{name}, row {line:,}: a quotation mark opens a cell but does not close it. "
                "Remove the mark, or add the closing one."
            ) from None
    return block_of(rows, lines, width)


def _has_figures(text: str) -> bool:
    return re.search(r"[\t,;|]\d+[\t,;|]\d", text) is not None


def _lines(text: str, delimiter: str) -> io.StringIO:
    if delimiter == " ":
        text = "\n".join(line.strip() for line in text.replace("\t", " ").split("\n"))
    elif '" ' in text:
        text = re.sub(f'(?<=[^"])" +(?=[\n{delimiter}])', '"', text)
    return io.StringIO(text, newline="\n")
