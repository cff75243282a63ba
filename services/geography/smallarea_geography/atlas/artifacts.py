"""An atlas as it lies in the object store. geography.proto describes it."""

import json

import numpy as np
import pandas as pd
import pyarrow.parquet as pq
import shapely
from pyproj import CRS

from smallarea_common.progress import Progress, part_of
from smallarea_common.store import Store
from smallarea_common.v1 import geography_pb2 as pb
from smallarea_common.v1.common_pb2 import Geography
from smallarea_geography.atlas.gazetteer import index_level
from smallarea_geography.atlas.pyramid import write_tiles
from smallarea_geography.atlas.rings import Outlines, outlines_of

_AREAS_AT_ONCE = 10_000


def write_atlas(store: Store, prefix: str, geography: Geography, progress: Progress) -> pb.Atlas:
    atlas, index, labels_above = pb.Atlas(), [], None
    done = np.cumsum([0, *(level.areas for level in geography.levels)])
    for place, level in enumerate(geography.levels):
        step = part_of(progress, *done[place : place + 2] / done[-1])
        step(0, f"Drawing {level.name}")
        outlines = _outlines(store, level.boundaries_key)
        key = f"{prefix}/level_{place}.pmtiles"
        with store.writing(key) as path, path.open("wb") as file:
            deepest = write_tiles(outlines, file, part_of(step, 0.3, 1))
        atlas.tilesets.add(key=key, deepest_zoom=deepest, bounds=outlines.bounds)

        areas, within = store.read_frame(level.areas_key), None
        if labels_above is not None:
            within = labels_above.take(areas[f"ancestor_{place - 1}"])
        index.append(index_level(level.name, areas, within, outlines.boxes))
        labels_above = areas["label"]
    atlas.gazetteer_key = store.write_frame(f"{prefix}/gazetteer.parquet", pd.concat(index))
    return atlas


def _outlines(store: Store, key: str) -> Outlines:
    with pq.ParquetFile(store.path(key), pre_buffer=False, buffer_size=1 << 20) as file:
        about = json.loads(file.schema_arrow.metadata[b"geo"])["columns"]["geometry"]
        batches = file.iter_batches(_AREAS_AT_ONCE, columns=["geometry"])
        shapes = (shapely.from_wkb(one[0].to_numpy(zero_copy_only=False)) for one in batches)
        return outlines_of(shapes, CRS.from_json_dict(about["crs"]), about["bbox"])
