"""A stored selection as a reply: in columns, since it may hold a nation's areas."""

import json
from typing import TYPE_CHECKING, Any, Literal

from pydantic import Field

from smallarea_common.replies import Reply
from smallarea_common.store import Store
from smallarea_common.v1.common_pb2 import Geography, Selection

if TYPE_CHECKING:
    import pandas as pd

_MOST_CORNERS = 200_000
"""Shapes with more than this are simplified, for drawing only."""


class ShapeProperties(Reply):
    kind: Literal["source", "band"]
    band_id: int | None
    name: str | None


class Shape(Reply):
    type: Literal["Feature"]
    properties: ShapeProperties
    geometry: dict[str, Any]


class Shapes(Reply):
    type: Literal["FeatureCollection"]
    features: list[Shape]


class SiteName(Reply):
    name: str | None
    group: str | None


class ChosenAreas(Reply):
    """`bands` and `sites` have an item for each of `rows`."""

    level: str
    rows: list[int] = Field(description="Positions among the level's areas, in order of id.")
    bands: list[int]
    sites: list[int | None] | None = Field(description="Positions in `site_names`, if any.")
    site_names: list[SiteName]
    shapes: Shapes = Field(description="What chose the areas, as GeoJSON in WGS 84.")


class SelectionPreview(ChosenAreas):
    """Each further list has an item for each of `rows`, or is null if nothing is known."""

    distance_km: list[float | None] | None
    sources_reached: list[int | None] | None
    exposure: list[float | None] | None
    warnings: list[str]


def describe_selection(store: Store, geography: Geography, selection: Selection) -> ChosenAreas:
    areas = store.read_frame(selection.areas_key, ["area", "band_id", "site", "site_group"])
    site, names = None, []
    if (named := areas["site"].notna() | areas["site_group"].notna()).any():
        pairs = areas.loc[named, ["site", "site_group"]]
        numbers = pairs.groupby(["site", "site_group"], sort=False, dropna=False).ngroup()
        site = _listed(numbers.astype("Int32").reindex(areas.index))
        firsts = pairs.loc[numbers.drop_duplicates().sort_values().index].fillna("")
        names = [SiteName(name=a or None, group=b or None) for a, b in firsts.to_numpy()]
    return ChosenAreas(
        level=geography.levels[selection.level].name,
        rows=areas["area"].tolist(),
        bands=areas["band_id"].tolist(),
        sites=site,
        site_names=names,
        shapes=Shapes(type="FeatureCollection", features=_shapes(store, selection.shapes_key)),
    )


def describe_preview(
    store: Store, geography: Geography, selection: Selection, warnings: list[str]
) -> SelectionPreview:
    facts = store.read_frame(selection.areas_key, ["distance_km", "sources_reached", "exposure"])
    known = {str(name): _listed(column) for name, column in facts.items()}
    chosen = vars(describe_selection(store, geography, selection))
    return SelectionPreview.model_validate(chosen | known | {"warnings": warnings})


def _listed(column: "pd.Series[Any]") -> list[Any] | None:
    return None if column.isna().all() else column.to_numpy(object, na_value=None).tolist()


def _shapes(store: Store, key: str) -> list[Shape]:
    if not key:
        return []
    import numpy as np
    import pyarrow.parquet as pq
    import shapely

    table = pq.read_table(store.path(key))
    shapes = shapely.from_wkb(table["geometry"].to_numpy())
    west, south, east, north = shapely.total_bounds(shapes)
    for share in (1e-5, 1e-4, 1e-3):
        if shapely.get_num_coordinates(shapes).sum() > _MOST_CORNERS:
            shapes = shapely.simplify(shapes, share * max(east - west, north - south))
    # To a tenth of a millimetre: a source may be copied from here into a study.
    shapes = shapely.transform(shapes, lambda corners: np.round(corners, 9))
    properties = table.select(list(ShapeProperties.model_fields)).to_pylist()
    return [
        Shape(type="Feature", properties=ShapeProperties(**own), geometry=json.loads(geometry))
        for own, geometry in zip(properties, shapely.to_geojson(shapes), strict=True)
        if geometry
    ]
