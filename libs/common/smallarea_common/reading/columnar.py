"""Parquet files and DataFrames, whose columns come with names and types."""

import tempfile
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from decimal import Decimal
from io import BufferedReader
from typing import TYPE_CHECKING

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
import pyarrow.parquet

from smallarea_common.errors import SmallAreaError
from smallarea_common.reading import files
from smallarea_common.reading.archives import content_of, pieces
from smallarea_common.reading.cells import Block, Grid, Marks, number_as_text, stored
from smallarea_common.reading.files import UserFile, size_in_words, too_large

if TYPE_CHECKING:
    import pandas as pd

_BATCH_CELLS = 3_000_000


def parquet_grid(file: UserFile) -> Grid:
    with _parquet(file) as parquet:
        names, about = parquet.schema_arrow.names, parquet.metadata
        size = sum(about.row_group(i).total_byte_size for i in range(about.num_row_groups))
    if about.num_rows > files.MOST_ROWS:
        raise too_large(file.name, f"has more than {files.MOST_ROWS:,} rows")
    if size > files.MOST_BYTES:
        raise too_large(file.name, f"unpacks to more than {size_in_words(files.MOST_BYTES)}")

    def blocks(line: int, width: int) -> Iterator[Block]:
        with _parquet(file) as parquet:
            for batch in parquet.iter_batches(max(1, _BATCH_CELLS // width), use_threads=False):
                yield Block(list(map(cells_of, batch.columns)), np.arange(line, line + len(batch)))
                line += len(batch)

    return Grid([], blocks, Marks.OTHER, names)


def frame_grid(frame: "pd.DataFrame") -> Grid:
    """A named index counts as a column."""
    if named := [name for name in frame.index.names if name and name not in frame.columns]:
        frame = frame.reset_index(named)

    def blocks(line: int, width: int) -> Iterator[Block]:
        step = max(1, _BATCH_CELLS // width)
        for start in range(0, len(frame), step):
            part = frame.iloc[start : start + step]
            columns = [_series_cells(part.iloc[:, place]) for place in range(width)]
            yield Block(columns, np.arange(len(part)) + line + start)

    return Grid([], blocks, Marks.OTHER, [str(name) for name in frame.columns])


@contextmanager
def _parquet(file: UserFile) -> Iterator[pyarrow.parquet.ParquetFile]:
    with ExitStack() as stack:
        stream = stack.enter_context(content_of(file))
        if not isinstance(stream, BufferedReader):
            # Parquet is read out of order, which a compressed stream does very slowly.
            copy = stack.enter_context(tempfile.TemporaryFile())
            copy.writelines(pieces(stream, file, 2**20))
            stream = copy
        try:
            yield pyarrow.parquet.ParquetFile(stream)
        except (pa.ArrowException, OSError, UnicodeError):
            raise SmallAreaError(
                f"{file.name} is a damaged or incomplete Parquet file. Write it again."
            ) from None


def _series_cells(series: "pd.Series") -> pa.Array:
    if series.dtype.name == "geometry":
        return pa.repeat("", len(series))
    if series.dtype.kind == "O" and series.dtype.name not in ("str", "string"):
        # Cells may differ in type, and categories may be intervals or periods.
        cells = zip(series, series.isna(), strict=True)
        texts = ["" if missing else _object_text(cell) for cell, missing in cells]
        return pa.array(texts, pa.string())
    column = pa.array(series, from_pandas=True)
    return cells_of(column.combine_chunks() if isinstance(column, pa.ChunkedArray) else column)


def _object_text(cell: object) -> str:
    if isinstance(cell, float | Decimal):
        return stored(number_as_text(float(cell)))
    return str(cell).encode(errors="replace").decode()


def cells_of(column: pa.Array) -> pa.Array:
    if pa.types.is_dictionary(column.type):
        column = column.dictionary_decode()
    if pa.types.is_float32(column.type) or pa.types.is_decimal(column.type):
        # By way of text, so that 162.2 does not become 162.1999969.
        column = column.cast(pa.string()).cast(pa.float64())
    if pa.types.is_floating(column.type):
        return column.cast(pa.float64())
    if pa.types.is_timestamp(column.type):
        column = (pc.local_timestamp(column) if column.type.tz else column).cast(pa.date32())
    try:
        return column.cast(pa.string()).fill_null("")
    except pa.ArrowException:
        # Geometry, lists and the like hold nothing that a table is asked for.
        return pa.repeat("", len(column))
