"""A whole geography: nested levels, each with its centroids, neighbours and ancestors."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace

import numpy as np
from pyproj import CRS

from smallarea_common.arrays import Ints
from smallarea_common.dataset.definition import CrosswalkSpec, LevelSpec
from smallarea_common.errors import SmallAreaError, listing, quote
from smallarea_common.progress import Progress, part_of
from smallarea_common.reading import Problems, UserFile
from smallarea_geography.adjacency import neighbour_pairs
from smallarea_geography.centroids import centroids
from smallarea_geography.crosswalks.history import history_of
from smallarea_geography.crosswalks.merging import merged
from smallarea_geography.features import Features, read_features
from smallarea_geography.ground import map_projection
from smallarea_geography.hierarchy import find_parents
from smallarea_geography.levels import Level, areas_in, beside


@dataclass(frozen=True)
class Geography:
    levels: tuple[Level, ...]
    map_crs: CRS
    warnings: tuple[str, ...]

    @property
    def has_grid(self) -> bool:
        """Whether `map_crs` is the boundaries' own."""
        return self.levels[-1].areas.crs.is_projected


def build_geography(
    specs: tuple[LevelSpec, ...],
    files: Mapping[str, UserFile],
    progress: Progress,
    problems: Problems,
    crosswalks: Sequence[CrosswalkSpec] = (),
) -> Geography | None:
    """Levels come coarsest first. If problems are gathered, levels that fail are left out."""
    if specs[0].parent:
        problems.add(
            SmallAreaError(
                f"Level {quote(specs[0].name)} is the first, so it has no parent. "
                "List the levels from the coarsest to the finest."
            )
        )
    levels = _read_levels(specs, files, part_of(progress, 0, 0.65), problems)
    if not levels:
        return None
    finest = levels[-1].areas
    levels = [replace(level, areas=beside(level.areas, finest)) for level in levels]
    warnings = [warning for level in levels for warning in level.areas.warnings]

    sizes = np.cumsum([len(level.areas.ids) for level in levels])
    for place in range(1, len(levels)):
        level, coarser = levels[place], levels[place - 1]
        rows: Ints = np.zeros(len(level.areas.ids), np.int64)
        if len(levels) == len(specs):
            with problems.step():
                span = 0.65 + 0.35 * sizes[place - 1 : place + 1] / sizes[-1]
                parents = find_parents(level.areas, coarser.areas, part_of(progress, *span))
                rows = parents.rows
                warnings += parents.warnings
        ancestors = (*(above[rows] for above in coarser.ancestors), rows)
        levels[place] = replace(level, ancestors=ancestors)
    for place, level in enumerate(levels):
        if own := [one for one in crosswalks if one.level.casefold() == level.name.casefold()]:
            with problems.step():
                history = history_of(own, files, level.areas.ids)
                warnings += history.warnings
                levels[place] = replace(levels[place], moves=history.moves)
                if len(history.to_merge):
                    levels[:] = merged(levels, place, history, warnings)
    map_crs = map_projection(finest.shapes, finest.crs)
    return Geography(tuple(levels), map_crs, tuple(dict.fromkeys(warnings)))


def _read_levels(
    specs: tuple[LevelSpec, ...],
    files: Mapping[str, UserFile],
    progress: Progress,
    problems: Problems,
) -> list[Level]:
    levels = []
    last: tuple[object, Features] | None = None
    # Each level is taken to be three times the work of the one above.
    done = (3.0 ** np.arange(len(specs) + 1) - 1) / (3 ** len(specs) - 1)
    for place, spec in enumerate(specs):
        step = part_of(progress, *done[place : place + 2])
        with problems.step():
            step(0, f"Reading {spec.name}")
            # Several levels may be columns of one file.
            source = (spec.file, spec.layer, spec.crs, spec.encoding)
            if last is None or last[0] != source:
                options = {"layer": spec.layer, "crs": spec.crs, "encoding": spec.encoding}
                last = source, read_features(spec.file, files, **options)
            levels.append(_level(spec, last[1], step))
    return levels


def _level(spec: LevelSpec, features: Features, progress: Progress) -> Level:
    progress(0.2, f"Checking the polygons of {spec.name}")
    areas = areas_in(features, spec.id, label=spec.label, parent=spec.parent)
    progress(0.35, f"Finding the centroids of {spec.name}")
    latitude, longitude = centroids(areas.shapes, areas.crs)
    if len(lost := areas.ids[~np.isfinite(latitude + longitude)]):
        raise SmallAreaError(
            f"{areas.file} is taken to be in {quote(areas.crs.name)}, which puts {listing(lost)} "
            "off the Earth. Give its right crs."
        )
    neighbours = neighbour_pairs(areas.geoseries, part_of(progress, 0.4, 1), name=areas.file)
    if len(areas.ids) >= 10 and len(np.unique(neighbours)) < len(areas.ids) / 2:
        warning = (
            f"{areas.file}: most areas touch no other, so spatial smoothing has little to work "
            "with. Boundaries that were simplified one at a time have gaps between them."
        )
        areas = replace(areas, warnings=(*areas.warnings, warning))
    return Level(spec.name, areas, latitude, longitude, neighbours)
