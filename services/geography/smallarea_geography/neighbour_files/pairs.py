"""Reads which areas are neighbours from a table, a GAL file or boundaries."""

import re
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

import numpy as np
import pandas as pd

from smallarea_common.arrays import Ints, Texts
from smallarea_common.errors import SmallAreaError, counted, listing
from smallarea_common.reading import UserFile
from smallarea_geography.neighbour_files.links import (
    Links,
    links_in_gal,
    links_in_table,
    places_among,
)
from smallarea_geography.neighbour_files.numbering import check_numbering

MOST_UNLISTED = 0.1
"""Some files leave islands out. When more than this share is missing, it is the wrong file."""

_GAL_START = re.compile(rb"(\xef\xbb\xbf)?\s*(\d+|0 +\d+( [^\r\n,]*)?) *[\r\n]+ *\S+ +\d+ *[\r\n]")
_TABLE_ENDINGS = (".csv", ".tsv", ".xlsx", ".xls", ".ods")


@dataclass(frozen=True)
class Pairs:
    first: Ints
    second: Ints
    """Positions among the areas asked for. A link may be there in both directions."""
    warnings: tuple[str, ...]


def read_pairs(source: UserFile | pd.DataFrame, area_ids: Texts | Sequence[str]) -> Pairs:
    """The links among `area_ids`, in their order. The source may cover other areas too."""
    ids = list(area_ids)
    links = _links(source, ids)
    places, repairs = places_among(ids, links.ids)
    warnings = [*links.warnings, *(f"{links.name}: {repair}" for repair in repairs)]
    warnings += check_numbering(links.name, links.ids, ids)

    listed = np.flatnonzero(places >= 0)
    if unlisted := [ids[row] for row in np.flatnonzero(places < 0)]:
        lack = f"{links.name} lacks {counted(len(unlisted), 'area')}: {listing(unlisted)}."
        if len(unlisted) > MOST_UNLISTED * len(ids):
            raise SmallAreaError(
                f"{lack} It has {listing(links.ids, 3) or 'none'}. Give the neighbours of the "
                "same areas, under the same ids."
            )
        spare = np.setdiff1d(np.arange(len(links.ids)), places)
        if 0 < spare.size <= 2 * len(unlisted):
            others = listing(links.ids[place] for place in spare)
            lack += f" It has {others} instead: check whether areas were renumbered."
        warnings.append(f"{lack} Any such area is taken to have no neighbour.")
    if (shared := pd.Series(places[listed]).duplicated(keep=False).to_numpy()).any():
        raise SmallAreaError(
            f"{links.name} has one id for the areas {listing(ids[row] for row in listed[shared])}. "
            "Write each area's id the same way in both places."
        )

    row = np.full(len(links.ids), -1)
    row[places[listed]] = listed
    first, second = row[links.first], row[links.second]
    among = (first >= 0) & (second >= 0) & (first != second)
    if not among.any() and len(ids) > 1:
        warnings.append(f"{links.name}: no two of these areas are neighbours.")
    return Pairs(first[among], second[among], tuple(warnings))


def _links(file: UserFile | pd.DataFrame, ids: list[str]) -> Links:
    if not isinstance(file, UserFile):
        if any(dtype.name == "geometry" for dtype in file.dtypes):
            return _links_in_boundaries(file, ids)
        return links_in_table(file, ids)
    with file.open() as stream:
        start = stream.read(1024)
    ending = file.path.suffix.lower()
    if ending == ".gal" or _GAL_START.match(start):
        return links_in_gal(file)
    if ending not in _TABLE_ENDINGS:
        # The geographic libraries take a second to import.
        from smallarea_geography.features import holds_features

        if holds_features(file):
            return _links_in_boundaries(file.path, ids)
    return links_in_table(file, ids)


def _links_in_boundaries(source: Path | pd.DataFrame, ids: list[str]) -> Links:
    """The ids are in whichever column holds most of them."""
    from geopandas import GeoDataFrame

    from smallarea_geography.adjacency import neighbour_pairs
    from smallarea_geography.features import Features, features_at
    from smallarea_geography.levels import areas_in

    if isinstance(source, Path):
        features = features_at(source)
    else:
        name = "the GeoDataFrame"
        if not isinstance(source, GeoDataFrame) or getattr(source, "crs", None) is None:
            raise SmallAreaError("adjacency has no coordinate system. Set its geometry and crs.")
        unnamed = source.index.name is None and isinstance(source.index, pd.RangeIndex)
        frame = source.reset_index(drop=unnamed or source.index.name in source.columns)
        features = Features(frame, (), name)

    table = features.attributes()
    rows = table.whole()
    columns = {name: rows.text(place) for place, name in enumerate(table.names) if name}
    found = {
        name: np.count_nonzero(places_among(ids, list(dict.fromkeys(values)))[0] >= 0)
        for name, values in columns.items()
    }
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
