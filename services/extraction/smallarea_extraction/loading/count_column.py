"""Checks that a table has its column of counts, or that each of its rows is one case."""

import re

import numpy as np

from smallarea_common.dataset.definition import CaseSpec, PopulationSpec
from smallarea_common.errors import listing, quote
from smallarea_common.reading import Rows, Table
from smallarea_common.reading.header import is_number
from smallarea_extraction.loading.columns import (
    Columns,
    missing_column,
    words_of,
)
from smallarea_extraction.loading.notes import Notes

_COUNT_WORDS = re.compile(
    r"\b(n|num|number|counts?|cases|deaths|obs|observed|totals?|sum|freq|events|admissions)\b"
)
_ID_WORDS = re.compile(r"\b(id|ref|serial|row|index|record|patient|nhs)\b|\bcase (no|num)")
_OTHER_WORDS = re.compile(
    r"\b(zip|postcode|lat|latitude|lon|long|longitude|x|y|easting|northing|month|week|day|dob|birth"
    r"|year|date|age|stage|grade|morphology|histology|quintile|decile|race|ethnicity|code)\b"
)


def check_count(
    spec: PopulationSpec | CaseSpec, table: Table, sample: Rows, columns: Columns, notes: Notes
) -> None:
    unused = [table.names[place] for place in columns.unused if table.names[place]]
    if columns.wide:
        figures = [c for c in columns.unused if any(map(is_number, sample.distinct(c)[0][:50]))]
        if numbered := [table.names[c] for c in figures if re.search(r"\d", table.names[c])]:
            notes.warn(f"read it in wide form, without columns {listing(numbered)}.")
    elif "count" in columns.roles:
        return
    elif isinstance(spec, PopulationSpec):
        raise missing_column(table, "count", "the number of people")
    elif spec.one_row_per_case:
        return
    elif likely := [c for c in columns.unused if _like_a_count(table.names[c], c, sample, columns)]:
        name = table.names[likely[0]]
        raise notes.refusal(
            f"column {quote(name)} may be the number of cases. If it is, set columns = "
            f'{{ count = "{name[:60]}" }}. If each row is one case, set one_row_per_case = true.'
        )
    else:
        rest = f" Its unused columns are {listing(unused)}." if unused else ""
        notes.warn(f"there is no column of counts, so each row is one case.{rest}")


def _like_a_count(name: str, place: int, sample: Rows, columns: Columns) -> bool:
    words = words_of(name)
    if not name or _ID_WORDS.search(words):
        return False
    if _COUNT_WORDS.search(words):
        return True
    texts = sample.distinct(place)[0]
    numbers = [text for text in texts if re.fullmatch(r"\d[\d., ]*", text)]
    if _OTHER_WORDS.search(words) or 2 * len(numbers) < len(texts):
        return False
    if len(texts) == len(sample) > 20 and (
        len(set(map(len, texts))) == 1 or texts[-1] == str(len(texts))
    ):
        return False
    # A list of cases repeats an area, age and sex sooner or later. A table of counts does not.
    keys = [*columns.roles.values(), *columns.codes, *columns.named.values()]
    cells = np.unique([sample.distinct(column)[1] for column in keys], axis=1).shape[1]
    return bool(cells == len(sample) or "0" in texts)
