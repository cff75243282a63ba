"""The circles of a scan's clusters, on the sphere that the scan measures."""

from typing import Any

import numpy as np
import pandas as pd
import shapely
from pyproj import Geod

from smallarea_common.arrays import Floats
from smallarea_common.earth import EARTH_KM
from smallarea_export.maps.shapes import Geometries

_SPHERE = Geod(a=1000 * EARTH_KM, f=0)
_BEARINGS = np.arange(0.0, 360, 2)


def cluster_centres(records: pd.DataFrame, clusters: pd.DataFrame) -> Floats:
    """A longitude and a latitude for each cluster, or NaN if its centre is withheld."""
    named = records[records["record_id"].isin(clusters["centre_id"])]
    places = named[["record_id", "longitude", "latitude"]].drop_duplicates().set_index("record_id")
    twice = places.index.duplicated()
    centres: Floats = places[~twice].reindex(clusters["centre_id"]).to_numpy(float, copy=True)
    doubtful = np.flatnonzero(clusters["centre_id"].isin(places.index[twice]))
    for index, cluster in zip(doubtful, clusters.iloc[doubtful].itertuples(), strict=True):
        rivals = places.loc[[cluster.centre_id]].to_numpy()
        misfits = [_misfit(records, x, y, _metres(cluster.radius_km), cluster) for x, y in rivals]
        centres[index] = rivals[np.argmin(misfits)]
    return centres


def cluster_circles(records: pd.DataFrame, clusters: pd.DataFrame) -> Geometries:
    """A polygon in degrees for each cluster. Longitudes run past ±180. None if it is withheld."""
    return circles_round(cluster_centres(records, clusters), clusters["radius_km"].to_numpy(float))


def circles_round(centres: Floats, km: Floats) -> Geometries:
    circles = np.empty(len(km), dtype=object)
    same = np.ones_like(_BEARINGS)
    for index, (east, north) in enumerate(centres):
        metres = _metres(km[index])
        if np.isnan(east + metres):
            continue
        longitude, latitude, _ = _SPHERE.fwd(east * same, north * same, _BEARINGS, metres * same)
        longitude = (longitude - east + 180) % 360 - 180 + east
        circles[index] = shapely.Polygon(np.column_stack([longitude, latitude]))
    return circles


def _metres(radius_km: float) -> float:
    # A cluster of one location has no radius, and a polygon needs some.
    return max(1000 * radius_km, 1)


def _misfit(records: pd.DataFrame, east: float, north: float, metres: float, cluster: Any) -> float:
    """DMAP's files may use an id twice. The true centre is the one whose circle has the counts."""
    same = np.ones(len(records))
    away = _SPHERE.inv(east * same, north * same, records["longitude"], records["latitude"])[2]
    inside = records[away <= metres * (1 + 1e-6)]
    cases = abs(inside["observed"].sum() - cluster.observed)
    return float(cases + abs(len(inside) - cluster.locations))
