"""Concentric bands round sources. Distances are geodesics on the WGS 84 ellipsoid."""

from dataclasses import replace

import numpy as np
import pandas as pd
import shapely
from scipy.spatial import KDTree

from smallarea_common.arrays import Floats, Ints
from smallarea_common.crs import near
from smallarea_common.earth import EARTH_KM
from smallarea_common.errors import SmallAreaError, counted, listing, quote
from smallarea_geography.choosing.chosen import Candidates, Chosen, Outline, facts
from smallarea_geography.choosing.sources import Sources
from smallarea_geography.ground import ELLIPSOID

_CIRCLE_CORNERS = 180


def bands_round(
    sources: Sources, radii_km: tuple[float, ...], candidates: Candidates, origin: str
) -> Chosen:
    """Each area is in the innermost band that its centroid reaches; a radius includes its edge."""
    everything = np.arange(len(candidates.ids))
    nearest, distance = _nearest(sources, candidates, everything)
    rows = np.flatnonzero(distance <= radii_km[-1])
    if not len(rows):
        closest = distance.argmin()
        raise SmallAreaError(
            f"{origin} holds no area: no centroid at level {quote(candidates.level)} is within "
            f"{radii_km[-1]:g} km of a source. The nearest, {quote(candidates.ids[closest])}, is "
            f"{distance[closest]:,.1f} km from {quote(sources.name[nearest[closest]])}. Widen "
            "radii_km, or check that the coordinates are the right way round and in the right crs."
        )
    reached, idle = _sites_reached(sources, candidates, rows, radii_km[-1])
    nearest = nearest[rows]
    areas = facts(
        rows,
        band_id=np.searchsorted(radii_km, distance[rows]) + 1,
        site=sources.name[nearest],
        site_group=sources.group[nearest],
        distance_km=distance[rows],
        sources_reached=reached.clip(min=1),
        exposure=sources.exposure[nearest],
    )
    warnings = list(sources.warnings)
    if idle:
        warnings.append(
            f"{origin} has no centroid within {radii_km[-1]:g} km of "
            f"{counted(len(idle), 'site')}: {listing(idle)}."
        )
    if distance.max() <= radii_km[0] and radii_km[0] >= 100:
        warnings.append(f"{origin} has every area in its first band. radii_km are in kilometres.")
    return Chosen(areas, _outlines(sources, radii_km), tuple(warnings), len(radii_km))


def with_sources(
    listed: Chosen, sources: Sources, radii_km: tuple[float, ...], candidates: Candidates
) -> Chosen:
    """A list of areas, with whatever it does not say about their sources filled in."""
    areas = listed.areas.copy()
    rows = areas.index.to_numpy()
    source, distance = _nearest(sources, candidates, rows)
    # The distance is to the site that the list names, even if another is nearer.
    further = areas["site"].where(areas["site"] != sources.name[source])
    for name, own in further.groupby(further).indices.items():
        if len(points := np.flatnonzero(sources.name == name)):
            site = replace(
                sources, latitude=sources.latitude[points], longitude=sources.longitude[points]
            )
            distance[own] = _nearest(site, candidates, rows[own])[1]
    areas = areas.fillna(facts(rows, site=sources.name[source], distance_km=distance))
    groups = areas["site"].map(dict(zip(sources.name, sources.group, strict=True)))
    areas["site_group"] = areas["site_group"].fillna(groups.astype("str"))
    if radii_km:
        reached, _ = _sites_reached(sources, candidates, rows, radii_km[-1])
        areas = areas.fillna(facts(rows, sources_reached=reached))
    warnings = listed.warnings + sources.warnings
    bands = len(radii_km) or listed.bands_asked
    return Chosen(areas, _outlines(sources, radii_km), warnings, bands)


def _in_space(latitude: Floats, longitude: Floats) -> Floats:
    """Kilometres from the Earth's centre, along three axes."""
    lat, lon = np.radians(latitude), np.radians(longitude)
    normal = ELLIPSOID.a / 1000 / np.sqrt(1 - ELLIPSOID.es * np.sin(lat) ** 2)
    axes = np.cos(lat) * np.cos(lon), np.cos(lat) * np.sin(lon), (1 - ELLIPSOID.es) * np.sin(lat)
    points: Floats = normal[:, None] * np.column_stack(axes)
    return points


def _nearest(sources: Sources, candidates: Candidates, rows: Ints) -> tuple[Ints, Floats]:
    """Each area's nearest source and its distance. The shortest chord has the shortest arc."""
    latitude, longitude = candidates.latitude[rows], candidates.longitude[rows]
    points = _in_space(sources.latitude, sources.longitude)
    points, first = np.unique(points, axis=0, return_index=True)
    nearest = first[KDTree(points).query(_in_space(latitude, longitude))[1]]
    ends = sources.longitude[nearest], sources.latitude[nearest]
    return nearest, ELLIPSOID.inv(longitude, latitude, *ends)[2] / 1000


def _sites_reached(
    sources: Sources, candidates: Candidates, rows: Ints, radius_km: float
) -> tuple[Ints, list[str]]:
    """How many sites are within the radius of each area, and the sites that reach no area."""
    chord = 2 * EARTH_KM * np.sin(min(radius_km / EARTH_KM, np.pi) / 2)
    areas = _in_space(candidates.latitude[rows], candidates.longitude[rows])
    points = _in_space(sources.latitude, sources.longitude)
    shared = pd.Index(sources.name).duplicated(keep=False)
    counts = KDTree(points[~shared]).query_ball_point(areas, chord, return_length=True)
    tree = KDTree(areas, balanced_tree=False)
    for name in set(sources.name[shared]):
        counts[list(set().union(*tree.query_ball_point(points[sources.name == name], chord)))] += 1
    busy = sources.name[tree.query(points)[0] <= chord]
    return counts, sorted(set(sources.name).difference(busy))


def _outlines(sources: Sources, radii_km: tuple[float, ...]) -> tuple[Outline, ...]:
    """The sources, and for each band all the ground within its radius."""
    longitude = near(sources.longitude, sources.longitude[0])
    points = shapely.points(longitude, sources.latitude)
    outlines = [Outline("source", None, *pair) for pair in zip(sources.name, points, strict=True)]
    bearings = np.linspace(0, 360, _CIRCLE_CORNERS, endpoint=False)
    lon, lat, bearing = np.broadcast_arrays(longitude[:, None], sources.latitude[:, None], bearings)
    for band, (inner, outer) in enumerate(zip((0, *radii_km), radii_km, strict=False), 1):
        x, y, _ = ELLIPSOID.fwd(
            lon.copy(), lat.copy(), bearing.copy(), np.full(lon.shape, outer * 1e3)
        )
        discs = shapely.polygons(np.stack([lon + near(x - lon, 0), y], axis=-1))
        ground = shapely.union_all(shapely.buffer(discs, 0))
        outlines.append(Outline("band", band, f"{inner:g}–{outer:g} km", ground))
    return tuple(outlines)
