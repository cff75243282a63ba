"""GeoPackage, read as plain SQLite tables.

GDAL would also run the file's views and virtual tables, which can name other files.
"""

import re
import sqlite3
from contextlib import closing

import pandas as pd

from smallarea_common.errors import SmallAreaError, quote
from smallarea_common.reading import UserFile
from smallarea_geography.formats.layer import Layer, choose_layer, damaged
from smallarea_geography.formats.wkb import from_wkb
from smallarea_geography.limits import Tally

_ENVELOPE_BYTES = (0, 32, 48, 48, 64)


def read_geopackage(file: UserFile, layer: str | None) -> Layer:
    address = f"{file.path.resolve().as_uri()}?mode=ro&immutable=1"
    try:
        with closing(sqlite3.connect(address, uri=True)) as database:
            database.text_factory = lambda text: text.decode(errors="replace")
            database.execute("PRAGMA trusted_schema = OFF")
            return _read(database, file.name, layer)
    except (sqlite3.Error, LookupError, TypeError, ValueError):
        raise damaged(file.name, "GeoPackage") from None


def _read(database: sqlite3.Connection, name: str, layer: str | None) -> Layer:
    layers = _rows(database, name, "gpkg_geometry_columns")
    chosen = layers.iloc[choose_layer(name, list(map(str, layers["table_name"])), layer)]
    systems = _rows(database, name, "gpkg_spatial_ref_sys")
    attributes = _rows(database, name, str(chosen["table_name"]))
    column = [c for c in attributes if c.lower() == str(chosen["column_name"]).lower()]
    blobs = [_wkb(blob) for blob in attributes.pop(column[0])]
    crs = _crs(systems[systems["srs_id"] == chosen["srs_id"]])
    return Layer(attributes, from_wkb(blobs, Tally(name)), crs)


def _rows(database: sqlite3.Connection, name: str, table: str) -> pd.DataFrame:
    """The stored columns of an ordinary table."""
    query = "SELECT sql FROM sqlite_master WHERE name = ? COLLATE NOCASE AND type <> 'trigger'"
    if not (definitions := database.execute(query, [table]).fetchall()):
        raise SmallAreaError(f"{name} is not a whole GeoPackage: it has no table {quote(table)}.")
    if not all(re.match(r"CREATE\s+TABLE\b", sql, re.IGNORECASE) for (sql,) in definitions):
        raise SmallAreaError(
            f"{name}: {quote(table)} is a view or a virtual table, which is not allowed. "
            "Export the layer to a new GeoPackage."
        )
    # table_info leaves out computed columns.
    columns = [row[1] for row in database.execute(f"PRAGMA table_info({_quoted(table)})")]
    tally = Tally(name)
    tally.add(features=database.execute(f"SELECT count(*) FROM {_quoted(table)}").fetchone()[0])
    rows = []
    for row in database.execute(f"SELECT {', '.join(map(_quoted, columns))} FROM {_quoted(table)}"):
        tally.add(size=sum(len(cell) if isinstance(cell, str | bytes) else 8 for cell in row))
        rows.append(row)
    return pd.DataFrame(rows, columns=columns)


def _quoted(name: str) -> str:
    return '"' + name.replace('"', '""') + '"'


def _wkb(blob: object) -> bytes | None:
    if not isinstance(blob, bytes):
        return None
    return blob[8 + _ENVELOPE_BYTES[blob[3] >> 1 & 7] :]


def _crs(systems: pd.DataFrame) -> str | None:
    if systems.empty:
        return None
    system = systems.iloc[0]
    if str(system["organization"]).upper() == "EPSG":
        return f"EPSG:{system['organization_coordsys_id']}"
    written = (str(system.get(column, "")) for column in ("definition_12_063", "definition"))
    return next((text for text in written if "[" in text and "Undefined" not in text[:30]), None)
