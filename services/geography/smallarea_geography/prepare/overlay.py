"""Makes a crosswalk by laying new boundaries over old ones (areal interpolation).

The two sets are never drawn quite alike, so the thin pieces along their common borders are dropped.
"""

from dataclasses import dataclass

import numpy as np
import pandas as pd
import shapely

from smallarea_common.area_finder import AreaFinder
from smallarea_common.arrays import Floats
from smallarea_common.crs import WGS84
from smallarea_common.errors import SmallAreaError, counted, listing
from smallarea_common.progress import Progress
from smallarea_geography.ground import Shapes
from smallarea_geography.levels import Areas, beside

_MUCH = 0.1
"""A piece that is this share of a new area is no sliver, however large the old area is."""
_BATCH = 2_000


@dataclass(frozen=True)
class People:
    """Where they lived, at points."""

    name: str
    latitude: Floats
    longitude: Floats
    counts: Floats


@dataclass(frozen=True)
class Overlay:
    links: pd.DataFrame
    """`from`, `to` and `weight`. An old area that lies beyond the new ones has a blank `to`."""
    warnings: tuple[str, ...]


def overlay(
    old: Areas, new: Areas, people: People | None, sliver: float, progress: Progress
) -> Overlay:
    """`sliver` is a share of an old area."""
    old = beside(old, new)
    pieces = _pieces(old, new, progress)
    warnings = [*old.warnings, *new.warnings]
    covered = np.bincount(pieces["old"], pieces["weight"], len(old.ids))
    real = (pieces["weight"] >= sliver) | (pieces["of_new"] >= _MUCH)
    if people is not None:
        lived = _lived(pieces, old, new, people)
        real |= (lived >= sliver) & (lived > 0)
        peopled = (lived * real).groupby(pieces["old"]).transform("sum") > 0
        split = real.groupby(pieces["old"]).transform("sum") > 1
        if len(empty := old.ids[pieces["old"][split & ~peopled].unique()]):
            warnings.append(
                f"{people.name} has nobody in {counted(len(empty), 'old area')}, whose weights are "
                f"by area: {listing(empty)}."
            )
        pieces["weight"] = lived.where(peopled, pieces["weight"])
    pieces = pieces[real & (pieces["weight"] > 0)]
    if pieces.empty:
        raise SmallAreaError(
            f"{old.file} and {new.file} do not overlap. Check that they cover the same ground, and "
            "the crs of each."
        )

    beyond = np.setdiff1d(np.arange(len(old.ids)), pieces["old"])
    remarks = (
        (old.ids[beyond], f"{old.file}: no new area covers {{}}, whose new id is left blank"),
        (
            old.ids[np.setdiff1d(np.flatnonzero(covered < 1 - _MUCH), beyond)],
            f"{old.file}: the new areas cover under {1 - _MUCH:.0%} of {{}}, but get the whole",
        ),
        (np.delete(new.ids, pieces["new"]), f"{new.file}: no old area gives anything to {{}}"),
    )
    for ids, remark in remarks:
        if len(ids):
            start, _, end = remark.rpartition("{}")
            warnings.append(f"{start}{counted(len(ids), 'area')}{end}: {listing(ids)}.")
    weight = pieces["weight"] / pieces.groupby("old")["weight"].transform("sum")
    links = pd.DataFrame(
        {
            "from": np.append(old.ids[pieces["old"]], old.ids[beyond]),
            "to": np.append(new.ids[pieces["new"]], [""] * len(beyond)),
            "weight": np.append(weight.round(12), np.ones(len(beyond))),
        }
    )
    return Overlay(links.sort_values(["from", "to"], ignore_index=True), tuple(warnings))


def _pieces(old: Areas, new: Areas, progress: Progress) -> pd.DataFrame:
    """Rows of `old` and `new`, and their overlap as a share of each: `weight` and `of_new`."""
    in_degrees = new.crs.is_geographic
    old_sizes, new_sizes = (_sizes(areas.shapes, in_degrees) for areas in (old, new))
    tree, parts = shapely.STRtree(new.shapes), []
    for start in range(0, len(old.ids), _BATCH):
        progress(start / len(old.ids), "Overlaying the boundaries")
        first, second = tree.query(old.shapes[start : start + _BATCH], predicate="intersects")
        first = first + start
        size = _sizes(shapely.intersection(old.shapes[first], new.shapes[second]), in_degrees)
        shares = {"weight": size / old_sizes[first], "of_new": size / new_sizes[second]}
        parts.append(pd.DataFrame({"old": first, "new": second} | shares)[size > 0])
    return pd.concat(parts, ignore_index=True)


def _sizes(shapes: Shapes, in_degrees: bool) -> Floats:
    """In proportion to the areas on the ground, among shapes that are near one another."""
    sizes: Floats = shapely.area(shapes)
    if in_degrees:
        some = sizes > 0
        sizes[some] *= np.cos(np.radians(shapely.get_y(shapely.centroid(shapes[some]))))
    return sizes


def _lived(pieces: pd.DataFrame, old: Areas, new: Areas, people: People) -> pd.Series:
    """Each piece's share of the people of its old area."""
    rows = {
        side: AreaFinder(areas.geoseries).rows_at(people.longitude, people.latitude, WGS84)
        for side, areas in (("old", old), ("new", new))
    }
    sums = pd.DataFrame(rows | {"people": people.counts}).groupby(["old", "new"]).sum()
    lived = pieces.join(sums, on=["old", "new"])["people"].fillna(0)
    if not lived.any():
        raise SmallAreaError(
            f"Nobody in {people.name} lives within both sets of boundaries. Check the order and "
            "signs of its coordinates, and their crs."
        )
    return (lived / lived.groupby(pieces["old"]).transform("sum")).fillna(0)
