"""The circles of a scan's clusters, on the sphere that the scan measures."""

from typing import Any

import numpy as np
import pandas as pd
import shapely
from pyproj import Geod

from smallarea_export.maps.shapes import Geometries

_SPHERE = Geod(a=6_371_008.8, f=0)
_BEARINGS = np.arange(0.0, 360, 2)


def cluster_circles(records: pd.DataFrame, clusters: pd.DataFrame) -> Geometries:
    """A polygon in degrees for each cluster. Longitudes run past ±180."""
    centres = records[records["record_id"].isin(clusters["centre_id"])].groupby("record_id")
    circles = np.empty(len(clusters), dtype=object)
    for index, cluster in enumerate(clusters.itertuples()):
        # A cluster of one location has no radius, and a polygon needs some.
        metres = max(1000 * cluster.radius_km, 1)
        places = centres.get_group(cluster.centre_id)[["longitude", "latitude"]].drop_duplicates()
        east, north = places.to_numpy()[0]
        if len(places) > 1:
            misfits = [_misfit(records, x, y, metres, cluster) for x, y in places.to_numpy()]
            east, north = places.to_numpy()[np.argmin(misfits)]
        same = np.ones_like(_BEARINGS)
        longitude, latitude, _ = _SPHERE.fwd(east * same, north * same, _BEARINGS, metres * same)
        longitude = (longitude - east + 180) % 360 - 180 + east
        circles[index] = shapely.Polygon(np.column_stack([longitude, latitude]))
    return circles


def _misfit(records: pd.DataFrame, east: float, north: float, metres: float, cluster: Any) -> float:
    """DMAP's files may use an id twice. The true centre is the one whose circle has the counts."""
    same = np.ones(len(records))
    away = _SPHERE.inv(east * same, north * same, records["longitude"], records["latitude"])[2]
    inside = records[away <= metres * (1 + 1e-6)]
    cases = abs(inside["observed"].sum() - cluster.observed)
    return float(cases + abs(len(inside) - cluster.locations))
