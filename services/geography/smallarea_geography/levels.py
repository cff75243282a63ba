"""From a file's features to one level's areas: one valid shape for each id."""

from dataclasses import dataclass

import numpy as np
import pandas as pd
import shapely
from geopandas import GeoSeries
from pyproj import CRS

from smallarea_common.arrays import Ints, Texts
from smallarea_common.errors import SmallAreaError, counted, listing, quote
from smallarea_geography.features import Features
from smallarea_geography.ground import Shapes
from smallarea_geography.repair import valid_polygons


@dataclass(frozen=True)
class Areas:
    """Sorted by id."""

    file: str
    ids: Texts
    labels: Texts
    parent_ids: Texts | None
    shapes: Shapes
    crs: CRS
    warnings: tuple[str, ...]

    @property
    def geoseries(self) -> GeoSeries:
        return GeoSeries(self.shapes, index=self.ids, crs=self.crs)


def areas_in(
    features: Features, id_column: str, *, label: str | None = None, parent: str | None = None
) -> Areas:
    """`label` and `parent` name columns too."""
    name, table = features.name, features.attributes()
    rows = table.whole()
    ids = rows.text(table.require("the areas' ids", id_column))
    labels = rows.text(table.require("the areas' names", label)) if label else ids
    parents = rows.text(table.require("the areas' parents", parent)) if parent else None
    polygons = valid_polygons(features.shapes, features.frame.crs)
    drawn, named = ~shapely.is_missing(polygons.shapes), ids != ""
    if not drawn.any():
        raise SmallAreaError(f"{name} holds no polygons. Boundaries must be polygons.")
    if not (kept := drawn & named).any():
        raise SmallAreaError(f"{name}: column {quote(id_column)} is blank, so it cannot be the id.")
    area, distinct = pd.factorize(ids[kept], sort=True)

    warnings = list(features.warnings)
    if len(nameless := rows.lines[drawn & ~named]):
        warnings.append(
            f"{name}: left out {counted(len(nameless), 'feature')} with a blank "
            f"{quote(id_column)}, first feature {nameless[0]:,}."
        )
    if shapeless := sorted(set(ids[named & ~drawn]).difference(distinct)):
        warnings.append(
            f"{name}: left out {counted(len(shapeless), 'area')} with no polygon: "
            f"{listing(shapeless)}."
        )
    if repaired := sorted(set(ids[kept & polygons.repaired])):
        warnings.append(
            f"{name}: repaired the invalid polygons of {counted(len(repaired), 'area')}: "
            f"{listing(repaired)}."
        )
    if len(split := distinct[np.bincount(area) > 1]):
        warnings.append(
            f"{name}: joined the features that share an id, in {counted(len(split), 'area')}: "
            f"{listing(split)}."
        )
    labels, disputed = _one_each(labels[kept], area)
    if len(disputed):
        warnings.append(
            f"{name}: features with the same id differ in {quote(label)} for "
            f"{listing(distinct[disputed])}. Check that {quote(id_column)} is the areas' id."
        )
    if parents is not None:
        parents, disputed = _one_each(parents[kept], area)
        if len(disputed):
            raise SmallAreaError(
                f"{name}: features with the same id differ in {quote(parent)} for "
                f"{listing(distinct[disputed])}. An area has one parent, and its id must be "
                "unique in the whole level."
            )
    labels = np.where(labels == "", distinct, labels)
    shapes = _dissolved(polygons.shapes[kept], area)
    return Areas(name, distinct, labels, parents, shapes, polygons.crs, tuple(warnings))


def _one_each(values: Texts, area: Ints) -> tuple[Texts, Ints]:
    """Each area's first value in alphabetical order, and the areas that have more than one."""
    given = pd.DataFrame({"area": area, "value": values})[values != ""].drop_duplicates()
    first = given.sort_values("value").drop_duplicates("area")
    chosen = np.full(area.max() + 1, "", dtype=object)
    chosen[first["area"]] = first["value"]
    return chosen, np.unique(given["area"][given.duplicated("area")])


def _dissolved(shapes: Shapes, area: Ints) -> Shapes:
    in_order = shapes[np.argsort(area, kind="stable")]
    counts = np.bincount(area)
    starts = np.cumsum(counts) - counts
    whole: Shapes = in_order[starts]
    for row in np.flatnonzero(counts > 1):
        whole[row] = shapely.union_all(in_order[starts[row] : starts[row] + counts[row]])
    return whole
