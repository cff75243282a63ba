"""Fits names and values into the table of a shapefile."""

from collections.abc import Iterable, Mapping

import pandas as pd

_DBF_NAME_LENGTH, _DBF_TEXT_BYTES = 10, 254


def short_names(columns: Iterable[str], declared: Mapping[str, str]) -> dict[str, str]:
    """A name that a shapefile can hold for each column, no two alike."""
    short: dict[str, str] = {}
    for column in columns:
        name = stem = (declared.get(column) or column)[:_DBF_NAME_LENGTH]
        taken = {other.casefold() for other in short.values()}
        repeat = 1
        while name.casefold() in taken:
            repeat += 1
            name = f"{stem[: _DBF_NAME_LENGTH - 3]}_{repeat}"
        short[column] = name
    return short


def for_dbf(column: pd.Series) -> pd.Series:
    if pd.api.types.is_float_dtype(column):
        # GDAL's real numbers leave room for only eight digits before the point.
        return column.round().astype("Int64") if column.abs().max() >= 1e8 else column
    if pd.api.types.is_string_dtype(column) and column.str.len().max() > _DBF_TEXT_BYTES // 4:
        return column.map(
            lambda text: text.encode()[:_DBF_TEXT_BYTES].decode(errors="ignore"), na_action="ignore"
        )
    return column
