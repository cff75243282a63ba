"""Made-up maps for the smoothing benchmarks."""

import numpy as np
from scipy.spatial import Delaunay

from smallarea_common.arrays import Floats
from smallarea_statistics.neighbours import Neighbours


def irregular_map(sizes: list[int], random: np.random.Generator) -> tuple[Neighbours, Floats]:
    """Voronoi cells of random points, a component for each size. Also returns the points."""
    points = random.random((sum(sizes), 2))
    pairs, start = [], 0
    for size in sizes:
        if size < 4:
            triangles = np.arange(3).clip(max=size - 1)[None]
        else:
            triangles = Delaunay(points[start : start + size]).simplices
        pairs.append(start + np.array([triangles.ravel(), np.roll(triangles, 1, axis=1).ravel()]))
        start += size
    return Neighbours.from_pairs(start, *np.hstack(pairs)), points


def smooth_surface(points: Floats, random: np.random.Generator) -> Floats:
    """Waves of all lengths down to the size of an area, with a standard deviation of 1."""
    surface = np.zeros(len(points))
    for frequency in np.geomspace(2, 2 * np.sqrt(len(points)), 200):
        angle, phase = random.uniform(0, 2 * np.pi, 2)
        surface += np.sin(frequency * points @ [np.cos(angle), np.sin(angle)] + phase)
    return (surface - surface.mean()) / surface.std()
