"""The US Census Bureau's population estimates, such as cc-est2023-alldata.csv.

The files number their age groups and their dates. Some dates are the census and the base of the
estimates, on 1 April. Only the estimates for 1 July are read. Each file's layout is published
beside it, at www2.census.gov/programs-surveys/popest/technical-documentation/file-layouts.
"""

import re
from collections.abc import Callable
from dataclasses import replace

import numpy as np

from smallarea_common.errors import SmallAreaError
from smallarea_common.reading.page import Page
from smallarea_common.reading.published import POPULATION, Published
from smallarea_common.reading.rows import Rows
from smallarea_common.reading.table import Table

_SEXES = {
    "totpop": "Total", "totmale": "Male", "totfemale": "Female",
    "popestimate": "Total", "popestmale": "Male", "popestfem": "Female",
}  # fmt: skip
_FIVE_YEARS = [*(f"{low}-{low + 4}" for low in range(0, 85, 5)), "85+"]
_GROUPS = dict(enumerate(["Total", *_FIVE_YEARS]))
_GROUPS_WITH_INFANTS = dict(enumerate(["0", "1-4", *_FIVE_YEARS[1:]])) | {99: "Total"}
_VINTAGE = re.compile(r"est(20\d\d|00)(int)?", re.IGNORECASE)
_YEAR_COLUMN = re.compile(r"popest(?:imate)?((?:19|20)\d\d)(?:civ)?")
_REWORKED = {"agegroup", "ageband", "agerange", "gender"}
"""The Bureau has no such columns, so its layout does not explain a file that has one."""
_MOST_DATES_SINCE_2020 = 8
"""Files of the decades before have 12 or more, but for their early vintages."""


def read(page: Page) -> Table | None:
    keys = page.keys
    if "state" not in keys or "place" in keys or not {"sumlev", "stname"} & set(keys):
        return None
    if _REWORKED.intersection(keys):
        return None
    years = {at: y[1] for at, name in enumerate(keys) if (y := _YEAR_COLUMN.fullmatch(name))}
    headings = years or _headings(keys)
    if not headings:
        return None
    table = page.table()
    if (first := next(table.batches(), None)) is None:
        return table
    own = {name: at for at, name in enumerate(keys)}
    roles: dict[str, int | None] = {"year": None, "sex": own.get("sex"), "age": own.get("age")}
    doubts: tuple[str, ...] = ()
    infants = "agegrp" in own and "99" in _codes(first, own["agegrp"])
    if "year" in own and not years:
        codes = {int(text) for text in _codes(first, own["year"]) if text.isdecimal()}
        roles["year"] = own["year"]
        if codes and max(codes) < 100:
            dates, doubts = _dates(page, codes, infants)
            roles["year"], table = len(table.names), _with_years(table, own["year"], dates)
    if "agegrp" in own and all(map(str.isdecimal, _codes(first, own["agegrp"]))):
        groups, place = _GROUPS_WITH_INFANTS if infants else _GROUPS, own["agegrp"]
        roles["age"] = len(table.names)
        table = table.with_column("age group", lambda rows: rows.parsed(place, _of(groups)))
    elif "agegrp" in own:
        roles["age"] = own["agegrp"]
    for name, total in {"sex": "0", "origin": "0", "race": "0", "age": "999"}.items():
        if name in own and name not in page.settings.where:
            table = table.rewritten(_renaming(own[name], {total: "Total", "85": "85+"}))
    split = frozenset(own[name] for name in ("origin", "race") if name in own)
    if len(headings) == 1 and not years:
        roles["population"], headings = min(headings), {}
    known = Published("US Census Bureau", POPULATION, roles, headings, doubts=doubts)
    # In the files of five races, a person of two races is in both.
    parts = frozenset() if "alldata5" in page.file.name.casefold() else split
    ignored = frozenset(range(len(keys))) - split
    return table.known_as(replace(known, ignored=ignored, parts=parts))


def _codes(rows: Rows, place: int) -> list[str]:
    return [text.removesuffix(".0") for text in rows.distinct(place)[0] if text]


def _headings(keys: list[str]) -> dict[int, str]:
    headings = {at: _SEXES[name] for at, name in enumerate(keys) if name in _SEXES}
    for group in _FIVE_YEARS:
        digits = group.replace("-", "").replace("+", "plus")
        for ending, sex in (("male", "Male"), ("fem", "Female")):
            if (name := f"age{digits}{ending}") in keys:
                headings[keys.index(name)] = f"{sex} {group}"
    return headings


def _dates(page: Page, codes: set[int], infants: bool) -> tuple[dict[int, str], tuple[str, ...]]:
    """The year of each code of YEAR, blank for a date in April; and any doubt."""
    named = _VINTAGE.search(page.file.name.replace("\\", "/").rpartition("/")[2])
    vintage = page.settings.vintage
    if named and not vintage:
        vintage = 2010 if named[1] == "00" else int(named[1])
    between_censuses = infants or bool(named and named[2])
    doubts: tuple[str, ...] = ()
    if infants:
        vintage = 2010
    elif not vintage:
        vintage = 2029 if max(codes) <= _MOST_DATES_SINCE_2020 else 2019
    start = (vintage - 1) // 10 * 10
    if between_censuses:
        years = ["", *range(start, start + 10), "", start + 10]
    elif start >= 2020:
        years = ["", *range(start, start + 11)]
    else:
        # One edition of the vintage of 2020 has an estimate for census day too.
        years = ["", "", *range(start, start + 10), *[""] * (max(codes) == 14), start + 10]
    dates = {code: str(year) for code, year in enumerate(years, 1)}
    read = [code for code in sorted(codes) if dates.get(code)]
    if not read:
        raise SmallAreaError(
            f"{page.name} has no estimates for 1 July: by its vintage, its values of YEAR stand "
            "for a census or for the base of the estimates. Use the whole file, or set vintage."
        )
    if not (page.settings.vintage or named or infants) and codes != {2}:
        doubts = (
            f"its name does not give its vintage, so YEAR {read[0]} was taken for 1 July "
            f"{dates[read[0]]}. Say which it is, as with vintage = 2023 for cc-est2023.",
        )
    return dates, doubts


def _with_years(table: Table, place: int, dates: dict[int, str]) -> Table:
    new = len(table.names)

    def july_only(rows: Rows) -> Rows:
        years, codes = rows.parsed(place, _of(dates))
        return rows.with_texts(new, years, codes).take(np.array(years)[codes] != "")

    code, year = next((code, year) for code, year in dates.items() if year)
    table.warn(f"read YEAR {code} as {year}, and so on, without any rows of a census or a base.")
    return table.rewritten(july_only, "calendar year")


def _of(labels: dict[int, str]) -> Callable[[str], str]:
    def label(code: str) -> str:
        code = code.removesuffix(".0")
        if not code.isdecimal() or int(code) not in labels:
            raise ValueError("is not one of the codes of the Census Bureau's layout for this file")
        return labels[int(code)]

    return label


def _renaming(place: int, names: dict[str, str]) -> Callable[[Rows], Rows]:
    def step(rows: Rows) -> Rows:
        texts, codes = rows.distinct(place)
        return rows.with_texts(place, [names.get(text, text) for text in texts], codes)

    return step
