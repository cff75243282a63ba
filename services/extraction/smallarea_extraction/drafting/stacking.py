"""Finds the files that are parts of one table, such as one for each year or sex."""

from collections.abc import Sequence

from smallarea_common.dataset.files import MOST_STACKED
from smallarea_common.reading.titles import sexes_in, without_sex_and_year, years_in
from smallarea_extraction.drafting.entries import Entry


def stack(entries: Sequence[Entry]) -> list[Entry]:
    groups: dict[object, list[Entry]] = {}
    for entry in entries:
        groups.setdefault(_family(entry), []).append(entry)
    return [entry for group in groups.values() for entry in _stacked(group)]


def shared_name(file: str) -> str:
    """A file's path without its years, sex and ending."""
    folder, _, name = file.rpartition("/")
    return without_sex_and_year(f"{folder} {name.partition('.')[0]}")


def _family(entry: Entry) -> object:
    """Equal for tables that differ only in their years or sex."""
    sample = entry.sample
    if sample.shapes or sample.sheets or entry.kind in ("postcodes", "crosswalks"):
        return entry
    header = tuple(sorted(map(without_sex_and_year, sample.table.names)))
    return entry.kind, entry.level, shared_name(sample.file), header


def _stacked(group: list[Entry]) -> list[Entry]:
    """As one table, unless two hold the same year and sex, as two editions of a file would."""
    first, *others = group
    if not 0 < len(others) < MOST_STACKED:
        return group
    files = [entry.sample.file for entry in group]
    years = [
        entry.years or ({int(year)} if year else set())
        for entry, year in zip(group, years_in(files), strict=True)
    ]
    sexes = sexes_in(files)
    cells = [(year, sex) for own, sex in zip(years, sexes, strict=True) for year in own or [0]]
    partly_named = any(any(parts) and not all(parts) for parts in (years, sexes))
    if partly_named or len(set(cells)) < len(cells):
        return group
    first.stacked = [entry.sample for entry in others]
    first.years = set().union(*years)
    return [first]
