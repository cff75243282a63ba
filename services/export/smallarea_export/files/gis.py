"""Writes layers as a GeoPackage, GeoJSON and shapefiles, with their styles."""

import json
from collections.abc import Iterable, Iterator, Mapping, Sequence
from functools import lru_cache
from pathlib import Path

import geopandas
import numpy as np
import pandas as pd
import pyogrio
import shapely
from pyproj import CRS

from smallarea_export.files.archive import Archive
from smallarea_export.files.dbf import for_dbf, short_names
from smallarea_export.files.layers import Layer
from smallarea_export.files.sld import styled_layer
from smallarea_export.maps.shapes import WGS84

_FEATURES_AT_ONCE = 5_000


def add_geopackage(archive: Archive, layers: Sequence[Layer]) -> None:
    with archive.writing("gis/study.gpkg") as file:
        for layer in layers:
            archive.still_at(layer.name)
            _write(layer.frame, file, "GPKG", layer=layer.name, dataset_options={"VERSION": "1.3"})
    for layer in layers:
        _add_styles(archive, "gis/styles", layer, {})


def add_geojson(archive: Archive, layer: Layer, map_crs: CRS, detail_metres: float | None) -> None:
    frame = layer.frame
    if detail_metres:
        frame = frame.to_crs(map_crs)
        tolerance = detail_metres / map_crs.axis_info[0].unit_conversion_factor
        frame = frame.set_geometry(frame.simplify(tolerance))
    frame = frame.to_crs(WGS84)
    frame = frame.set_geometry(frame.orient_polygons())
    west, _, east, _ = frame.total_bounds
    name = f"gis/geojson/{layer.name}.geojson"
    if east - west > 180 or east > 180 or west < -180:
        # GDAL is five times slower, but cuts shapes at the 180th meridian as the standard asks.
        with archive.writing(name) as file:
            _write(frame, file, "GeoJSON", layer_options={"RFC7946": "YES"})
    else:
        archive.add_stream(name, _geojson(layer.name, frame))


def _geojson(name: str, frame: geopandas.GeoDataFrame) -> Iterator[bytes]:
    yield f'{{"type":"FeatureCollection","name":"{name}","features":['.encode()
    for start in range(0, len(frame), _FEATURES_AT_ONCE):
        some = _finite(frame.iloc[start : start + _FEATURES_AT_ONCE])
        values = some.drop(columns="geometry").astype(object)
        # Seven decimals of a degree are a centimetre.
        shapes = shapely.transform(some.geometry.to_numpy(), lambda xy: xy.round(7))
        features = (
            f'\n{{"type":"Feature","properties":{json.dumps(row, ensure_ascii=False)},'
            f'"geometry":{shape or "null"}}}'
            for row, shape in zip(
                values.where(values.notna(), None).to_dict("records"),
                shapely.to_geojson(shapes),
                strict=True,
            )
        )
        yield ("," * bool(start) + ",".join(features)).encode()
    yield b"\n]}\n"


def add_shapefiles(archive: Archive, layers: Iterable[Layer], declared: Mapping[str, str]) -> None:
    key = []
    for layer in layers:
        short = short_names(layer.frame.columns.drop("geometry"), declared)
        key += [(layer.name, shortened, name) for name, shortened in short.items()]
        frame = layer.frame.assign(**{name: for_dbf(layer.frame[name]) for name in short})
        with archive.writing(f"gis/shapefiles/{layer.name}.shp") as file:
            options = {"ENCODING": "UTF-8", "RESIZE": "YES"}
            _write(frame.rename(columns=short), file, "ESRI Shapefile", layer_options=options)
        _add_styles(archive, "gis/shapefiles", layer, short)
    table = pd.DataFrame(key, columns=["layer", "short_name", "column"])
    archive.add_table("gis/shapefiles/columns.csv", table)


def _finite(frame: geopandas.GeoDataFrame) -> geopandas.GeoDataFrame:
    numbers = frame.select_dtypes("float")
    return frame.assign(**numbers.where(np.isfinite(numbers)))


def _write(frame: geopandas.GeoDataFrame, file: Path, driver: str, **options: object) -> None:
    frame = _finite(frame).set_crs(_with_its_code(frame.crs.to_wkt()), allow_override=True)
    pyogrio.write_dataframe(frame, file, driver=driver, **options)


@lru_cache(16)
def _with_its_code(wkt: str) -> CRS:
    """Finding the EPSG code of a shapefile's .prj is slow, and pyogrio does it for each layer."""
    code = CRS(wkt).to_epsg()
    return CRS(code or wkt)


def _add_styles(archive: Archive, folder: str, layer: Layer, short: dict[str, str]) -> None:
    points = bool((layer.frame.geom_type == "Point").any())
    for view in layer.styles:
        column = view.field.name
        style = styled_layer(layer.name, short.get(column, column), view.classes, points=points)
        archive.add_text(f"{folder}/{layer.name}-{column}.sld", style)
