"""The one way a table becomes CSV."""

from collections.abc import Iterable
from pathlib import Path
from typing import BinaryIO

import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc

_FORMULA = r"^[=+\-@\t\r]"
_NUMBER = r"^[+-]?(\d+\.?\d*|\.\d+)([eE][+-]?\d+)?$"
_ROWS_AT_ONCE = 200_000


def write_csv(frame: pd.DataFrame, target: Path | BinaryIO, *, header: bool = True) -> None:
    """UTF-8 with every digit of each number. Undefined and infinite values are blank.

    Text that a spreadsheet would run as a formula gets a leading apostrophe.
    """
    if isinstance(target, Path):
        with target.open("wb") as opened:
            return write_csv(frame, opened, header=header)
    if header:
        _write_rows([pa.array([str(name)]) for name in frame.columns], target)
    for start in range(0, len(frame), _ROWS_AT_ONCE):
        part = frame.iloc[start : start + _ROWS_AT_ONCE]
        _write_rows((pa.array(column, from_pandas=True) for _, column in part.items()), target)
    return None


def _write_rows(columns: Iterable[pa.Array], target: BinaryIO) -> None:
    lines = pc.binary_join_element_wise(*map(_cells, columns), ",")
    target.write("\n".join([*lines.to_pylist(), ""]).encode())


def _cells(column: pa.Array) -> pa.Array:
    if pa.types.is_dictionary(column.type) and isinstance(column, pa.DictionaryArray):
        return pc.fill_null(_cells(column.dictionary).take(column.indices), "")
    if pa.types.is_floating(column.type):
        column = pc.if_else(pc.is_finite(column), column, None)
    text = pc.fill_null(column.cast(pa.string()), "")
    if pa.types.is_floating(column.type) or pa.types.is_integer(column.type):
        return text
    runs = pc.and_not(
        pc.match_substring_regex(text, _FORMULA), pc.match_substring_regex(text, _NUMBER)
    )
    text = pc.if_else(runs, pc.binary_join_element_wise("'", text, ""), text)
    quoted = pc.binary_join_element_wise('"', pc.replace_substring(text, '"', '""'), '"', "")
    # Some spreadsheets split at semicolons and tabs, which would start a new cell.
    return pc.if_else(pc.match_substring_regex(text, '[",;\t\r\n]'), quoted, text)
