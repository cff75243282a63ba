"""Small rasters and polygon files for tests."""

import geopandas as gpd
import numpy as np
import rasterio
from rasterio.transform import Affine

NODATA = -9999


def ascii_raster(path, cells, *, west=10.0, north=50.0, size=0.1):
    cells = np.asarray(cells)
    rows, columns = cells.shape
    header = (
        f"ncols {columns}\nnrows {rows}\nxllcorner {west}\nyllcorner {north - rows * size}\n"
        f"cellsize {size}\nNODATA_value {NODATA}\n"
    )
    path.write_text(header + "".join(" ".join(map(str, row)) + "\n" for row in cells))
    return path


def geotiff(path, cells, *, west=10.0, north=50.0, size=0.1, crs="EPSG:4326"):
    bands = np.array(cells, dtype=np.float32, ndmin=3)
    count, height, width = bands.shape
    transform = Affine(size, 0, west, 0, -size, north)
    with rasterio.open(
        path, "w", "GTiff", width, height, count, crs, transform, bands.dtype, NODATA
    ) as image:
        image.write(bands)
    return path


def polygon_file(path, shapes, *, crs="EPSG:4326"):
    """`shapes` maps each name to its polygon."""
    gpd.GeoDataFrame({"name": list(shapes)}, geometry=list(shapes.values()), crs=crs).to_file(path)
    return path
