"""A user's raster, ESRI ASCII or GeoTIFF, and where on the Earth its cells are."""

import re
from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path
from typing import Any

import numpy as np
import rasterio
from numpy.typing import NDArray
from pyproj import CRS, Transformer
from rasterio.errors import RasterioError
from rasterio.transform import Affine

from smallarea_common.arrays import Flags, Floats, Ints
from smallarea_common.crs import EXAMPLE, WGS84, near, parse_crs, transformer
from smallarea_common.errors import SmallAreaError, quote
from smallarea_common.reading import UserFile, read_text
from smallarea_common.reading.archives import content_of
from smallarea_geography.prepare.ascii_raster import (
    check_cells,
    read_ascii_raster,
    starts_as_ascii_raster,
)

_TIFF = (b"II*\0", b"MM\0*", b"II+\0", b"MM\0+")
_CELLS_AT_ONCE = 2_000_000


@dataclass(frozen=True)
class Cells:
    """Some cells of a raster, with their values."""

    row: Ints
    column: Ints
    value: Floats

    @property
    def centres(self) -> tuple[Floats, Floats]:
        return self.row.astype(np.float64) + 0.5, self.column.astype(np.float64) + 0.5


@dataclass(frozen=True)
class Raster:
    """Rows and columns count from the first cell's outer corner: its centre is (0.5, 0.5)."""

    name: str
    values: NDArray[Any]
    has_data: Flags
    transform: Affine
    crs: CRS

    @cached_property
    def _to_degrees(self) -> Transformer:
        return transformer(self.crs, WGS84)

    def coordinates(self, row: Floats, column: Floats) -> tuple[Floats, Floats]:
        """x and y in the raster's own system."""
        t = self.transform
        return t.a * column + t.b * row + t.c, t.d * column + t.e * row + t.f

    def degrees(self, row: Floats, column: Floats) -> tuple[Floats, Floats]:
        """Latitude and longitude."""
        longitude, latitude = self._to_degrees.transform(*self.coordinates(row, column))
        if not np.isfinite(latitude).all():
            raise SmallAreaError(f"{self.name} has data in cells that are not on the Earth.")
        return latitude, near(longitude, 0)

    def cells_at(self, latitude: Floats, longitude: Floats) -> Ints:
        """Positions in the flattened raster, or -1 beyond its edges."""
        rows, columns = self.values.shape
        x, y = self._to_degrees.transform(longitude, latitude, direction="INVERSE")
        t = ~self.transform
        with np.errstate(invalid="ignore"):
            if self.crs.is_geographic:
                x = near(x, self.transform.c + self.transform.a * columns / 2)
            column, row = np.floor([t.a * x + t.b * y + t.c, t.d * x + t.e * y + t.f])
            inside = (row >= 0) & (row < rows) & (column >= 0) & (column < columns)
            return np.where(inside, row * columns + column, -1).astype(np.int64)

    def positive_cells(self, rows_together: int = 1) -> Iterator[Cells]:
        """The cells above 0, in strips whose height is a multiple of `rows_together`."""
        rows, columns = self.values.shape
        step = rows_together * max(1, _CELLS_AT_ONCE // (columns * rows_together))
        for top in range(0, rows, step):
            strip = self.values[top : top + step]
            row, column = np.nonzero(self.has_data[top : top + step] & (strip != 0))
            value = strip[row, column].astype(np.float64)
            if (wrong := (value < 0) | (value > 1e15)).any():
                at = wrong.argmax()
                raise SmallAreaError(
                    f"{self.name}, row {top + row[at] + 1:,}, column {column[at] + 1:,} of the "
                    f"cells: {value[at]:g} cannot be a count or a weight. If it marks empty "
                    "cells, make it the raster's no-data value."
                )
            yield Cells(top + row, column, value)


def is_raster(path: Path) -> bool:
    start = _start(UserFile.at(path))
    return start.startswith(_TIFF) or starts_as_ascii_raster(start)


def raster_at(path: Path, *, crs: str | None = None) -> Raster:
    """`crs` is for a raster that does not state its own. With neither, it is in degrees."""
    file = UserFile.at(path)
    start = _start(file)
    if start.startswith(_TIFF):
        values, has_data, transform, stated = _geotiff(file)
    elif starts_as_ascii_raster(start):
        read = read_ascii_raster(file)
        values, has_data, transform = read.values, ~np.isnan(read.values), read.transform
        stated = _projection_beside(path, crs)
    else:
        raise SmallAreaError(f"{file.name} is not an ESRI ASCII raster or a GeoTIFF.")
    if not has_data.any():
        raise SmallAreaError(f"{file.name} has no data in any cell.")
    system = parse_crs(stated or crs or WGS84, file.name)
    raster = Raster(file.name, values, has_data, transform, system)

    x, y = raster.coordinates(*(np.array([0.5, size - 0.5]) for size in values.shape))
    like_degrees = bool(np.abs(x).max() <= 360 and np.abs(y).max() <= 90)
    if system.is_geographic != like_degrees and not (stated and system.is_projected):
        raise SmallAreaError(
            f"{file.name} is taken to be in {quote(system.name)}, but its cells run from x "
            f"{x.min():.7g} to {x.max():.7g} and y {y.min():.7g} to {y.max():.7g}. "
            f"Give its crs, {EXAMPLE}."
        )
    return raster


def _start(file: UserFile) -> bytes:
    with content_of(file) as stream:
        return stream.read(1024)


def _projection_beside(path: Path, given: str | None) -> str | None:
    beside = (path.with_suffix(ending) for ending in (".prj", ".PRJ"))
    found = next((other for other in beside if other.is_file()), None)
    if found is None:
        return None
    text = read_text(UserFile.at(found))
    # ArcGIS may write ArcInfo's keywords, which PROJ does not read.
    if keywords := re.match(r"\s*Projection\s+(\w+)", text, re.IGNORECASE):
        in_degrees = re.search(r"Datum\s+(WGS_?84|NAD_?83)", text, re.IGNORECASE)
        if keywords[1].upper() == "GEOGRAPHIC" and in_degrees:
            return WGS84
        if given:
            return None
    return text


def _geotiff(file: UserFile) -> tuple[NDArray[Any], Flags, Affine, str | None]:
    try:
        # With one driver and no sight of the folder, GDAL can open nothing but this file.
        with (
            rasterio.Env(GDAL_DISABLE_READDIR_ON_OPEN="EMPTY_DIR", GDAL_PAM_ENABLED="NO"),
            rasterio.open(file.path.resolve(), driver="GTiff") as image,
        ):
            check_cells(file.name, image.width * image.height)
            if image.count != 1 or "complex" in image.dtypes[0]:
                raise SmallAreaError(
                    f"{file.name} must have one band of numbers, but has {image.count} of "
                    f"{image.dtypes[0]}. Save the band that you want by itself."
                )
            if image.transform.is_identity or image.transform.is_degenerate:
                raise SmallAreaError(
                    f"{file.name} does not say where it is. Save it as a GeoTIFF, with its "
                    "position inside the file."
                )
            values = image.read(1)
            has_data = (image.read_masks(1) > 0) & ~np.isnan(values)
            if (image.scales[0], image.offsets[0]) != (1, 0):
                values = values * image.scales[0] + image.offsets[0]
            return values, has_data, image.transform, image.crs.to_wkt() if image.crs else None
    except RasterioError:
        raise SmallAreaError(
            f"{file.name} cannot be read as a GeoTIFF: it is damaged, cut short or inside a ZIP "
            "or gzip file. Unpack it or save it again."
        ) from None
