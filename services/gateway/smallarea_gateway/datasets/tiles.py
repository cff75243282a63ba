"""Finds a tile in a stored PMTiles archive.

An archive never changes, so its header and directories are kept, and most tiles take one read.
"""

from functools import lru_cache

from pmtiles.tile import (
    Entry,
    HeaderDict,
    deserialize_directory,
    deserialize_header,
    find_tile,
    zxy_to_tileid,
)

from smallarea_common.store import Store

_HEADER_BYTES = 127


def read_tile(store: Store, key: str, z: int, x: int, y: int) -> bytes:
    """Gzipped, as it is stored. Empty if the archive has no such tile."""
    header, tile = _header(store, key), zxy_to_tileid(z, x, y)
    start, length = header["root_offset"], header["root_length"]
    while entry := find_tile(_directory(store, key, start, length), tile):
        if entry.run_length:
            return store.read_range(key, header["tile_data_offset"] + entry.offset, entry.length)
        start, length = header["leaf_directory_offset"] + entry.offset, entry.length
    return b""


@lru_cache(maxsize=64)
def _header(store: Store, key: str) -> HeaderDict:
    return deserialize_header(store.read_range(key, 0, _HEADER_BYTES))


@lru_cache(maxsize=64)
def _directory(store: Store, key: str, start: int, length: int) -> list[Entry]:
    entries: list[Entry] = deserialize_directory(store.read_range(key, start, length))
    return entries
