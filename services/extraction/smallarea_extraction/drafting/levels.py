"""Works out which column of which boundaries each table's areas are in."""

import re
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass
from functools import cached_property
from pathlib import PurePosixPath

from smallarea_common.dataset.draft import Boundaries
from smallarea_common.errors import SmallAreaError, listing
from smallarea_common.reading.header import is_number, key
from smallarea_common.reading.values import match_ids
from smallarea_extraction.drafting.questions import Section
from smallarea_extraction.drafting.sample import Sample
from smallarea_extraction.loading.columns import recognise, words_of

_NAME = re.compile(r"name|label|nombre|\bnom\b|nm$")
_GENERIC = re.compile(r"(area|geo|object|f)?(id|code|name)?")
_PROBED_IDS = 2000
_MOST_LEVELS = 12


@dataclass(eq=False)
class Level(Section):
    attributes: Sample
    shapes: Boundaries
    id: str
    name: str = ""

    @cached_property
    def ids(self) -> list[str]:
        return _values(self.shapes, self.id)

    @property
    def is_unique(self) -> bool:
        """Whether each feature is an area of its own."""
        return len(self.ids) == len(self.shapes.attributes)

    @property
    def label(self) -> str | None:
        names = self.attributes.table.names
        said = [names[place] for place in self.attributes.said_to_be("label")]
        named = [
            name
            for place, name in enumerate(names)
            if self.attributes.is_free(place) and _NAME.search(words_of(name))
        ]
        return next((name for name in said or named if self._may_label(name, bool(said))), None)

    def _may_label(self, column: str, said: bool) -> bool:
        least = 0 if said else len(self.ids) / 2
        return column != self.id and least < len(_values(self.shapes, column)) <= len(self.ids)


@dataclass(frozen=True)
class Link:
    column: int
    level: Level


def possible_levels(boundaries: Sequence[Sample]) -> list[Level]:
    """Tables that name the same areas in the same way will share one of these."""
    levels = []
    for one in boundaries:
        if one.shapes and one.said.holds != "unused":
            said = one.said_to_be("area")
            places = said or filter(one.is_free, range(len(one.table.names)))
            levels += [Level(one, one.shapes, one.table.names[place]) for place in places]
    return levels


def link_table(sample: Sample, candidates: Sequence[Level]) -> Link | None:
    """The column that names the most areas, so that a table with several levels gets its finest."""
    named, measures = named_columns(sample)
    said = sample.said_to_be("area")[:1]
    free = filter(sample.is_free, range(len(sample.table.names)))
    best, best_score = None, (False, 0, False, False, False)
    for column in said or [one for one in free if one not in measures or one == named]:
        values = sample.values(column)
        probe = values[:: 1 + len(values) // _PROBED_IDS]
        for level in candidates if probe else ():
            if not said and 3 * len(level.ids) < len(values) and len(level.ids) < 10:
                continue
            found = match_ids(probe, level.ids).positions
            matched = len(set(found[found >= 0].tolist()))
            if 2 * matched <= len(probe) and not said:
                continue
            alike = column == named or key(sample.table.names[column]) == key(level.id)
            if len(level.ids) == 1 and not (alike or said):
                continue
            # Small whole numbers match one another by chance.
            small = all(re.fullmatch(r"[1-9]?\d?\d", value) for value in probe)
            chance = small and not alike and not said
            if chance and 2 * len(values) < len(level.ids):
                continue
            areas = matched * len(values) // len(probe)
            exact = not set(probe).isdisjoint(level.ids)
            score = (not chance, areas, level.is_unique, exact, alike)
            if score > best_score:
                best, best_score = Link(column, level), score
    return best


def named_area(sample: Sample) -> int | None:
    said = sample.said_to_be("area")
    return said[0] if said else named_columns(sample)[0]


def likely_area(sample: Sample) -> int | None:
    """With no ids to go by: the column that is called one, or else the first with no other role."""
    named, measures = named_area(sample), named_columns(sample)[1]
    places = filter(sample.is_free, range(len(sample.table.names)))
    return next((one for one in places if one not in measures), None) if named is None else named


def unlinked(candidates: Sequence[Level]) -> SmallAreaError:
    likeliest = own_level(candidates)
    example = f", such as {listing(likeliest.ids[:2])}" if likeliest else ""
    return SmallAreaError(f"None of its columns holds the ids of the boundaries{example}.")


def own_level(candidates: Sequence[Level], finer: Level | None = None) -> Level | None:
    """The likeliest id of boundaries that no table refers to. Of several, the finest."""

    def rank(level: Level) -> tuple[int, bool, bool, bool]:
        ids = level.ids
        measured = all(is_number(value) and len(value.partition(".")[2]) > 3 for value in ids)
        name = key(level.id)
        coded = re.search(r"id$|code$|cd$|fips|level", name) and name not in ("fid", "objectid")
        shared = finer is not None and level.id in finer.shapes.attributes
        return len(ids), not measured, bool(coded), shared

    said = [one for one in candidates if one.attributes.said.roles.get(one.id) == "area"]
    return max([*said, *(one for one in candidates if one.is_unique)], key=rank, default=None)


def arrange_levels(
    used: Sequence[Level], candidates: Sequence[Level], unused: dict[str, str]
) -> list[Level]:
    """The levels, named and coarsest first. `used` starts with the most needed.

    Boundaries that no table uses are added if the levels nest in them.
    """
    levels: list[Level] = []
    for level in used:
        if not any(len(other.ids) == len(level.ids) for other in levels):
            levels.append(level)
    del levels[_MOST_LEVELS:]
    if not levels and (finest := own_level(candidates)):
        levels.append(finest)
    spare = {
        one.shapes: None for one in candidates if all(one.shapes is not v.shapes for v in levels)
    }
    for shapes in sorted(spare, key=lambda shapes: -len(shapes.attributes)):
        coarsest = min(levels, key=lambda level: len(level.ids), default=None)
        above = own_level([one for one in candidates if one.shapes is shapes], coarsest)
        if above and coarsest and len(levels) < _MOST_LEVELS and _nests(coarsest, above):
            levels.append(above)
        elif above is None:
            unused[shapes.file] = "No table uses its areas, and no column gives each its own id."
        else:
            unused[shapes.file] = "No table uses its areas, and the levels do not nest in them."
    levels.sort(key=lambda level: len(level.ids))
    for level in levels:
        unused.pop(level.shapes.file, None)
        own = level.shapes.layer or stem_of(level.shapes.file)
        wanted = own if _GENERIC.fullmatch(key(level.id)) else level.id
        level.name = level.name or unused_name(wanted, [other.name for other in levels])
    return levels


def stem_of(file: str) -> str:
    return PurePosixPath(file).name.partition(".")[0]


def unused_name(wanted: str, taken: Sequence[str]) -> str:
    stem = re.sub(r"\W+", "_", wanted).strip("_").casefold()[:60] or "data"
    names = (stem if number == 1 else f"{stem}_{number}" for number in range(1, len(taken) + 2))
    return next(name for name in names if name not in taken)


def _values(shapes: Boundaries, column: str) -> list[str]:
    return [value for value in shapes.attributes[column].unique().tolist() if value]


def named_columns(sample: Sample) -> tuple[int | None, set[int]]:
    """The column that is called an area, and those that are called something else."""
    named, measures = None, set[int]()
    for kind in ("population", "cases"):
        with suppress(SmallAreaError):
            columns = recognise(sample.table, kind)
            named = columns.roles.get("area", named)
            measures |= {*columns.roles.values(), *(column.position for column in columns.wide)}
    return named, measures


def _nests(finer: Level, coarser: Level) -> bool:
    """Each feature lies in one parent, and the features of an area share theirs."""
    for nesting in finer.shapes.within:
        if nesting.file == coarser.shapes.source and len(coarser.ids) < len(finer.ids):
            areas = finer.shapes.attributes[finer.id].to_numpy()[nesting.rows].tolist()
            return len(set(areas)) > 0.97 * len(set(zip(areas, nesting.parents, strict=True)))
    return False
