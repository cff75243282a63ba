"""Which area of the next coarser level each area belongs to."""

from dataclasses import dataclass

import numpy as np
import shapely

from smallarea_common.arrays import Floats, Ints
from smallarea_common.errors import SmallAreaError, counted, listing, quote
from smallarea_common.progress import Progress, no_progress
from smallarea_common.reading.values import match_ids
from smallarea_geography.ground import Shapes, metres_per_unit
from smallarea_geography.levels import Areas

NESTED_SHARE = 0.75
"""An area with less than this inside its parent is reported."""
STRAY_METRES = 5_000
"""How far outside every parent an area may lie, as an islet that a coarse outline omits does."""
_BATCH = 2_000


@dataclass(frozen=True)
class Parents:
    rows: Ints
    """For each area, a position in the coarser level."""
    warnings: tuple[str, ...]


def find_parents(areas: Areas, coarser: Areas, progress: Progress = no_progress) -> Parents:
    """By the parent column if there is one, or else by largest overlap. Both are in one CRS."""
    if len(areas.ids) < len(coarser.ids) and areas.parent_ids is None:
        # A national outline may lie over one region's small areas, but then it has the larger ones.
        typical = [np.median(shapely.area(level.shapes)) for level in (areas, coarser)]
        if typical[0] > typical[1]:
            raise SmallAreaError(
                f"{areas.file} has fewer and larger areas than {coarser.file}, which comes before "
                "it. List the levels from the coarsest to the finest."
            )
    found = (
        _by_overlap(areas, coarser, progress)
        if areas.parent_ids is None
        else _named(areas, coarser)
    )
    if not len(childless := np.delete(coarser.ids, found.rows)):
        return found
    warning = (
        f"{coarser.file}: no area of {areas.file} belongs to {counted(len(childless), 'area')}: "
        f"{listing(childless)}."
    )
    return Parents(found.rows, (*found.warnings, warning))


def _named(areas: Areas, coarser: Areas) -> Parents:
    assert areas.parent_ids is not None
    written, codes = np.unique(areas.parent_ids, return_inverse=True)
    match = match_ids(list(written), coarser.ids)
    rows = match.positions[codes]
    if len(lost := np.flatnonzero(rows < 0)):
        others = f" (and {counted(len(lost) - 1, 'more area')})" if len(lost) > 1 else ""
        raise SmallAreaError(
            f"{areas.file}: area {quote(areas.ids[lost[0]])} has parent "
            f"{quote(areas.parent_ids[lost[0]])}, which is not an id in {coarser.file}{others}. "
            f"Its ids are {listing(coarser.ids, 3)}. Leave `parent` out to go by overlap."
        )
    return Parents(rows, tuple(f"{areas.file}: {warning}" for warning in match.warnings))


def _by_overlap(areas: Areas, coarser: Areas, progress: Progress) -> Parents:
    tree = shapely.STRtree(coarser.shapes)
    rows, shares = np.empty(len(areas.ids), np.int64), np.empty(len(areas.ids))
    shapely.prepare(coarser.shapes)
    for start in range(0, len(rows), _BATCH):
        progress(start / len(rows), "Finding each area's parent")
        batch = slice(start, start + _BATCH)
        rows[batch], shares[batch] = _largest_overlap(areas.shapes[batch], tree)

    warnings = []
    if len(strays := np.flatnonzero(shares == 0)):
        rows[strays] = _nearest(areas, strays, tree, coarser.file)
        warnings.append(
            f"{areas.file}: gave the nearest parent to {counted(len(strays), 'area')} outside "
            f"every area of {coarser.file}: {listing(areas.ids[strays])}."
        )
    shapely.destroy_prepared(coarser.shapes)
    if len(astride := areas.ids[(shares > 0) & (shares < NESTED_SHARE)]):
        warnings.append(
            f"{areas.file} does not nest in {coarser.file}: the parent of largest overlap holds "
            f"under {NESTED_SHARE:.0%} of {counted(len(astride), 'area')}: {listing(astride)}."
        )
    return Parents(rows, tuple(warnings))


def _largest_overlap(shapes: Shapes, tree: shapely.STRtree) -> tuple[Ints, Floats]:
    """Each shape's parent, and a share of the shape that is known to lie in it."""
    rows, shares = np.zeros(len(shapes), np.int64), np.zeros(len(shapes))
    # Nearly always one parent holds a point inside the area, and most of the area with it.
    points = shapely.point_on_surface(shapes)
    child, parent = tree.query(points)
    holds = shapely.intersects(tree.geometries[parent], points[child])
    child, parent = child[holds], parent[holds]
    alone = np.bincount(child, minlength=len(shapes))[child] == 1
    child, parent = child[alone], parent[alone]
    rows[child], shares[child] = parent, _share_in(shapes[child], tree.geometries[parent])

    doubtful = np.flatnonzero(shares < NESTED_SHARE)
    child, parent = tree.query(shapes[doubtful], predicate="intersects")
    child = doubtful[child]
    share = _share_in(shapes[child], tree.geometries[parent])
    # Ties go to the smaller parent, which is an enclave drawn over its surroundings, then by id.
    order = np.lexsort((parent, shapely.area(tree.geometries[parent]), -share.round(9), child))
    best = order[np.unique(child[order], return_index=True)[1]]
    rows[child[best]], shares[child[best]] = parent[best], share[best]
    return rows, shares


def _share_in(shapes: Shapes, parents: Shapes) -> Floats:
    share = np.ones(len(shapes))
    edge = ~shapely.covers(parents, shapes)
    overlap = shapely.intersection(shapes[edge], parents[edge])
    share[edge] = shapely.area(overlap) / shapely.area(shapes[edge])
    return share


def _nearest(areas: Areas, strays: Ints, tree: shapely.STRtree, coarser_file: str) -> Ints:
    reach = STRAY_METRES / max(metres_per_unit(areas.shapes, areas.crs))
    nearest: Ints
    found, nearest = tree.query_nearest(areas.shapes[strays], max_distance=reach, all_matches=False)
    if len(far := areas.ids[np.delete(strays, found)]):
        raise SmallAreaError(
            f"{areas.file} has {counted(len(far), 'area')} over {STRAY_METRES / 1000:g} km from "
            f"every area of {coarser_file}: {listing(far)}. Check that the files cover the same "
            "ground and that each has the right crs, or name a `parent` column."
        )
    return nearest
