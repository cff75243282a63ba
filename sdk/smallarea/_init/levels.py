"""Works out which column of which boundaries each table's areas are in."""

import re
from contextlib import suppress
from dataclasses import dataclass, replace
from pathlib import PurePosixPath

from smallarea._init.survey import Shapes, Survey
from smallarea_common.errors import SmallAreaError, quote
from smallarea_common.reading.header import is_number, key
from smallarea_common.reading.values import match_ids
from smallarea_extraction.facade import Sample, recognise, words_of
from smallarea_geography.facade import areas_in, mostly_nested

_NAME = re.compile(r"name|label|nombre|\bnom\b|nm$")
_GENERIC = re.compile(r"(area|geo|object|f)?(id|code|name)?")
_PROBED_IDS = 2000


@dataclass(frozen=True, eq=False)
class Level:
    shapes: Shapes
    id: str
    name: str = ""

    @property
    def ids(self) -> list[str]:
        return self.shapes.columns[self.id]

    @property
    def label(self) -> str | None:
        named = (
            column
            for column, values in self.shapes.columns.items()
            if _NAME.search(words_of(column)) and len(self.ids) / 2 < len(values) <= len(self.ids)
        )
        return next((column for column in named if column != self.id), None)


@dataclass(frozen=True)
class Link:
    sample: Sample
    column: int
    level: Level


def link_tables(found: Survey) -> list[Link]:
    """Tables that name the same areas in the same way share one Level."""
    candidates = [Level(shapes, column) for shapes in found.shapes for column in shapes.columns]
    links = []
    for sample in found.samples:
        if link := _best_link(sample, candidates):
            links.append(link)
        else:
            found.unused[sample.file] = "None of its columns holds the ids of the boundaries."
    return links


def arrange_levels(used: list[Level], found: Survey) -> dict[Level, Level]:
    """Each level under its final name, coarsest first. `used` starts with the most needed.

    Boundaries that no table uses are added if the levels nest in them.
    """
    levels: list[Level] = []
    for level in used:
        if not any(len(other.ids) == len(level.ids) for other in levels):
            levels.append(level)
    spare = [shapes for shapes in found.shapes if all(shapes is not v.shapes for v in levels)]
    for shapes in sorted(spare, key=lambda shapes: -len(shapes.features.frame)):
        coarsest = min(levels, key=lambda level: len(level.ids))
        above = _own_level(shapes, coarsest)
        if above and _nests(coarsest, above):
            levels.append(above)
        else:
            found.unused[shapes.file] = (
                "No table uses its areas, and the levels do not nest in them."
            )
    levels.sort(key=lambda level: len(level.ids))
    names: list[str] = []
    for level in levels:
        stem = PurePosixPath(level.shapes.file).name.partition(".")[0]
        names.append(unused_name(stem if _GENERIC.fullmatch(key(level.id)) else level.id, names))
    return {level: replace(level, name=name) for level, name in zip(levels, names, strict=True)}


def unused_name(wanted: str, taken: list[str]) -> str:
    stem = re.sub(r"\W+", "_", wanted).strip("_").lower()[:60] or "data"
    names = (stem if number == 1 else f"{stem}_{number}" for number in range(1, len(taken) + 2))
    return next(name for name in names if name not in taken)


def _best_link(sample: Sample, candidates: list[Level]) -> Link | None:
    """The column that names the most areas, so that a table with several levels gets its finest."""
    measures: set[int] = set()
    named = None
    for kind in ("population", "cases"):
        with suppress(SmallAreaError):
            columns = recognise(sample.table, kind)
            named = columns.roles.get("area", named)
            measures |= {*columns.roles.values(), *(column.position for column in columns.wide)}
    best, best_score = None, (False, 0, False, False)
    for column, name in enumerate(sample.table.names):
        if not name or (column in measures and column != named):
            continue
        values = sample.values(column)
        probe = values[:: 1 + len(values) // _PROBED_IDS]
        for level in candidates:
            if 3 * len(level.ids) < len(values) and len(level.ids) < 10:
                continue
            matched = int((match_ids(probe, level.ids).positions >= 0).sum())
            if 2 * matched <= len(probe):
                continue
            alike = column == named or key(name) == key(level.id)
            # Small whole numbers match one another by chance.
            chance = not alike and all(re.fullmatch(r"[1-9]?\d?\d", value) for value in probe)
            if chance and 2 * len(values) < len(level.ids):
                continue
            areas = matched * len(values) // len(probe)
            score = (not chance, areas, level.shapes.is_unique(level.id), alike)
            if score > best_score:
                best, best_score = Link(sample, column, level), score
    return best


def _own_level(shapes: Shapes, finer: Level) -> Level | None:
    """The likeliest id of boundaries that no table refers to."""
    unique = [name for name in shapes.columns if shapes.is_unique(name)]

    def rank(name: str) -> tuple[bool, bool, bool]:
        values = shapes.columns[name]
        measured = all(is_number(value) and len(value.partition(".")[2]) > 3 for value in values)
        coded = bool(re.search(r"id$|code$|cd$|fips|level", key(name)))
        return not measured, coded, name in finer.shapes.columns

    return Level(shapes, max(unique, key=rank)) if unique else None


def _nests(finer: Level, coarser: Level) -> bool:
    if len(coarser.ids) >= len(finer.ids) or not (finer.shapes.has_crs and coarser.shapes.has_crs):
        return False
    try:
        return mostly_nested(*(areas_in(one.shapes.features, one.id) for one in (finer, coarser)))
    except SmallAreaError:
        return False


def describe_clash(link: Link) -> str:
    return (
        f"It names areas by {quote(link.level.id)} of {link.level.shapes.file}, and the other "
        "tables name them in another way."
    )
