"""Neighbours from boundaries. The geographic libraries are imported only when they are used."""

from pathlib import Path
from typing import TYPE_CHECKING

import numpy as np
import pandas as pd

from smallarea_common.arrays import Texts
from smallarea_common.errors import SmallAreaError, listing
from smallarea_geography.neighbour_files.links import Links, places_among

if TYPE_CHECKING:
    from smallarea_geography.features import Features


def links_in_boundaries(source: Path | pd.DataFrame, ids: list[str]) -> Links:
    """The ids are in whichever layer and column holds most of them."""
    from smallarea_geography.adjacency import neighbour_pairs
    from smallarea_geography.levels import areas_in

    features = _best_layer(source, ids) if isinstance(source, Path) else _of_frame(source)
    columns = _columns(features)
    found = {name: _held(ids, values) for name, values in columns.items()}
    best = [name for name, count in found.items() if count == max(found.values()) > 0]
    if not best:
        raise SmallAreaError(
            f"{features.name} has no column that holds area ids such as {listing(ids[:3])}. "
            f"Its columns are {listing(columns, 12) or 'its shapes alone'}."
        )
    best = [name for name in best if name.casefold() == "area_id"] or best
    if any((columns[name] != columns[best[0]]).any() for name in best):
        raise SmallAreaError(
            f"{features.name}: the columns {listing(best)} could each hold the area ids, and "
            "they differ. Rename the right one area_id."
        )
    areas = areas_in(features, best[0])
    first, second = neighbour_pairs(areas.geoseries, name=features.name).T
    return Links(features.name, areas.ids.tolist(), first, second, areas.warnings)


def _best_layer(path: Path, ids: list[str]) -> "Features":
    from smallarea_geography.features import features_at
    from smallarea_geography.formats.layer import SeveralLayersError

    try:
        return features_at(path)
    except SeveralLayersError as several:
        layers = [features_at(path, layer=name) for name in several.names]
        held = [max((_held(ids, c) for c in _columns(one).values()), default=0) for one in layers]
        if held.count(max(held)) > 1:
            raise SmallAreaError(
                f"{path} holds the layers {listing(several.names, 12)}, and no one of them has the "
                "most of the areas' ids. Save the right one in a file of its own."
            ) from None
        return layers[held.index(max(held))]


def _of_frame(source: pd.DataFrame) -> "Features":
    from geopandas import GeoDataFrame

    from smallarea_geography.features import Features

    if not isinstance(source, GeoDataFrame) or getattr(source, "crs", None) is None:
        raise SmallAreaError("adjacency has no coordinate system. Set its geometry and crs.")
    unnamed = source.index.name is None and isinstance(source.index, pd.RangeIndex)
    frame = source.reset_index(drop=unnamed or source.index.name in source.columns)
    return Features(frame, (), "the GeoDataFrame")


def _columns(features: "Features") -> dict[str, Texts]:
    table = features.attributes()
    rows = table.whole()
    return {name: rows.text(place) for place, name in enumerate(table.names) if name}


def _held(ids: list[str], values: Texts) -> int:
    return int(np.count_nonzero(places_among(ids, list(dict.fromkeys(values)))[0] >= 0))
