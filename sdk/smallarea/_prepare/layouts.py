"""DMAP IV's tables, as `filter` and `scan` read them."""

import numpy as np
import pandas as pd

from smallarea_common.arrays import Floats, Texts
from smallarea_common.errors import SmallAreaError

# A centimetre.
_DECIMALS = 7


def point_table(
    id_name: str, latitude: Floats, longitude: Floats, ids: Texts | None = None
) -> pd.DataFrame:
    """With no `ids`, the points are numbered from 1."""
    numbers = pd.RangeIndex(1, len(latitude) + 1)
    return pd.DataFrame(
        {
            id_name: pd.Series(numbers if ids is None else ids).astype(str),
            "Latitude": np.round(np.asarray(latitude), _DECIMALS),
            "Longitude": np.round(np.asarray(longitude), _DECIMALS),
        }
    )


def diseasepop_table(
    places: pd.DataFrame,
    observed: Floats,
    expected: Floats,
    population: Floats,
    classes: Texts | None,
) -> pd.DataFrame:
    """`places` is a `point_table`."""
    if not expected.any():
        raise SmallAreaError("No cases are expected anywhere, so there is nothing to map.")
    return places.assign(
        Disease_Obs=observed,
        Disease_ExpH0=expected,
        Population=population,
        Area_Class="0" if classes is None else np.where(classes == "", "0", classes),
    )


def stacked_classes(parts: list[tuple[str, int, Texts | None]], notes: list[str]) -> Texts | None:
    """Area_Class of tables put one above another, each given as its name, length and classes."""
    lacking = [name for name, _, classes in parts if classes is None]
    if len(lacking) == len(parts):
        return None
    notes.extend(f"{name} has no Area_Class, so its rows are in class 0." for name in lacking)
    return np.concatenate(
        [np.full(size, "0", object) if classes is None else classes for _, size, classes in parts]
    )
