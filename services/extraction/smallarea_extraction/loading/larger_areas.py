"""Tells the rows of a nation or a region from those of an area whose id is unknown.

The first add up other rows and the second are lost, so in doubt an id stays unknown.
"""

import math
import re
from bisect import bisect_left
from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field

import numpy as np

from smallarea_common.arrays import Flags, Floats, Ints
from smallarea_common.reading.values import match_ids
from smallarea_extraction.loading.cells import is_total
from smallarea_extraction.loading.kept_rows import Work
from smallarea_extraction.loading.sums import LIKELY, SURE, evidence, rounding_unit, runs_beside

_MOST_SUMS = 500_000
_MOST_STEPS = 50_000_000
"""Areas × the unknown ids that are compared with all of them."""
_LEAST_TELLING = 10
"""Smaller counts agree by chance too often."""
_LEAST_LISTED = 0.8
"""The share of a total that its areas must make up, where its id says that it is a total."""


@dataclass
class LargerAreas:
    """Positions among the staged ids."""

    wholes: list[int] = field(default_factory=list)
    """Those that add up the whole table."""
    regions: dict[int, Ints] = field(default_factory=dict)
    """The others, each with its areas. Those are empty if they are not known."""

    @property
    def ids(self) -> list[int]:
        return sorted([*self.wholes, *self.regions])


@dataclass(frozen=True)
class _Counts:
    """(years, cells, ids). A cell pools some of the sexes, ages, strata and codes."""

    values: Floats
    sizes: Floats
    unit: int

    def weigh(self, totals: list[int], parts: Ints) -> tuple[float, float, bool]:
        """In the totals' years: the evidence, the parts' share, and whether they are equal."""
        own = self.values[:, :, totals].sum(axis=2)
        years = own.any(axis=1)
        within = self.values[:, :, parts][years]
        total, added = own[years].sum(axis=1), within.sum(axis=(1, 2))
        slack = (self.unit > 1 or total.min() > 1000) * self.unit * math.sqrt(within[0].size)
        equal = bool((np.abs(total - added) <= slack + 1e-9 * total).all())
        weight = evidence(own[years].ravel(), within.reshape(-1, len(parts)), self.unit)
        return weight, float(added.sum() / total.sum()), equal


def find_larger_areas(work: Work, places: Ints, usual: int) -> LargerAreas:
    """`usual` are the bits of `totals` that every row of a known area has."""
    ids, known = work.staged.ids, places >= 0
    found = LargerAreas([at for at in np.flatnonzero(~known).tolist() if is_total(ids[at])])
    if known.sum() + len(found.wholes) == len(ids) or not work.opened.columns.counts:
        return found
    counts, marked = _counts(work, places, usual)
    sizes, areas = counts.sizes, np.flatnonzero(known)
    unknown = ~known & (sizes > 0)
    unknown[found.wholes] = False
    strays = sorted(np.flatnonzero(unknown).tolist(), key=sizes.__getitem__)
    named, groups = _members(work, places, strays)
    found.regions |= _named_regions(counts, named)

    # A total may also hold areas whose ids are unknown.
    large = sizes > sizes[known].max()
    small = unknown & ~large
    small[list(named)] = False
    pools = (areas, np.flatnonzero(known | small))
    numbered = all(re.search(r"\d", ids[at]) for at in areas[:100])
    for at in np.flatnonzero(unknown & large)[-_MOST_STEPS // len(ids) :].tolist():
        says_so = marked[at] or at in named or (numbered and not re.search(r"\d|^$", ids[at]))
        if at not in found.regions and any(_adds_up(counts, at, p, says_so) for p in pools):
            found.wholes.append(at)
    rest = [at for at in strays if at not in found.regions and at not in found.wholes]
    _add_unnamed_regions(found, counts, rest, pools, groups)
    return found


def _named_regions(counts: _Counts, named: dict[int, Ints]) -> dict[int, Ints]:
    agreeing = [at for at in named if _adds_up(counts, at, named[at], True)]
    # Cases that are known only to their region agree with its areas now and then.
    if counts.sizes[agreeing].sum() < 0.5 * counts.sizes[list(named)].sum():
        agreeing = [at for at in agreeing if counts.weigh([at], named[at])[0] > SURE]
    return {at: named[at] for at in agreeing}


def _add_unnamed_regions(
    found: LargerAreas,
    counts: _Counts,
    strays: list[int],
    pools: Sequence[Ints],
    groups: list[Ints],
) -> None:
    """Those that add up the areas beside them in the file, or one of `groups`.

    `strays` are in order of size, and the first of `pools` is the known areas.
    """
    sizes, areas = counts.sizes, pools[0]
    group_sizes = np.array([sizes[group].sum() for group in groups])

    def tries(at: int) -> Iterator[tuple[Ints, int]]:
        for pool in pools:
            yield from ((run, 4) for run in runs_beside(at, sizes[at], pool, sizes))
        if groups:
            yield groups[int(np.abs(group_sizes - sizes[at]).argmin())], len(groups)

    likely = {}
    for at in strays[-_MOST_STEPS // len(sizes) :]:
        for parts, choices in tries(at):
            if len(parts) > 1 and 0.5 < sizes[parts].sum() / sizes[at] < 1.2:
                weight, _, equal = counts.weigh([at], parts)
                if weight - math.log(choices * len(strays)) > SURE:
                    found.regions[at] = parts
                    break
                if equal:
                    likely[at] = parts

    # Regions that prove little one by one may together make up the whole.
    rest = [at for at in strays if at not in found.regions]
    covered = np.concatenate([areas[:0], *found.regions.values()])
    for some in ([at for at in rest if at in likely], rest):
        for parts in (np.setdiff1d(areas, covered), areas):
            if some and len(parts) > len(some):
                weight, _, equal = counts.weigh(some, parts)
                if weight > SURE or (equal and weight > LIKELY):
                    found.regions |= {at: likely.get(at, areas[:0]) for at in some}
                    return


def _adds_up(counts: _Counts, at: int, parts: Ints, says_so: bool) -> bool:
    """For parts that were not searched for, so that a single equality means something."""
    if not len(parts):
        return False
    weight, share, equal = counts.weigh([at], parts)
    if weight > (LIKELY if equal else SURE):
        return True
    if equal:
        return bool(counts.sizes[at] >= _LEAST_TELLING and (says_so or len(parts) > 2))
    large = counts.sizes[at] >= 4 * _LEAST_TELLING and len(parts) > 1
    return bool(says_so and large and _LEAST_LISTED <= share <= 1.005)


def _counts(work: Work, places: Ints, usual: int) -> tuple[_Counts, Flags]:
    """Also the ids that have a word such as 'Total' beside them in every row."""
    staged, database = work.staged, work.database
    unusual = f"totals & {sum(staged.other_bits.values()) & ~usual} != 0"
    marked = np.zeros(len(places), dtype=bool)
    if staged.other_bits:
        query = f"SELECT area FROM staged GROUP BY area HAVING bool_and({unusual})"
        marked[database.sql(query).fetchnumpy()["area"]] = True
        marked &= places < 0
    cells = int(np.clip(_MOST_SUMS // (10 * len(places)), 1, 32))
    cell = f"hash({', '.join(['sex', 'age', *staged.labelled])}) % {cells}" if cells > 1 else "0"
    found = database.sql(
        f"""SELECT year, ({cell})::INTEGER AS cell, area, sum(count) AS count FROM staged
            WHERE totals & {sum(staged.total_bits.values()) & ~usual} = 0
              AND (NOT {unusual} OR area IN {[-1, *np.flatnonzero(marked).tolist()]})
            GROUP BY year, cell, area"""
    ).fetchnumpy()
    years, year = np.unique(found["year"], return_inverse=True)
    values = np.zeros((len(years), cells, len(places)))
    values[year, found["cell"], found["area"]] = found["count"]
    return _Counts(values, values.sum(axis=(0, 1)), rounding_unit(values)), marked


def _members(work: Work, places: Ints, strays: list[int]) -> tuple[dict[int, Ints], list[Ints]]:
    """The areas of each stray whose id tells them, and those of every area of a coarser level."""
    ids, areas = work.staged.ids, np.flatnonzero(places >= 0)
    named: dict[int, Ints] = {}
    groups: list[Ints] = []
    for level in work.above:
        members = defaultdict(list)
        parents = work.level.rows_in(level.position)[places[areas]]
        for at, parent in zip(areas.tolist(), parents.tolist(), strict=True):
            members[parent].append(at)
        groups += map(np.array, members.values())
        rows = match_ids([ids[at] for at in strays], level.ids.tolist()).positions
        named |= {
            at: np.array(members[r]) for at, r in zip(strays, rows, strict=True) if r in members
        }
    # State 42 is written 42 or 42000 among its counties.
    areas = np.array(sorted(areas.tolist(), key=ids.__getitem__))
    texts = [ids[at] for at in areas.tolist()]
    for at in strays:
        if (stem := re.sub("0{2,3}$", "", ids[at])) and at not in named:
            first, last = bisect_left(texts, stem), bisect_left(texts, stem + "\uffff")
            if last - first > 2 and len(set(map(len, texts[first:last]))) == 1:
                named[at] = areas[first:last]
    return named, groups
