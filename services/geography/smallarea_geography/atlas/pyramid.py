"""A level's tiles at every zoom, each cut from the one above it, in one PMTiles file."""

import gzip
from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor
from typing import BinaryIO

import numpy as np
from pmtiles.tile import Compression, TileType, zxy_to_tileid
from pmtiles.writer import Writer

from smallarea_common.arrays import Ints
from smallarea_common.progress import Progress
from smallarea_geography.atlas.clipping import clipped
from smallarea_geography.atlas.rings import Outlines, Rings, joined
from smallarea_geography.atlas.vector_tile import LAYER, MOST_ZOOM, PROPERTY, vector_tile

Tile = tuple[int, int, int]

_PIXELS = 512
_MARGIN = 1 / 128
"""Of a tile's width, so that no border is drawn where an area was cut."""
_DEEPEST = 14
_MOST_TILES = 40_000
"""At one zoom. A map is magnified from the deepest zoom that has no more."""
_FINEST_EXTENT = 8192
"""For the deepest zoom. MapLibre draws no finer."""
_EXTENTS = (4096, 2048, 1024, 512)
"""For the others, the first at which the tile is no heavier than `_LIGHT_BYTES`."""
_LIGHT_BYTES = 400_000
_THREADS = 2


def write_tiles(outlines: Outlines, file: BinaryIO, progress: Progress) -> int:
    """Returns the deepest zoom."""
    pixels = np.clip(outlines.widths * _PIXELS, 2.0**-MOST_ZOOM, 1)
    zooms = np.round(-np.log2(pixels)).astype(np.int64)
    wanted, writer = _deepest_needed(outlines), Writer(file)
    tiles = {(0, 0, 0): _in_one_world(outlines.rings)}
    with ThreadPoolExecutor(_THREADS) as pool:
        for zoom in range(wanted + 1):
            progress(zoom / (wanted + 1), "Making the map's tiles")
            last = zoom == wanted or 4 * len(tiles) > _MOST_TILES
            extents = (_FINEST_EXTENT,) if last else _EXTENTS
            made = {
                zxy_to_tileid(*tile): pool.submit(_packed, rings, zooms, tile, extents)
                for tile, rings in tiles.items()
            }
            for number in sorted(made):
                if packed := made.pop(number).result():
                    writer.write_tile(number, packed)
            if last:
                break
            quartered = pool.map(lambda item: list(_quarters(*item)), tiles.items())
            tiles = dict(quarter for quarters in quartered for quarter in quarters)
    _finish(writer, outlines)
    return zoom


def _deepest_needed(outlines: Outlines) -> int:
    """Where all but the least areas are 16 pixels wide, and most edges are 8 steps of the grid."""
    points = outlines.rings.points
    every = len(points) // 100_000 + 1
    edge = np.median(np.hypot(*(points[1::every] - points[:-1:every]).T))
    least = min(np.quantile(outlines.widths, 0.01) * _PIXELS / 16, edge * _FINEST_EXTENT / 8)
    return max(int(np.ceil(-np.log2(max(least, 2.0**-_DEEPEST)))), 0)


def _in_one_world(rings: Rings) -> Rings:
    """What runs past the 180th meridian comes back in from the west."""
    if rings.points[:, 0].max() <= 1:
        return rings
    beyond = rings._replace(points=rings.points - (1, 0))
    return joined([clipped(part, 0, -_MARGIN, 1 + _MARGIN) for part in (rings, beyond)])


def _quarters(tile: Tile, rings: Rings) -> Iterator[tuple[Tile, Rings]]:
    z, x, y = tile

    def strip(whole: Rings, axis: int, number: int) -> Rings:
        width = 0.5 ** (z + 1)
        return clipped(whole, axis, (number - _MARGIN) * width, (number + 1 + _MARGIN) * width)

    for column in (2 * x, 2 * x + 1):
        half = strip(rings, 0, column)
        for row in (2 * y, 2 * y + 1):
            if len((quarter := strip(half, 1, row)).sizes):
                yield (z + 1, column, row), quarter


def _packed(rings: Rings, zooms: Ints, tile: Tile, extents: tuple[int, ...]) -> bytes:
    for extent in extents:
        if len(body := vector_tile(rings, zooms, tile, extent)) <= _LIGHT_BYTES:
            break
    return body and gzip.compress(body, 4, mtime=0)


def _finish(writer: Writer, outlines: Outlines) -> None:
    if not writer.tile_entries:
        # The format has no file without tiles.
        writer.write_tile(0, gzip.compress(b"", mtime=0))
    west, south, east, north = outlines.bounds
    box = {"min_lon": west, "min_lat": south, "max_lon": min(east, 180), "max_lat": north}
    header = {f"{name}_e7": round(degrees * 1e7) for name, degrees in box.items()}
    writer.finalize(
        header | {"tile_type": TileType.MVT, "tile_compression": Compression.GZIP},
        {"vector_layers": [{"id": LAYER, "fields": {PROPERTY: "Number"}}]},
    )
