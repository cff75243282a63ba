"""From a file's features to one level's areas: one valid shape for each id."""

from dataclasses import dataclass, replace

import numpy as np
import pandas as pd
import shapely
from geopandas import GeoDataFrame, GeoSeries
from pyproj import CRS

from smallarea_common.arrays import Floats, Ints, Texts
from smallarea_common.errors import SmallAreaError, counted, listing, quote
from smallarea_common.spans import FOR_EVER
from smallarea_geography.features import Features
from smallarea_geography.ground import Shapes, around, middle_of, reprojected
from smallarea_geography.repair import mended, valid_polygons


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


@dataclass(frozen=True)
class Level:
    name: str
    areas: Areas
    """In the finest level's CRS."""
    latitude: Floats
    longitude: Floats
    neighbours: Ints
    ancestors: tuple[Ints, ...] = ()
    """For each coarser level, coarsest first, each area's position in it."""
    moves: pd.DataFrame | None = None
    """Where earlier areas went, if it has crosswalks. common.proto lists the columns."""

    @property
    def members(self) -> pd.DataFrame | None:
        """Those of the moves that take today's areas into the units that they were merged to."""
        return None if self.moves is None else self.moves[self.moves["until"] == FOR_EVER]

    @property
    def boundaries(self) -> GeoDataFrame:
        names = {"area_id": self.areas.ids, "label": self.areas.labels}
        return GeoDataFrame(names, geometry=self.areas.shapes, crs=self.areas.crs)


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
    shapes = dissolved(polygons.shapes[kept], area)
    return Areas(name, distinct, labels, parents, shapes, polygons.crs, tuple(warnings))


def _one_each(values: Texts, area: Ints) -> tuple[Texts, Ints]:
    """Each area's first value in alphabetical order, and the areas that have more than one."""
    given = pd.DataFrame({"area": area, "value": values})[values != ""].drop_duplicates()
    first = given.sort_values("value").drop_duplicates("area")
    chosen = np.full(area.max() + 1, "", dtype=object)
    chosen[first["area"]] = first["value"]
    return chosen, np.unique(given["area"][given.duplicated("area")])


def beside(areas: Areas, finest: Areas) -> Areas:
    """The areas in the coordinates of `finest`."""
    shapes = reprojected(areas.shapes, areas.crs, finest.crs)
    if not np.isfinite(shapely.total_bounds(shapes)).all():
        raise SmallAreaError(
            f"{areas.file} lies outside {quote(finest.crs.name)}, the coordinate system of "
            f"{finest.file}. Check the crs of each."
        )
    if finest.crs.is_geographic:
        shapes = around(shapes, middle_of(finest.shapes)[0])
    if shapes is not areas.shapes:
        shapes = shapes.copy()
        invalid = ~shapely.is_valid(shapes)
        shapes[invalid] = mended(shapes[invalid])
    return replace(areas, shapes=shapes, crs=finest.crs)


def dissolved(shapes: Shapes, area: Ints) -> Shapes:
    """One shape for each number in `area`."""
    in_order = shapes[np.argsort(area, kind="stable")]
    counts = np.bincount(area)
    starts = np.cumsum(counts) - counts
    whole: Shapes = in_order[starts]
    for row in np.flatnonzero(counts > 1):
        whole[row] = shapely.union_all(in_order[starts[row] : starts[row] + counts[row]])
    return whole
