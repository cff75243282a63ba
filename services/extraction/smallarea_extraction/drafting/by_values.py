"""Finds the year, sex and age by their values, where the headings are in another language."""

import re

from smallarea_common.errors import quote
from smallarea_extraction.drafting.entries import Entry
from smallarea_extraction.drafting.questions import Question
from smallarea_extraction.drafting.toml_text import setting
from smallarea_extraction.loading.columns import words_of

_SHAPES = {
    "year": re.compile(r"(19[5-9]|20[0-4])\d"),
    "sex": re.compile(r"[mf]|(fe)?males?|(wo)?men", re.IGNORECASE),
    "age": re.compile(r"\d\d? ?(-|–|to) ?\d\d?|\d{2,3} ?\+|< ?\d\d?|0"),
}
_OF_ANOTHER = re.compile(r"birth|born|\b[dy]ob\b|geb|nac|naiss|nasc|census|size|built|mother")


def roles_by_values(entry: Entry) -> dict[str, int]:
    """Those that the entry lacks, and that the values of just one unused column fit."""
    sample, columns = entry.sample, entry.columns
    if columns.wide or sample.shapes or "age_sex_group" in columns.roles:
        return {}
    found = {}
    for role, shape in _SHAPES.items():
        fitting = [
            column
            for column in columns.unused
            if sample.is_free(column)
            and not _OF_ANOTHER.search(words_of(entry.title(column)))
            and len(values := sample.values(column)) > 1
            and all(map(shape.fullmatch, values))
            and 2 * len(values) <= len(sample.rows)
        ]
        if role not in (*columns.roles, *entry.keys.get("columns", ())) and len(fitting) == 1:
            found[role] = fitting[0]
    return found


def confirm_roles(entry: Entry, guessed: dict[str, int]) -> None:
    roles = {r: entry.title(at) for r, at in guessed.items() if entry.columns.roles.get(r) == at}
    if roles:
        taken = ", ".join(f"{quote(name)} the {role}" for role, name in roles.items())
        written = ", ".join(setting(role, name) for role, name in roles.items())
        text = f"Is {taken}? Only the values say so."
        entry.query(Question(taken, text, f"If not, correct {written} in columns.", {"Yes": {}}))
