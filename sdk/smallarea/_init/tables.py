"""Tells what a table holds, and drafts its entry in the dataset."""

import re
from contextlib import suppress
from dataclasses import dataclass, field
from itertools import combinations

import numpy as np

from smallarea._init.levels import Link
from smallarea_common.errors import SmallAreaError, listing, quote
from smallarea_common.reading.header import is_number, key
from smallarea_common.reading.values import Special, parse_year
from smallarea_extraction.facade import Columns, Sample, TableKind, recognise, words_of

_PEOPLE = re.compile(r"\bpop|census|denominator|people|persons|residents|person years")
_CASES = re.compile(r"case|cancer|death|mortality|inciden|admission|registr|numerator|tumou?r")
_DIAGNOSIS = re.compile(r"(diag(nosis)?|dx|cause|icd(9|10)?) ?0?[1-9]\d?")
_NOT_A_MEASURE = re.compile(
    r"\b(name|label|id|x|y|lat|latitude|lon|long|longitude|geometry|level\d)\b"
)
_NUMBER = r" ?(id|no|nr|num|number|ref|key)\b"
_PATIENT = re.compile(
    rf"\b(patient|person|case|registration|tumou?r|episode|hospital|nhs){_NUMBER}|\b(mrn|ssn)\b"
)
_NOT_A_COUNT = re.compile(
    rf"{_PATIENT.pattern}|\b(record|row|serial){_NUMBER}"
    r"|\b(postcode|zip|stage|grade|morphology|quintile|decile)\b"
)
_RIF_AGES = [0, 1, 2, 3, 4, *range(5, 90, 5)]
_MOST_CATEGORIES = 12
_MOST_STRATA_TRIED = 8


@dataclass
class Entry:
    kind: TableKind
    link: Link
    columns: Columns
    given: dict[str, str]
    """For `columns` in the dataset."""
    keys: dict[str, object] = field(default_factory=dict)
    doubts: list[str] = field(default_factory=list)
    years: set[int] = field(default_factory=set)
    name: str = ""

    @property
    def sample(self) -> Sample:
        return self.link.sample

    def title(self, column: int) -> str:
        return self.sample.table.names[column]

    def names_under(self, setting: str) -> list[str]:
        names = self.keys.get(setting)
        return names if isinstance(names, list) else []


def entries_for(link: Link) -> list[Entry]:
    """One entry, or two for a table of both cases and people. Raises if it is of no use."""
    table = link.sample.table
    if table.find("expected") is not None:
        raise SmallAreaError("It has expected counts already, which `smallarea smooth` takes.")
    if table.find("smoothed_relative_risk", "smoothed_smr") is not None:
        raise SmallAreaError("It holds the results of a study.")
    if table.find("adjacency_list") is not None:
        raise SmallAreaError("Neighbours are worked out from the boundaries.")
    entries = [_entry(kind, link) for kind in _kinds(link)]
    for entry in entries:
        if entry.kind == "covariates":
            _choose_covariates(entry)
        else:
            _settle_count(entry)
            _settle_ages(entry)
            entry.years = _years(entry)
        if entry.kind == "population":
            _choose_strata(entry)
    return entries


def _entry(kind: TableKind, link: Link) -> Entry:
    table = link.sample.table
    given = {"area": table.names[link.column]}
    diagnoses = [
        name
        for name in table.names
        if _DIAGNOSIS.fullmatch(words_of(name)) and key(name) not in ("icd9", "icd10")
    ]
    codes = diagnoses if kind == "cases" and len(diagnoses) > 1 else []
    columns = recognise(table, kind, given=given, code_columns=codes)
    given |= {role: table.names[place] for role, place in columns.roles.items()}
    if columns.codes and not codes:
        given["code"] = table.names[columns.codes[0]]
    given = {role: name for role, name in given.items() if key(name) != key(role)}
    return Entry(kind, link, columns, given, {"code_columns": codes} if codes else {})


def _kinds(link: Link) -> list[TableKind]:
    """By the columns where they tell, then by the file's name, then by the table's shape."""
    people, cases = _entry("population", link).columns, _entry("cases", link)
    counts = people.roles.get("count"), cases.columns.roles.get("count")
    name = words_of(link.sample.file.rpartition("/")[2])
    split = bool({"age", "sex", "age_sex_group"} & set(people.roles))
    if None not in counts and counts[0] != counts[1]:
        # Beside a column of people or of cases, 'n' or 'total' is the other.
        return ["population", "cases"]
    if cases.columns.codes and _holds_diagnoses(cases):
        return ["cases"]
    if counts[0] != counts[1]:
        return ["cases" if counts[0] is None else "population"]
    if _CASES.search(name) or _PEOPLE.search(name):
        return ["cases" if _CASES.search(name) else "population"]
    if people.wide or (split and counts[0] is not None):
        return ["population" if _mean_count(link.sample, people) > 50 else "cases"]
    return ["cases" if split else "covariates"]


def _holds_diagnoses(entry: Entry) -> bool:
    values = entry.sample.values(entry.columns.codes[0])
    return 2 * sum(bool(re.match(r"[A-Za-z]\d\d|\d{3}", value)) for value in values) > len(values)


def _mean_count(sample: Sample, columns: Columns) -> float:
    column = columns.wide[0].position if columns.wide else columns.roles["count"]
    return float(np.nan_to_num(sample.rows.numbers(column, blank_ok=True)).mean())


def _settle_count(entry: Entry) -> None:
    if entry.columns.wide or "count" in entry.columns.roles:
        return
    sample = entry.sample
    numeric = [
        column
        for column in _measures(entry)
        if all(map(is_number, values := sample.values(column))) and len(values) > 2
    ]
    if entry.kind == "cases":
        numeric = [] if _lists_patients(entry) else [c for c in numeric if _may_count(entry, c)]
    if numeric:
        entry.given["count"] = entry.title(numeric[-1])
        what = "people?"
        if entry.kind == "cases":
            what = "cases? If each row is one case, remove count and add one_row_per_case = true."
        entry.doubts.append(f"is {quote(entry.given['count'])} the number of {what}")
    elif entry.kind == "cases":
        entry.keys["one_row_per_case"] = True
        entry.doubts.append("it has no column of counts. Is each row one case?")
    else:
        raise SmallAreaError("It has no column for the number of people.")


def _lists_patients(entry: Entry) -> bool:
    """Whether rows repeat, as no table of counts has them, or each has a patient's own number."""
    sample, columns = entry.sample, entry.columns
    return not _tells_rows_apart(sample, [*columns.roles.values(), *columns.codes]) or any(
        _PATIENT.search(words_of(entry.title(column)))
        and 2 * len(sample.values(column)) > len(sample.rows)
        for column in columns.unused
    )


def _may_count(entry: Entry, column: int) -> bool:
    """Not if its name says otherwise, nor if its values all differ and run like serial numbers."""
    if _NOT_A_COUNT.search(words_of(entry.title(column))):
        return False
    values, rows = entry.sample.values(column), len(entry.sample.rows)
    if len(values) < max(20, 0.9 * rows) or not all(map(str.isdecimal, values)):
        return True
    numbers = [float(value) for value in values]
    return max(numbers) - min(numbers) >= 1.2 * rows and min(map(len, values)) < 6


def _settle_ages(entry: Entry) -> None:
    if entry.kind == "population" and "age_sex_group" in entry.columns.roles:
        entry.keys["age_groups"] = _RIF_AGES
        entry.doubts.append("age_groups is the RIF's usual list. Is it the one the file uses?")


def _years(entry: Entry) -> set[int]:
    years = {column.year for column in entry.columns.wide if column.year}
    if (column := entry.columns.roles.get("year")) is None:
        return years
    # Faults in the rows are for `smallarea check` to report.
    texts: set[str] = set()
    with suppress(SmallAreaError):
        for rows in entry.sample.table.batches():
            texts.update(rows.distinct(column)[0])
    for text in texts:
        with suppress(ValueError):
            if not isinstance(year := parse_year(text), Special):
                years.add(year)
    return years


def _choose_strata(entry: Entry) -> None:
    """The fewest further columns without which rows would be duplicates."""
    sample = entry.sample
    keys = [place for role, place in entry.columns.roles.items() if role != "count"]
    spare = [
        column
        for column in entry.columns.unused
        if entry.title(column) not in ("", entry.given.get("count"))
        and 1 < len(sample.values(column)) <= 50
    ][:_MOST_STRATA_TRIED]
    # Rows that nothing tells apart are true duplicates, which must not hide the strata.
    most = _distinct_rows(sample, keys + spare)
    for size in range(4):
        for strata in combinations(spare, size):
            if _distinct_rows(sample, [*keys, *strata]) >= 0.98 * most:
                entry.keys |= {"strata": list(map(entry.title, strata))} if strata else {}
                return


def _choose_covariates(entry: Entry) -> None:
    sample = entry.sample
    if not _tells_rows_apart(sample, list(entry.columns.roles.values())):
        raise SmallAreaError(
            "It does not look like population or cases, and covariates have one row for each "
            f"area and year. Its columns are {listing(sample.table.names, 12)}."
        )
    kinds: dict[str, list[str]] = {"categorical": [], "continuous": []}
    for column in _measures(entry):
        values = sample.values(column)
        numbers = [value for value in values if is_number(value)]
        fractions = any(re.search(r"[.,]\d*[1-9]", value) for value in numbers)
        if 2 * len(numbers) > len(values) and (fractions or len(values) > _MOST_CATEGORIES):
            kinds["continuous"].append(entry.title(column))
        elif 1 < len(values) <= min(_MOST_CATEGORIES, len(sample.rows) - 1):
            kinds["categorical"].append(entry.title(column))
    entry.keys |= {kind: names for kind, names in kinds.items() if names}
    if not entry.keys:
        raise SmallAreaError("It has no column of counts, measurements or categories.")


def _measures(entry: Entry) -> list[int]:
    return [
        column
        for column in entry.columns.unused
        if entry.title(column) and not _NOT_A_MEASURE.search(words_of(entry.title(column)))
    ]


def _tells_rows_apart(sample: Sample, columns: list[int]) -> bool:
    return _distinct_rows(sample, columns) >= 0.98 * len(sample.rows)


def _distinct_rows(sample: Sample, columns: list[int]) -> int:
    groups = np.zeros(len(sample.rows), dtype=np.int64)
    for column in columns:
        values, codes = sample.rows.distinct(column)
        groups = np.unique(groups * len(values) + codes, return_inverse=True)[1]
    return int(groups.max()) + 1
