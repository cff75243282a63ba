"""The sex and the year that the name of a file or a sheet, or a title, gives to its rows."""

import re
from collections.abc import Sequence

_YEAR = re.compile(r"(?<!\d)(?:19|20)\d\d(?!\d)")
_MID_YEAR = re.compile(r"mid[-_ ]?((?:19|20)\d\d)(?!\d)", re.IGNORECASE)
_SHORT_PERIOD = re.compile(r"(?<!\d)(?:19|20)(\d\d)(?:[-–_]| ?to ?)(\d\d)(?![-_.]?\d)")
_LONGEST_PERIOD = 10
_SEXES = {
    "Male": r"m|males?|men|boys|hombres|hommes",
    "Female": r"f|females?|women|girls|mujeres|femmes",
    "Persons": r"persons|people|both(?: sexes)?|all(?: persons| people| sexes)?|total",
}


def years_in(names: Sequence[str]) -> list[str | None]:
    """A year that all the names share may be that of the boundaries, unless it is a mid-year."""
    years = [set(_YEAR.findall(name)) for name in names]
    dated = list(filter(None, years))
    shared = set.intersection(*dated if len(dated) > 1 else years)
    found: list[str | None] = []
    for name, own in zip(names, years, strict=True):
        choice = set(_MID_YEAR.findall(name))
        choice = choice if len(choice) == 1 else own - shared
        # Next to 'census2021_2022', 'census2021_2021' has no year of its own.
        if not choice and any(other - shared for other in years):
            choice = {year for year in own if name.count(year) > 1}
        found.append(min(choice) if len(choice) == 1 else None)
    # Among such names, 2006-10 is a period too, and not a month.
    return [None] * len(names) if any(map(_has_period, names)) else found


def _has_period(name: str) -> bool:
    """As in 2016-20. A month is no later than 12, and a financial year ends in the next."""
    ends = [(int(first), int(last)) for first, last in _SHORT_PERIOD.findall(name)]
    return any(last > 12 and 1 < last - first <= _LONGEST_PERIOD for first, last in ends)


def sexes_in(names: Sequence[str]) -> list[str | None]:
    """Only where they differ: in one name, 'm' or 'all' may mean anything."""
    sexes = [_sexes(name) for name in names]
    shared = set.intersection(*sexes)
    found: list[str | None] = []
    for own in sexes:
        named = (own - shared) - {"Persons"}
        if len(named) == 1:
            found.append(min(named))
        else:
            found.append("Persons" if named or "Persons" in own else None)
    return found if {"Male", "Female"} & set(found) else [None] * len(names)


def without_sex_and_year(name: str) -> str:
    words = re.sub(rf"\b(?:{'|'.join(_SEXES.values())})\b", " ", _words(_YEAR.sub(" ", name)))
    return " ".join(words.split())


def _sexes(name: str) -> set[str]:
    words = _words(name)
    return {sex for sex, pattern in _SEXES.items() if re.search(rf"\b(?:{pattern})\b", words)}


def _words(name: str) -> str:
    return " ".join(re.findall(r"[A-Z]+(?![a-z])|[A-Z]?[a-z]+|\d+|[^\W\d_]+", name)).casefold()
