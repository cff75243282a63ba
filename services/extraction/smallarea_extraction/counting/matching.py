"""Which of a table's codes an investigation's codes match, each year in its own system."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, field, replace

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from smallarea_common.arrays import Flags
from smallarea_common.codes import CHAPTERS, SYSTEM_NAMES, CodeRange, parse_code, system_of
from smallarea_common.errors import SmallAreaError, listing, quote
from smallarea_common.oncology.selection import Tumours
from smallarea_common.spans import year_spans
from smallarea_common.study.case_flow import Fate
from smallarea_common.study.selections import selections_of
from smallarea_extraction.database import Database
from smallarea_extraction.diagnoses import TumourCode, codes_by_year, is_code, is_tumour
from smallarea_extraction.tables import UNKNOWN, CountTable, Labels
from smallarea_extraction.tumour_matching import match_tumours, rows_named


@dataclass(frozen=True)
class Match:
    places: dict[int, list[int] | None]
    """For each year, the matching positions among the table's codes; None for every record."""
    warnings: tuple[str, ...] = ()
    fates: dict[int, list[Fate]] = field(default_factory=dict)
    """For each year and UNKNOWN, what becomes of each of the codes. Empty for every record."""
    statements: tuple[str, ...] = ()
    """For the study's methods."""


def match_codes(
    database: Database, codes: Sequence[str], table: CountTable, labels: Labels, years: list[int]
) -> Match:
    """The view `cases` is the table."""
    parsed = {text: parse_code(text) for text in codes}
    systems = {year: table.system_in(year) for year in years}
    if CodeRange("", "") in parsed.values():
        return _every_record(years, labels.codes if "icdo3" in systems.values() else ())
    if not labels.code_columns:
        raise SmallAreaError(
            f"table {quote(table.name)} has no column of codes, so {listing(parsed, 3)} cannot "
            "match. Leave codes out to count every case, or name the column in the dataset."
        )
    asked = {text: code for text, code in parsed.items() if isinstance(code, CodeRange)}
    in_table = {table.system_in(year) for year in table.years or years}
    usual = "icd9" if in_table - {"icdo3"} == {"icd9"} else "icd10"
    ranges = {text: replace(code, system=code.system or usual) for text, code in asked.items()}
    selections, doubts = selections_of(parsed, table.name, in_table, set(systems.values()))

    found = codes_by_year(database, "cases", labels.code_columns, labels.codes)
    found = found[found["year"].isin(years)]
    of_tumour = np.array(list(map(is_tumour, labels.codes))) & ("icdo3" in in_table)
    plain = np.where(of_tumour, "", np.array(labels.codes, dtype=object)).tolist()
    by_system = {one: _fates(plain, one, ranges) for one in {*systems.values(), None}}
    idle, statements = set(parsed), tuple[str, ...]()
    if len(at := np.flatnonzero(of_tumour)):
        own_fates = [Fate.OTHER_SYSTEM] * len(at)
        if selections:
            present = np.isin(at, found["place"][found["count"] > 0])
            tumours = match_tumours(selections, [labels.codes[k] for k in at], present, table.name)
            own_fates, statements, idle = tumours.fates, tumours.statements, idle - tumours.used
        for among in by_system.values():
            among[at] = own_fates
    counted = {system: among == Fate.COUNTED for system, among in by_system.items()}
    places: dict[int, list[int] | None] = {year: [] for year in years}
    for year, present in found.groupby("year")["place"]:
        places[year] = present[counted[systems[year]][present]].tolist()
    lists = {system: among.tolist() for system, among in by_system.items()}
    fates = {year: lists[systems.get(year)] for year in (*years, UNKNOWN)}

    years_in = {"icdo3": set(found["year"][of_tumour[found["place"]]])}
    found = found[np.array(list(map(is_code, plain)))[found["place"]]]
    found["system"] = [
        systems[year] or system_of(code) or "icd10"
        for year, code in zip(found["year"].tolist(), found["code"].tolist(), strict=True)
    ]
    split: set[str] = set()
    for system in CHAPTERS:
        own = {text: code for text, code in ranges.items() if code.system == system}
        rows = (found["system"] == system).to_numpy(bool)
        _, used, partly = _match(found[rows], own)
        idle, split = idle - used, split | partly
        years_in[system] = set(found["year"][rows])

    in_study = {code.system for code in ranges.values()} | ({"icdo3"} if selections else set())
    warnings = [*_system_warnings(asked, in_study, years_in, usual), *doubts]
    if split:
        warnings.append(
            f"the table groups cases as {listing(sorted(split))}, of which the study's codes cover "
            "only part, so those cases are not counted."
        )
    if idle and len(idle) < len(parsed):
        warnings.append(f"no case has {listing(text for text in parsed if text in idle)}.")
    return Match(places, tuple(warnings), fates, statements)


def label_fates(
    labels: Sequence[str], codes: Sequence[str], system: str | None = None
) -> list[Fate]:
    """Whether `codes` take each label of a table without morphologies, such as one of rates.

    A named group takes the label that is its name.
    """
    parsed = {text: parse_code(text) for text in codes}
    if CodeRange("", "") in parsed.values():
        return [Fate.COUNTED] * len(labels)
    system = system if system in CHAPTERS else None
    ranges = {
        text: replace(code, system=code.system or system or "icd10")
        for text, code in parsed.items()
        if isinstance(code, CodeRange)
    }
    fates: list[Fate] = _fates(labels, system, ranges).tolist()
    selections = {text: code for text, code in parsed.items() if isinstance(code, Tumours)}
    for at in rows_named(selections, labels):
        fates[at] = Fate.COUNTED
    return fates


def _every_record(years: list[int], labels: Sequence[str]) -> Match:
    behaviours = {TumourCode.of(label).behaviour for label in labels if is_tumour(label)}
    if behaviours.isdisjoint("012"):
        return Match(dict.fromkeys(years))
    warning = (
        "it counts every record, and so any benign, borderline and in situ tumours. For malignant "
        "ones alone, give the codes ['seer:All Sites']."
    )
    said = "An outcome with no codes counted tumours of every behaviour, malignant or not."
    return Match(dict.fromkeys(years), (warning,), statements=(said,))


def _fates(
    labels: Sequence[str], system: str | None, ranges: dict[str, CodeRange]
) -> NDArray[np.object_]:
    """Of each label, in a year of `system`: None if the year holds both, or is not known."""
    fates = np.full(len(labels), Fate.UNKNOWN_CODE)
    codes = pd.DataFrame({"code": labels, "count": 1})
    codes = codes[codes["code"].map(is_code).astype(bool)]
    shown = codes["code"].map(system_of)
    fates[codes.index] = Fate.OTHER_SYSTEM
    for name in {code.system for code in ranges.values()} & {*([system] if system else CHAPTERS)}:
        own = {text: code for text, code in ranges.items() if code.system == name}
        among = codes[shown.fillna(system or "icd10") == name] if not system else codes
        matched, _, partly = _match(among, own)
        fates[among.index[shown[among.index].fillna(name) == name]] = Fate.OTHER_CODES
        fates[among.index[among["code"].isin(partly)]] = Fate.WIDER_CODE
        fates[among.index[matched]] = Fate.COUNTED
    return fates


def _match(found: pd.DataFrame, ranges: dict[str, CodeRange]) -> tuple[Flags, set[str], set[str]]:
    """The rows that match, the ranges that find a case, and grouped codes that match in part."""
    members = {label: _members(label) for label in found["code"].unique()}
    codes = np.array(sorted({code for among in members.values() for code in among}), dtype=str)
    slices = {
        text: slice(*np.searchsorted(codes, [code.first, code.last + "~"]))
        for text, code in ranges.items()
    }
    inside = np.zeros(len(codes), dtype=bool)
    for part in slices.values():
        inside[part] = True
    hits = set(codes[inside].tolist())
    whole = {label for label, among in members.items() if hits.issuperset(among)}
    matched = found["code"].isin(whole).to_numpy(bool)

    with_cases = found["code"][matched & (found["count"] > 0)].unique()
    counted = np.isin(codes, [code for label in with_cases for code in members[label]])
    used = {text for text, part in slices.items() if counted[part].any()}
    partly = {label for label, among in members.items() if not hits.isdisjoint(among)} - whole
    return matched, used, partly


def _members(label: str) -> list[str]:
    """A code, or the codes of a range: its ends, and each category between them."""
    first, dash, last = label.partition("-")
    if not dash:
        return [label]
    stem = len(first) - 1 if len(first) == len(last) and first[:-1] == last[:-1] else 0
    if stem:
        between = [first[:stem] + digit for digit in "0123456789"]
    else:
        heads = map(chr, range(ord(first[0]), ord(last[0]) + 1))
        between = [f"{head}{number:02}" for head in heads for number in range(100)]
    return [first, *(code for code in between if first < code < last), last]


def _system_warnings(
    asked: dict[str, CodeRange],
    in_study: set[str | None],
    years_in: dict[str, set[int]],
    usual: str,
) -> list[str]:
    warnings = []
    for system, name in SYSTEM_NAMES.items():
        years = years_in.get(system)
        if years and system not in in_study:
            when = f" of {year_spans(years)}" if all(years) else ""
            warnings.append(
                f"cases{when} are coded in {name}, and none of the study's codes is, so none of "
                f"them is counted. Add {name} codes, or change the years."
            )
    either = [text for text, code in asked.items() if code.system is None]
    if usual == "icd10":
        external = [text for text in either if re.match(r"E[89]\d\d|V", asked[text].first)]
        either = external if years_in["icd9"] else []
    if either:
        warnings.append(
            f"read {listing(either)} as {SYSTEM_NAMES[usual]}. Both systems have codes that start "
            "with E and V: write icd9: or icd10: before a code to say which."
        )
    return warnings
