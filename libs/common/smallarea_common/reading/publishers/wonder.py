"""CDC WONDER's exports: a column of notes, each label beside its code, and the query underneath."""

import re
from collections.abc import Iterator
from dataclasses import replace

import numpy as np
import pyarrow.compute as pc

from smallarea_common.reading.cells import Block, as_text, tidy, trimmed
from smallarea_common.reading.page import Page
from smallarea_common.reading.published import Published
from smallarea_common.reading.rows import Rows
from smallarea_common.reading.table import Table

_CHAPTER = "(ucd - )?icd chapter"
# The labels of each role in order of choice, and whether its code reads better than its label.
_ROLES = {
    "area": (("(residence )?county", "occurrence county", "(residence )?states?", "msa"), True),
    "year": (("year", "yearly july 1st estimates"), True),
    "sex": (("sex", "gender"), False),
    "age": (("single.year ages?|age", "five.year age groups?", "(ten.year )?age groups?"), False),
    "code": (("(underlying )?cause of death", "(ucd - )?icd sub-chapter", _CHAPTER), True),
}  # fmt: skip
_PARTS = re.compile(r"(single |bridged.)?race( \d+)?|hispanic origin|ethnicity")
_YEARS = ("year/month", "year", "yearly july 1st estimates")
_END = "---"
_MOST_NOTES = 2000


def read(page: Page) -> Table | None:
    names = [name.casefold() for name in page.layout.names]
    codes = {at: names.index(f"{n} code") for at, n in enumerate(names) if f"{n} code" in names}
    if names[0] != "notes" or not codes:
        return None
    notes, end, has_totals = _notes(page)
    labels = {role: _labels(names, patterns) for role, (patterns, _) in _ROLES.items()}
    # Many a plain table has notes, and some name beside its code.
    if not end and not any(at in codes for found in labels.values() for at in found):
        return None

    def blocks(first_line: int, width: int) -> Iterator[Block]:
        for block in page.grid.blocks(first_line, width):
            yield block.take(np.flatnonzero(block.lines < end)) if end else block

    table = replace(page, grid=replace(page.grid, blocks=blocks)).table()
    roles: dict[str, int | None] = dict.fromkeys(("year", "sex", "age", "code"))
    ignored = set(codes.values())
    for role, (_, by_code) in _ROLES.items():
        if found := [at for at in labels[role] if at in codes]:
            roles[role] = codes[found[0]] if by_code else found[0]
            ignored.add(found[0])
        elif labels[role] and role in ("year", "sex", "age"):
            roles[role] = labels[role][0]
    if (age := roles["age"]) is not None and age in codes:
        table = table.rewritten(lambda rows: _with_plain_age_codes(rows, age, codes[age]))
    counts = {"cases": page.place("Deaths", "Count"), "population": page.place("Population")}
    counts = {kind: place for kind, place in counts.items() if place is not None}
    years = None if roles["year"] is not None else _years(notes)
    said = {"year": str(years[0])} if years and years[0] == years[1] else {}
    if (sex := notes.get("sex", notes.get("gender"))) in ("Male", "Female"):
        said["sex"] = sex
    suppressed, zeros = (_hidden(notes, what, has_totals) for what in ("suppressed", "zero values"))
    known = Published(
        "CDC WONDER",
        frozenset(counts),
        roles | counts,
        ignored=frozenset(ignored),
        parts=frozenset(at for at in codes if _PARTS.fullmatch(names[at])),
        said=said,
        years=years,
        doubts=suppressed if "cases" in counts else (),
        population_doubts=zeros if "cases" in counts else (),
    )
    return table.known_as(known)


def _labels(names: list[str], patterns: tuple[str, ...]) -> list[int]:
    plain = list(enumerate(name.replace("_", " ") for name in names))
    return [at for pattern in patterns for at, name in plain if re.fullmatch(pattern, name)]


def _notes(page: Page) -> tuple[dict[str, str], int, bool]:
    """The query's parameters, the row where they start (or 0), and whether there are totals."""
    texts: list[str] = []
    end, has_totals = 0, False
    for block in page.grid.blocks(page.layout.first_line, len(page.layout.names)):
        first = trimmed(as_text(block.columns[0]))
        has_totals |= pc.index(first, "Total").as_py() >= 0
        start = 0 if end else pc.index(first, _END).as_py()
        if start < 0:
            continue
        end = end or int(block.lines[start])
        # Rows below the notes, as where two exports were pasted together, must not be cut off.
        filled = sum(
            np.array(pc.not_equal(trimmed(as_text(column[start:])), ""), dtype=int)
            for column in block.columns[1:]
        )
        if np.any(filled >= len(block.columns) - 2):
            return {}, 0, has_totals
        texts += map(tidy, first[start : start + _MOST_NOTES].to_pylist())
    notes: dict[str, str] = {}
    name = ""
    for text in texts:
        if found := re.match(r"([\w /-]{3,60}): (.*)", text):
            name = found[1].casefold()
            notes[name] = found[2]
        elif name and text != _END:
            notes[name] += f" {text}"
        else:
            name = ""
    return notes, end, has_totals


def _years(notes: dict[str, str]) -> tuple[int, int] | None:
    """Only a run of whole years."""
    listed = next((notes[name] for name in _YEARS if name in notes), "").split(";")
    if not all(re.fullmatch(r" ?\d{4}( \(provisional\))?", year) for year in listed):
        return None
    years = sorted(int(year.strip()[:4]) for year in listed)
    return (years[0], years[-1]) if years[-1] - years[0] + 1 == len(years) else None


def _hidden(notes: dict[str, str], what: str, has_totals: bool) -> tuple[str, ...]:
    """Totals would show how many suppressed cases are missing, so that no doubt is needed."""
    if notes.get(f"show {what}", "True") == "True" or (has_totals and what == "suppressed"):
        return ()
    lost = "small counts, whose cases" if what == "suppressed" else "no cases, whose people"
    return (
        f"CDC WONDER left out any rows with {lost} are therefore missing. Export it again with "
        f"Show {what.title()} ticked.",
    )


def _with_plain_age_codes(rows: Rows, label: int, code: int) -> Rows:
    """The code of the group '< 1 year' is 1."""
    infants = pc.starts_with(rows.cells(label), "<")
    ones = pc.and_(infants, pc.equal(rows.cells(code), "1"))
    return rows.with_cells(code, pc.if_else(ones, "<1", rows.cells(code)))
