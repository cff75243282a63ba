"""Eurostat's downloads: TSV, with a column for each year, and SDMX-CSV, with a row for each."""

import re
from collections.abc import Collection, Iterator
from dataclasses import replace

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from smallarea_common.arrays import Flags
from smallarea_common.errors import listing
from smallarea_common.reading import files
from smallarea_common.reading.cells import Block, Grid, trimmed
from smallarea_common.reading.files import too_large
from smallarea_common.reading.page import Page
from smallarea_common.reading.published import CASES, POPULATION, Published
from smallarea_common.reading.publishers.finest_ages import age_group, finest
from smallarea_common.reading.rows import Rows
from smallarea_common.reading.table import Table

_TSV = re.compile(r"(\w+(?:,\w+)+)\\(?:TIME_PERIOD|time)", re.IGNORECASE)
_ROLES = {"geo": "area", "TIME_PERIOD": "year", "sex": "sex", "age": "age", "icd10": "code"}
_COUNTS = ("NR", "PER", "Number", "Person")
_NO_FIGURE = ":"
_OPEN = ("Y_OPEN", "Open-ended age class")


def read(page: Page) -> Table | None:
    if found := _TSV.fullmatch(page.layout.names[0]):
        page = replace(page, grid=_by_row(page, found[1].lower().split(",")), own_layout=None)
    names = page.layout.names
    if not {"geo", "TIME_PERIOD", "OBS_VALUE"} <= set(names):
        return None
    own = {name: at for at, name in enumerate(names)}
    # The dimensions are in lower case. Labels and flags stand beside them.
    dimensions = [at for name, at in own.items() if re.fullmatch(r"[a-z][a-z\d_]*", name)]
    value = own["OBS_VALUE"]
    table = page.table()
    table = table.rewritten(lambda rows: _plain(rows, dimensions, own.get("icd10"), value))
    if "unit" in own and "unit" not in page.settings.where:
        table = _counts_only(table, own["unit"])
    roles: dict[str, int | None] = {role: own.get(name) for name, role in _ROLES.items()}
    roles |= {"cases": value, "population": value}
    ignored, parts = frozenset(range(len(names))) - set(dimensions), frozenset[int]()
    if "age" in own and "age" not in page.settings.where:
        roles["age"], table = len(names), _finest_ages(table, own, page.settings.ids)
        # Where the oldest single years have been merged, their rows are to be added.
        if set(_OPEN) & {age for rows in table.batches() for age in rows.distinct(own["age"])[0]}:
            parts = frozenset({own["age"]})
        else:
            ignored |= {own["age"]}
    known = Published("Eurostat", _holds(page, own), roles, ignored=ignored, parts=parts)
    return table.known_as(known)


def _holds(page: Page, own: dict[str, int]) -> frozenset[str]:
    """By the code of the data set, which is in the first row of SDMX-CSV and in the file's name."""
    called = " ".join(
        [page.file.name.rpartition("/")[2], *(page.below[0].cells[:2] if page.below else ())]
    )
    if "icd10" in own or re.search(r"magec|demo_r_deaths|hlth_cd", called, re.IGNORECASE):
        return CASES
    return POPULATION if re.search(r"pjan|d2jan|pop", called, re.IGNORECASE) else frozenset()


def _by_row(page: Page, dimensions: list[str]) -> Grid:
    """A TSV file in the form of SDMX-CSV, without its flags."""
    wide = page.table()
    years = pa.array(wide.names[1:])

    def blocks(line: int, width: int) -> Iterator[Block]:
        for rows in wide.batches():
            parts = pc.split_pattern(rows.cells(0), ",")
            if (odd := np.array(pc.list_value_length(parts)) != len(dimensions)).any():
                raise rows.errors(
                    odd, 0, f"does not have the {len(dimensions)} parts of its header"
                )
            row, year = np.divmod(np.arange(len(rows) * len(years)), len(years))
            cells = pa.concat_arrays([rows.cells(at) for at in range(1, len(wide.names))])
            values = pc.replace_substring_regex(trimmed(cells), r"(\d) +[@a-zA-Z]+$", r"\1")
            columns = [pc.list_element(parts, at).take(row) for at in range(len(dimensions))]
            columns += [years.take(year), values.take(year * len(rows) + row)]
            yield Block(columns, rows.lines[row])

    return Grid([], blocks, page.grid.marks, [*dimensions, "TIME_PERIOD", "OBS_VALUE"])


def _plain(rows: Rows, dimensions: list[int], cause: int | None, value: int) -> Rows:
    for place in dimensions:
        texts, codes = rows.distinct(place)
        # One form of the download writes 'F:Females'.
        plain = [re.sub(r"^([A-Z\d_-]+):.*", r"\1", text) for text in texts]
        if place == cause:
            plain = [_cause(text) for text in plain]
        rows = rows if plain == texts else rows.with_texts(place, plain, codes)
    cells = trimmed(rows.cells(value))
    return rows.with_cells(value, pc.replace_substring_regex(cells, "^(:.*)?$", _NO_FIGURE))


def _cause(code: str) -> str:
    if code == "A-R_V-Y":
        return "All causes"
    pair = re.fullmatch(r"([A-Z])(\d\d)_\1(\d\d)", code)
    return code.replace("_", "-") if pair and int(pair[3]) == int(pair[2]) + 1 else code


def _counts_only(table: Table, unit: int) -> Table:
    units = {text for rows in table.batches() for text in rows.distinct(unit)[0]}
    if not (units & set(_COUNTS)) or not (others := sorted(units - set(_COUNTS))):
        return table
    table.warn(f"left out the rows whose unit is {listing(others)}, which are not counts.")
    return table.rewritten(lambda rows: rows.take(np.isin(rows.text(unit), _COUNTS)))


def _finest_ages(table: Table, own: dict[str, int], ids: Collection[str]) -> Table:
    """In each year, the finest age groups among those that the most areas have figures for."""
    keys = [own["TIME_PERIOD"], own["age"]]
    figures: dict[str, dict[str, int]] = {}
    read = 0
    for rows in table.batches():
        if (read := read + len(rows)) > files.MOST_WORKBOOK_CELLS:
            raise too_large(table.name, f"has more than {files.MOST_WORKBOOK_CELLS:,} figures")
        pairs, codes = rows.combinations(keys)
        areas, area_codes = rows.distinct(own["geo"])
        wanted = np.array([area in ids or not len(ids) for area in areas])[area_codes]
        counts = np.bincount(codes, _given(rows, own) & wanted)
        for (year, age), count in zip(pairs, counts, strict=True):
            figures.setdefault(year, {})[age] = figures.get(year, {}).get(age, 0) + int(count)
    labels = {year: _labels(ages) for year, ages in figures.items()}
    unused = {
        age for year, ages in figures.items() for age in ages if ages[age] and not labels[year][age]
    }
    if unused:
        table.warn(
            f"left out ages that overlap others, in some or all years: {listing(sorted(unused))}."
        )

    new = len(table.names)

    def chosen(rows: Rows) -> Rows:
        pairs, codes = rows.combinations(keys)
        ages = [labels[year][age] for year, age in pairs]
        merged = np.array([label != age for label, (_, age) in zip(ages, pairs, strict=True)])
        wanted = (np.array(ages) != "")[codes] & (_given(rows, own) | ~merged[codes])
        return rows.with_texts(new, ages, codes).take(wanted)

    return table.rewritten(chosen, "age group")


def _given(rows: Rows, own: dict[str, int]) -> Flags:
    return np.array(pc.not_equal(rows.cells(own["OBS_VALUE"]), _NO_FIGURE), dtype=bool)


def _labels(figures: dict[str, int]) -> dict[str, str]:
    """Each of a year's ages as it is to be read, or blank if it is to be left out."""
    groups = {text: group for text in figures if (group := age_group(text))}
    labels = {text: text for text in figures}
    if ends := [text for text in _OPEN if text in figures]:
        # Each country ends its single years where it likes, so all those above the first end merge.
        usual = max((figures[text] for text in groups), default=0)
        start = min(
            (
                group.low
                for text, group in groups.items()
                if group.low > 64 and figures[text] < usual
            ),
            default=max((group.low + 1 for group in groups.values()), default=0),
        )
        above = [text for text, group in groups.items() if group.low >= start]
        return labels | dict.fromkeys([*above, *ends], f"{start}+")
    kept = finest({group: figures[text] for text, group in groups.items()})
    return labels | {text: "" for text, group in groups.items() if group not in kept}
