"""ESRI's ASCII raster. GDAL would read a mistyped cell as 0, so it is parsed here."""

import math
import re
from collections.abc import Iterator
from dataclasses import dataclass
from itertools import chain

import numpy as np
from rasterio.transform import Affine

from smallarea_common.arrays import Floats
from smallarea_common.errors import SmallAreaError, quote
from smallarea_common.reading import UserFile
from smallarea_common.reading.archives import content_of, pieces
from smallarea_common.reading.decoding import Decoder
from smallarea_common.reading.files import too_large

MOST_CELLS = 400_000_000
_HEADING = re.compile(
    r"\s*(ncols|nrows|[xy]ll(?:corner|center)|cellsize|d[xy]|nodata_value)[ \t]+(\S+)[ \t]*\n",
    re.IGNORECASE,
)
_USUAL_NODATA = -9999


@dataclass(frozen=True)
class AsciiRaster:
    """`values` is NaN where there is no data."""

    values: Floats
    transform: Affine


def check_cells(name: str, cells: float) -> None:
    if cells > MOST_CELLS:
        raise too_large(name, f"has more than {MOST_CELLS:,} cells")


def starts_as_ascii_raster(start: bytes) -> bool:
    """Whether a file's first bytes are a raster's header, in any usual encoding."""
    text = start.replace(b"\0", b"").decode("ascii", "ignore")
    return bool(_HEADING.match(text.replace("\r", "\n")))


def read_ascii_raster(file: UserFile) -> AsciiRaster:
    with content_of(file) as stream:
        lines = Decoder(file.name, None, []).lines(pieces(stream, file, 2**22))
        # ArcGIS writes decimal commas where Windows uses them.
        runs = (run.decode().replace(",", ".") for run in lines)
        text, at, header = next(runs), 0, {}
        while heading := _HEADING.match(text, at):
            header[heading[1].lower()] = heading[2]
            at = heading.end()
        rows, columns = (_size(file.name, header, name) for name in ("nrows", "ncols"))
        check_cells(file.name, rows * columns)
        values = _cells(file.name, chain([text[at:]], runs), rows, columns)

    given = header.get("nodata_value", str(_USUAL_NODATA))
    if given.lower() != "nan":
        nodata = _number(file.name, {"nodata_value": given}, "nodata_value")
        # A header may give the lowest 32-bit number to more digits than the cells do.
        values[values <= -3.4e38 if nodata <= -3.4e38 else values == nodata] = np.nan
    width, height = (
        _number(file.name, header, name if name in header else "cellsize", positive=True)
        for name in ("dx", "dy")
    )
    west, south = (
        _number(file.name, header, f"{axis}llcenter") - size / 2
        if f"{axis}llcenter" in header
        else _number(file.name, header, f"{axis}llcorner")
        for axis, size in (("x", width), ("y", height))
    )
    return AsciiRaster(values, Affine(width, 0, west, 0, -height, south + rows * height))


def _number(file: str, header: dict[str, str], name: str, positive: bool = False) -> float:
    if name not in header:
        raise SmallAreaError(
            f"{file} has no {name} in its header. An ASCII raster starts with ncols, nrows, "
            "xllcorner, yllcorner, cellsize and NODATA_value, each on its own line."
        )
    number = _finite(header[name])
    if number is None or (positive and number <= 0):
        wanted = "a number above 0" if positive else "a number"
        raise SmallAreaError(f"{file}: {name} is {quote(header[name])}, but must be {wanted}.")
    return number


def _size(file: str, header: dict[str, str], name: str) -> int:
    number = _number(file, header, name, positive=True)
    if not number.is_integer():
        raise SmallAreaError(f"{file}: {name} is {quote(header[name])}, but must be whole.")
    return int(number)


def _finite(word: str) -> float | None:
    try:
        return number if math.isfinite(number := float(word)) else None
    except ValueError:
        return None


def _cells(file: str, runs: Iterator[str], rows: int, columns: int) -> Floats:
    values = np.empty(rows * columns)
    count = 0
    for run in runs:
        words = run.split()
        try:
            numbers = np.array(words, dtype=np.float64)
        except ValueError:
            numbers = np.array([np.inf])
        if np.isinf(numbers).any():
            bad = next(i for i, w in enumerate(words) if _finite(w) is None and w.lower() != "nan")
            row, column = divmod(count + bad, columns)
            raise SmallAreaError(
                f"{file}, row {row + 1:,}, column {column + 1:,} of the cells: "
                f"{quote(words[bad])} is not a number. Separate the cells with spaces."
            )
        if count + len(numbers) <= len(values):
            values[count : count + len(numbers)] = numbers
        count += len(numbers)
    if count != len(values):
        raise SmallAreaError(
            f"{file} has {count:,} cells, but its header promises {rows:,} rows of {columns:,}, "
            f"which is {len(values):,}. Export it again."
        )
    return values.reshape(rows, columns)
