"""Shapes in well-known binary (WKB), measured before GEOS reads them.

GEOS recurses without limit into nested collections, so a small file could crash the process.
"""

import struct
from collections.abc import Sequence

import numpy as np
import shapely

from smallarea_common.errors import SmallAreaError
from smallarea_geography.ground import Shapes
from smallarea_geography.limits import Tally

_POINT, _LINE, _POLYGON, _COLLECTION = 1, 2, 3, 7


def from_wkb(blobs: Sequence[bytes | None], tally: Tally) -> Shapes:
    try:
        for blob in blobs:
            tally.add(features=1, size=len(blob or b""))
            if blob:
                _walk(blob, 0, 0, tally)
        given = np.array([blob or None for blob in blobs], dtype=object)
        shapes: Shapes = shapely.from_wkb(given, on_invalid="fix")
    except (struct.error, IndexError, TypeError, shapely.errors.GEOSException):
        raise SmallAreaError(f"{tally.name} has a damaged shape. Save the file again.") from None
    return shapes


def _walk(blob: bytes, at: int, depth: int, tally: Tally) -> int:
    """Where the shape that starts at `at` ends."""
    tally.nest(depth)
    word = (">I", "<I")[blob[at]]
    (code,) = struct.unpack_from(word, blob, at + 1)
    # Heights and measures are marked by thousands (ISO) or by the top bits (PostGIS).
    extra, kind = divmod(code & 0xFFFF, 1000)
    has_z, has_m = extra in (1, 3) or bool(code >> 31), extra in (2, 3) or bool(code >> 30 & 1)
    vertex = 8 * (2 + has_z + has_m)
    at += 9 if code >> 29 & 1 else 5
    if not _POINT <= kind <= _COLLECTION:
        raise SmallAreaError(
            f"{tally.name} has curves or surfaces. Save it with plain polygons or points."
        )
    if kind == _POINT:
        tally.add(vertices=1)
        return at + vertex
    count = 1
    if kind != _LINE:
        (count,), at = struct.unpack_from(word, blob, at), at + 4
    for _ in range(count):
        if kind > _POLYGON:
            at = _walk(blob, at, depth + 1, tally)
        else:
            (vertices,) = struct.unpack_from(word, blob, at)
            at += 4 + vertices * vertex
            if at > len(blob):
                raise IndexError
            tally.add(vertices=max(vertices, 1))
    return at
