"""What a file for choosing areas holds, so that its owner can be asked the right questions."""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np
import shapely

from smallarea_common.errors import SmallAreaError
from smallarea_common.reading import Rows, UserFile, read_table
from smallarea_geography.choosing.by_id import ID_NAMES
from smallarea_geography.choosing.choose import lists_points
from smallarea_geography.features import holds_features, read_features
from smallarea_geography.places import COLUMN_NAMES

_MOST_ATTRIBUTES = 500


@dataclass(frozen=True)
class Attribute:
    """It has a range if it holds only numbers and blanks."""

    name: str
    lowest: float | None = None
    highest: float | None = None


@dataclass(frozen=True)
class AreaFile:
    holds: str
    """One of points, polygons and list."""
    rows: int
    attributes: tuple[Attribute, ...]


def describe_file(
    name: str, files: Mapping[str, UserFile], crs: str | None, level: str
) -> AreaFile:
    if holds_features(files[name]):
        features = read_features(name, files, crs=crs)
        holds = "polygons" if shapely.get_dimensions(features.shapes).max() > 0 else "points"
        table = features.attributes()
    else:
        table = read_table(files[name], expect=[*ID_NAMES, "name", "band", level, *COLUMN_NAMES])
        holds = "points" if lists_points(table, level) else "list"
    rows = table.whole()
    named = {own: column for column, own in enumerate(table.names[:_MOST_ATTRIBUTES]) if own}
    return AreaFile(holds, len(rows), tuple(_attribute(rows, *pair) for pair in named.items()))


def _attribute(rows: Rows, name: str, column: int) -> Attribute:
    try:
        numbers = rows.numbers(column, blank_ok=True)
    except SmallAreaError:
        return Attribute(name)
    if np.isnan(numbers).all():
        return Attribute(name)
    return Attribute(name, float(np.nanmin(numbers)), float(np.nanmax(numbers)))
