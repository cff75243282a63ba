"""What the first rows of a table of counts show that a load would stop at, or doubt."""

import re
from contextlib import suppress

import numpy as np
import pyarrow as pa

from smallarea_common.errors import SmallAreaError, quote
from smallarea_common.reading.numerals import suppressed
from smallarea_common.reading.values import AgeRange, parse_age
from smallarea_common.spans import year_spans
from smallarea_extraction.drafting.entries import Entry
from smallarea_extraction.drafting.questions import Keys, Question
from smallarea_extraction.drafting.toml_text import setting
from smallarea_extraction.loading.age_numbers import group_numbers
from smallarea_extraction.loading.cells import is_total
from smallarea_extraction.loading.splits import Labelled, Objection, objections

_MOST_COLUMNS = 40
_MOST_OFFERED = 6
_FIVE_YEARS = list(range(0, 105, 5))
_RIF_AGES = [0, 1, 2, 3, 4, *range(5, 90, 5)]
_LIMITS = "0, 15, 45, 65"


def ask_about_counts(entry: Entry, *, beside_cases: bool = False) -> None:
    people = entry.population or entry
    # Cases of children are common. A population of them is rare enough to ask about.
    if _age_numbers(people) and (ages := _age_numbers(entry)):
        _ask_age_numbers(entry, ages)
    if entry is people and "age_sex_group" in entry.columns.roles:
        _ask_rif_ages(entry)
    if entry.kind == "cases" and entry.count is not None:
        _ask_suppressed(entry, entry.count)
    # A population that stands beside its cases is repeated on the row of each cause.
    if entry.count is not None and not beside_cases:
        for objection in _added_rows(entry, entry.count, people.names_under("strata")):
            _ask_added_rows(entry, objection)


def ask_about_years(people: Entry, cases: list[Entry]) -> None:
    """Cases can be studied only in the years that have a population."""
    lacking = {year for one in cases for year in one.years} - people.years
    if people.years and (later := sorted(year for year in lacking if year > min(people.years))):
        people.query(
            Question(
                "years",
                f"It has no estimates for {year_spans(later)}, when there are cases. Should they "
                "be filled in, along straight lines between its years and level after the last?",
                'The draft does not fill them. To do so, add between_years = "linear".',
                {"Fill them in": {"between_years": "linear"}, "Leave those years out": {}},
            )
        )


def _age_numbers(entry: Entry) -> list[int]:
    if (column := entry.columns.roles.get("age")) is None:
        return []
    labels = []
    for text in entry.sample.values(column):
        with suppress(ValueError):
            labels.append(parse_age(text))
    return group_numbers([label for label in labels if isinstance(label, AgeRange)])


def _ask_age_numbers(entry: Entry, ages: list[int]) -> None:
    # Cases may lack the youngest and the oldest groups, which their population has.
    span = _age_numbers(entry.population or entry)
    first = min(span[0], 1)
    size = span[-1] - first + 1

    def groups(limits: list[int]) -> Keys:
        return {"ages_are": f"groups_from_{first}", "age_groups": limits}

    usual = {"0, 1–4, 5–9": [0, 1, *_FIVE_YEARS[1:]][:size], "0–4, 5–9": _FIVE_YEARS[:size]}
    usual["0, 1, 2, 3, 4, 5–9"] = _RIF_AGES if size == len(_RIF_AGES) else []
    # Most lists end at 85 and over.
    fitting = sorted(usual.items(), key=lambda one: abs(max(one[1], default=0) - 85))
    choices = {
        f"Groups: {start} … {limits[-1]} and over": groups(limits)
        for start, limits in fitting
        if len(limits) == size > 3
    }
    likeliest = next(iter(choices.values()), groups([0, 15, 45, 65][:size]))
    name = quote(entry.title(entry.columns.roles["age"]))
    entry.query(
        Question(
            "ages",
            f"Column {name} seems to number the age groups, since it runs only from {ages[0]} to "
            f"{ages[-1]}. What are its ages?",
            f"If it does, add {setting('ages_are', likeliest['ages_are'])} and each group's "
            f"lower limit, as in {setting('age_groups', likeliest['age_groups'])}. If they are "
            'years of age, add ages_are = "years".',
            choices | {"Years of age": {"ages_are": "years"}},
            example=_LIMITS,
            typed=lambda text: groups(_lower_limits(text)),
        )
    )


def _ask_rif_ages(entry: Entry) -> None:
    usual: Keys = {"age_groups": _RIF_AGES}
    entry.query(
        Question(
            "age groups",
            "Are its age groups the RIF's usual ones: 0, 1, 2, 3, 4, 5–9 … 85 and over?",
            f"If not, give each group's lower limit, as in age_groups = [{_LIMITS}].",
            {"Yes": usual},
            usual,
            _LIMITS,
            lambda text: {"age_groups": _lower_limits(text)},
        )
    )


def _lower_limits(text: str) -> list[int]:
    limits = [int(part) for part in re.split(r"[\s,;]+", text.strip("[]+ "))]
    if limits != sorted(set(limits)) or not 0 <= limits[0] <= limits[-1] <= 120:
        raise ValueError
    return limits


def _ask_suppressed(entry: Entry, column: int) -> None:
    texts, codes = entry.sample.rows.distinct(column)
    marks = suppressed(pa.array(texts, pa.string()))
    # A single mark is no policy of the publisher's, and the check names its row.
    if marks[codes].sum() > 1:
        entry.query(
            Question(
                "suppressed",
                f"Some of its counts are withheld, and written as {quote(texts[marks.argmax()])}. "
                "Without them, the areas with few cases will seem to have fewer still.",
                'Ask for the true counts, or to go on without them add suppressed = "leave_out".',
                {"Go on without those cases": {"suppressed": "leave_out"}},
            )
        )


def _ask_added_rows(entry: Entry, objection: Objection) -> None:
    column = objection.column
    choices: dict[str, Keys] = {
        f"Keep only {_in_short(values)}": {"where": {column: values}}
        for values in objection.keeps[:_MOST_OFFERED]
    }
    # The sentences that name keys are for the file.
    sentences = re.split(r"(?<=\.) (?=[A-Z])", objection.text)
    text = " ".join(sentence for sentence in sentences if " = " not in sentence) or sentences[0]
    entry.query(
        Question(
            f"{entry.kind} by {column}",
            text[0].upper() + text[1:],
            objection.text.removeprefix(text).strip(),
            choices | {"Add them all together": {"add_across": [column]}},
        )
    )


def _in_short(values: list[str]) -> str:
    shown = ", ".join(quote(value, 30) for value in values[:3])
    return shown if len(values) <= 3 else f"{shown} and {len(values) - 3} more"


def _added_rows(entry: Entry, count: int, strata: list[str]) -> list[Objection]:
    sample, columns = entry.sample, entry.columns
    names, rows = sample.table.names, sample.rows
    keys = [place for role, place in columns.roles.items() if role != "count"]
    keys += [place for role, place in columns.further.items() if role != "expected"]
    others = [place for place in columns.unused if place != count][:_MOST_COLUMNS]
    # The load leaves out the totals that it knows by name.
    plain = np.ones(len(rows), dtype=bool)
    for place in (*columns.codes[:1], *others):
        texts, codes = rows.distinct(place)
        if not all(totals := list(map(is_total, texts))):
            plain &= ~np.array(totals)[codes]
    rows = rows.take(plain)
    try:
        counts = np.nan_to_num(rows.numbers(count, blank_ok=True, counts=True)).clip(0)
    except SmallAreaError:
        # Faults in the rows are for `smallarea check` to report.
        return []
    labelled = [Labelled(names[c], "code", *rows.distinct(c)) for c in columns.codes[:1]] + [
        Labelled(
            names[c],
            "stratum" if names[c] in strata else "unused",
            *rows.distinct(c),
            settled=c in sample.table.published.parts,
        )
        for c in others
    ]
    cells = [rows.distinct(place)[1] for place in (*keys, *columns.codes[1:])]
    return list(objections(cells, labelled, counts))
