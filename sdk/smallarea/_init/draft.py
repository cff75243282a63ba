"""From a folder's files to the plan of a dataset."""

from dataclasses import dataclass, replace
from pathlib import Path, PurePosixPath

from smallarea._init.levels import Level, arrange_levels, describe_clash, link_tables, unused_name
from smallarea._init.survey import Survey, survey
from smallarea._init.tables import Entry, entries_for
from smallarea_common.errors import SmallAreaError
from smallarea_common.progress import Progress, part_of
from smallarea_common.reading.header import key
from smallarea_extraction.facade import added_rows, numbered_ages, oncology_sites

_KINDS = ("population", "cases", "covariates")


@dataclass(frozen=True)
class Draft:
    name: str
    levels: list[Level]
    entries: list[Entry]
    unused: dict[str, str]
    """Why each other file was left out."""

    def of_kind(self, kind: str) -> list[Entry]:
        return [entry for entry in self.entries if entry.kind == kind]

    def population_of(self, cases: Entry) -> Entry:
        """The one with most years in common, then the nearest in level."""

        def fit(people: Entry) -> tuple[int, int, bool]:
            apart = self.levels.index(people.link.level) - self.levels.index(cases.link.level)
            return len(people.years & cases.years), -abs(apart), people.sample is cases.sample

        return max(self.of_kind("population"), key=fit)

    @property
    def doubts(self) -> list[str]:
        """What the user must look at."""
        systems = [
            f"{level.shapes.file}: its coordinate system is missing or does not fit. Fill in crs."
            for level in self.levels
            if not level.shapes.has_crs
        ]
        return systems + [f"{e.sample.file}: {doubt}" for e in self.entries for doubt in e.doubts]


def draft_dataset(folder: Path, progress: Progress) -> Draft:
    found = survey(folder, part_of(progress, 0, 0.6))
    if not found.shapes:
        what = "boundaries (a shapefile, GeoJSON, GeoPackage or GeoParquet of polygons)"
        raise _lacking(folder, what, found)
    links, entries = link_tables(found), []
    for done, link in enumerate(links):
        progress(0.6 + 0.3 * done / len(links), f"Reading {link.sample.file}")
        with found.noting(link.sample.file):
            entries += entries_for(link)
    entries.sort(key=lambda entry: (_KINDS.index(entry.kind), -len(entry.link.level.ids)))
    _require_counts(folder, entries, found)

    progress(0.9, "Arranging the levels")
    levels = arrange_levels([entry.link.level for entry in entries], found)
    kept: list[Entry] = []
    for entry in entries:
        if entry.link.level not in levels:
            found.unused[entry.sample.file] = describe_clash(entry.link)
        elif entry.kind != "covariates" or _keep_new_covariates(entry, kept, found):
            stem = PurePosixPath(entry.sample.file).name.partition(".")[0]
            name = unused_name(stem, [other.name for other in kept if other.kind == entry.kind])
            link = replace(entry.link, level=levels[entry.link.level])
            kept.append(replace(entry, name=name, link=link))
    _require_counts(folder, kept, found)
    draft = Draft(unused_name(folder.resolve().name, []), list(levels.values()), kept, found.unused)
    for entry in kept:
        if entry.kind != "covariates":
            _add_doubts(entry, draft.population_of(entry) if entry.kind == "cases" else entry)
    return draft


def _add_doubts(entry: Entry, people: Entry) -> None:
    """`people` is the table's population, or the table itself."""
    sample, columns = entry.sample, entry.columns
    # Cases of children are common. A population of them is rare enough to ask about.
    if entry is people or any(numbered_ages(people.sample, people.columns)):
        entry.doubts += numbered_ages(sample, columns)
    entry.doubts += oncology_sites(sample, columns)
    count = next(iter(columns.counts), sample.table.find(entry.given.get("count", "")))
    if count is not None:
        strata = [sample.table.find(name) for name in people.names_under("strata")]
        entry.doubts += added_rows(sample, columns, count, strata)


def _keep_new_covariates(entry: Entry, earlier: list[Entry], found: Survey) -> bool:
    """A name may be used once, and the finer level has it first."""
    settings = ("strata", "categorical", "continuous")
    taken = {key(name) for other in earlier for s in settings for name in other.names_under(s)}
    new = {s: [name for name in entry.names_under(s) if key(name) not in taken] for s in settings}
    entry.keys = {setting: names for setting, names in new.items() if names}
    if not entry.keys:
        found.unused[entry.sample.file] = "Another table has covariates of the same names."
    return bool(entry.keys)


def _require_counts(folder: Path, entries: list[Entry], found: Survey) -> None:
    for kind in _KINDS[:2]:
        if not any(entry.kind == kind for entry in entries):
            taken = "".join(f" {e.sample.file} looks like {e.kind}." for e in entries[:8])
            advice = f" If one of these is wrong, call its column of counts '{kind}'."
            raise _lacking(folder, f"table of {kind}", found, taken and taken + advice)


def _lacking(folder: Path, what: str, found: Survey, more: str = "") -> SmallAreaError:
    reasons = "".join(f" {about(file, why)}" for file, why in list(found.unused.items())[:8])
    return SmallAreaError(f"Found no {what} in {folder}.{reasons}{more}")


def about(file: str, why: str) -> str:
    return why if why.startswith(file) else f"{file}: {why[0].lower()}{why[1:]}"
