"""What places a map on the globe: its scale bar and its graticule."""

from typing import Any

import numpy as np
from matplotlib.axes import Axes
from pyproj import Geod

from smallarea_common.arrays import Floats
from smallarea_export.figures import INK, MUTED, PLAIN, Page, write
from smallarea_export.maps.scene import Scene
from smallarea_export.maps.shapes import from_degrees


def ground_metres_per_unit(scene: Scene) -> float:
    """At the middle of the map. A projection's own unit may be feet, or stretched as Mercator's."""
    west, south, east, north = scene.extent
    step = (east - west) / 100
    x, y = (west + east) / 2, (south + north) / 2
    ends = [x - step, x + step], [y, y]
    longitude, latitude = from_degrees(scene.crs).transform(*ends, direction="INVERSE")
    return Geod(ellps="WGS84").line_length(longitude, latitude) / (2 * step)


def draw_scale_bar(page: Page, scene: Scene, scale: float, left: float, y: float) -> None:
    """`scale` is inches of page for each unit of the map."""
    metres_per_inch = ground_metres_per_unit(scene) / scale / (scene.unit_metres or 1)
    if not np.isfinite(metres_per_inch):
        return
    metres = _round_below(1.3 * metres_per_inch)
    length = metres / metres_per_inch
    x = left + length * np.array([0, 0, 0.5, 0.5, 0.5, 1, 1])
    rise = np.array([0.05, 0, 0, 0.03, 0, 0, 0.05])
    page.sheet.plot(x, y - rise, color=INK, linewidth=0.7, solid_joinstyle="miter")
    label = f"{metres / 1000:,.0f} km" if metres >= 1000 else f"{metres:g} m"
    if scene.unit_metres:
        label = f"{metres:,.10g} units"
    write(page.sheet, left + length / 2, y - 0.08, label, 7, ha="center")


def draw_graticule(axes: Axes, scene: Scene, scale: float) -> None:
    west, south, east, north = scene.extent
    to_map = from_degrees(scene.crs)
    mesh = np.meshgrid(np.linspace(west, east, 21), np.linspace(south, north, 21))
    longitude, latitude = to_map.transform(*mesh, direction="INVERSE")
    on_globe = np.isfinite(longitude)
    # Counted from the middle, so that a map across the 180th meridian has one unbroken range.
    longitude = (longitude[on_globe] - longitude[10, 10] + 180) % 360 - 180 + longitude[10, 10]
    latitude = latitude[on_globe]
    gap = 0.05 / scale
    style: dict[str, Any] = {"color": PLAIN, "linewidth": 0.3, "zorder": 2.5}
    for degrees in _ticks(longitude, (east - west) * scale):
        along = np.clip(_beyond(latitude), -90, 90)
        x, y = to_map.transform(np.full_like(along, degrees), along)
        axes.plot(x, y, **style)
        if west <= (at := _crossing(x, y, south)) <= east:
            label = _in_degrees((degrees + 180) % 360 - 180, "WE")
            write(axes, at, south - gap, label, 6.5, color=MUTED, ha="center", va="top")
    for degrees in _ticks(latitude, (north - south) * scale):
        along = _beyond(longitude)
        x, y = to_map.transform(along, np.full_like(along, degrees))
        axes.plot(x, y, **style)
        if south <= (at := _crossing(y, x, west)) <= north:
            label = _in_degrees(degrees, "SN")
            write(axes, west - gap, at, label, 6.5, color=MUTED, ha="right", va="center")


def _round_below(value: float) -> float:
    power = 10 ** np.floor(np.log10(value))
    return float(max(step * power for step in (1, 2, 5) if step * power <= value * (1 + 1e-9)))


def _ticks(degrees: Floats, inches: float) -> Floats:
    step = _round_below(float(np.ptp(degrees)) * 1.8 / max(inches, 2.5))
    return step * np.arange(np.ceil(degrees.min() / step), np.floor(degrees.max() / step) + 1)


def _beyond(degrees: Floats) -> Floats:
    spare = np.ptp(degrees) / 50
    return np.linspace(degrees.min() - spare, degrees.max() + spare, 100)


def _crossing(along: Floats, across: Floats, edge: float) -> float:
    """Where a line first crosses the edge of the map. NaN if it does not."""
    crossed = np.flatnonzero((across[:-1] < edge) != (across[1:] < edge))
    if not crossed.size:
        return np.nan
    k = crossed[0]
    share = (edge - across[k]) / (across[k + 1] - across[k])
    return float(along[k] + share * (along[k + 1] - along[k]))


def _in_degrees(degrees: float, sides: str) -> str:
    degrees = round(degrees, 6)
    return f"{abs(degrees):g}°{sides[int(degrees > 0)] if degrees % 180 else ''}"
