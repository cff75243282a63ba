"""Finds a table's column of counts where its name does not tell."""

import math
import re
from collections.abc import Sequence

from smallarea_common.column_names import Holds, held
from smallarea_common.errors import SmallAreaError, quote
from smallarea_extraction.drafting.entries import Entry
from smallarea_extraction.drafting.measures import measures
from smallarea_extraction.drafting.questions import Keys, Question
from smallarea_extraction.drafting.toml_text import setting
from smallarea_extraction.loading.columns import words_of

_NUMBER = r" ?(id|no|nr|num|number|ref|key)\b"
_PATIENT = re.compile(
    rf"\b(patient|person|case|registration|tumou?r|episode|hospital|nhs){_NUMBER}|\b(mrn|ssn)\b"
)
_NOT_A_COUNT = re.compile(
    rf"{_PATIENT.pattern}|\b(record|row|serial){_NUMBER}"
    r"|\b(postcode|zip|stage|grade|morphology|quintile|decile|race|month|week|quarter)\b"
)
_BIRTH = re.compile(r"\b(dob|date of birth|birth ?date)\b")
_AT_RISK = re.compile(r"pop|risk|\bbir|einwohner|habitant")
_MOST_CASES_A_PERSON = 0.2
_MOST_OFFERED = 6
_EACH_ROW = "Each row is one case"


def cases_and_people(people: Entry, cases: Entry) -> tuple[int, int] | None:
    """Two columns such as 'y' and 'n', of which one is always a small part of the other."""
    sample = people.sample
    if people.columns.wide or (
        None not in (people.count, cases.count) and people.count != cases.count
    ):
        return None
    spare = [
        column
        for column in measures(cases)
        if column != people.count and sample.is_numeric(column) and _may_count(cases, column)
    ]
    # Only a count of cases is named so plainly that it cannot be the people.
    named_cases = cases.count if cases.count != people.count else None
    wholes = [people.count] if people.count is not None else spare
    parts = spare if named_cases is None else [named_cases]
    parts = [part for part in parts if part == named_cases or _like_cases(cases, part)]
    if (named_cases is not None or sample.shapes) and sample.said.holds != "cases and population":
        wholes = [one for one in wholes if _AT_RISK.search(words_of(cases.title(one)))]
    for whole in wholes:
        totals = sample.numbers(whole)
        for part in parts:
            counts = sample.numbers(part)
            fits = (
                counts <= totals
            ).all() and 0 < counts.sum() < _MOST_CASES_A_PERSON * totals.sum()
            if part != whole and fits and totals.mean() > 50:
                return part, whole
    return None


def settle_count(entry: Entry, taken: Sequence[int | None]) -> None:
    """`taken` are the counts of the file's other tables."""
    if entry.columns.wide or entry.count is not None:
        return
    sample = entry.sample
    numeric = [
        column
        for column in reversed(measures(entry))
        if column not in taken and sample.has_numbers(column) and len(sample.values(column)) > 1
    ]
    hoped = Holds.OBSERVED if entry.kind == "cases" else Holds.POPULATION
    numeric.sort(key=lambda column: held(entry.title(column)) is not hoped)
    if entry.kind == "cases":
        _count_cases(entry, [entry.title(one) for one in numeric if _may_count(entry, one)])
    elif numeric:
        names = [entry.title(column) for column in numeric[:_MOST_OFFERED]]
        choices: dict[str, Keys] = {name: {"columns": {"count": name}} for name in names}
        settle = f"The draft has {setting('count', names[0])} in columns. Correct it if need be."
        text = "Which column is the number of people?"
        entry.query(Question("people", text, settle, choices, choices[names[0]]))
    else:
        raise SmallAreaError("It has no column for the number of people.")


def _count_cases(entry: Entry, names: list[str]) -> None:
    each: Keys = {"one_row_per_case": True}
    listed = _rows_repeat(entry) or "morphology" in entry.columns.further
    said = entry.keys.get("columns", {}).get("count") is False
    if said or _names_patients(entry) or not (names or _fills_a_grid(entry)):
        entry.change(each)
        return
    if not names:
        text = "It is laid out like a table of counts, but has none. Is each row one case?"
        settle = "If not, add the counts in a column called cases, and remove one_row_per_case."
        entry.query(Question("cases", text, settle, {_EACH_ROW: each}, each))
        return
    counted: dict[str, Keys] = {
        f"{quote(name)} is the number of cases": {"columns": {"count": name}}
        for name in names[:_MOST_OFFERED]
    }
    # A column of two values is more often a flag than a count.
    flag = len(entry.sample.values(entry.sample.table.names.index(names[0]))) == 2
    if not (listed or flag):
        assumed = next(iter(counted.values()))
        text = f"Is {quote(names[0])} the number of cases?"
        settle = (
            "If each row is one case, remove count from columns and add one_row_per_case = true."
        )
    else:
        assumed = each
        text = "It has no column that is called a count. Is each row one case?"
        count = setting("count", names[0])
        settle = (
            f"If {quote(names[0])} counts them, remove one_row_per_case and add {count} to columns."
        )
    entry.query(Question("cases", text, settle, counted | {_EACH_ROW: each}, assumed))


def _like_cases(entry: Entry, column: int) -> bool:
    """Whole numbers that are no labels of the area, and no strata."""
    sample, keys = entry.sample, [p for r, p in entry.columns.roles.items() if r != "count"]
    area = entry.columns.roles.get("area")
    values = sample.values(column)
    if area is None or len(values) < 3 or not all(map(str.isdecimal, values)):
        return False
    if sample.tell_rows_apart([area]):
        return not sample.tell_rows_apart([column]) or len(sample.rows) < 20
    # Each value of a stratum comes once in every cell.
    full = sample.distinct_rows([*keys, column]) > 0.9 * sample.distinct_rows(keys) * len(values)
    return not full and not sample.decide([area], column)


def _rows_repeat(entry: Entry) -> bool:
    """As they do in no table of counts. Nor has that a row for each address."""
    columns = entry.columns
    keys = [*columns.roles.values(), *columns.codes, *columns.further.values()]
    return "area" not in columns.roles or not entry.sample.tell_rows_apart(keys)


def _fills_a_grid(entry: Entry) -> bool:
    """Whether nearly every area, year, sex and age has just one row, as no list of cases has."""
    sample = entry.sample
    cells = math.prod(len(sample.values(column)) for column in entry.columns.roles.values())
    return not _rows_repeat(entry) and len(sample.rows) >= 0.9 * cells


def _names_patients(entry: Entry) -> bool:
    """Whether each row has a patient's own number, or a date of birth."""
    sample = entry.sample
    return any(
        _BIRTH.search(words := words_of(entry.title(column)))
        or (_PATIENT.search(words) and 2 * len(sample.values(column)) > len(sample.rows))
        for column in entry.columns.unused
    )


def _may_count(entry: Entry, column: int) -> bool:
    """Not if its name says otherwise, nor if its values all differ and run like serial numbers."""
    if _NOT_A_COUNT.search(words_of(entry.title(column))):
        return False
    values, rows = entry.sample.values(column), len(entry.sample.rows)
    if len(values) < max(20, 0.9 * rows) or not all(map(str.isdecimal, values)):
        return True
    numbers = [float(value) for value in values]
    return max(numbers) - min(numbers) >= 1.2 * rows and min(map(len, values)) < 6
