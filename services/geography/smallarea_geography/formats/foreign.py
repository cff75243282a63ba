"""Formats of shapes that are not read, so that a message can call them by their names."""

import re
from collections.abc import Iterable

from smallarea_common.errors import SmallAreaError

FORMATS = "a shapefile, GeoJSON, TopoJSON, KML, a GeoPackage or GeoParquet"

_BY_CONTENT = {
    rb"\Afgb": "FlatGeobuf",
    rb"\APMTiles": "a set of map tiles (PMTiles)",
    rb"(?i)\A\s*!table": "a MapInfo table",
    rb"(?i)\A\s*version +\d+\s+charset": "a MapInfo interchange file (MIF)",
    rb"\A\s*0\s+SECTION\s|\AAC10\d\d\0": "an AutoCAD drawing",
    rb"\AEXP +\d ": "an ArcInfo export file (E00)",
    rb"\A\x1e\s*\{": "a sequence of GeoJSON texts",
    rb"(?s)\A.{0,20}OSMHeader|\A\s*<.*<osm\b": "an OpenStreetMap file",
    rb"(?s)\A\s*<.*opengis\.net/gml": "GML",
    rb"(?s)\A\s*(<.*)?<gpx\b": "GPX",
    rb"(?s)\A\s*(<.*)?<svg\b": "an SVG drawing",
}
_BY_ENDING = {
    ".gdbtable": "an Esri file geodatabase",
    ".gml": "GML",
    ".fgb": "FlatGeobuf",
    ".mif": "a MapInfo interchange file (MIF)",
    ".map": "a MapInfo table",
}


def foreign_format(start: bytes) -> str | None:
    """From a file's first bytes."""
    return next((name for mark, name in _BY_CONTENT.items() if re.search(mark, start)), None)


def foreign_member(names: Iterable[str]) -> str | None:
    """From the names of the files in a ZIP."""
    endings = {"." + name.rpartition(".")[2].lower() for name in names}
    return next((name for ending, name in _BY_ENDING.items() if ending in endings), None)


def not_read(what: str) -> SmallAreaError:
    """`what` is the start of the sentence: 'map.gml is GML'."""
    return SmallAreaError(
        f"{what}, a format that smallarea does not read. With a GIS such as QGIS, save the shapes "
        f"as {FORMATS}."
    )
