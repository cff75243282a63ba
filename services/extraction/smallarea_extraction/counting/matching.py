"""Which of a table's codes an investigation's codes match, each year in its own system."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, field, replace

import numpy as np
import pandas as pd

from smallarea_common.arrays import Flags
from smallarea_common.codes import SYSTEM_NAMES, CodeRange, parse_code, system_of
from smallarea_common.errors import SmallAreaError, listing, quote
from smallarea_common.spans import year_spans
from smallarea_common.study.case_flow import Fate
from smallarea_extraction.database import Database
from smallarea_extraction.diagnoses import codes_by_year, is_code
from smallarea_extraction.tables import UNKNOWN, CountTable, Labels


@dataclass(frozen=True)
class Match:
    places: dict[int, list[int] | None]
    """For each year, the matching positions among the table's codes; None for every record."""
    warnings: tuple[str, ...] = ()
    fates: dict[int, list[Fate]] = field(default_factory=dict)
    """For each year and UNKNOWN, what becomes of each of the codes. Empty for every record."""


def match_codes(
    database: Database, codes: Sequence[str], table: CountTable, labels: Labels, years: list[int]
) -> Match:
    """The view `cases` is the table."""
    asked = {text: parse_code(text) for text in codes}
    if CodeRange("", "") in asked.values():
        return Match(dict.fromkeys(years))
    if not labels.code_columns:
        raise SmallAreaError(
            f"table {quote(table.name)} has no column of codes, so {listing(asked, 3)} cannot "
            "match. Leave codes out to count every case, or name the column in the dataset."
        )
    usual = "icd9" if {table.system_in(y) for y in table.years or years} == {"icd9"} else "icd10"
    ranges = {text: replace(code, system=code.system or usual) for text, code in asked.items()}

    found = codes_by_year(database, "cases", labels.code_columns, labels.codes)
    found = found[found["year"].isin(years) & found["code"].map(is_code).astype(bool)]
    systems = {year: table.system_in(year) for year in years}
    found["system"] = [
        systems[year] or system_of(code) or "icd10"
        for year, code in zip(found["year"].tolist(), found["code"].tolist(), strict=True)
    ]
    idle = set(ranges)
    split: set[str] = set()
    for system in SYSTEM_NAMES:
        own = {text: code for text, code in ranges.items() if code.system == system}
        rows = (found["system"] == system).to_numpy(bool)
        _, used, partly = _match(found[rows], own)
        idle, split = idle - used, split | partly

    by_system = {one: _fates(labels.codes, one, ranges) for one in {*systems.values(), None}}
    fates = {year: by_system[systems.get(year)] for year in (*years, UNKNOWN)}
    places: dict[int, list[int] | None] = {year: [] for year in years}
    for year, present in found.groupby("year")["place"]:
        places[year] = [place for place in present if fates[year][place] is Fate.COUNTED]
    years_in = {system: set(rows) for system, rows in found.groupby("system")["year"]}
    warnings = _system_warnings(asked, ranges, years_in, usual)
    if split:
        warnings.append(
            f"the table groups cases as {listing(sorted(split))}, of which the study's codes cover "
            "only part, so those cases are not counted."
        )
    if idle and len(idle) < len(ranges):
        warnings.append(f"no case has {listing(text for text in ranges if text in idle)}.")
    return Match(places, tuple(warnings), fates)


def _fates(labels: Sequence[str], system: str | None, ranges: dict[str, CodeRange]) -> list[Fate]:
    """Of each label, in a year of `system`: None if the year holds both, or is not known."""
    fates = np.full(len(labels), Fate.UNKNOWN_CODE)
    codes = pd.DataFrame({"code": labels, "count": 1})
    codes = codes[codes["code"].map(is_code).astype(bool)]
    shown = codes["code"].map(system_of)
    fates[codes.index] = Fate.OTHER_SYSTEM
    for name in {code.system for code in ranges.values()} & {
        *([system] if system else SYSTEM_NAMES)
    }:
        own = {text: code for text, code in ranges.items() if code.system == name}
        among = codes[shown.fillna(system or "icd10") == name] if not system else codes
        matched, _, partly = _match(among, own)
        fates[among.index[shown[among.index].fillna(name) == name]] = Fate.OTHER_CODES
        fates[among.index[among["code"].isin(partly)]] = Fate.WIDER_CODE
        fates[among.index[matched]] = Fate.COUNTED
    return list(fates)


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
    ranges: dict[str, CodeRange],
    years_in: dict[str, set[int]],
    usual: str,
) -> list[str]:
    warnings = []
    for system, name in SYSTEM_NAMES.items():
        years = years_in.get(system)
        if years and all(code.system != system for code in ranges.values()):
            when = f" of {year_spans(years)}" if all(years) else ""
            warnings.append(
                f"cases{when} are coded in {name}, and none of the study's codes is, so none of "
                f"them is counted. Add {name} codes, or change the years."
            )
    either = [text for text, code in asked.items() if code.system is None]
    if usual == "icd10":
        external = [text for text in either if re.match(r"E[89]\d\d|V", asked[text].first)]
        either = external if "icd9" in years_in else []
    if either:
        warnings.append(
            f"read {listing(either)} as {SYSTEM_NAMES[usual]}. Both systems have codes that start "
            "with E and V: write icd9: or icd10: before a code to say which."
        )
    return warnings
