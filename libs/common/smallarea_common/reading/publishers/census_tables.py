"""Tables of the American Community Survey and the decennial census, from data.census.gov.

A download has a row of variables' codes, then one of labels such as 'Estimate!!Total:!!Male:'.
The Bureau's API gives the codes alone.
"""

import re
from itertools import pairwise

import pyarrow as pa
import pyarrow.compute as pc

from smallarea_common.errors import SmallAreaError, quote
from smallarea_common.reading.page import Page
from smallarea_common.reading.published import POPULATION, Published
from smallarea_common.reading.publishers.finest_ages import age_group, finest_headings
from smallarea_common.reading.rows import Rows
from smallarea_common.reading.table import Table

_PUBLISHER = "US Census Bureau"
_ID_LABELS = (["Geography"], ["id"], ["Id2"], ["Geographic Identifier"])
_SAYS_NOTHING = {"estimate", "count", "number", "total", "total population", "age", "sex and age"}
_OF_EVERYONE = re.compile(r"B0100[13]|S0101|DP05|DP1_|P(CT)?0*12?[A-I]?[_0]")
_SEX_BY_AGE = re.compile(r"(?:B01001_(\d{3})E?|P12_(\d{3})N|P012(\d{3}))")
_LIMITS = (0, 5, 10, 15, 18, 20, 21, 22, 25, 30, 35, 40, 45, 50, 55, 60, 62, 65, 67, 70, 75, 80, 85)
_AGES = ["", *(f"{low}-{above - 1}" for low, above in pairwise(_LIMITS)), "85+"]
_LINES = ["", "Total", *(f"{sex} {age}" for sex in ("Male", "Female") for age in _AGES)]
_NO_ESTIMATE = pa.array(["-", "N", "(X)", "**", "***", "-666666666", "-999999999"])


def read(page: Page) -> Table | None:
    names = page.layout.names
    if page.keys[0] == "label(grouping)":
        raise SmallAreaError(
            f"{page.name} is data.census.gov's view of a table, which has no ids for its areas. "
            "Download the table as a ZIP instead."
        )
    area = page.place("GEO.id2", "GEO_ID")
    if area is not None and page.below and page.below[0].cells[area : area + 1] in _ID_LABELS:
        table, labels = page.table_below_labels(), page.below[0].cells
        headings = {at: text for at, label in enumerate(labels) if (text := _heading(label))}
        if not any(map(_OF_EVERYONE.match, names)) and len(headings) < 4:
            headings = {}
    elif headings := _numbered_lines(names):
        table = page.table()
    else:
        return None
    headings = finest_headings(headings)
    _refuse_percentages(table, headings)
    roles: dict[str, int | None] = dict.fromkeys(("year", "sex", "age")) if headings else {}
    roles |= {} if area is None else {"area": area}
    if len(headings) == 1:
        roles["population"] = min(headings)
    others = frozenset(range(len(names))) - set(headings)

    def blank_where_no_estimate(rows: Rows) -> Rows:
        for place in others:
            cells = rows.cells(place)
            rows = rows.with_cells(place, pc.if_else(pc.is_in(cells, _NO_ESTIMATE), "", cells))
        return rows

    holds = POPULATION if headings else frozenset()
    wide = headings if len(headings) > 1 else {}
    known = Published(_PUBLISHER, holds, roles, wide, others if headings else _margins(names))
    return table.rewritten(blank_where_no_estimate).known_as(known)


def _margins(names: list[str]) -> frozenset[int]:
    return frozenset(at for at, name in enumerate(names) if re.search(r"\d(P?M|P?[EMN]A)$", name))


def _heading(label: str) -> str | None:
    """'Male 0-4', if the label says nothing but that the column counts some sex and age."""
    said = []
    for part in filter(None, (part.strip(" :") for part in re.split(r"!!|; | - ", label))):
        if part.casefold() in ("male", "female", "male population", "female population"):
            said.append(part.split()[0].title())
        elif "year" in part and (age := age_group(part)):
            said.append(str(age))
        elif part.casefold() not in _SAYS_NOTHING:
            return None
    return (" ".join(said) or "Total") if label.strip() else None


def _numbered_lines(names: list[str]) -> dict[int, str]:
    """The tables of sex by age have had the same 49 lines since 2000."""
    found = {at: _SEX_BY_AGE.fullmatch(name) for at, name in enumerate(names)}
    lines = {at: int("".join(filter(None, one.groups()))) for at, one in found.items() if one}
    whole = set(lines.values()) >= set(range(3, len(_LINES))) - {26}
    return {at: _LINES[line] for at, line in lines.items() if whole and 0 < line < len(_LINES)}


def _refuse_percentages(table: Table, headings: dict[int, str]) -> None:
    """Before 2017, table S0101 gave each age group's share under the label of an estimate."""
    sample = table.sample()
    for place in headings:
        if sample and pc.any(pc.match_substring_regex(sample.cells(place), r"\.[1-9]$")).as_py():
            raise SmallAreaError(
                f"{table.name}: column {quote(table.names[place])} holds percentages, not "
                "numbers of people. Download table B01001 instead."
            )
