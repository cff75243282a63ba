"""Areas whose centroids lie in a drawn polygon, or in the polygons of a file."""

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import pairwise
from typing import TYPE_CHECKING

import numpy as np
import pandas as pd
import shapely
from pyproj import CRS

from smallarea_common.arrays import Floats, Ints, Texts
from smallarea_common.crs import WGS84, near, parse_crs, transformer
from smallarea_common.errors import SmallAreaError, counted, quote
from smallarea_common.study.areas import AreaChoice, Place
from smallarea_geography.centroids import centroids
from smallarea_geography.choosing.chosen import (
    Candidates,
    Chosen,
    Outline,
    attribute,
    bands_by_cutoff,
    bands_in,
    exposure_column,
    facts,
    texts_in,
)
from smallarea_geography.ground import ELLIPSOID, Shapes, around, middle_of, reprojected
from smallarea_geography.places import Locator
from smallarea_geography.repair import mended, valid_polygons

if TYPE_CHECKING:
    from smallarea_geography.features import Features


@dataclass(frozen=True)
class _Zones:
    """A file's polygons that can choose an area, with their attributes."""

    shapes: Shapes
    crs: CRS
    band: Ints
    exposure: Floats
    site: Texts
    group: Texts
    warnings: tuple[str, ...]


def in_drawn_polygon(
    corners: Sequence[Place], locator: Locator, candidates: Candidates, origin: str
) -> Chosen:
    """Edges are straight on the grid if every corner is on it, and otherwise in degrees."""
    latitude, longitude = locator.places(corners, origin)
    crs, drawn = CRS(WGS84), shapely.Polygon(np.column_stack([longitude, latitude]))
    if all(corner.x is not None for corner in corners):
        crs = parse_crs(locator.crs, origin) if locator.crs else CRS(locator.grid)
        drawn = shapely.Polygon([(corner.x, corner.y) for corner in corners])
    polygon = valid_polygons(np.array([drawn]), crs)
    if polygon.shapes[0] is None:
        raise SmallAreaError(f"{origin}: the polygon encloses nothing. Its corners are in a line.")
    _, rows = _covered(polygon.shapes, polygon.crs, candidates)
    if not len(rows):
        raise _holds_nothing(origin, "the polygon", candidates)
    crossed = f"{origin}: the polygon's edges cross. Check that its corners are in order."
    outlines = _outlines(polygon.shapes, polygon.crs, np.array([1]), ["Polygon"])
    return Chosen(facts(rows), outlines, (crossed,) if polygon.repaired[0] else ())


def in_polygons(
    features: "Features", choice: AreaChoice, candidates: Candidates, origin: str
) -> Chosen:
    """Where polygons overlap, an area takes the innermost band, then the highest exposure."""
    zones = _zones(features, choice)
    zone, area = _covered(zones.shapes, zones.crs, candidates)
    if not len(area):
        raise _holds_nothing(origin, f"the polygons of {features.name}", candidates)
    warnings = list(zones.warnings)
    priority = zones.band[zone]
    if choice.band_attribute and _numbered_inwards(zones.band[zone], area):
        priority = -priority
        warnings.append(
            f"{features.name} numbers its bands from the outside in, so each area takes the "
            "highest band that it lies in. Stone's test takes band 1 to be the most exposed: for "
            "that, renumber the bands or use exposure_attribute with cutoffs."
        )
    latitude, longitude = centroids(zones.shapes, zones.crs)
    ends = candidates.longitude[area], candidates.latitude[area], longitude[zone], latitude[zone]
    distance = ELLIPSOID.inv(*ends)[2] / 1000
    site = pd.factorize(zones.site, sort=True)[0][zone]
    order = np.lexsort((site, distance, -zones.exposure[zone], priority, area))
    rows, first = np.unique(area[order], return_index=True)
    best = order[first]
    areas = facts(
        rows,
        band_id=zones.band[zone[best]],
        site=zones.site[zone[best]],
        site_group=zones.group[zone[best]],
        distance_km=distance[best],
        sources_reached=pd.Series(site).groupby(area).nunique().to_numpy(),
        exposure=zones.exposure[zone[best]],
    )
    names = [f"{choice.exposure_attribute or 'exposure'} ≥ {cutoff:g}" for cutoff in choice.cutoffs]
    names = names or [f"Band {band}" for band in range(1, zones.band.max() + 1)]
    outlines = _outlines(zones.shapes, zones.crs, zones.band, names)
    return Chosen(areas, outlines, tuple(warnings), len(names))


def _zones(features: "Features", choice: AreaChoice) -> _Zones:
    name = features.name
    if choice.radii_km:
        raise SmallAreaError(
            f"{name} holds polygons, and radii_km are drawn round points. Leave radii_km out, or "
            "make bands with band_attribute, or with exposure_attribute and cutoffs."
        )
    polygons = valid_polygons(features.shapes, features.frame.crs)
    drawn = ~shapely.is_missing(polygons.shapes)
    if not drawn.any():
        raise SmallAreaError(f"{name} holds neither points nor polygons, so it chooses no area.")
    warnings = list(features.warnings)
    if not drawn.all():
        warnings.append(
            f"{name}: left out {counted((~drawn).sum(), 'feature')} with no polygon, first "
            f"feature {drawn.argmin() + 1:,}."
        )
    if polygons.repaired.any():
        warnings.append(f"{name}: repaired {counted(polygons.repaired.sum(), 'invalid polygon')}.")

    table = features.attributes()
    rows = table.whole().take(drawn)
    column = exposure_column(table, choice)
    exposure = np.full(len(rows), np.nan) if column is None else rows.numbers(column)
    column = attribute(table, choice, "band")
    band = np.ones(len(rows), np.int32) if column is None else bands_in(rows, column)
    if choice.cutoffs:
        band = bands_by_cutoff(exposure, choice.cutoffs)
        if not band.any():
            raise SmallAreaError(
                f"{name}: no polygon reaches the lowest cut-off, {choice.cutoffs[-1]:g}. "
                f"{quote(choice.exposure_attribute or 'exposure')} runs from {exposure.min():g} to "
                f"{exposure.max():g}."
            )
    used = band > 0
    site, group = (
        texts_in(rows, attribute(table, choice, role))[used] for role in ("name", "group")
    )
    shapes, notes = polygons.shapes[drawn][used], (*warnings, *table.warnings)
    return _Zones(shapes, polygons.crs, band[used], exposure[used], site, group, notes)


def _covered(shapes: Shapes, crs: CRS, candidates: Candidates) -> tuple[Ints, Ints]:
    """Each pair of a polygon and an area whose centroid is in it or on its edge."""
    x, y = transformer(WGS84, crs).transform(candidates.longitude, candidates.latitude)
    if crs.is_geographic:
        x = near(x, middle_of(shapes)[0])
    west, south, east, north = shapely.total_bounds(shapes)
    close = np.flatnonzero((x >= west) & (x <= east) & (y >= south) & (y <= north))
    tree = shapely.STRtree(shapely.points(x[close], y[close]))
    polygon, point = tree.query(shapes, predicate="intersects")
    return polygon, close[point]


def _numbered_inwards(band: Ints, area: Ints) -> bool:
    """Whether each band lies wholly in the one before, where the first would take every area."""
    held = [set(area[band == number]) for number in np.unique(band)]
    return len(held) > 1 and held[-1] < held[0] and all(b <= a for a, b in pairwise(held))


def _outlines(shapes: Shapes, crs: CRS, band: Ints, names: list[str]) -> tuple[Outline, ...]:
    numbers = np.unique(band)
    whole = np.array([shapely.union_all(shapes[band == number]) for number in numbers])
    whole = reprojected(shapely.segmentize(whole, shapely.length(whole) / 200), crs, WGS84)
    whole = mended(around(whole, shapely.get_coordinates(whole[0])[0, 0]))
    return tuple(
        Outline("band", int(number), names[number - 1], shape)
        for number, shape in zip(numbers, whole, strict=True)
    )


def _holds_nothing(origin: str, what: str, candidates: Candidates) -> SmallAreaError:
    latitude, longitude = np.median(candidates.latitude), np.median(candidates.longitude)
    return SmallAreaError(
        f"{origin} holds no area: no centroid at level {quote(candidates.level)} lies in {what}. "
        f"The areas are round latitude {latitude:.2f}, longitude {longitude:.2f}. Check the "
        "coordinates and their crs, or choose at a finer level."
    )
