"""A map's colours alone, as a raster layer for a GIS."""

from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np
import rasterio
from matplotlib.colors import to_rgba_array
from numpy.typing import NDArray
from rasterio.features import rasterize
from rasterio.transform import Affine

from smallarea_common.arrays import Floats
from smallarea_export.classes import UNCLASSED
from smallarea_export.maps.scene import MASKED, UNCOLOURED, Scene
from smallarea_export.maps.shapes import Shapes
from smallarea_export.scales import MASKED_COLOUR, NO_DATA

_EMPTY = 255


@dataclass(frozen=True)
class Georeference:
    """The text of the files from which older programs place a TIFF."""

    world_file: str
    projection_file: str


def write_geotiff(
    scene: Scene, target: Path, pixels: int, centres: Floats | None = None
) -> Georeference:
    """RGBA, clear outside the areas, and `pixels` along the longer side.

    The pixel at each of `centres`, one for each area, has that area's colour however small it is.
    """
    west, south, east, north = scene.extent
    size = max(east - west, north - south) / pixels
    shape = (round((north - south) / size), round((east - west) / size))
    transform = Affine(size, 0, west, 0, -size, north)
    fill = scene.fill
    palette = np.zeros((256, 4), np.uint8)
    colours = [*fill.classes.colours, NO_DATA, MASKED_COLOUR]
    palette[: len(colours)] = np.rint(to_rgba_array(colours) * 255)
    special = [fill.of_class == index for index in (UNCLASSED, MASKED, UNCOLOURED)]
    entries = np.select(
        special, [len(colours) - 2, len(colours) - 1, _EMPTY], fill.of_class
    ).astype(np.uint8)

    raster = _burn(fill.shapes, entries, shape, transform)
    if fill.clip:
        inside = _burn(fill.clip, np.zeros(fill.clip.size, np.uint8), shape, transform)
        raster[inside == _EMPTY] = _EMPTY
    if centres is not None and fill.are_areas:
        placed = np.isfinite(centres).all(axis=1)
        column, row = (np.abs(centres[placed] - (west, north)) // size).astype(int).T
        raster[row, column] = entries[placed]

    layout = {"width": shape[1], "height": shape[0], "count": 4, "dtype": "uint8", "tiled": True}
    encoding = {"compress": "deflate", "zlevel": 2, "photometric": "RGB", "alpha": "YES"}
    with rasterio.open(
        target,
        "w",
        driver="GTiff",
        crs=scene.crs.to_wkt(),
        transform=transform,
        **layout,
        **encoding,
    ) as tiff:
        tiff.update_tags(
            TIFFTAG_IMAGEDESCRIPTION=scene.caption.legend_title, TIFFTAG_SOFTWARE="smallarea"
        )
        for top in range(0, shape[0], 256):
            rows = raster[top : top + 256]
            tiff.write(palette.T[:, rows], window=((top, top + len(rows)), (0, shape[1])))
    world = (size, 0, 0, -size, west + size / 2, north - size / 2)
    projection = scene.crs.to_wkt("WKT1_ESRI") or scene.crs.to_wkt()
    return Georeference("".join(f"{float(term)!r}\n" for term in world), projection)


def _burn(
    shapes: Shapes, entries: NDArray[np.uint8], size: tuple[int, int], transform: Affine
) -> NDArray[np.uint8]:
    raster = np.full(size, _EMPTY, np.uint8)
    for piece in shapes.pieces():
        # GDAL fills by the even-odd rule, so an area's islands can be rings of one polygon.
        polygons: dict[int, Any] = {}
        vertices, start = piece.vertices.tolist(), 0
        for owner, length in zip(
            piece.ring_owners.tolist(), piece.ring_lengths.tolist(), strict=True
        ):
            polygons.setdefault(owner, []).append(vertices[start : start + length])
            start += length
        burnt = [({"type": "Polygon", "coordinates": r}, entries[k]) for k, r in polygons.items()]
        rasterize(burnt, out=raster, transform=transform)
    return raster
