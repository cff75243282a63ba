"""The Office for National Statistics: mid-year estimates, and tables from its dataset builder."""

import re

from smallarea_common.reading.page import Page
from smallarea_common.reading.published import POPULATION, Published
from smallarea_common.reading.table import Table

_PUBLISHER = "ONS"
_SEX_AND_AGE = re.compile(r"([mf])(\d\d?)\+?")
_OLDEST = "90"


def read(page: Page) -> Table | None:
    return _estimates(page) or _census_table(page) or _dataset(page)


def _estimates(page: Page) -> Table | None:
    """Single years of age across the sheet: 0 to 90+, or F0 to F90 and M0 to M90."""
    keys = page.keys
    if {"f0", "m0", "m89"} <= set(keys):
        found = {at: _SEX_AND_AGE.fullmatch(name) for at, name in enumerate(keys)}
        headings = {
            at: f"{one[1]} {one[2]}{'+' * (one[2] == _OLDEST)}" for at, one in found.items() if one
        }
        headings |= {at: "Total" for at, name in enumerate(keys) if name in ("total", "allages")}
    elif {"allages", "0", "89", "90+"} <= set(keys):
        headings = {}
    else:
        return None
    titles = " ".join(cell for line in page.layout.skipped for cell in line.filled).casefold()
    holds = frozenset() if re.search("death|cancer|cases", titles) else POPULATION
    return page.table().known_as(Published(_PUBLISHER, holds, headings=headings))


def _census_table(page: Page) -> Table | None:
    """Each label stands beside its code. Sex 1 is female there, so the labels are read."""
    names, value = page.layout.names, page.place("Observation")
    codes = [at for at, name in enumerate(names) if name.removesuffix(" Code") in names[at + 1 :]]
    if value is None or 0 not in codes:
        return None
    roles: dict[str, int | None] = {"area": 0, "population": value}
    for role in ("sex", "age"):
        label = re.compile(rf"{role}( \(\w+\))? \(\d+ categories\)", re.IGNORECASE)
        roles[role] = next((at for at, name in enumerate(names) if label.fullmatch(name)), None)
    ignored = frozenset({1, *codes})
    parts = frozenset(range(len(names))) - ignored - set(roles.values())
    known = Published(_PUBLISHER, POPULATION, roles, ignored=ignored, parts=parts)
    return page.table().known_as(known)


def _dataset(page: Page) -> Table | None:
    """The count is under 'v4_N'. Then come N columns of notes, and a code and a label for each."""
    found = re.fullmatch(r"v4_(\d)", page.layout.names[0].casefold())
    if not found:
        return None
    first = 1 + int(found[1])
    labels = {page.keys[at]: at for at in range(first + 1, len(page.keys), 2)}
    roles = {"year": labels.get("time"), "sex": labels.get("sex"), "cases": 0, "population": 0}
    roles["age"] = labels.get("age", labels.get("agegroups"))
    if "geography" in labels:
        roles["area"] = labels.pop("geography") - 1
    ignored = frozenset(range(len(page.keys))) - set(labels.values())
    return page.table().known_as(Published(_PUBLISHER, roles=roles, ignored=ignored))
