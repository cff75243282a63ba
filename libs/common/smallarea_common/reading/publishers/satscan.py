"""SaTScan's case and population files. They have no header, so only their endings tell them."""

import re
from dataclasses import replace
from pathlib import PurePath

from smallarea_common.reading.header import Layout, is_number
from smallarea_common.reading.page import Page
from smallarea_common.reading.published import CASES, POPULATION, Published
from smallarea_common.reading.rows import Rows
from smallarea_common.reading.table import Table

_TIME = re.compile(r"(1[89]|20)\d\d([-/.]\d\d?){0,2}|(\d\d?[-/.]){1,2}(1[89]|20)\d\d")


def read(page: Page) -> Table | None:
    ending = PurePath(page.file.name.casefold().removesuffix(".gz")).suffix
    lines = [line for line in page.grid.head if line.filled]
    if ending not in (".cas", ".pop") or not lines:
        return None
    names = ["location", "cases"] if ending == ".cas" else ["location", "date", "population"]
    first = lines[0].cells[: lines[0].extent]
    if len(first) < len(names) or not is_number(first[len(names) - 1]):
        return None
    if ending == ".cas" and len(first) > 2 and _TIME.fullmatch(first[2]):
        names.append("date")
    covariates = range(len(names), len(first))
    names += [f"covariate_{number}" for number in range(1, len(covariates) + 1)]
    table = replace(page, own_layout=Layout(names, True, lines[0].number, [])).table()
    if "date" in names:
        table = _with_years(table, names.index("date"))
    holds = CASES if ending == ".cas" else POPULATION
    return table.known_as(Published("SaTScan", holds, {"area": 0}, parts=frozenset(covariates)))


def _with_years(table: Table, place: int) -> Table:
    def plain(rows: Rows) -> Rows:
        texts, codes = rows.distinct(place)
        return rows.with_texts(place, list(map(_year, texts)), codes)

    sample = table.sample()
    if sample and any(len(text) == 2 for text in sample.distinct(place)[0]):
        table.warn("read years of two digits as those of the 1900s, as SaTScan does.")
    return table.rewritten(plain)


def _year(text: str) -> str:
    if re.fullmatch(r"\d\d", text):
        return f"19{text}"
    # Here 2003/04 is a month, and never a financial year.
    return text[:4] if re.fullmatch(r"\d{4}[-/.](0?[1-9]|1[0-2])", text) else text
