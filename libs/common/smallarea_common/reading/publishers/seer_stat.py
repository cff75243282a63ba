"""Tables exported from SEER*Stat, and those of United States Cancer Statistics (USCS).

Both have cases beside their population, and may put a period such as 2016-2020 among the years.
"""

import re
from dataclasses import replace

import numpy as np

from smallarea_common.errors import listing
from smallarea_common.reading.page import Page
from smallarea_common.reading.published import Published
from smallarea_common.reading.rows import Rows
from smallarea_common.reading.table import Table

_SEER_STAT = re.compile(r"(age|race|site|origin|causeofdeath)recode.*|statecounty")
_PERIOD = re.compile(r"((?:19|20)\d\d) ?[-–] ?((?:19|20)\d\d)")


def read(page: Page) -> Table | None:
    uscs = {"eventtype", "site"} <= set(page.keys)
    count = page.place("Count")
    if count is None or not (uscs or any(map(_SEER_STAT.fullmatch, page.keys))):
        return None
    counts = {"cases": count, "population": page.place("Population", "Pop")}
    roles: dict[str, int | None] = {kind: at for kind, at in counts.items() if at is not None}
    known = Published("USCS" if uscs else "SEER*Stat", frozenset(roles))
    ages = [at for at, name in enumerate(page.keys) if name.startswith("agerecode")]
    year = page.place("Year of diagnosis", "Year of death", "Year")
    found = {"area": page.place("State-county"), "year": year, "age": ages[0] if ages else None}
    roles |= {role: at for role, at in found.items() if at is not None}
    table = page.table().known_as(replace(known, roles=roles))
    return table if year is None else _without_periods(table, year, page)


def _without_periods(table: Table, place: int, page: Page) -> Table:
    """A period beside single years repeats their cases. One by itself is the table's years."""
    labels = {text for rows in table.batches() for text in rows.distinct(place)[0]}
    labels &= set(page.settings.where.get(page.keys[place], labels))
    periods = {text: found for text in sorted(labels) if (found := _PERIOD.fullmatch(text))}
    if not periods:
        return table
    if len(labels) == 1:
        (period,) = periods.values()
        known = table.published
        roles, years = {**known.roles, "year": None}, (int(period[1]), int(period[2]))
        return table.known_as(replace(known, roles=roles, years=years))
    if not any(label.isdecimal() for label in labels):
        return table

    def single_years(rows: Rows) -> Rows:
        texts, codes = rows.distinct(place)
        return rows.take(np.array([text not in periods for text in texts])[codes])

    table.warn(f"left out the rows of {listing(periods)}, since it has single years too.")
    return table.rewritten(single_years)
