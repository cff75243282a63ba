"""Finds the boundaries among a folder's files, for the draft of a dataset."""

import re
from collections.abc import Mapping
from contextlib import suppress

import numpy as np
import pandas as pd
import shapely

from smallarea_common.dataset.draft import (
    Boundaries,
    BoundarySurvey,
    Nesting,
    is_companion,
    shapefile_stems,
)
from smallarea_common.errors import Kind, SmallAreaError
from smallarea_common.progress import Progress
from smallarea_common.reading import UserFile
from smallarea_geography.features import Features, holds_features, read_features
from smallarea_geography.formats.layer import SeveralLayersError
from smallarea_geography.ground import reprojected
from smallarea_geography.hierarchy import NESTED_SHARE

_ENDINGS = (".geojson", ".topojson", ".gpkg", ".shp", ".kml", ".kmz")
_PROBED_SHAPES = 300
_MOST_COMPARED = 12


def survey_boundaries(files: Mapping[str, UserFile], progress: Progress) -> BoundarySurvey:
    found, shapefiles = BoundarySurvey(), shapefile_stems(files)
    placed: dict[Boundaries, Features] = {}
    for done, (name, file) in enumerate(files.items()):
        progress(0.9 * done / len(files), f"Looking at {name}")
        if is_companion(name, shapefiles):
            continue
        try:
            if _is_other_json(file):
                found.unused[name] = "It is JSON, but holds no shapes."
            elif name.lower().endswith(_ENDINGS) or holds_features(file):
                for boundaries, features in _layers(name, files):
                    found.boundaries.append(boundaries)
                    if boundaries.has_crs and len(placed) < _MOST_COMPARED:
                        placed[boundaries] = features
            else:
                found.tables.append(name)
        except SmallAreaError as error:
            if error.kind not in (Kind.INVALID, Kind.TOO_LARGE, Kind.NOT_FOUND):
                raise
            found.unused[name] = error.message
    for finer, features in placed.items():
        progress(0.9, f"Finding what {finer.file} lies in")
        nestings = (_nesting(features, coarser.source, placed[coarser]) for coarser in placed)
        finer.within.extend(filter(None, nestings))
    return found


def _is_other_json(file: UserFile) -> bool:
    if not file.name.lower().endswith(".json"):
        return False
    with file.open() as stream:
        return not re.search(rb'"(Feature|Topology|arcs)', stream.read(2000).replace(b"\0", b""))


def _layers(name: str, files: Mapping[str, UserFile]) -> list[tuple[Boundaries, Features]]:
    try:
        return [_polygons(name, files, None)]
    except SeveralLayersError as error:
        layers = []
        for layer in error.names[:_MOST_COMPARED]:
            with suppress(SmallAreaError):
                layers.append(_polygons(name, files, layer))
        if not layers:
            raise SmallAreaError("None of its layers holds polygons that can be read.") from None
        return layers


def _polygons(
    name: str, files: Mapping[str, UserFile], layer: str | None
) -> tuple[Boundaries, Features]:
    features, has_crs = _features(name, files, layer)
    if not features.frame.geom_type.str.contains("Polygon|Collection").any():
        raise SmallAreaError("It holds no polygons. A study can name it as its sources.")
    return Boundaries(name, has_crs, _as_text(features), layer=layer or ""), features


def _features(name: str, files: Mapping[str, UserFile], layer: str | None) -> tuple[Features, bool]:
    try:
        return read_features(name, files, layer=layer), True
    except SeveralLayersError:
        raise
    except SmallAreaError:
        # Any system that fits will do to see the attributes. The user is asked for the true one.
        for stand_in in ("EPSG:4326", "EPSG:3857"):
            with suppress(SmallAreaError):
                return read_features(name, files, layer=layer, crs=stand_in), False
        raise


def _as_text(features: Features) -> pd.DataFrame:
    table = features.attributes()
    rows = table.whole()
    columns = {name: rows.text(place) for place, name in enumerate(table.names) if name}
    if not columns:
        raise SmallAreaError("Its polygons have no ids, nor any other attribute.")
    return pd.DataFrame(columns)


def _nesting(finer: Features, file: str, coarser: Features) -> Nesting | None:
    """If nearly all of a sample of the finer features lie in one of the coarser."""
    if len(coarser.frame) >= len(finer.frame):
        return None
    rows = np.flatnonzero(~shapely.is_missing(finer.shapes))
    rows = rows[:: 1 + len(rows) // _PROBED_SHAPES]
    parents = coarser.shapes
    shapes = reprojected(finer.shapes[rows], finer.frame.crs, coarser.frame.crs)
    with suppress(shapely.errors.GEOSException):
        shapes = shapely.make_valid(shapes)
        inner, outer = shapely.STRtree(parents).query(shapely.point_on_surface(shapes), "within")
        touched = np.unique(outer)
        parents[touched] = shapely.make_valid(parents[touched])
        shared = shapely.area(shapely.intersection(shapes[inner], parents[outer]))
        nested = shared > NESTED_SHARE * shapely.area(shapes[inner])
        if len(np.unique(inner[nested])) > 0.97 * len(rows):
            return Nesting(file, rows[inner[nested]].tolist(), outer[nested].tolist())
    return None
