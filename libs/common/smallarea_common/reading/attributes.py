"""The table inside a file of shapes: GeoJSON, TopoJSON, a GeoPackage or KML. Outlines are skipped.

A shapefile's table is its DBF, and GeoParquet is Parquet.
"""

import json
import re
import sqlite3
import tempfile
from collections.abc import Collection, Iterator, Mapping, Sequence
from contextlib import closing
from pathlib import Path
from typing import Any
from xml.parsers import expat

import numpy as np
import pyarrow as pa

from smallarea_common.errors import SmallAreaError, listing, unknown
from smallarea_common.reading import files
from smallarea_common.reading.archives import content_of, pieces
from smallarea_common.reading.cells import Block, Grid, Marks, number_as_text, stored
from smallarea_common.reading.decoding import Decoder
from smallarea_common.reading.files import UserFile, size_in_words, too_large
from smallarea_common.reading.foreign import not_a_table

Record = Mapping[str, object]

_JSON = re.compile(rb'(\xef\xbb\xbf)?\s*(\{\s*"|\[\s*(\{\s*"|\[\s*"))')
_KML = re.compile(rb"(\xef\xbb\xbf)?\s*<.*?\bkml\b", re.DOTALL)
_OUTLINES = ("coordinates", "arcs", "bbox")
_MOST_KML_VALUE = 10**6


def attribute_grid(
    file: UserFile, start: bytes, layer: str | int | None, encoding: str | None
) -> Grid | None:
    """None if the file, which begins with `start`, is of none of these formats."""
    wanted = None if layer is None else str(layer)
    if start.startswith(b"SQLite format 3\0"):
        records = _geopackage(file, wanted)
    elif _JSON.match(start):
        records = _json(file, wanted, encoding)
    elif _KML.match(start):
        records = _kml(file)
    else:
        return None
    names = list(dict.fromkeys(name for record in records for name in record))
    if not names:
        raise SmallAreaError(f"{file.name} has no columns beside its shapes.")
    _check_size(file, len(names) * len(records))
    columns = [pa.array([_text(r.get(name)) for r in records], pa.string()) for name in names]

    def blocks(line: int, width: int) -> Iterator[Block]:
        yield Block(columns, np.arange(line, line + len(records)))

    return Grid([], blocks, Marks.OTHER, names)


def _text(cell: object) -> str:
    if isinstance(cell, float):
        return stored(number_as_text(cell))
    return str(cell).encode(errors="replace").decode() if isinstance(cell, str | int) else ""


def _check_size(file: UserFile, cells: int) -> None:
    if cells > files.MOST_WORKBOOK_CELLS:
        raise too_large(file.name, f"has more than {files.MOST_WORKBOOK_CELLS:,} cells")


def _layer(file: UserFile, names: Collection[str], wanted: str | None) -> str:
    if wanted is None and len(names) != 1:
        raise SmallAreaError(
            f"{file.name} has {listing(names, 12) or 'no'} layers. In a dataset name the one "
            'that holds the table, with sheet = "...".'
        )
    for name in names:
        if wanted is None or name.casefold() == wanted.casefold():
            return name
    raise unknown(f"layer in {file.name} called", wanted or "", names)


def _json(file: UserFile, layer: str | None, encoding: str | None) -> Sequence[Record]:
    content = bytearray()
    with content_of(file) as stream:
        for piece in pieces(stream, file, 2**24):
            content += piece
            if len(content) > files.MOST_WORKBOOK_BYTES:
                most = size_in_words(files.MOST_WORKBOOK_BYTES)
                raise too_large(file.name, f"is JSON larger than {most}")
    text = Decoder(file.name, encoding, []).utf8(bytes(content), None).decode()

    def without_outlines(members: dict[str, Any]) -> dict[str, Any]:
        return {k: v for k, v in members.items() if k not in _OUTLINES or not isinstance(v, list)}

    try:
        document = json.loads(text, object_hook=without_outlines)
    except (ValueError, RecursionError):
        raise SmallAreaError(f"{file.name} is not valid JSON. Export it again.") from None
    try:
        if isinstance(document, list) and isinstance(document[0], list):
            return [dict(zip(map(str, document[0]), row, strict=True)) for row in document[1:]]
        if isinstance(document, list):
            return [dict(record) for record in document]
        if document["type"] == "Topology":
            shapes = document["objects"][_layer(file, document["objects"], layer)]["geometries"]
        else:
            shapes = document["features"]
        ids = ({"id": shape["id"]} if "id" in shape else {} for shape in shapes)
        return [own | (s.get("properties") or {}) for own, s in zip(ids, shapes, strict=True)]
    except (LookupError, TypeError, ValueError, AttributeError):
        raise not_a_table(file.name, "JSON that is neither shapes nor a list of rows") from None


def _geopackage(file: UserFile, layer: str | None) -> Sequence[Record]:
    with tempfile.NamedTemporaryFile() as copy:
        with content_of(file) as stream:
            copy.writelines(pieces(stream, file, 2**20))
        copy.flush()
        address = f"{Path(copy.name).as_uri()}?mode=ro&immutable=1"
        try:
            with closing(sqlite3.connect(address, uri=True)) as database:
                return _layer_rows(file, database, layer)
        except sqlite3.Error:
            raise SmallAreaError(f"{file.name} is a damaged GeoPackage. Export it again.") from None


def _layer_rows(file: UserFile, database: sqlite3.Connection, layer: str | None) -> list[Record]:
    """Views and virtual tables, which run what the file tells them to, are never opened."""
    database.text_factory = lambda text: text.decode(errors="replace")
    database.execute("PRAGMA trusted_schema = OFF")
    query = "SELECT name FROM sqlite_master WHERE type = 'table' AND rootpage > 0"
    tables = {name for (name,) in database.execute(query)}
    if "gpkg_contents" not in tables:
        raise not_a_table(file.name, "an SQLite database")
    listed = database.execute("SELECT table_name FROM gpkg_contents")
    table = _layer(file, [name for (name,) in listed if name in tables], layer)
    described = database.execute("SELECT name FROM pragma_table_info(?)", [table])
    names = [name for (name,) in described]
    source, *columns = ('"' + name.replace('"', '""') + '"' for name in (table, *names))
    _check_size(file, len(names) * database.execute(f"SELECT count(*) FROM {source}").fetchone()[0])
    return [
        {name: cell for name, cell in zip(names, row, strict=True) if not isinstance(cell, bytes)}
        for row in database.execute(f"SELECT {', '.join(columns)} FROM {source}")
    ]


def _kml(file: UserFile) -> Sequence[Record]:
    """Each placemark's name and extended data."""
    records: list[dict[str, str]] = []
    path: list[tuple[str, str]] = []

    def start(tag: str, attributes: dict[str, str]) -> None:
        path.append((tag.rpartition(":")[2], attributes.get("name", "")))
        if len(path) > files.MOST_XML_DEPTH:
            raise too_large(file.name, f"nests elements more than {files.MOST_XML_DEPTH} deep")
        if path[-1][0] == "Placemark":
            records.append({})
        if len(records) > files.MOST_FEATURES:
            raise too_large(file.name, f"has more than {files.MOST_FEATURES:,} features")

    def text(piece: str) -> None:
        match path:
            case [*_, ("Placemark", _), ("name", _)]:
                column = "placemark"
            case [*_, ("Data", column), ("value", _)] | [*_, ("SimpleData", column)]:
                pass
            case _:
                return
        if any(tag == "Placemark" for tag, _ in path[-6:]):
            records[-1][column] = cell = records[-1].get(column, "") + piece
            if len(cell) > _MOST_KML_VALUE:
                raise too_large(file.name, f"has a value of over {_MOST_KML_VALUE:,} characters")

    def doctype(*_: object) -> None:
        raise not_a_table(file.name, "XML")

    parser = expat.ParserCreate()
    parser.buffer_text = True
    parser.StartElementHandler, parser.CharacterDataHandler = start, text
    parser.EndElementHandler = lambda _: path.pop()
    parser.StartDoctypeDeclHandler = doctype
    try:
        with content_of(file) as stream:
            for piece in pieces(stream, file, 2**20):
                parser.Parse(piece)
        parser.Parse(b"", True)
    except (expat.ExpatError, LookupError, ValueError):
        raise SmallAreaError(f"{file.name} is not valid KML. Export it again.") from None
    return records
