"""Fits names and values into the table of a shapefile."""

from collections.abc import Iterable

import pandas as pd

_SHORT_NAMES = {
    "investigation": "invest",
    "relative_risk": "rr",
    "smoothed_relative_risk": "eb_rr",
    "smoothed_smr": "smr",
    "smoothed_smr_lower95": "smr_l95",
    "smoothed_smr_upper95": "smr_u95",
    "posterior_probability": "post_prob",
    "exceedance_probability": "exc_prob",
    "residual_relative_risk": "res_rr",
    "residual_rr_lower95": "res_rr_l95",
    "residual_rr_upper95": "res_rr_u95",
    "crude_lower95": "crude_l95",
    "crude_upper95": "crude_u95",
    "indirect_rate": "indir_rate",
    "indirect_lower95": "indir_l95",
    "indirect_upper95": "indir_u95",
    "direct_rate": "dir_rate",
    "direct_lower95": "dir_l95",
    "direct_upper95": "dir_u95",
    "distance_km": "dist_km",
    "sources_reached": "sources",
    "Filter_miles": "Filter_mi",
    "WPvalue_sim": "WP_sim",
    "WZvalue_exact": "WZ_exact",
    "Pvalue_fwer": "P_fwer",
    "WPvalue_fwer": "WP_fwer",
}
_DBF_NAME_LENGTH, _DBF_TEXT_BYTES = 10, 254


def short_names(columns: Iterable[str]) -> dict[str, str]:
    """A name that a shapefile can hold for each column, no two alike."""
    short: dict[str, str] = {}
    for column in columns:
        name = stem = _SHORT_NAMES.get(column, column)[:_DBF_NAME_LENGTH]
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
