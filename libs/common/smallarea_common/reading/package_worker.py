"""Prints a Stata, SAS or SPSS file as an Arrow stream.

It runs as a script, in a process of its own with capped memory, because the library is written
in C and trusts the sizes that a file declares.

Arguments: the format as pyreadstat calls it, the file, and an encoding or nothing.
"""

import datetime
import re
import sys
from collections.abc import Iterator
from contextlib import suppress
from typing import Any

import pyarrow as pa

UNREADABLE, ENCODING = 11, 12
_MEMORY_BYTES = 6 * 2**30
_BATCH_CELLS = 3_000_000
# Stata counts these from 1960, and the library leaves them as numbers.
_PERIODS_IN_A_YEAR = {"tw": 52, "tm": 12, "tq": 4, "th": 2}


def _text(cell: object) -> str:
    if cell is None or cell != cell:
        return ""
    if isinstance(cell, datetime.date):
        return cell.isoformat()[:10]
    if isinstance(cell, float):
        return str(int(cell)) if cell.is_integer() else repr(cell)
    return str(cell)


def _columns(name: str, cells: list[Any], about: Any) -> Iterator[tuple[str, pa.Array]]:
    """A column with value labels gives two: its labels, and its codes."""
    shown = about.original_variable_types.get(name) or ""
    stored_as = about.readstat_variable_types[name]
    if period := re.match(r"%-?(t[wmqh])", shown):
        per_year = _PERIODS_IN_A_YEAR[period[1]]
        cells = [1960 + cell // per_year if _text(cell) else None for cell in cells]
    if labels := about.variable_value_labels.get(name):
        yield name, pa.array([_text(labels.get(cell, cell)) for cell in cells], pa.string())
        name += " code"
    numeric = stored_as != "string" and not any(
        isinstance(cell, datetime.date | datetime.time) for cell in cells
    )
    if not numeric:
        yield name, pa.array(map(_text, cells), pa.string())
    else:
        # As it was stored, so that the reader can undo the noise in a float of four bytes.
        numbers = pa.array(cells, pa.float64(), from_pandas=True)
        yield name, numbers.cast(pa.float32()) if stored_as == "float" else numbers


def _batches(kind: str, path: str, encoding: str) -> Iterator[pa.RecordBatch]:
    import pyreadstat

    read = getattr(pyreadstat, f"read_{kind}")
    options = {"output_format": "dict"} | ({"encoding": encoding} if encoding else {})
    about = read(path, metadataonly=True, **options)[1]
    step, done = max(1, _BATCH_CELLS // about.number_columns), 0
    while True:
        data, about = read(path, row_offset=done, row_limit=step, **options)
        columns = [one for name in data for one in _columns(name, list(data[name]), about)]
        batch = pa.record_batch([cells for _, cells in columns], [name for name, _ in columns])
        yield batch
        done += len(batch)
        if len(batch) < step:
            return


def _main(kind: str, path: str, encoding: str) -> int:
    if sys.platform != "win32":
        import resource

        resource.setrlimit(resource.RLIMIT_CORE, (0, 0))
        with suppress(ValueError):  # A lower limit is already set.
            resource.setrlimit(resource.RLIMIT_DATA, (_MEMORY_BYTES, _MEMORY_BYTES))
    import pyreadstat

    try:
        batches = _batches(kind, path, encoding)
        first = next(batches)
        # Dates that are all missing in the first batch look like numbers there.
        dated = [pa.field(f.name, pa.string()) if c.null_count == len(c) else f
                 for f, c in zip(first.schema, first.columns, strict=True)]  # fmt: skip
        schema = pa.schema(dated)
        with pa.ipc.new_stream(sys.stdout.buffer, schema) as stream:
            stream.write_batch(first.cast(schema))
            for batch in batches:
                stream.write_batch(batch.cast(schema))
    except UnicodeError:
        return ENCODING
    except (pyreadstat.ReadstatError, pyreadstat.PyreadstatError) as error:
        return ENCODING if "encoding" in str(error) else UNREADABLE
    return 0


if __name__ == "__main__":
    sys.exit(_main(*sys.argv[1:]))
