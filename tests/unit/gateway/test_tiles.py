import random

from pmtiles.reader import MemorySource, Reader
from pmtiles.tile import Compression, TileType, tileid_to_zxy
from pmtiles.writer import write

from smallarea_common.runtime.settings import Settings
from smallarea_common.store import open_store
from smallarea_gateway.datasets.tiles import read_tile


def test_tiles_and_gaps_are_found_through_leaf_directories(tmp_path):
    store, chance = open_store(Settings(home=tmp_path)), random.Random(1)
    # Uneven gaps and sizes keep the directory from compressing into the root.
    ids = sorted(chance.sample(range(1, 10**6), 12_000))
    tiles = {tile: chance.randbytes(chance.randint(8, 200)) for tile in ids}
    with store.writing("tiles.pmtiles") as path, write(path) as archive:
        for tile, contents in tiles.items():
            archive.write_tile(tile, contents)
        archive.finalize({"tile_type": TileType.MVT, "tile_compression": Compression.GZIP}, {})
    header = Reader(MemorySource(store.path("tiles.pmtiles").read_bytes())).header()
    assert header["leaf_directory_length"] > 0

    for tile in (0, *ids[::40], *(one + 1 for one in ids[::40]), ids[-1], 10**7):
        assert read_tile(store, "tiles.pmtiles", *tileid_to_zxy(tile)) == tiles.get(tile, b"")
