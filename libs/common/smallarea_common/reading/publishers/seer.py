"""SEER's US population files: fixed columns and no header (seer.cancer.gov/popdata/popdic.html)."""

import re
from dataclasses import dataclass, replace
from itertools import pairwise

import pyarrow.compute as pc

from smallarea_common.reading.fixed_width import fixed_grid
from smallarea_common.reading.page import Page
from smallarea_common.reading.published import POPULATION, Published
from smallarea_common.reading.rows import Rows
from smallarea_common.reading.table import Table


@dataclass(frozen=True)
class _Record:
    pattern: str
    spans: dict[str, str]
    implied_decimals: int = 0


_COUNTY = {
    "year": "1-4", "state": "5-6", "fips": "7-11", "race": "14", "origin": "15", "sex": "16",
    "age": "17-18",
}  # fmt: skip
_TRACT = {"year": "1-4", "state": "5-6", "fips": "7-17", "race": "18", "sex": "19", "age": "20-21"}
_START = r"(?:19|20)\d\d[A-Z]{2}\d{5}"
_RECORDS = (
    _Record(_START + r"[\d ]{2}\d{13} *", _COUNTY | {"population": "19-26"}),
    _Record(_START + r"[\d ]{2}\d{13}\.\d *", _COUNTY | {"population": "19-28"}),
    _Record(_START + r"\d{19} *", _TRACT | {"population": "22-30"}, implied_decimals=4),
)
_LOWER_LIMITS = (0, 1, *range(5, 95, 5))
_OPEN_AGES = (85, 90)


def read(page: Page) -> Table | None:
    first = next((" ".join(line.filled) for line in page.grid.head if line.filled), "")
    # Where the registry's two characters are blank, they were taken for a separator.
    first = re.sub(" +", "  ", first)
    record = next((one for one in _RECORDS if re.fullmatch(one.pattern, first)), None)
    if record is None:
        return None
    grid = fixed_grid(page.file, record.spans, None, page.warnings, record.pattern)
    table = replace(page, grid=grid).table()
    names = list(record.spans)
    age, people = names.index("age"), names.index("population")
    oldest = max(int(code) for code in next(table.batches()).distinct(age)[0] if code != "99")
    labels, doubts = _age_labels(oldest, "single" in page.file.name.casefold())

    def plain(rows: Rows) -> Rows:
        rows = rows.with_texts(age, *rows.parsed(age, lambda code: _label(labels, code)))
        if places := record.implied_decimals:
            digits = rf"(\d{{{places}}})$"
            rows = rows.with_cells(
                people, pc.replace_substring_regex(rows.cells(people), digits, r".\1")
            )
        return rows

    parts = frozenset(names.index(name) for name in ("race", "origin") if name in names)
    roles = {"area": names.index("fips"), "age": age, "population": people}
    ignored = frozenset({names.index("state")})
    return table.rewritten(plain).known_as(
        Published("SEER", POPULATION, roles, ignored=ignored, parts=parts, doubts=doubts)
    )


def _age_labels(oldest: int, called_single: bool) -> tuple[list[str], tuple[str, ...]]:
    """Files have 19 groups, 20 groups or single years, which only the highest code tells apart."""
    if called_single or oldest >= len(_LOWER_LIMITS):
        last = oldest if oldest in _OPEN_AGES else max(oldest, _OPEN_AGES[-1])
        return [*map(str, range(last)), f"{last}+"], ()
    limits = _LOWER_LIMITS if oldest == len(_LOWER_LIMITS) - 1 else _LOWER_LIMITS[:-1]
    labels = [f"{low}-{above - 1}" for low, above in pairwise(limits)]
    doubt = (
        f"its ages stop at {oldest}, and were read as SEER's age groups. If they are single years, "
        "put 'singleages' in the file's name."
    )
    return [*labels, f"{limits[-1]}+"], (doubt,) * (oldest < len(limits) - 1)


def _label(labels: list[str], code: str) -> str:
    if code == "99":
        return "unknown"
    if int(code) >= len(labels):
        raise ValueError(f"is above the highest age code of the first rows, {len(labels) - 1}")
    return labels[int(code)]
