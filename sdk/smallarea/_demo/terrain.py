"""The land, its towns, and where people live. Lengths are in km from the middle of the map."""

from dataclasses import dataclass

import contourpy
import numpy as np
import shapely
from scipy import fft, ndimage

from smallarea_common.arrays import Flags, Floats, Ints

_PEOPLE_PER_KM2 = 170
_SHARE_IN_TOWNS = 0.58
_ISLANDS = 5


@dataclass(frozen=True)
class Terrain:
    """`density` (people per km²) and `island` (0 at sea, else 1 for the largest land mass, 2 for
    the next...) are square rasters, indexed by y and then x. `towns` is largest first."""

    coast: shapely.MultiPolygon
    width: float
    density: Floats
    island: Ints
    towns: Floats

    def positions(self, cells: Ints) -> Floats:
        """The centres of cells of the flattened rasters."""
        return _positions(cells, len(self.density), self.width)

    def sample(self, raster: Floats, points: Floats) -> Floats:
        """Any square raster, stretched over the map, at the points."""
        places = (points[:, ::-1].T / self.width + 0.5) * (len(raster) - 1)
        return np.asarray(ndimage.map_coordinates(raster, places, order=1, mode="nearest"))


def fractal(rng: np.random.Generator, size: int, waves: float, smoothness: float) -> Floats:
    """Noise of variance 1 whose largest features repeat about `waves` times across the raster."""
    frequency = size * np.hypot(fft.fftfreq(size)[:, None], fft.rfftfreq(size))
    spectrum = fft.rfft2(rng.standard_normal((size, size)))
    noise = fft.irfft2(spectrum * np.hypot(frequency, waves) ** -smoothness, (size, size))
    return np.asarray((noise - noise.mean()) / noise.std())


def make_terrain(rng: np.random.Generator, people: float, areas: int) -> Terrain:
    size = int(fft.next_fast_len(int(np.clip(20 * np.sqrt(areas), 320, 2048)), real=True))
    height = _height(rng, size)
    island = _land_masses(height > 0)
    height = np.where(island > 0, np.abs(height) + 1e-3, -np.abs(height) - 1e-3)
    cell_km = np.sqrt(people / _PEOPLE_PER_KM2 / np.count_nonzero(island))
    width = cell_km * (size - 1)

    inland = ndimage.distance_transform_edt(island > 0)
    # Nobody lives in the last cell before the sea, so every home is inside the drawn coast.
    habitable = inland >= 2
    rural = habitable * np.exp(0.55 * fractal(rng, size, 5, 2) - 1.7 * height / height.max())
    appeal = rural**2 * (1 + 5 * np.exp(-inland / (0.012 * size))) * np.where(island == 1, 1, 0.2)
    towns, urban = _towns(rng, appeal, people * _SHARE_IN_TOWNS, cell_km)
    urban *= habitable * np.exp(0.35 * fractal(rng, size, size / 20, 1.5))
    shares = _SHARE_IN_TOWNS * urban / urban.sum() + (1 - _SHARE_IN_TOWNS) * rural / rural.sum()
    return Terrain(
        coast=_coast(height, width),
        width=width,
        density=shares * people / cell_km**2,
        island=island,
        towns=_positions(towns, size, width),
    )


def _positions(cells: Ints, size: int, width: float) -> Floats:
    return (np.column_stack([cells % size, cells // size]) / (size - 1) - 0.5) * width


def _height(rng: np.random.Generator, size: int) -> Floats:
    """A bent spine of hills with peninsulas, roughened, and islands off its shores."""
    y, x = np.mgrid[-1 : 1 : size * 1j, -1 : 1 : size * 1j]
    frame = np.clip((np.maximum(np.abs(x), np.abs(y)) - 0.85) / 0.15, 0, 1)
    x = x + 0.055 * fractal(rng, size, 4, 2.5)
    y = y + 0.055 * fractal(rng, size, 4, 2.5)

    def hill(east: float, north: float, radius: float) -> Floats:
        return np.asarray(np.exp(-((x - east) ** 2 + (y - north) ** 2) / radius**2))

    hills = np.zeros((size, size))
    heading, bend = rng.uniform(0.3, 0.8), rng.uniform(-0.5, 0.5)
    turn = np.exp(1j * heading)
    for step, along in enumerate(np.linspace(-0.5, 0.5, 5)):
        spine = (along + 1j * bend * (along**2 - 0.1)) * turn
        hills += hill(spine.real, spine.imag, rng.uniform(0.19, 0.3)) ** 2
        limb = spine + 1j * turn * (-1) ** step * rng.uniform(0.2, 0.36)
        hills += hill(limb.real, limb.imag, rng.uniform(0.12, 0.22)) ** 2
    roughness = 0.085 * fractal(rng, size, 9, 1.9)
    height = np.sqrt(hills) - 0.42

    for radius in np.geomspace(0.11, 0.04, _ISLANDS):
        offshore = ndimage.distance_transform_edt(height[::4, ::4] < 0) * 8 / size
        berths = np.argwhere((np.abs(offshore - radius - 0.03) < 0.02) & (frame[::4, ::4] == 0))
        row, column = 4 * rng.choice(berths)
        height = np.maximum(height, hill(x[row, column], y[row, column], radius) - 0.42)
    return np.asarray(height + roughness - 2 * frame**2)


def _land_masses(land: Flags) -> Ints:
    """Numbered by size, without lakes, and without rocks too small to draw."""
    labels, _ = ndimage.label(ndimage.binary_fill_holes(land))
    sizes = np.bincount(labels.ravel())
    sizes[0] = land.size
    ranks = np.argsort(np.argsort(-sizes, kind="stable"))
    return np.asarray(np.where(sizes >= 12, ranks, 0)[labels])


def _coast(height: Floats, width: float) -> shapely.MultiPolygon:
    axis = np.linspace(-width / 2, width / 2, len(height))
    shores = contourpy.contour_generator(axis, axis, height, line_type="Separate").lines(0.0)
    land = shapely.union_all([shapely.Polygon(shore) for shore in shores])
    return shapely.multipolygons(shapely.get_parts(land))


def _towns(
    rng: np.random.Generator, appeal: Floats, people: float, cell_km: float
) -> tuple[Ints, Floats]:
    """Each town's cell, and a raster of townspeople. Sizes follow the rank-size rule."""
    size = len(appeal)
    count = int(np.clip(people / 45_000, 7, 900))
    sizes = np.arange(1, count + 1) ** -0.9
    sizes *= people / sizes.sum()
    spreads = np.maximum(0.95 * (sizes / 20_000) ** 0.42 / cell_km, 0.7)
    candidates = rng.choice(size**2, (count, 12), p=appeal.ravel() / appeal.sum())

    cells = np.zeros(count, np.int64)
    urban = np.zeros_like(appeal)
    for town, (choice, spread) in enumerate(zip(candidates, spreads, strict=True)):
        apart = np.hypot(
            choice[:, None] // size - cells[:town] // size,
            choice[:, None] % size - cells[:town] % size,
        )
        room = (apart / (spreads[:town] + spread)).min(axis=1, initial=5)
        cells[town] = choice[room.argmax()]
        row, column = divmod(int(cells[town]), size)
        reach = int(7 * spread)
        rows = slice(max(row - reach, 0), min(row + reach + 1, size))
        columns = slice(max(column - reach, 0), min(column + reach + 1, size))
        north, east = np.ogrid[rows, columns]
        profile = np.exp(-((np.hypot(north - row, east - column) / spread) ** 1.25))
        urban[rows, columns] += sizes[town] * profile / profile.sum()
    return cells, urban
