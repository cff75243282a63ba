"""GDAL reads the tiles back, and GEOS says what each should hold."""

import gzip
import io
import math

import numpy as np
import pyogrio
import pytest
import shapely
from geopandas import GeoSeries
from pmtiles.reader import MemorySource, all_tiles
from pyproj import CRS

from smallarea_common.progress import no_progress
from smallarea_geography.atlas import pyramid
from smallarea_geography.atlas.rings import outlines_of

WORLD = 2 * math.pi * 6378137
BRITISH = CRS("EPSG:27700")


def tiled(shapes, crs):
    batches = np.array_split(np.array(shapes), min(len(shapes), 3))
    outlines, file = outlines_of(batches, CRS(crs), shapely.total_bounds(shapes)), io.BytesIO()
    deepest = pyramid.write_tiles(outlines, file, no_progress)
    tiles = {tile: gzip.decompress(body) for tile, body in all_tiles(MemorySource(file.getvalue()))}
    return outlines, deepest, tiles


def read_back(folder, tile, body):
    """In Web Mercator metres, cut to the tile."""
    file = folder / "{}-{}-{}.pbf".format(*tile)
    file.write_bytes(body)
    found = pyogrio.read_dataframe(file, layer="areas", CLIP="NO")
    mended = shapely.make_valid(found.geometry.to_numpy(), method="structure")
    return found.set_geometry(shapely.intersection(mended, frame_of(tile)), crs=found.crs)


def frame_of(tile):
    z, x, y = tile
    side = WORLD / 2**z
    left, top = x * side - WORLD / 2, WORLD / 2 - y * side
    return shapely.box(left, top - side, left + side, top)


def cells(count, side):
    square = shapely.box(400_000, 300_000, 400_000 + side, 300_000 + side)
    seeds = np.random.default_rng(1).uniform(0, side, (count, 2)) + square.bounds[:2]
    found = shapely.voronoi_polygons(shapely.multipoints(seeds), extend_to=square)
    return list(shapely.intersection(shapely.get_parts(found), square))


def test_every_tile_holds_each_areas_own_part(tmp_path):
    lake = shapely.Point(470_000, 320_000).buffer(9_000)
    islands = [shapely.Point(x, 360_000).buffer(4_000) for x in (410_000, 460_000)]
    shapes = [
        *cells(40, 40_000),
        shapely.box(450_000, 300_000, 490_000, 340_000).difference(lake),
        shapely.Point(470_000, 320_000).buffer(500).reverse(),
        shapely.MultiPolygon(islands),
    ]
    _, deepest, tiles = tiled(shapes, BRITISH)
    wanted = GeoSeries(shapes, crs=BRITISH).to_crs(3857)
    assert {z for z, _, _ in tiles} >= set(range(3, deepest + 1)) and deepest >= 9
    drawn_deepest = np.zeros(len(shapes))
    for tile, body in tiles.items():
        found, step = read_back(tmp_path, tile, body), WORLD / 2 ** tile[0] / 4096
        drawn = found.set_index("mvt_id").geometry.reindex(wanted.index).fillna(shapely.Polygon())
        wrong = drawn.symmetric_difference(wanted.intersection(frame_of(tile)))
        assert (wrong.area <= wanted.length * step / 2).all(), tile
        drawn_deepest += drawn.area * (tile[0] == deepest)
        across = np.sqrt(wanted.area[found.mvt_id].to_numpy()) * 2.0**found.zoom * 512 / WORLD
        assert across.between(2**-0.5, 2**0.5).all()
    np.testing.assert_allclose(drawn_deepest, wanted.area, rtol=0.01)


def test_a_crowded_tile_is_thinned_and_has_no_gaps(tmp_path, monkeypatch):
    monkeypatch.setattr(pyramid, "_LIGHT_BYTES", 1000)
    shapes = cells(3000, 40_000)
    tile, body = next((t, body) for t, body in tiled(shapes, BRITISH)[2].items() if t[0] == 5)
    found = read_back(tmp_path, tile, body)
    assert 300 < len(found) < 1500
    whole = GeoSeries([shapely.union_all(shapes)], crs=BRITISH).to_crs(3857)[0]
    inland = whole.intersection(frame_of(tile)).buffer(-WORLD / 2**5 / 512)
    assert inland.area > whole.area / 2
    assert inland.difference(found.union_all()).area < inland.area * 1e-9


@pytest.mark.parametrize("west", [179, -181])
def test_a_map_across_the_180th_meridian_shows_on_both_sides(tmp_path, west):
    outlines, _, tiles = tiled([shapely.box(west, -18, west + 3, -16)], "EPSG:4326")
    assert outlines.bounds == pytest.approx([179, -18, 182, -16])
    for x, longitudes in ((1, [179, 180]), (0, [-180, -178])):
        found = read_back(tmp_path, (1, x, 1), tiles[1, x, 1]).to_crs(4326)
        assert found.total_bounds[::2] == pytest.approx(longitudes, abs=0.05)


def test_a_map_that_reaches_the_pole_stops_at_the_edge_of_the_tiles():
    outlines, _, tiles = tiled([shapely.box(-180, -90, 180, -60)], "EPSG:4326")
    assert outlines.bounds == pytest.approx([-180, -85.0511, 180, -60], abs=1e-4)
    assert list(tiles) == [(0, 0, 0)]


def test_a_vast_area_beside_tiny_ones_does_not_make_tiles_without_end(monkeypatch):
    monkeypatch.setattr(pyramid, "_MOST_TILES", 100)
    tiny = [shapely.box(x, 49.999, x + 0.001, 50) for x in np.linspace(-100, -99, 200)]
    _, deepest, tiles = tiled([shapely.box(-130, 50, -60, 70), *tiny], "EPSG:4326")
    assert 25 < sum(z == deepest for z, _, _ in tiles) <= 100
