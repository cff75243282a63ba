"""A user's file of shapes: shapefile, GeoJSON, TopoJSON, KML, GeoPackage or GeoParquet.

It may be zipped. The format is told from the content, and only those are ever opened.
"""

import re
import zipfile
from collections.abc import Mapping
from dataclasses import dataclass
from enum import Enum, auto
from pathlib import Path, PurePosixPath
from tempfile import TemporaryDirectory

import numpy as np
import shapely
from geopandas import GeoDataFrame
from pyproj import CRS

from smallarea_common.crs import EXAMPLE, WGS84, parse_crs, transformer
from smallarea_common.errors import Kind, SmallAreaError, quote
from smallarea_common.reading import Table, UserFile, unpack
from smallarea_common.reading.archives import GZIP, ZIP, content_of
from smallarea_common.reading.cells import tidy
from smallarea_common.reading.columnar import frame_grid
from smallarea_common.reading.header import Layout
from smallarea_common.shapefiles import COMPANIONS
from smallarea_geography.formats import geojson, geopackage, geoparquet, kml, shapefile
from smallarea_geography.formats.foreign import FORMATS, foreign_format, foreign_member, not_read
from smallarea_geography.formats.layer import Layer, choose_layer
from smallarea_geography.ground import Shapes
from smallarea_geography.limits import Tally

SHAPE_ENDINGS = (".shp", ".geojson", ".json", ".topojson", ".kml", ".kmz", ".gpkg", ".geoparquet")
_START = 4096


class _Format(Enum):
    SHAPEFILE = auto()
    GEOJSON = auto()
    KML = auto()
    GEOPACKAGE = auto()
    GEOPARQUET = auto()
    ZIP = auto()


@dataclass(frozen=True)
class Features:
    frame: GeoDataFrame
    """In the file's order and CRS, in two dimensions, not repaired. An empty shape is None."""
    warnings: tuple[str, ...]
    name: str = "the shapes"

    @property
    def shapes(self) -> Shapes:
        return np.array(self.frame.geometry, dtype=object)

    def attributes(self) -> Table:
        """The other columns, read as any user's table is. Row n is the nth feature."""
        columns = self.frame.drop(columns=self.frame.geometry.name)
        if columns.columns.empty:
            columns[""] = ""
        layout = Layout([tidy(str(name)) for name in columns], True, 1, [])
        return Table(self.name, frame_grid(columns), layout, None, [])


def features_at(
    path: str | Path,
    *,
    layer: str | None = None,
    crs: str | None = None,
    encoding: str | None = None,
) -> Features:
    """Read a local file, with the other parts beside it if it is a shapefile."""
    main = Path(path)
    files = {str(main): UserFile.at(main)}
    if main.suffix.lower() == ".shp" and main.parent.is_dir():
        wanted = {f"{main.stem}{ending}".casefold() for ending in COMPANIONS}
        beside = (other for other in main.parent.iterdir() if other.name.casefold() in wanted)
        files |= {str(other): UserFile.at(other) for other in beside}
    return read_features(str(main), files, layer=layer, crs=crs, encoding=encoding)


def read_features(
    name: str,
    files: Mapping[str, UserFile],
    *,
    layer: str | None = None,
    crs: str | None = None,
    encoding: str | None = None,
) -> Features:
    """Read the file called `name` among `files`. `crs` overrides the file's own."""
    file = among(name, files)
    read = _read(file, files, layer, encoding)
    shapes = read.shapes
    shapes[shapely.is_empty(shapes)] = None
    if shapely.is_missing(shapes).all():
        raise SmallAreaError(f"{file.name} holds no shapes.")
    solid = shapely.has_z(shapes) | shapely.has_m(shapes)
    shapes[solid] = shapely.force_2d(shapes[solid])

    written = crs or read.crs
    if written is None:
        raise SmallAreaError(
            f"{file.name} does not say what coordinate system it is in (a shapefile does so in "
            f"its .prj file). Give its crs, {EXAMPLE}. {_extent(shapes)}"
        )
    system = parse_crs(written, file.name)
    _check_on_earth(shapes, system, file.name)
    attributes = read.attributes.rename(columns={"geometry": "geometry_"})
    attributes = attributes.reindex(range(len(shapes)))
    return Features(GeoDataFrame(attributes, geometry=shapes, crs=system), read.warnings, file.name)


def among(name: str, files: Mapping[str, UserFile]) -> UserFile:
    if name not in files:
        raise SmallAreaError(f"The file {quote(name, 200)} was not sent.", Kind.NOT_FOUND)
    return files[name]


def holds_features(file: UserFile) -> bool:
    """Whether a file is one of shapes, as against a table, even in a format that is not read."""
    found = _format(file)
    if found is not _Format.ZIP:
        return found is not None or foreign_format(_start(file)) is not None
    try:
        with zipfile.ZipFile(file.path) as archive:
            names = [name.lower() for name in archive.namelist()]
        return any(name.endswith(SHAPE_ENDINGS) for name in names) or bool(foreign_member(names))
    except (zipfile.BadZipFile, NotImplementedError, ValueError):
        return True


def _format(file: UserFile) -> _Format | None:
    with file.open() as stream:
        start = stream.read(1024)
    if start.startswith(ZIP):
        return _Format.ZIP
    if start.startswith(shapefile.SIGNATURE):
        return _Format.SHAPEFILE
    if start.startswith(b"SQLite format 3\0"):
        return _Format.GEOPACKAGE
    if start.startswith(b"PAR1\x15"):
        return _Format.GEOPARQUET if geoparquet.is_geoparquet(file) else None
    # Past the zeros of UTF-16.
    start = _start(file).replace(b"\0", b"").lstrip()
    if start.startswith(b"<") and re.search(rb"<(\w+:)?(kml|Placemark)\b|/kml/2", start):
        return _Format.KML
    return _Format.GEOJSON if start.startswith(b"{") else None


def _start(file: UserFile) -> bytes:
    """Unpacked if it is gzip, and past any byte-order mark."""
    with file.open() as stream:
        start = stream.read(_START)
    if start.startswith(GZIP):
        with content_of(file) as stream:
            start = stream.read(_START)
    return start.lstrip(b"\xef\xbb\xbf\xff\xfe")


def _read(
    file: UserFile, files: Mapping[str, UserFile], layer: str | None, encoding: str | None
) -> Layer:
    found = _format(file)
    Tally(file.name).add(size=file.path.stat().st_size)
    match found:
        case _Format.SHAPEFILE:
            return shapefile.read_shapefile(file, files, encoding)
        case _Format.GEOJSON:
            return geojson.read_geojson(file, layer, encoding)
        case _Format.KML:
            return kml.read_kml(file, layer)
        case _Format.GEOPACKAGE:
            return geopackage.read_geopackage(file, layer)
        case _Format.GEOPARQUET:
            return geoparquet.read_geoparquet(file)
        case _Format.ZIP:
            return _read_zip(file, layer, encoding)
    if foreign := foreign_format(_start(file)):
        raise not_read(f"{file.name} is {foreign}")
    raise SmallAreaError(f"{file.name} is not {FORMATS}. Save the shapes as one of those.")


def _read_zip(file: UserFile, layer: str | None, encoding: str | None) -> Layer:
    with TemporaryDirectory() as folder:
        members = {member.name: member for member in unpack(file, Path(folder))}
        layers = [
            member
            for name, member in sorted(members.items())
            if name.lower().endswith((*SHAPE_ENDINGS, ".parquet"))
            and _format(member) not in (None, _Format.ZIP)
        ]
        # A .json beside other shapes is their metadata.
        layers = [one for one in layers if not one.name.lower().endswith(".json")] or layers
        if not layers and (foreign := foreign_member(members)):
            raise not_read(f"{file.name} holds {foreign}")
        if not layers:
            raise SmallAreaError(f"{file.name} does not hold {FORMATS}.")
        if len(layers) == 1:
            return _read(layers[0], members, layer, encoding)
        paths = [PurePosixPath(one.name.removeprefix(f"{file.name}/")) for one in layers]
        names = [path.stem for path in paths]
        if len({name.casefold() for name in names}) < len(names):
            names = [str(path) for path in paths]
        return _read(layers[choose_layer(file.name, names, layer)], members, None, encoding)


def _check_on_earth(shapes: Shapes, crs: CRS, name: str) -> None:
    for start in range(0, len(shapes), 10_000):
        corners, row = shapely.get_coordinates(shapes[start : start + 10_000], return_index=True)
        if (bad := ~(np.abs(corners) < 1e10).all(axis=1)).any():
            feature = start + row[bad.argmax()] + 1
            raise SmallAreaError(f"{name}, feature {feature:,}: a coordinate is not a number.")
    west, south, east, north = shapely.total_bounds(shapes)
    like_degrees = max(-west, east) <= 360.001 and max(-south, north) <= 90.001
    if crs.is_geographic:
        fits = like_degrees
    else:
        # Degrees taken for metres would make a country smaller than a field.
        ends = shapely.get_coordinates(shapes[shapely.bounds(shapes)[:, 0] == west])[0]
        fits = not like_degrees and np.isfinite(transformer(crs, WGS84).transform(*ends)).all()
        fits |= like_degrees and crs.axis_info[0].unit_conversion_factor >= 1000
    if not fits:
        raise SmallAreaError(
            f"{name} is taken to be in {quote(crs.name)}, but its coordinates do not fit that "
            f"system. {_extent(shapes)} Give its crs, {EXAMPLE}."
        )


def _extent(shapes: Shapes) -> str:
    west, south, east, north = shapely.total_bounds(shapes)
    return f"Its x runs from {west:.7g} to {east:.7g} and its y from {south:.7g} to {north:.7g}."
