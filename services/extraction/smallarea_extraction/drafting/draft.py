"""From a folder's files to the plan of a dataset."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace

import pandas as pd

from smallarea_common.dataset.draft import Boundaries, BoundarySurvey, Corrections
from smallarea_common.errors import SmallAreaError, counted, listing, quote
from smallarea_common.progress import Progress, part_of
from smallarea_common.reading import UserFile
from smallarea_common.reading.header import key
from smallarea_extraction.drafting.entries import Entry
from smallarea_extraction.drafting.joined_ids import with_joined_ids
from smallarea_extraction.drafting.kinds import Folder, entries_at, entries_for
from smallarea_extraction.drafting.levels import (
    Level,
    arrange_levels,
    likely_area,
    own_level,
    possible_levels,
    stem_of,
    unused_name,
)
from smallarea_extraction.drafting.pairing import pair_and_ask
from smallarea_extraction.drafting.places import counts_something
from smallarea_extraction.drafting.questions import Asked, Keys, Question, crs_keys
from smallarea_extraction.drafting.sample import Sample, attributes_of, noting, take_samples
from smallarea_extraction.drafting.stacking import shared_name, stack
from smallarea_extraction.drafting.toml_text import setting

UNKNOWN = "FILL IN"
KINDS = ("postcodes", "crosswalks", "population", "cases", "rates", "covariates")
_MOST_TABLES = {"postcodes": 1, "crosswalks": 40}
_NOT_WANTED = "You chose not to use it."


@dataclass
class Draft:
    name: str
    paths: list[str]
    samples: list[Sample]
    """Of every file that could be read, boundaries first."""
    unused: dict[str, str]
    """Why each file that is left out is so."""
    levels: list[Level] = field(default_factory=list)
    entries: list[Entry] = field(default_factory=list)

    def of_kind(self, kind: str) -> list[Entry]:
        return [entry for entry in self.entries if entry.kind == kind]

    @property
    def asked(self) -> list[Asked]:
        """Each once, though two levels or tables may come from one file."""
        sections = (*self.levels, *self.entries)
        return list({one.id: one for section in sections for one in section.asked}.values())

    @property
    def lacks_population(self) -> bool:
        cases = self.of_kind("cases")
        return not self.of_kind("population") and not any(one.is_ready_made for one in cases)

    @property
    def lacking(self) -> list[str]:
        """What a study needs that the folder does not hold."""
        needs = {
            "boundaries (a shapefile, GeoJSON, TopoJSON, KML, GeoPackage or GeoParquet of "
            "polygons)": self.levels[0].shapes.file == UNKNOWN,
            "table of population": self.lacks_population,
            "table of cases": not self.of_kind("cases"),
        }
        return [what for what, lacks in needs.items() if lacks]


def draft_dataset(
    files: Mapping[str, UserFile],
    survey: BoundarySurvey,
    corrections: Corrections,
    progress: Progress,
) -> Draft:
    """Always gives a draft: what is missing or in doubt is marked in it."""
    unused, answers = dict(survey.unused), corrections.answers
    shapes = [attributes_of(one, corrections) for one in survey.boundaries]
    tables = take_samples(files, survey, corrections, unused, part_of(progress, 0, 0.5))
    candidates = possible_levels(shapes)
    tables = [with_joined_ids(one, candidates) for one in tables]
    draft = Draft(corrections.name, list(files), [*shapes, *tables], unused)
    unused |= {one.file: _NOT_WANTED for one in draft.samples if one.said.holds == "unused"}
    wanted = [one for one in tables if one.file not in unused]
    if not own_level(candidates):
        candidates += _stand_in_level(wanted, corrections)

    folder, reasons = Folder(candidates, answers), dict[str, str]()
    entries = _read_all(wanted, shapes, folder, reasons, part_of(progress, 0.5, 0.7))
    if not _kinds_among(entries) >= {"population", "cases"}:
        folder, reasons = replace(folder, lacks_counts=True), {}
        entries = _read_all(wanted, shapes, folder, reasons, part_of(progress, 0.7, 0.9))
    unused |= reasons
    for entry in entries:
        entry.find_years()
    entries.sort(key=_precedence)

    progress(0.9, "Arranging the levels")
    needed = sorted(entries, key=lambda entry: entry.kind not in ("population", "cases"))
    draft.levels = arrange_levels([e.level for e in needed if e.level], candidates, unused)
    for level in draft.levels:
        if not level.shapes.has_crs:
            level.ask(level.shapes.file, _CRS, answers)
    with_cases = [entry.sample for entry in entries if entry.kind == "cases"]
    for entry in stack(entries):
        entry.name = _name_of(entry, entry.sample in with_cases)
        with noting(unused, entry.sample.file):
            _add(entry, draft, any(one.is_ready_made for one in entries))
        for other in entry.stacked if entry not in draft.entries else ():
            unused[other.file] = f"It goes with {entry.sample.file}, which is not used."
    pair_and_ask(draft.of_kind("cases"), draft.of_kind("population"), draft.levels)
    used = [level.shapes.file for level in draft.levels]
    for file in (*used, *(file for entry in draft.entries for file in entry.files)):
        unused.pop(file, None)
    return draft


def about(file: str, why: str) -> str:
    if why.startswith(file):
        return why
    # A name such as SaTScan keeps its capital.
    return f"{file}: {why[0].lower() + why[1:] if why.partition(' ')[0].istitle() else why}"


_CRS = Question(
    "crs",
    "It does not say what coordinate system it is in, or its coordinates do not fit that. Ask "
    "whoever made it.",
    f'Write the answer in place of "{UNKNOWN}", as in crs = "EPSG:27700".',
    assumed={"crs": UNKNOWN},
    example="EPSG:27700",
    typed=crs_keys,
)


def _precedence(entry: Entry) -> tuple[int, bool, int, str]:
    """The first table of cases is the one that the drafted study takes."""
    areas = len(entry.level.ids) if entry.level else 0
    return KINDS.index(entry.kind), entry.is_ready_made, -areas, entry.sample.file


def _stand_in_level(tables: Sequence[Sample], corrections: Corrections) -> list[Level]:
    """Of the tables' own ids, so that they can be drafted before the boundaries are found."""
    ids = {UNKNOWN}
    for sample in tables:
        if (column := likely_area(sample)) is not None:
            ids.update(sample.values(column))
    shapes = Boundaries(UNKNOWN, True, pd.DataFrame({UNKNOWN: sorted(ids)}))
    return [Level(attributes_of(shapes, corrections), shapes, UNKNOWN, "area")]


def _kinds_among(entries: Sequence[Entry]) -> set[str]:
    """Expected counts stand in for a population."""
    return {one.kind for one in entries} | {"population" for one in entries if one.is_ready_made}


def _read_all(
    tables: Sequence[Sample],
    shapes: Sequence[Sample],
    folder: Folder,
    unused: dict[str, str],
    progress: Progress,
) -> list[Entry]:
    entries: list[Entry] = []
    # Cases are placed by postcode only if there is a directory, so those that may be one go first.
    for done, sample in enumerate(sorted(tables, key=counts_something)):
        progress(done / len(tables), f"Reading {sample.file}")
        with noting(unused, sample.file):
            directory = "postcodes" in _kinds_among(entries)
            entries += entries_for(sample, replace(folder, has_directory=directory))
    return entries + _inside_boundaries(shapes, folder, entries)


def _inside_boundaries(
    shapes: Sequence[Sample], folder: Folder, found: Sequence[Entry]
) -> list[Entry]:
    """The counts among the boundaries' attributes, if no table has their kind or the user says."""
    entries: list[Entry] = []
    for sample in sorted(shapes, key=lambda one: -len(one.rows)):
        own = [level for level in folder.levels if level.attributes is sample and level.is_unique]
        used = [entry.level for entry in found if entry.level in own]
        have = _kinds_among([*found, *entries])
        said = sample.said_to_be("cases", "population", "expected", "categorical", "continuous")
        level = used[0] if used else own_level(own)
        if level is None or (not said and have >= {"population", "cases"}):
            continue
        # Most boundaries hold no counts, and that is no fault.
        with noting({}, sample.file):
            place = {"area": sample.table.names.index(level.id)}
            made = entries_at(sample, level, place, folder)
            counted = [one for one in made if one.count is not None and one.kind not in have]
            entries += made if said else counted
    return entries


def _name_of(entry: Entry, with_cases: bool) -> str:
    file = entry.sample.file
    stem = shared_name(file) if entry.stacked else stem_of(file)
    if entry.sample.shapes or not stem:
        return entry.kind
    return f"{stem[:45]} population" if with_cases and entry.kind == "population" else stem


def _add(entry: Entry, draft: Draft, has_ready_made: bool) -> None:
    entry.level = entry.level or draft.levels[-1]
    if entry.level not in draft.levels:
        raise SmallAreaError(
            f"It names areas by {quote(entry.level.id)} of {entry.level.shapes.file}, and the "
            "other tables name them in another way."
        )
    if len(draft.of_kind(entry.kind)) == (most := _MOST_TABLES.get(entry.kind, 100)):
        raise SmallAreaError(f"A dataset may have only {counted(most, 'table')} of {entry.kind}.")
    needs_people = entry.kind == "cases" and not entry.is_ready_made
    if needs_people and has_ready_made and not draft.of_kind("population"):
        raise SmallAreaError("Its cases have no population, and no expected counts.")
    if entry.kind == "covariates":
        _keep_new_covariates(entry, draft.entries)
    entry.name = unused_name(entry.name, [other.name for other in draft.of_kind(entry.kind)])
    _say_where(entry, draft)
    entry.check_form()
    draft.entries.append(entry)


def _say_where(entry: Entry, draft: Draft) -> None:
    """Which part of its file holds the table."""
    shapes, sheets = entry.sample.shapes, entry.sample.sheets
    if sheets:
        choices: dict[str, Keys] = {name: {"sheet": name} for name in sheets}
        text = f"Any of its sheets {listing(sheets)} may hold the table. Which does?"
        settle = (
            f"The draft takes the first. For another, write {setting('sheet', sheets[1])}, or to "
            f"stack several, {setting('sheet', list(sheets[:2]))}."
        )
        entry.query(Question("sheet", text, settle, choices, choices[sheets[0]]))
    elif shapes:
        entry.change({"sheet": shapes.layer or None})
        if shapes.file.lower().endswith(".shp"):
            table = shapes.file[: -len("shp")].casefold() + "dbf"
            entry.keys["file"] = next((n for n in draft.paths if n.casefold() == table), table)
        elif shapes.file.lower().endswith((".kml", ".kmz")):
            # The reader of tables has its own name for a placemark's, and finds it by its ids.
            entry.change({"columns": {"area": None}})


def _keep_new_covariates(entry: Entry, earlier: list[Entry]) -> None:
    """A name may be used once, and the finer level has it first."""
    lists = ("categorical", "continuous")
    taken = {key(n) for one in earlier for of in ("strata", *lists) for n in one.names_under(of)}
    for of in lists:
        entry.change({of: [n for n in entry.names_under(of) if key(n) not in taken] or None})
    if not any(map(entry.names_under, lists)):
        raise SmallAreaError("Another table has covariates of the same names.")
