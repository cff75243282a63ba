"""A file of shapes cannot lead the reader to any other file or address."""

import json
import socket
import sqlite3
import zipfile
from contextlib import closing

import pyproj
import pytest

from smallarea_common.crs import parse_crs, transformer
from smallarea_common.errors import SmallAreaError
from smallarea_common.reading import UserFile
from smallarea_geography.features import features_at, read_features
from support.boundaries import BRITISH_GRID, squares

GRID = pyproj.CRS(BRITISH_GRID)


@pytest.fixture
def private(tmp_path):
    """Shapes that the reader is never given."""
    path = tmp_path / "private.geojson"
    squares(1, 1).to_file(path)
    return path


@pytest.fixture
def address():
    """A loopback address of the test's own, which nothing may connect to."""
    with socket.create_server(("127.0.0.1", 0)) as server:
        server.setblocking(False)
        yield f"http://127.0.0.1:{server.getsockname()[1]}/crs"
        with pytest.raises(BlockingIOError):
            server.accept()


def virtual(source):
    return (
        "<OGRVRTDataSource><OGRVRTLayer name='private'>"
        f"<SrcDataSource>{source}</SrcDataSource></OGRVRTLayer></OGRVRTDataSource>"
    )


@pytest.mark.parametrize("name", ["map.vrt", "map.shp", "map.geojson", "map.gpkg"])
def test_a_virtual_file_is_refused_under_any_name_and_in_a_zip(tmp_path, private, name):
    (tmp_path / name).write_text(virtual(private))
    with zipfile.ZipFile(tmp_path / "map.zip", "w") as archive:
        archive.write(tmp_path / name, name)
    for path in (tmp_path / name, tmp_path / "map.zip"):
        with pytest.raises(SmallAreaError, match="a shapefile, GeoJSON"):
            features_at(path)


def test_a_gdal_pipeline_in_json_is_refused(tmp_path, private):
    pipeline = {"type": "gdal_streamed_alg", "command_line": f"gdal vector pipeline read {private}"}
    (tmp_path / "map.gdalg.json").write_text(json.dumps(pipeline))
    with pytest.raises(SmallAreaError, match="JSON but not GeoJSON"):
        features_at(tmp_path / "map.gdalg.json")


def test_a_geojson_crs_link_is_not_followed(private, address):
    document = json.loads(private.read_text())
    document["crs"] = {"type": "link", "properties": {"href": address, "type": "ogcwkt"}}
    private.write_text(json.dumps(document))
    with pytest.raises(SmallAreaError, match="does not say what coordinate system"):
        features_at(private)
    document["crs"] = {"type": "name", "properties": {"name": address}}
    private.write_text(json.dumps(document))
    with pytest.raises(SmallAreaError, match="not allowed"):
        features_at(private)


def test_only_the_files_of_the_request_are_read(tmp_path, private):
    with pytest.raises(SmallAreaError, match="was not sent"):
        read_features(str(private), {})
    squares(1, 1).to_file(tmp_path / "map.shp")
    with pytest.raises(SmallAreaError, match=r"needs .*map\.shx"):
        read_features("map.shp", {"map.shp": UserFile.at(tmp_path / "map.shp")})


@pytest.mark.parametrize("table", ["map", "gpkg_spatial_ref_sys", "gpkg_geometry_columns"])
def test_a_geopackages_views_are_not_run(tmp_path, table):
    squares(1, 1).to_file(tmp_path / "map.gpkg")
    with closing(sqlite3.connect(tmp_path / "map.gpkg")) as database:
        database.executescript(
            f"""PRAGMA legacy_alter_table = ON; ALTER TABLE {table} RENAME TO hidden;
            CREATE VIEW {table} AS SELECT * FROM hidden"""
        )
    with pytest.raises(SmallAreaError, match=f"'{table}' is a view or a virtual table"):
        features_at(tmp_path / "map.gpkg")


def test_a_geopackages_virtual_tables_are_not_opened(tmp_path, private):
    squares(1, 1).to_file(tmp_path / "map.gpkg")
    with closing(sqlite3.connect(tmp_path / "map.gpkg")) as database:
        database.executescript(
            f"""UPDATE gpkg_geometry_columns SET table_name = 'other'; PRAGMA writable_schema = ON;
            INSERT INTO sqlite_master VALUES ('table', 'other', 'other', 0,
            'CREATE VIRTUAL TABLE other USING VirtualOGR(''{private}'')')"""
        )
    with pytest.raises(SmallAreaError, match="'other' is a view or a virtual table"):
        features_at(tmp_path / "map.gpkg")


@pytest.mark.parametrize(
    "template",
    [
        "TARGET",
        "+init=TARGET:1",
        "+proj=longlat +ellps=airy +nadgrids=TARGET",
        "+proj=longlat +datum=WGS84 +geoidgrids=TARGET",
        "+proj=tinshift +file=TARGET",
        '{"proj": "longlat", "ellps": "airy", "nadgrids": "TARGET"}',
        '{"init": "TARGET:1"}',
        '{"type": "BoundCRS", "transformation": {"parameters": [{"v\\u0061lue":"TARGET"}]}}',
        'GEOGCS["a",DATUM["b",SPHEROID["c",6378137,298],EXTENSION["PROJ4_GRIDS","TARGET"]]]',
        'PROJCS["a",EXTENSION["PROJ4","+proj=merc +nadgrids=TARGET"]]',
        'PROJCRS["a",CONVERSION["b",METHOD["PROJ tinshift file=TARGET"]]]',
        'BOUNDCRS[ABRIDGEDTRANSFORMATION["a",parameterfile["b","TARGET"]]]',
    ],
)
def test_a_crs_that_names_a_file_or_an_address_is_refused(private, address, template):
    for target in (private.as_posix(), address):
        with pytest.raises(SmallAreaError, match=r"map\.prj: .* not allowed"):
            parse_crs(template.replace("TARGET", target), "map.prj")


def test_a_remark_cannot_smuggle_in_a_grid(private):
    remark = f',REMARK["PROJ CRS string: +proj=longlat +nadgrids={private}"]]'
    assert private.name not in parse_crs(GRID.to_wkt()[:-1] + remark, "map.prj").to_wkt()


@pytest.mark.parametrize(
    "text",
    [
        "27700",
        "epsg:27700",
        "EPSG 27700",
        "+init=epsg:27700",
        "urn:ogc:def:crs:EPSG::27700",
        "http://www.opengis.net/def/crs/EPSG/0/27700",
        "EPSG:7405",
        GRID.to_wkt(),
        GRID.to_wkt("WKT1_GDAL"),
        GRID.to_wkt("WKT1_ESRI"),
        GRID.to_json(),
    ],
    ids=lambda text: text[:24],
)
def test_the_ordinary_ways_to_write_a_crs_are_accepted(text):
    assert parse_crs(text, "map.prj").to_epsg() == 27700


def test_a_plain_proj_string_is_accepted():
    assert parse_crs("+proj=utm +zone=18 +datum=WGS84 +no_defs", "crs").to_epsg() == 32618


def test_proj_is_kept_off_the_network():
    pyproj.network.set_network_enabled(True)
    assert not transformer("EPSG:32618", "EPSG:4326").is_network_enabled
