"""A geography and a selection as they lie in the object store. common.proto lists the columns."""

import sys
from collections.abc import Sequence
from typing import TYPE_CHECKING

import numpy as np
import pandas as pd

from smallarea_common.postcodes import postcode_key
from smallarea_common.store import Store
from smallarea_common.v1 import common_pb2
from smallarea_geography.choosing.chosen import Candidates, Chosen

if TYPE_CHECKING:
    from smallarea_geography.levels import Level


def write_level(
    store: Store, prefix: str, level: "Level", postcode_areas: pd.DataFrame | None
) -> common_pb2.Level:
    names = {"area_id": level.areas.ids, "label": level.areas.labels}
    ancestors = {f"ancestor_{k}": rows.astype(np.int32) for k, rows in enumerate(level.ancestors)}
    centroids = {"latitude": level.latitude, "longitude": level.longitude}
    frames = {
        "areas": pd.DataFrame(names | centroids | ancestors),
        "boundaries": level.boundaries,
        "adjacency": pd.DataFrame(level.neighbours, columns=["first", "second"]),
        "crosswalk": level.moves,
        "postcode_areas": postcode_areas,
    }
    keys = {
        f"{name}_key": store.write_frame(f"{prefix}/{name}.parquet", frame)
        for name, frame in frames.items()
        if frame is not None
    }
    return common_pb2.Level(name=level.name, areas=len(level.areas.ids), **keys)


def candidates_in(areas: pd.DataFrame, level: str) -> Candidates:
    """From the frame under a level's `areas_key`."""
    columns = (areas[name].to_numpy() for name in ("area_id", "latitude", "longitude"))
    return Candidates(level, *columns)


def postcodes_among(store: Store, key: str, postcodes: Sequence[str]) -> pd.DataFrame:
    """`postcodes` must hold at least one."""
    return store.read_frame(key, where=[("postcode", "in", postcodes)])


def postcodes_starting(store: Store, key: str, text: str) -> pd.DataFrame:
    start = postcode_key(text)
    after = start + chr(sys.maxunicode)
    return store.read_frame(key, where=[("postcode", ">=", start), ("postcode", "<", after)])


def write_selection(
    store: Store, prefix: str, level: int, areas: pd.DataFrame, chosen: Chosen
) -> common_pb2.Selection:
    """`areas` is the frame of the level that `chosen` has positions in."""
    frame = areas[["area_id", "label", "latitude", "longitude"]].take(chosen.areas.index)
    frame = pd.concat([frame, chosen.areas], axis=1)
    frame.insert(0, "area", frame.index.astype(np.int32))
    key = store.write_frame(f"{prefix}/areas.parquet", frame)
    selection = common_pb2.Selection(level=level, areas=len(frame), areas_key=key)
    if chosen.outlines:
        from geopandas import GeoDataFrame

        shapes = GeoDataFrame([vars(outline) for outline in chosen.outlines], crs="EPSG:4326")
        shapes = shapes.astype({"band_id": "Int32", "name": "str"})
        selection.shapes_key = store.write_frame(f"{prefix}/shapes.parquet", shapes)
    return selection
