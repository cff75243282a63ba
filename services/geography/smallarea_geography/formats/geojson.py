"""GeoJSON and TopoJSON.

GDAL would follow a `crs` link, and take some JSON for a list of files to open.
"""

import json
import re
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd
import shapely

from smallarea_common.errors import SmallAreaError
from smallarea_common.reading import UserFile
from smallarea_common.reading.archives import content_of, pieces
from smallarea_common.reading.decoding import Decoder
from smallarea_geography.formats.foreign import not_read
from smallarea_geography.formats.layer import Layer, damaged, polygon_of
from smallarea_geography.formats.topojson import features_of
from smallarea_geography.limits import Tally


@dataclass(frozen=True)
class _Collection:
    """GeometryCollection, with how deeply it nests."""

    shape: shapely.Geometry
    depth: int


def read_geojson(file: UserFile, layer: str | None, encoding: str | None) -> Layer:
    warnings: list[str] = []
    tally = Tally(file.name)
    kind = "GeoJSON"
    try:
        text = _text(file, encoding, warnings, tally)
        if '"Topology"' in text and re.search(r'"arcs"\s*:', text):
            kind = "TopoJSON"
            document = json.loads(text, strict=False)
        if kind == "TopoJSON" and document.get("type") == "Topology":
            features = features_of(document, layer, file.name)
        else:
            # Each shape is built as soon as it is parsed: Python lists take five times the room.
            document = json.loads(text, object_hook=lambda node: _built(node, tally), strict=False)
            features = _features(document, file.name)
        del text
        shapes = np.empty(len(features), object)
        shapes[:] = [_shape(feature.get("geometry")) for feature in features]
        rows = [_attributes(feature) for feature in features]
        tally.add(size=8 * len(rows) * len(set().union(*rows)))
        attributes = pd.DataFrame(rows, dtype=object)
        crs = _crs(document.get("crs") if isinstance(document, dict) else None)
    except json.JSONDecodeError as error:
        if error.msg == "Extra data" and error.doc[error.pos] == "{":
            raise not_read(f"{file.name} is a sequence of GeoJSON texts") from None
        raise SmallAreaError(
            f"{file.name}, line {error.lineno:,}, is not valid {kind}: "
            f"{error.msg.lower()} at character {error.colno:,}."
        ) from None
    except (
        ArithmeticError,
        AttributeError,
        LookupError,
        RecursionError,
        TypeError,
        ValueError,
        shapely.errors.ShapelyError,
    ):
        raise damaged(file.name, f"{kind} file") from None
    return Layer(attributes.infer_objects(), shapes, crs, tuple(warnings))


def _text(file: UserFile, encoding: str | None, warnings: list[str], tally: Tally) -> str:
    content = bytearray()
    with content_of(file) as stream:
        for piece in pieces(stream, file, 2**24):
            # Every vertex opens a bracket, so a file can be refused before it is parsed.
            tally.add(size=len(piece), vertices=piece.count(b"[") + piece.count(b"{"))
            content += piece
    found = json.detect_encoding(content)
    if found != "utf-8" or content.isascii():
        return content.decode(found)
    return Decoder(file.name, encoding, warnings).utf8(bytes(content), 1).decode()


def _features(document: Any, name: str) -> list[dict[str, Any]]:
    if not isinstance(document, dict):
        return [{"geometry": document}]
    if document.get("type") == "FeatureCollection":
        return list(document["features"])
    if document.get("type") == "Feature":
        return [document]
    if {"geometryType", "spatialReference"} & set(document):
        raise not_read(f"{name} is Esri JSON")
    raise SmallAreaError(f"{name} is JSON but not GeoJSON. Save it as a GeoJSON FeatureCollection.")


def _built(node: dict[str, Any], tally: Tally) -> object:
    kind = node.get("type")
    if kind == "Feature":
        tally.add(features=1)
    if kind == "GeometryCollection" and "geometries" in node:
        parts = node["geometries"]
        depth = 1 + max((p.depth for p in parts if isinstance(p, _Collection)), default=0)
        tally.nest(depth)
        return _Collection(shapely.GeometryCollection([_shape(part) for part in parts]), depth)
    if not isinstance(coordinates := node.get("coordinates"), list):
        return node
    match kind:
        case "Polygon":
            return _polygon(coordinates)
        case "MultiPolygon":
            return shapely.multipolygons([_polygon(part) for part in coordinates] or [None])
        case "Point" | "MultiPoint" | "LineString" | "MultiLineString":
            return shapely.geometry.shape(node)
    return node


def _polygon(rings: list[list[list[float]]]) -> shapely.Geometry:
    return polygon_of([_corners(ring) if len(ring) >= 3 else np.empty((0, 2)) for ring in rings])


def _corners(ring: list[list[float]]) -> Any:
    try:
        corners = np.array(ring, dtype=np.float64)[:, :2]
    except ValueError:
        # Some corners have a height and some do not.
        corners = np.array([corner[:2] for corner in ring], dtype=np.float64)
    if corners.ndim != 2:
        raise ValueError
    return corners


def _shape(built: object) -> shapely.Geometry | None:
    if isinstance(built, _Collection):
        return built.shape
    if isinstance(built, shapely.Geometry):
        return built
    if built:
        raise ValueError
    return None


def _attributes(feature: dict[str, Any]) -> dict[str, Any]:
    given = dict(feature.get("properties") or {})
    if "id" in feature and "id" not in map(str.lower, given):
        given["id"] = feature["id"]
    return {key: value for key, value in given.items() if isinstance(value, str | int | float)}


def _crs(member: Any) -> str | None:
    """WGS 84 unless the file names another. A link is never followed."""
    if not member:
        return "OGC:CRS84"
    if isinstance(member, str):
        return member
    given = member.get("properties") or {}
    named = given.get("name") or given.get("code")
    return str(named) if named else None
