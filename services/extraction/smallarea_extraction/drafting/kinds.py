"""Tells what a table holds, and drafts its entries in the dataset."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass

from smallarea_common.column_names import Holds, held
from smallarea_common.errors import SmallAreaError, quote
from smallarea_common.reading.header import key
from smallarea_extraction.drafting.by_values import confirm_roles, roles_by_values
from smallarea_extraction.drafting.counts import cases_and_people, settle_count
from smallarea_extraction.drafting.entries import Entry, new_entry
from smallarea_extraction.drafting.levels import Level, link_table, named_area, own_level, unlinked
from smallarea_extraction.drafting.measures import choose_covariates, choose_strata
from smallarea_extraction.drafting.oncology import registry_roles, settle_coding
from smallarea_extraction.drafting.outside_rates import outside_rates
from smallarea_extraction.drafting.places import (
    ask_about_grid,
    coordinates,
    counts_something,
    crosswalk,
    postcode_column,
    postcode_directory,
)
from smallarea_extraction.drafting.questions import Question
from smallarea_extraction.drafting.sample import Sample
from smallarea_extraction.drafting.toml_text import setting
from smallarea_extraction.loading.columns import TableKind, usual_names, words_of

_PEOPLE = re.compile(r"\bpop|census|denominator|people|persons|residents|person years")
_CASES = re.compile(r"case|cancer|death|mortality|inciden|admission|registr|numerator|tumou?r")
_EXPECTED = re.compile(r"n? ?(expected|exp|e)( (cases|counts?|deaths))?")
_OBSERVED = re.compile(r"o|y|observed \w+")
_BOTH: list[TableKind] = ["population", "cases"]
_SAID: dict[str | None, list[TableKind]] = {
    "population": ["population"],
    "cases": ["cases"],
    "cases and population": _BOTH,
    "covariates": ["covariates"],
}


@dataclass(frozen=True)
class Folder:
    """What bears on a table from the rest of its folder."""

    levels: Sequence[Level]
    answers: Mapping[str, str]
    has_directory: bool = False
    """Of postcodes."""
    lacks_counts: bool = False
    """Only then are unnamed columns tried as cases and people."""


def entries_for(sample: Sample, folder: Folder) -> list[Entry]:
    """One for each thing that the table holds. Raises if it is of no use."""
    said, levels, answers = sample.said.holds, folder.levels, folder.answers
    if said is None:
        _refuse_others(sample)
    link = link_table(sample, levels)
    if said in (None, "postcodes") and (entry := postcode_directory(sample, link, answers)):
        return [entry]
    if said in (None, "crosswalk") and (entry := crosswalk(sample, link, answers)):
        return [entry]
    unplaced = said is None and link is None and named_area(sample) is None
    if (unplaced or said == "rates") and (entry := outside_rates(sample, answers)):
        return [entry]
    if link and not sample.said_to_be("postcode", "latitude", "x"):
        entries = entries_at(sample, link.level, {"area": link.column}, folder)
        finest = own_level(levels) or link.level
        # A record often has its district beside its postcode, which says more.
        coarse = len(link.level.ids) < len(finest.ids) and not sample.said_to_be("area")
        exact = coordinates(sample) or (
            folder.has_directory and postcode_column(sample) is not None
        )
        if not (coarse and exact and entries[0].keys.get("one_row_per_case")):
            return entries
    if said in (None, "cases") and (place := _place_of_cases(sample, folder.has_directory)):
        return [_placed_cases(sample, place, answers)]
    raise unlinked(levels)


def _place_of_cases(sample: Sample, has_directory: bool) -> dict[str, int]:
    postcode, point = postcode_column(sample), coordinates(sample)
    if point and not sample.said_to_be("postcode"):
        if sample.said.holds or counts_something(sample):
            return point
        raise SmallAreaError("It holds places, and no cases. A study can name it as its sources.")
    if postcode is not None and not has_directory:
        raise SmallAreaError(
            "It has postcodes and no areas. Add a directory that gives each postcode's "
            "coordinates or area."
        )
    return {} if postcode is None else {"postcode": postcode}


def _placed_cases(sample: Sample, place: dict[str, int], answers: Mapping[str, str]) -> Entry:
    entry = new_entry("cases", sample, None, registry_roles(sample) | place, answers)
    settle_count(entry, [])
    settle_coding(entry)
    ask_about_grid(entry)
    return entry


def entries_at(
    sample: Sample, level: Level, place: Mapping[str, int], folder: Folder
) -> list[Entry]:
    """`place` has the columns that say where a row is, by role."""
    known: dict[TableKind, dict[str, int]] = {kind: dict(place) for kind in (*_BOTH, "covariates")}
    known["cases"] |= registry_roles(sample) | _ready_made(sample)

    def made(kind: TableKind) -> Entry:
        return new_entry(kind, sample, level, known[kind], folder.answers)

    guessed = roles_by_values(made("cases"))
    for roles in known.values():
        roles |= guessed
    people, cases = made("population"), made("cases")
    kinds = _SAID.get(sample.said.holds) or _plain_kinds(people, cases)
    pair = (
        cases_and_people(people, cases)
        if kinds == _BOTH or (not kinds and folder.lacks_counts)
        else None
    )
    if pair:
        known["cases"]["count"], known["population"]["count"] = pair
        kinds = _BOTH
    elif kinds == _BOTH and people.count is not None and people.count == cases.count:
        raise SmallAreaError("It has one column of counts, not one of cases and one of people.")
    entries = [made(kind) for kind in kinds or _likely_kinds(people, cases)]
    if kinds == _BOTH:
        _confirm_pair(*entries, guessed=pair is not None)
    confirm_roles(entries[0], guessed)
    for entry in entries:
        if entry.kind == "covariates":
            choose_covariates(entry)
        else:
            settle_count(entry, [other.count for other in entries if other is not entry])
        if entry.kind == "cases":
            settle_coding(entry)
    if entries[0].kind == "population":
        choose_strata(entries[0], entries[1] if len(entries) > 1 else None)
    if entries[0].kind != "covariates":
        entries += _covariates_beside(made("covariates"), entries)
    return entries


def _refuse_others(sample: Sample) -> None:
    table = sample.table
    if table.find("smoothed_relative_risk", "smoothed_smr") is not None or None not in (
        table.find("genders"),
        table.find("relative_risk"),
    ):
        raise SmallAreaError("It holds the results of a study.")
    if table.find("adjacency_list") is not None:
        raise SmallAreaError("Neighbours are worked out from the boundaries.")


def _ready_made(sample: Sample) -> dict[str, int]:
    """The columns of a table of observed and expected counts that only this tells apart."""

    def named(pattern: re.Pattern[str]) -> list[int]:
        names = enumerate(sample.table.names)
        found = (place for place, name in names if pattern.fullmatch(words_of(name)))
        return [place for place in found if sample.is_free(place) and sample.is_numeric(place)]

    expected = sample.said_to_be("expected") or named(_EXPECTED)
    observed = [] if sample.table.find("x") is not None else named(_OBSERVED)
    if not expected or sample.said_to_be("population"):
        return {}
    if observed:
        return {"expected": expected[0], "count": observed[0]}
    # By itself, E may be an easting.
    letter = len(sample.table.names[expected[0]]) == 1 and sample.is_free(expected[0])
    easting = letter and sample.table.find("cases", "observed", "obs", "deaths") is None
    return {} if easting else {"expected": expected[0]}


def _plain_kinds(people: Entry, cases: Entry) -> list[TableKind] | None:
    """What the user, the publisher or the names of the columns leave in no doubt."""
    sample = people.sample
    if "expected" in cases.columns.further:
        return ["cases"]
    if published := [kind for kind in _BOTH if kind in sample.table.published.holds]:
        return published
    counts = people.count, cases.count
    if None not in counts and counts[0] != counts[1]:
        # Beside a column of people or of cases, 'n' or 'total' is the other.
        return _BOTH
    if cases.columns.codes and _holds_diagnoses(cases):
        return ["cases"]
    return None


def _likely_kinds(people: Entry, cases: Entry) -> list[TableKind]:
    """By the columns where they tell, then by the file's name, then by the table's shape."""
    columns, sample = people.columns, people.sample
    name = words_of(sample.file.rpartition("/")[2])
    split = bool({"age", "sex", "age_sex_group"} & set(columns.roles))
    if people.count != cases.count:
        return ["cases" if people.count is None else "population"]
    called = {held(people.title(column)) for column in columns.unused}
    if split and not columns.counts and called & {Holds.POPULATION, Holds.OBSERVED}:
        return ["cases" if Holds.OBSERVED in called else "population"]
    if not sample.shapes and (_CASES.search(name) or _PEOPLE.search(name)):
        return ["cases" if _CASES.search(name) else "population"]
    if columns.wide or (split and columns.counts):
        return ["population" if sample.numbers(columns.counts[0]).mean() > 50 else "cases"]
    return ["cases" if split else "covariates"]


def _holds_diagnoses(entry: Entry) -> bool:
    values = entry.sample.values(entry.columns.codes[0])
    return 2 * sum(bool(re.match(r"[A-Za-z]\d\d|\d{3}", value)) for value in values) > len(values)


def _confirm_pair(population: Entry, entry: Entry, *, guessed: bool) -> None:
    sample, cases, people = entry.sample, entry.count, population.count
    if cases is None or people is None or sample.table.published.publisher:
        return
    named = not guessed and key(entry.title(cases)) in map(key, usual_names("cases"))
    if named or (sample.said_to_be("cases") and sample.said_to_be("population")):
        return
    entry.query(
        Question(
            f"{entry.title(cases)} of {entry.title(people)}",
            f"Is {quote(entry.title(cases))} the number of cases, and "
            f"{quote(entry.title(people))} the number of people? Only their sizes say so.",
            f"If not, correct {setting('count', entry.title(cases))} under [[cases]] and "
            f"{setting('count', entry.title(people))} under [[population]].",
            {"Yes": {}},
        )
    )


def _covariates_beside(entry: Entry, counts: list[Entry]) -> list[Entry]:
    """A table that is ready to map often holds its areas' measurements too."""
    sample = entry.sample
    whole = len(counts) > 1 or counts[0].is_ready_made or counts[0].kind == "population"
    if sample.said_to_be("categorical", "continuous"):
        whole = True
    elif sample.table.published.publisher or sample.shapes:
        return []
    try:
        if whole and not counts[0].columns.wide:
            choose_covariates(entry, [name for one in counts for name in one.roles()])
            entry.asked.clear()
            return [entry]
    except SmallAreaError:
        if sample.said_to_be("categorical", "continuous"):
            raise
    return []
