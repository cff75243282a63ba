"""Shapefiles. GDAL sees only copies of the parts, under fixed names in a private folder."""

import codecs
import re
import shutil
from collections.abc import Mapping
from pathlib import Path
from tempfile import TemporaryDirectory

import numpy as np
import pandas as pd
import pyogrio.raw
import shapely

from smallarea_common.errors import SmallAreaError
from smallarea_common.reading import UserFile, read_text
from smallarea_common.reading.dbase import CODE_PAGES
from smallarea_common.reading.decoding import Decoder
from smallarea_common.shapefiles import COMPANIONS
from smallarea_geography.formats.layer import Layer, damaged
from smallarea_geography.limits import Tally

SIGNATURE = b"\0\0\x27\x0a"
_HEADER_BYTES = 100


def read_shapefile(file: UserFile, files: Mapping[str, UserFile], encoding: str | None) -> Layer:
    stem = re.sub(r"\.shp$", "", file.name, flags=re.IGNORECASE)
    by_name = {other.name.casefold(): other for other in files.values()}
    by_name |= {other.name: other for other in files.values()}
    names = [stem + ending for ending in COMPANIONS]
    shx, dbf, prj, cpg = (by_name.get(name) or by_name.get(name.casefold()) for name in names)
    if shx is None or dbf is None:
        raise SmallAreaError(
            f"{file.name} needs {stem}{'.dbf' if shx else '.shx'} beside it. A shapefile is "
            "several files: keep its .shp, .shx, .dbf and .prj together."
        )
    _check_parts(file, shx, dbf)
    with TemporaryDirectory() as folder:
        for ending, part in ((".shp", file), (".shx", shx), (".dbf", dbf)):
            shutil.copyfile(part.path, Path(folder, "layer" + ending))
        _declare_flat(Path(folder, "layer.shx"))
        try:
            # Latin-1 hands every byte over unchanged.
            about, _, blobs, columns = pyogrio.raw.read(
                Path(folder, "layer.shp"), encoding="ISO-8859-1", datetime_as_string=True
            )
            shapes = shapely.from_wkb(blobs, on_invalid="fix")
        except (RuntimeError, ValueError, TypeError, shapely.errors.GEOSException):
            raise damaged(file.name, "shapefile") from None

    warnings: list[str] = []
    attributes = pd.DataFrame(dict(zip(about["fields"], columns, strict=True)), range(len(shapes)))
    decoder = Decoder(dbf.name, encoding, warnings, hint=_code_page(dbf, cpg))
    crs = read_text(prj).strip() if prj else ""
    return Layer(_decoded(attributes, decoder), shapes, crs or None, tuple(warnings))


def _check_parts(shp: UserFile, shx: UserFile, dbf: UserFile) -> None:
    """GDAL reads what it can of parts that are cut short or belong to different shapefiles."""
    size, tally = shp.path.stat().st_size, Tally(shp.name)
    with shx.open() as index, dbf.open() as table:
        features = max(shx.path.stat().st_size - _HEADER_BYTES, 0) // 8
        tally.add(features=features)
        content, top = index.read(), table.read(32)
    tally.add(size=size + dbf.path.stat().st_size)
    if not content.startswith(SIGNATURE) or len(content) < _HEADER_BYTES:
        raise damaged(shx.name, "index of a shapefile")
    entries = np.frombuffer(content, ">u4", 2 * features, _HEADER_BYTES)
    starts, lengths = 2 * entries.astype(np.int64).reshape(-1, 2).T
    if (starts + lengths + 8 > size).any() or lengths.sum() > size:
        raise damaged(shp.name, "shapefile")
    # A record has 48 bytes of its own. Types from 10 up add heights or measures to each vertex.
    tally.add(vertices=int((lengths - 48).clip(0).sum()) // (16 if content[32] < 10 else 24))
    rows, header, row = (int.from_bytes(top[a:b], "little") for a, b in ((4, 8), (8, 10), (10, 12)))
    if len(top) < 32 or header + rows * row > dbf.path.stat().st_size:
        raise damaged(dbf.name, "DBF file")
    if rows != features:
        raise SmallAreaError(
            f"{shp.name} has {features:,} shapes but {dbf.name} has {rows:,} rows. "
            "Save the shapefile again from a GIS, and do not edit its .dbf in a spreadsheet."
        )


def _declare_flat(index: Path) -> None:
    """Make GDAL drop heights and measures, which it would otherwise print a warning about."""
    content = bytearray(index.read_bytes())
    content[32] %= 10 if content[32] < 30 else 256
    index.write_bytes(content)


def _code_page(dbf: UserFile, cpg: UserFile | None) -> str | None:
    """The legacy code page that the files declare. UTF-8 shows itself, and is often claimed."""
    written = re.sub(r"^(ansi|oem)\s*", "", read_text(cpg).strip().lower()) if cpg else ""
    written = re.sub(r"^8859[-_]?", "iso8859-", written)
    try:
        page = codecs.lookup(f"cp{written}" if written.isdecimal() else written).name
    except (LookupError, ValueError):
        with dbf.open() as table:
            return CODE_PAGES.get(table.read(32)[29])
    return page if re.match("cp|iso8859|gb|big5|euc|shift|koi|mac|tis", page) else None


def _decoded(attributes: pd.DataFrame, decoder: Decoder) -> pd.DataFrame:
    """All the foreign text is decoded at once, so that all of it is evidence of the encoding."""
    texts = [name for name in attributes if attributes[name].dtype.kind == "O"]
    cells = (cell for name in texts for cell in attributes[name].unique())
    foreign = sorted({c for c in (*attributes, *cells) if isinstance(c, str) and not c.isascii()})
    if not foreign:
        return attributes
    run = decoder.utf8(_whole_letters("\0".join(foreign).encode("latin-1")), None)
    meaning = dict(zip(foreign, run.decode().split("\0"), strict=False))
    for name in texts:
        attributes[name] = attributes[name].map(lambda cell: meaning.get(cell, cell))
    return attributes.rename(columns=meaning)


def _whole_letters(cells: bytes) -> bytes:
    """A field's fixed width can cut the last letter of UTF-8 in two. Other text is unchanged."""
    whole = re.sub(rb"(?:[\xc2-\xf4]|[\xe0-\xf4][\x80-\xbf])(?=\0|\Z)", b"", cells)
    is_utf8 = not whole.isascii() and whole.decode(errors="ignore").encode() == whole
    return whole if is_utf8 else cells
