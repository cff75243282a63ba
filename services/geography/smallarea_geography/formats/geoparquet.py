"""GeoParquet with its shapes in well-known binary, which is the default everywhere."""

import json

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.parquet as pq

from smallarea_common.errors import SmallAreaError
from smallarea_common.reading import UserFile
from smallarea_geography.formats.layer import Layer, damaged
from smallarea_geography.formats.wkb import from_wkb
from smallarea_geography.limits import Tally


def is_geoparquet(file: UserFile) -> bool:
    try:
        with file.open() as stream:
            return b"geo" in (pq.read_metadata(stream).metadata or {})
    except (pa.ArrowException, OSError, UnicodeError):
        raise damaged(file.name, "Parquet file") from None


def read_geoparquet(file: UserFile) -> Layer:
    try:
        with file.open() as stream:
            return _read(pq.ParquetFile(stream), file.name)
    except (pa.ArrowException, OSError, LookupError, TypeError, ValueError, RecursionError):
        raise damaged(file.name, "GeoParquet file") from None


def _read(parquet: pq.ParquetFile, name: str) -> Layer:
    about = parquet.metadata
    size = sum(about.row_group(group).total_byte_size for group in range(about.num_row_groups))
    Tally(name).add(features=about.num_rows, size=size)
    geo = json.loads(about.metadata[b"geo"])
    column = geo["primary_column"]
    described = dict(geo["columns"][column])
    if described["encoding"] != "WKB":
        raise SmallAreaError(f"{name} holds its shapes as GeoArrow. Save it with WKB encoding.")
    plain = [
        field.name
        for field in parquet.schema_arrow
        if field.name not in geo["columns"] and not pa.types.is_nested(field.type)
    ]

    tally = Tally(name)
    attributes, shapes = [], []
    for batch in parquet.iter_batches(1024, columns=[*plain, column], use_threads=False):
        shapes.append(from_wkb(batch[column].to_pylist(), tally))
        tally.add(size=batch.select(plain).nbytes)
        attributes.append(batch.select(plain).to_pandas(ignore_metadata=True))
    if not shapes:
        return Layer(pd.DataFrame(), np.empty(0, object), None)
    # No entry means WGS 84, and null means unknown.
    crs = described.get("crs", "OGC:CRS84")
    written = crs if crs is None or isinstance(crs, str) else json.dumps(crs)
    return Layer(pd.concat(attributes, ignore_index=True), np.concatenate(shapes), written)
