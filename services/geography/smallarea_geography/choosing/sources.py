"""The sites that bands are drawn round: from a study, a file of points or a table."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING

import numpy as np
import pandas as pd
import shapely

from smallarea_common.arrays import Floats, Texts
from smallarea_common.crs import WGS84, near
from smallarea_common.errors import SmallAreaError, counted, listing, quote
from smallarea_common.reading import Rows, Table
from smallarea_common.reading.files import too_large
from smallarea_common.study.areas import MOST_SOURCES, AreaChoice, Source
from smallarea_geography.choosing.chosen import attribute, texts_in
from smallarea_geography.ground import reprojected
from smallarea_geography.places import Locator, find_column

if TYPE_CHECKING:
    from smallarea_geography.features import Features


@dataclass(frozen=True)
class Sources:
    """Points that share a name are one site, such as the stacks of one works."""

    latitude: Floats
    longitude: Floats
    name: Texts
    group: Texts
    exposure: Floats
    warnings: tuple[str, ...] = ()


def from_study(given: Sequence[Source], locator: Locator, origin: str) -> Sources:
    latitude, longitude = locator.places(given, origin)
    names = np.array([source.name or source.postcode for source in given], dtype=object)
    groups = np.array([source.group for source in given], dtype=object)
    return _sources(origin, latitude, longitude, names, groups, np.full(len(given), np.nan), [])


def from_points(features: "Features", choice: AreaChoice) -> Sources:
    shapes = features.shapes
    if not choice.radii_km:
        raise SmallAreaError(
            f"{features.name} holds points, which need radii_km, the outer radius of each band: "
            "[2, 5, 10]."
        )
    corners, row = shapely.get_coordinates(
        reprojected(shapes, features.frame.crs, WGS84), return_index=True
    )
    if not (placed := np.isfinite(corners).all(axis=1)).all():
        raise SmallAreaError(
            f"{features.name}, feature {row[placed.argmin()] + 1:,}, is off the Earth. Check crs."
        )
    warnings = list(features.warnings)
    if len(empty := np.flatnonzero(shapely.is_missing(shapes))):
        warnings.append(
            f"{features.name}: left out {counted(len(empty), 'feature')} with no point, first "
            f"feature {empty[0] + 1:,}."
        )
    table = features.attributes()
    rows = table.whole().take(row)
    return _described(table, rows, choice, corners[:, 1], near(corners[:, 0], 0), warnings)


def from_table(table: Table, choice: AreaChoice, locator: Locator) -> Sources:
    rows = table.whole()
    if not len(rows):
        raise SmallAreaError(f"{table.name} lists no sites.")
    located = locator.in_rows(table, rows, {})
    postcode = find_column(table, "postcode", {})
    if located is None and postcode is None:
        raise SmallAreaError(
            f"{table.name} needs columns called latitude and longitude, or x and y, or postcode, "
            f"for radii_km to be drawn round. Its columns are {listing(table.names, 12)}."
        )
    latitude, longitude = np.full((2, len(rows)), np.nan) if located is None else located
    if postcode is not None:
        postcodes = rows.text(postcode)
        if (coded := np.isnan(latitude) & (postcodes != "")).any():
            found = locator.at_postcodes(list(postcodes[coded]), table.name)
            latitude[coded], longitude[coded] = found
    if (lost := np.isnan(latitude)).any():
        raise SmallAreaError(
            f"{table.name}, row {rows.lines[lost.argmax()]:,}: the site has blank or impossible "
            "coordinates. Latitude runs from -90 to 90, and longitude from -180 to 180."
        )
    return _described(table, rows, choice, latitude, longitude, [])


def _described(
    table: Table,
    rows: Rows,
    choice: AreaChoice,
    latitude: Floats,
    longitude: Floats,
    warnings: list[str],
) -> Sources:
    if len(rows) > MOST_SOURCES:
        raise too_large(table.name, f"has more than {MOST_SOURCES:,} points")
    names = texts_in(rows, attribute(table, choice, "name", "name", "site", "site_name", "id"))
    groups = texts_in(rows, attribute(table, choice, "group", "group", "site_group"))
    column = attribute(table, choice, "exposure")
    exposure = np.full(len(rows), np.nan) if column is None else rows.numbers(column)
    warnings = warnings + table.warnings
    return _sources(table.name, latitude, longitude, names, groups, exposure, warnings)


def _sources(
    origin: str,
    latitude: Floats,
    longitude: Floats,
    names: Texts,
    groups: Texts,
    exposure: Floats,
    warnings: list[str],
) -> Sources:
    names = np.array([name or f"Site {n}" for n, name in enumerate(names, 1)], dtype=object)
    sites = pd.DataFrame({"name": names, "group": groups}).drop_duplicates()
    if len(torn := sites["name"][sites.duplicated("name")]):
        raise SmallAreaError(
            f"{origin}: site {quote(torn.iloc[0])} is in more than one group. "
            "Give each site its own name."
        )
    if len(sites) < len(names):
        shared = sorted(set(names[pd.Index(names).duplicated()]))
        warnings.append(
            f"{origin}: points with the same name count as one site: {listing(shared)}."
        )
    # So that a tie for the nearest does not depend on the order in the file.
    order = np.lexsort((exposure, longitude, latitude, names))
    columns = latitude[order], longitude[order], names[order], groups[order], exposure[order]
    return Sources(*columns, tuple(warnings))
