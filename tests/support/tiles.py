"""A gateway's vector tiles, as GDAL reads them."""

import math

import pyogrio

from support.accounts import ok


def middle_tile(http, tileset, folder, zoom=5):
    """The features of the tile in the middle of the bounds, in degrees, by row."""
    west, south, east, north = tileset["bounds"]
    x = int(((west + east) / 720 + 0.5) * 2**zoom)
    y = int((0.5 - math.asinh(math.tan(math.radians((south + north) / 2))) / math.tau) * 2**zoom)
    path = tileset["tiles"][0].format(z=zoom, x=x, y=y).removeprefix("/api/v1")
    file = folder / f"{zoom}-{x}-{y}.pbf"
    file.write_bytes(ok(http.get(path)).content)
    return pyogrio.read_dataframe(file, layer="areas").set_index("mvt_id").to_crs(4326)
