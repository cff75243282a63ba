"""Reads a column's cells as numbers that stand for them."""

import re
from collections.abc import Callable, Sequence

import numpy as np

from smallarea_common.arrays import Flags, Ints
from smallarea_common.codes import bare_code
from smallarea_common.errors import counted, listing, quote
from smallarea_common.reading import Rows
from smallarea_common.reading.values import match_ids
from smallarea_extraction.diagnoses import is_tumour
from smallarea_extraction.hierarchy import Level
from smallarea_extraction.loading.notes import Notes

TOTAL = -2
"""A cell that says its row sums other rows."""

_MISSING = re.compile(r"|na|n/a|#n/a|nan|<na>|null|\\n|[.?-]", re.IGNORECASE)
_TOTAL = re.compile(
    r"(grand |sub)?totals?|all|(all|total) (persons|people|races|ethnicities|ethnic groups|groups"
    r"|categories|classes|origins|causes|causes of death|sites|codes|diagnoses|stages|types)",
    re.IGNORECASE,
)


class Vocabulary:
    """Numbers labels in order of appearance. Of labels that differ in case, keeps one spelling."""

    def __init__(self, known: Sequence[str] = ()) -> None:
        self.labels: list[str] = []
        self._places: dict[str, int] = {}
        for label in known:
            self.place(label)

    def place(self, label: str) -> int:
        place = self._places.setdefault(label.casefold(), len(self.labels))
        if place == len(self.labels):
            self.labels.append(label)
        self.labels[place] = min(self.labels[place], label)
        return place


class ColumnReader:
    """Parses each distinct text of a column once. `parse` refuses one with a ValueError."""

    def __init__(self, column: int, parse: Callable[[str], int], notes: Notes) -> None:
        self.column = column
        self.parse = parse
        self._notes = notes
        self._seen: dict[str, int] = {}

    def read(self, rows: Rows) -> Ints:
        texts, codes = rows.distinct(self.column)
        refused = {}
        for text in texts:
            if text not in self._seen:
                try:
                    self._seen[text] = self.parse(text)
                except ValueError as why:
                    refused[text] = str(why)
        if refused:
            which = np.array([text in refused for text in texts])[codes]
            self._notes.record(rows.errors(which, self.column, refused.__getitem__))
        return np.array([self._seen.get(text, 0) for text in texts], dtype=np.int32)[codes]


def is_total(text: str) -> bool:
    return _TOTAL.fullmatch(text) is not None


def category(text: str) -> str:
    """A stratum's or a covariate's label: blank if missing, and 3 for 3.0 or 03."""
    if found := re.fullmatch(r"0*([0-9]+)(?:[.,]0{1,2})?", text):
        return found[1]
    return "" if _MISSING.fullmatch(text) else re.sub(r"^(-?[0-9]+),([0-9]+)$", r"\1.\2", text)


def diagnosis(text: str) -> str:
    """A bare code or range such as C33-C34; blank if missing; other text after a question mark."""
    if _MISSING.fullmatch(text):
        return ""
    if is_tumour(text):
        return text
    text = re.sub(r"\s*[-‐-―−]\s*", "-", text[:200].lstrip("'"))
    text = re.sub(r"^([A-Za-z]\d\d),(?=\d\d?$)", r"\1.", text)
    if re.fullmatch("[0-9]{1,2}", text):
        return text.zfill(3)
    words = [word for word in re.split(r"[\s,;/|]+", text) if word] or [""]
    if sum(len(bare_code(word) or "") >= 3 for word in words[:2]) > 1:
        raise ValueError(
            "holds several codes. Put each in a column of its own, and list those in code_columns"
        )
    ends = [bare_code(end) or "" for end in words[0].split("-")]
    if len(ends) == 2 and all(ends):
        first, last = ends
        # C18-21 is short for C18-C21.
        last = first[0] + last if len(last) == 2 and first[0].isalpha() else last
        whole = min(len(first), len(last)) >= 3 and first[0].isdigit() == last[0].isdigit()
        if whole and first <= last:
            return first if first == last else f"{first}-{last}"
        return "?" + text[:40]
    # A title may follow the code.
    code = (bare_code(text) if len(words[-1]) < 3 else None) or ends[0]
    return code or "?" + text[:40]


def place_ids(ids: Sequence[str], level: Level, notes: Notes) -> Ints:
    """Each id's row in the level, or -1. Refuses a table in which no id is known."""
    match = match_ids(ids, level.ids.tolist())
    for warning in match.warnings:
        notes.warn(warning[0].lower() + warning[1:])
    if not (match.positions >= 0).any():
        raise notes.refusal(
            f"none of its area ids, such as {listing(ids[:3])}, is in level {quote(level.name)}, "
            f"whose ids are like {listing(level.ids[:3])}. Check the level and the area column."
        )
    return match.positions


def unmatched(ids: Sequence[str], which: Flags, level: Level) -> str:
    """Says which ids are not in the level."""
    strays = sorted(ids[index] for index in np.flatnonzero(which).tolist())
    reasons = ["no area id"] * ("" in strays)
    if others := list(filter(None, strays)):
        count = counted(len(others), "id")
        reasons.append(f"{count} not in level {quote(level.name)}: {listing(others)}")
    return ", or ".join(reasons)
