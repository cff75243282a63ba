"""Nomis, the ONS's service for census and labour figures: downloads, bulk files and its API."""

import re
from collections.abc import Callable

import numpy as np

from smallarea_common.errors import listing
from smallarea_common.reading.page import Page
from smallarea_common.reading.published import POPULATION, Published
from smallarea_common.reading.publishers.finest_ages import age_group, finest, finest_headings
from smallarea_common.reading.rows import Rows
from smallarea_common.reading.table import Table
from smallarea_common.reading.wide import read_heading, wide_columns

_TITLES = {"date": "year", "gender": "sex", "sex": "sex", "age": "age"}
_EVERYONE = re.compile(r"(total|all (categories|persons|people|usual residents|ages))\b.*", re.I)
_DIMENSIONS = {"sex": r"(c\d*_)?(sex|gender)(_\d+)?_name", "age": r"(c\d*_)?age(_\d+)?_name"}


def read(page: Page) -> Table | None:
    return _download(page) or _bulk(page) or _from_api(page)


def _download(page: Page) -> Table | None:
    """Lines such as 'Gender :', 'Male' stand above each block."""
    pairs = [line.filled for line in page.layout.skipped if len(line.filled) == 2]
    said = {name.strip(" :").casefold(): value for name, value in pairs}
    if not said.keys() & _TITLES.keys():
        return None
    titles = " ".join(cell for line in page.layout.skipped for cell in line.filled).casefold()
    area = page.place("mnemonic")
    if area is None and "nomis" not in titles and not any(name.endswith(" :") for name, _ in pairs):
        return None
    said = {_TITLES.get(name, name): _plain(value) for name, value in said.items()}
    if not re.fullmatch(r"(19|20)\d\d", said.get("year", "2000")):
        said["date"] = said.pop("year")
    columns = wide_columns(dict(enumerate(page.layout.names)))
    every = {column.position: page.layout.names[column.position] for column in columns}
    headings = finest_headings(every)
    holds = POPULATION if "population" in titles and "death" not in titles else frozenset()
    ignored = frozenset(every.keys() - headings.keys())
    roles = {} if area is None else {"area": area}
    *_, last = named = [at for at, name in enumerate(page.layout.names) if name]
    if len(named) == 2 + (area is not None) and (
        only := read_heading(last, page.layout.names[last])
    ):
        # Its one column of counts is headed by a year, a sex or an age.
        roles |= {"cases": last, "population": last}
        heading = {"year": only.year, "sex": only.sex and only.sex.name.title(), "age": only.age}
        said |= {what: str(value) for what, value in heading.items() if value}
    years = (int(said["year"]), int(said["year"])) if "year" in said else None
    known = Published("Nomis", holds, roles, headings, ignored, said=said, years=years)
    return page.table().known_as(known)


def _plain(value: str) -> str:
    return "Total" if _EVERYONE.fullmatch(value) else value


def _bulk(page: Page) -> Table | None:
    """Its columns are called like 'Sex: Male; Age: Aged 5 to 9 years; measures: Value'."""
    area = page.place("geography code")
    if area is None or page.place("date") is None:
        return None
    found = {at: text for at, name in enumerate(page.layout.names) if (text := _heading(name))}
    headings = finest_headings(found)
    if len(headings) < 2:
        return None
    # A census serves for every year, as a table without years does.
    roles = {"area": area, "year": None, "sex": None, "age": None}
    known = Published("Nomis", POPULATION, roles, headings, frozenset(range(len(page.keys))))
    return page.table().known_as(known)


def _heading(name: str) -> str | None:
    said = []
    for part in name.split("; "):
        what, _, value = part.partition(": ")
        if what.casefold() == "measures" and value == "Value":
            continue
        if _EVERYONE.fullmatch(value):
            said.append("Total")
        elif what.casefold().startswith("sex") and re.fullmatch("(Male|Female)s?", value):
            said.append(value)
        elif what.casefold().startswith("age") and (age := age_group(value)):
            said.append(str(age))
        else:
            return None
    return " ".join(said)


def _from_api(page: Page) -> Table | None:
    """Each dimension has columns for its number, name, code, type and order. The names are read."""
    area, value = page.place("GEOGRAPHY_CODE"), page.place("OBS_VALUE")
    if area is None or value is None:
        return None
    names = [name.casefold() for name in page.layout.names]
    roles = {"area": area, "year": page.place("DATE_NAME", "DATE")}
    for role, pattern in _DIMENSIONS.items():
        roles[role] = next((at for at, n in enumerate(names) if re.fullmatch(pattern, n)), None)
    labels = {at for at, name in enumerate(names) if re.fullmatch(r"(?!obs_|geo).*_name", name)}
    table = page.table()
    if (measure := page.place("MEASURES_NAME")) is not None:
        table = _keeping(table, page, measure, lambda texts: texts & {"Value"} or texts)
    if (age := roles["age"]) is not None:
        table = _keeping(table, page, age, _finest_ages)
    roles |= {"cases": value, "population": value}
    ignored = frozenset(range(len(names))) - labels
    return table.known_as(Published("Nomis", roles=roles, ignored=ignored))


def _finest_ages(texts: set[str]) -> set[str]:
    groups = {text: group for text in texts if (group := age_group(text))}
    kept = finest(dict.fromkeys(groups.values(), 1))
    # Two labels, such as 'Age 0' and 'Aged under 1 year', may be of one group.
    return (texts - set(groups)) | set(
        {g: t for t, g in sorted(groups.items()) if g in kept}.values()
    )


def _keeping(table: Table, page: Page, place: int, choose: Callable[[set[str]], set[str]]) -> Table:
    if page.keys[place] in page.settings.where:
        return table
    present = {text for rows in table.batches() for text in rows.distinct(place)[0]}
    kept = choose(present)
    if kept == present:
        return table

    def chosen(rows: Rows) -> Rows:
        texts, codes = rows.distinct(place)
        return rows.take(np.array([text in kept for text in texts])[codes])

    table.warn(f"left out the rows of {listing(sorted(present - kept))}, which repeat others.")
    return table.rewritten(chosen)
