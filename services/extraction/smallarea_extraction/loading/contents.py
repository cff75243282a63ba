"""Looks at the values of columns whose names suggest a role, to see which of them can play it."""

import re
from collections.abc import Callable, Mapping, Sequence

import numpy as np

from smallarea_common.codes import bare_code
from smallarea_common.reading import Problems, Table
from smallarea_common.reading.header import is_number, key
from smallarea_common.reading.values import is_special, parse_age, parse_sex, parse_year

_MOST_LOOKED_AT = 200
_MOST_SEXES = 6
_TWIN_ENDING = re.compile(r"(code|cd|id|name|nm|label|desc|description|text)$")
_LIKE_A_DATE = re.compile(r"\d+[-/. ]\w+[-/. ]\d+.*|\d\d?\w{3}\d+|\d\d|\d{4,}.*|.*\b\d{4}\b.*")


def _parse_code(text: str) -> str:
    if not (code := bare_code(text.split("-")[0])):
        raise ValueError("is not a code")
    return code


_PARSERS: dict[str, Callable[[str], object]] = {
    "year": parse_year,
    "sex": parse_sex,
    "age": parse_age,
    "code": _parse_code,
}


def could_hold(table: Table, role: str, place: int) -> bool:
    """False only for what is plainly something else. Faulty years are refused, and not ignored."""
    texts = _texts(table, place)
    if not texts or _reads_as(table, role, place):
        return True
    if role == "year":
        return not _reads_as(table, "age", place, numbers=False) and any(
            map(_LIKE_A_DATE.fullmatch, texts)
        )
    if role == "sex":
        return len(texts) <= _MOST_SEXES
    return role != "age" or any(re.search(r"\d", text) for text in texts)


def likeliest(table: Table, role: str, places: Sequence[int]) -> list[int]:
    """Those of several columns whose values suit the role best. Of twins that do, the label."""
    if role not in _PARSERS or len(places) < 2:
        return list(places)
    fitting = [place for place in places if _reads_as(table, role, place)] or list(places)
    if not all(_are_twins(table, fitting[0], other) for other in fitting[1:]):
        return fitting
    return [min(fitting, key=lambda place: key(table.names[place]).endswith(("code", "cd", "id")))]


def label_beside(table: Table, role: str, place: int, others: Sequence[int]) -> int | None:
    """The labels of a column of numbers. Code 1 may be for women, or for the first age group."""
    twins = (
        other
        for other in others
        if _are_twins(table, place, other) and _reads_as(table, role, other, numbers=False)
    )
    return next(twins, None) if all(map(is_number, _texts(table, place))) else None


def events_among_trials(table: Table, free: Mapping[int, str]) -> int | None:
    """Statisticians call the cases y and their population n."""
    places = {key(name): place for place, name in free.items()}
    if not {"y", "n"} <= set(places) or "x" in map(key, table.names):
        return None
    fewer = (sample := table.sample()) and Problems(gather=True).convert(
        sample, lambda rows: bool((rows.numbers(places["y"]) <= rows.numbers(places["n"])).all())
    )
    return places["y"] if fewer else None


def _texts(table: Table, place: int) -> list[str]:
    sample = table.sample()
    texts = sample.distinct(place)[0][:_MOST_LOOKED_AT] if sample else []
    return [text for text in texts if not is_special(text)]


def _reads_as(table: Table, role: str, place: int, *, numbers: bool = True) -> bool:
    texts, read = _texts(table, place), 0
    for text in texts:
        try:
            _PARSERS[role](text)
        except ValueError:
            continue
        read += 1
    return 2 * read > len(texts) and (numbers or not all(map(is_number, texts)))


def _are_twins(table: Table, one: int, other: int) -> bool:
    """Whether they are named like 'Sex' and 'Sex Code', and their values go together."""
    stems = {_TWIN_ENDING.sub("", key(table.names[place])) for place in (one, other)}
    if len(stems) > 1 or key(table.names[one]) == key(table.names[other]):
        return False
    sample = table.sample()
    return bool(sample and np.array_equal(sample.distinct(one)[1], sample.distinct(other)[1]))
