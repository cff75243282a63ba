"""Sexes, ages, years and area ids as registries and census offices write them.

The parsers raise ValueError with the end of a sentence about the value, for `Rows.parsed`.
"""

import re
import unicodedata
from collections import defaultdict
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, field
from datetime import date, timedelta
from enum import Enum, IntEnum

import numpy as np

from smallarea_common import sexes
from smallarea_common.arrays import Ints
from smallarea_common.errors import counted, quote
from smallarea_common.reading.affixes import match_codes

LONGEST_LIFE = 125
"""An older age in a table is a mistake or a code."""


class Special(Enum):
    TOTAL = "total"
    """The row sums other rows: 'All ages', 'Persons'."""
    UNKNOWN = "unknown"


class Sex(IntEnum):
    MALE = sexes.MALE
    FEMALE = sexes.FEMALE


@dataclass(frozen=True)
class AgeRange:
    """Completed years, both ends included. `high` is None for '85+'."""

    low: int
    high: int | None
    repaired: bool = field(default=False, compare=False)
    """Excel had turned the label into a date."""

    def __str__(self) -> str:
        if self.high is None:
            return f"{self.low}+"
        return str(self.low) if self.low == self.high else f"{self.low}-{self.high}"


@dataclass(frozen=True)
class IdMatch:
    positions: Ints
    """Where each value is among the known ids, or -1."""
    warnings: tuple[str, ...]


_UNKNOWN = re.compile(
    r"|[?.]|-+|u|unk|na|n/a|#n/a|nan|null|ns|nk|(age |sex )?(unknown|missing|unspecified)( age)?"
    r"|(age |sex )?not (known|stated|specified|recorded|reported|available)|blank\(s\)"
)
_TOTAL = re.compile(r"t|all|tot|(grand |sub)?totals?")
_SEXES: dict[Sex | Special, str] = {
    Sex.MALE: r"0?1(\.0+)?|m|males?|m[ae]n|boys?|masculin[eo]?|hombres?|hommes?|männlich",
    Sex.FEMALE: r"0?2(\.0+)?|f|females?|wom[ae]n|girls?|f[eé]m[ie]nin[eo]?|mujer(es)?|femmes?"
    r"|w|weiblich",
    Special.TOTAL: r"p|b|(all |total )?(persons?|people)|(both|all)( sexes| genders)?|m ?[+&] ?f"
    r"|males? (and|&) females?|ambos sexos",
    Special.UNKNOWN: r"9|99|x|i|other|indeterminate|intersex",
}
_MONTHS = "jan feb mar apr may jun jul aug sep oct nov dec".split()  # noqa: SIM905
# As Excel writes them in Spanish, French, German, Italian, Dutch and Portuguese.
_MONTH_NUMBERS = {name: number for number, name in enumerate(_MONTHS, 1)} | {
    "ene": 1, "gen": 1, "abr": 4, "avr": 4, "mai": 5, "mag": 5, "mei": 5, "set": 9, "okt": 10,
    "ott": 10, "out": 10,
}  # fmt: skip
_CLOCK = re.compile(r"[ t]\d\d?:\d\d.*")


def parse_sex(text: str) -> Sex | Special:
    word = _plain(text)
    if special := _special(word):
        return special
    for sex, pattern in _SEXES.items():
        if re.fullmatch(pattern, word):
            return sex
    # 0 and 3 each mean female, both, other or unknown in one registry or another.
    raise ValueError(
        "is not a sex. Write M or F, male or female, or 1 for male and 2 for female; "
        "'persons' for a total, and 9 or 'unknown' if it is not known"
    )


def parse_age(text: str) -> AgeRange | Special:
    """An age or an age group."""
    word = _plain(text).lstrip("'")
    if special := _special(word):
        return special
    if re.fullmatch(r"(all|total|any)[ _]?ages?|ages?[ _]?(all|total)|total,? all ages", word):
        return Special.TOTAL
    if word == "999":
        return Special.UNKNOWN
    age = _age_range(word) or _age_from_date(word)
    if age is None:
        raise ValueError("is not an age or an age group, such as 7, 5-9, <1 or 85+")
    if age.low > LONGEST_LIFE or (age.high is not None and age.high < age.low):
        raise ValueError(
            f"is not an age from 0 to {LONGEST_LIFE}, or a range from younger to older"
        )
    return age


def parse_year(text: str) -> int | Special:
    """A year, or the year of a date."""
    word = _plain(text)
    if special := _special(word):
        return special
    if word == "all years":
        return Special.TOTAL
    if re.fullmatch(r"(9999|999999|9{8}|0{8})(\.0)?", word):
        return Special.UNKNOWN
    word = _without_exponent(_CLOCK.sub("", word))
    year = r"(1[89]\d\d|2[01]\d\d)"
    day, month = r"(?:[0-2]?\d|3[01])(?:st|nd|rd|th)?", r"[^\W\d]{3,10}\.?"
    for pattern in (
        rf"(?:mid[- ]?|y)?{year}(?:[.,]0+)?",
        rf"{year}[-/.]\d\d?[-/.]\d\d?",
        # Registries write 99 for a month or a day that is not known, or leave it out.
        rf"{year}(?:0[1-9]|1[0-2]|99)(?:[0-3]\d|99)?(?:\.0)?",
        rf"{year}[- ]?q[1-4]",
        rf"(?:{day}[-/.] ?)?{day}[-/.] ?{year}",
        rf"(?:{day}[-. ]*)?{month}[- ]?(?:{day},? )?{year}",
    ):
        if found := re.fullmatch(pattern, word):
            return int(found[1])
    if found := re.fullmatch(r"([12])[,. '](\d{3})", word):
        return parse_year(found[1] + found[2])
    if found := re.fullmatch(rf"{year} ?[-/] ?(\d\d|\d{{4}})", word):
        # 2003-04 is April 2003 or a financial year.
        if 1 <= int(found[2]) <= 12 and int(found[2]) != (int(found[1]) + 1) % 100:
            return int(found[1])
        raise ValueError("may span more than one year. Write a single year, or a full date")
    if re.fullmatch(r"[2-5]\d{4}([.,]\d+)?", word):
        # Excel, SAS and R each count days from a different start.
        raise ValueError("is not a year. If it counts days, format the column as dates and save it")
    raise ValueError("is not a year or a date with a four-digit year, such as 2019 or 2019-03-31")


def match_ids(values: Sequence[str], known_ids: Iterable[str]) -> IdMatch:
    """Find distinct `values` among `known_ids`, undoing what spreadsheets and publishers do to ids.

    A value is repaired only if one known id could have become it.
    """
    known = list(known_ids)
    places = {name: place for place, name in enumerate(known)}
    positions = np.array([places.get(value, -1) for value in values], dtype=np.int64)
    warnings = []
    for simplify, how in _REPAIRS:
        if not (positions < 0).any():
            break
        candidates = defaultdict(list)
        for place, name in enumerate(known):
            candidates[simplify(name)].append(place)
        repaired = []
        for index in np.flatnonzero(positions < 0).tolist():
            value = values[index]
            found = candidates.get(simplify(value), [])
            if value and len(found) == 1 and not _gained_decimals(value, known[found[0]]):
                positions[index] = found[0]
                repaired.append(index)
        if repaired:
            first = repaired[0]
            warnings.append(
                f"Matched {counted(len(repaired), 'area id')} by ignoring {how}, such as "
                f"{quote(values[first])} to {quote(known[positions[first]])}."
            )
    if 2 * (positions < 0).sum() > len(values) and (
        within := match_codes(values, known, positions)
    ):
        positions[list(within)] = list(within.values())
        first = min(within)
        warnings.append(
            f"Matched {counted(len(within), 'area id')} by ignoring what stands round the code, "
            f"such as {quote(values[first])} to {quote(known[within[first]])}."
        )
    return IdMatch(positions, tuple(warnings))


def is_special(text: str) -> bool:
    """Whether it is a word for a total, or for what is not known."""
    return _special(_plain(text)) is not None


def _plain(text: str) -> str:
    text = unicodedata.normalize("NFKC", text[:200]).casefold()
    return " ".join(re.sub("[‐-―−]", "-", text).split())


def _without_exponent(word: str) -> str:
    """1.7e+01 as 17.0."""
    scientific = re.fullmatch(r"[0-9](?:[.,][0-9]+)?e[-+]?0*[0-9]", word)
    return f"{float(word.replace(',', '.')):f}" if scientific else word


def _special(word: str) -> Special | None:
    if _UNKNOWN.fullmatch(word):
        return Special.UNKNOWN
    return Special.TOTAL if _TOTAL.fullmatch(word) else None


def _age_range(word: str) -> AgeRange | None:
    # R's cut and pandas write intervals.
    if found := re.fullmatch(r"([\[(])(-?\d+)(?:\.0)?, ?(\d+|inf)(?:\.0)?([\])])", word):
        high = None if found[3] == "inf" else int(found[3]) - (found[4] == ")")
        return AgeRange(int(found[2]) + (found[1] == "("), high)
    word = re.sub(r"(?<![a-z])(age[ds]?|years?|yrs?|y|old|of|años?|ans|jahre)(?![a-z])", " ", word)
    word = " ".join(word.replace("_", " ").split())
    if found := re.fullmatch(r"(\d{1,3})(?:[.,]\d+)?", _without_exponent(word)):
        return AgeRange(int(found[1]), int(found[1]))
    if (found := re.fullmatch(r"(\d\d?) (?:and|&) (\d\d?)", word)) and (
        int(found[2]) == int(found[1]) + 1
    ):
        return AgeRange(int(found[1]), int(found[2]))
    if found := re.fullmatch(
        r"(?:from )?(\d{1,3}) ?(?:-+|to|a|à|bis| ) ?(<|under )?(\d{1,3})", word
    ):
        high = int(found[3]) - bool(found[2])
        return AgeRange(int(found[1]), None if high >= LONGEST_LIFE else high)
    upwards = r"\+|-|plus|p|up|over|(?:and|or|&) ?(?:over|older|above|more|up)|y más|et plus"
    if found := re.fullmatch(rf"(\d{{1,3}}) ?(?:{upwards})|(?:>=|≥|ge) ?(\d{{1,3}})", word):
        return AgeRange(int(found[1] or found[2]), None)
    if found := re.fullmatch(r"(?:>|over) ?(\d{1,3})", word):
        # People write both '>84' and 'over 85' for the group that starts at 85.
        limit = int(found[1])
        return AgeRange(limit if limit % 5 == 0 else limit + 1, None)
    if found := re.fullmatch(r"(?:<|under|less than|lt) ?(\d{1,3})", word):
        return AgeRange(0, int(found[1]) - 1)
    if found := re.fullmatch(r"(?:<=|≤) ?(\d{1,3})|(\d{1,3}) (?:and|or) (?:under|younger)", word):
        return AgeRange(0, int(found[1] or found[2]))
    return None


def _age_from_date(word: str) -> AgeRange | None:
    """The one usual age group that Excel would have turned into this date."""
    word = _CLOCK.sub("", word)
    if re.fullmatch(r"[3-5]\d{4}", word):
        word = (date(1899, 12, 30) + timedelta(int(word))).isoformat()
    parts = re.findall(r"\d+|[^\W\d]+", word)
    numbers = [int(part) if part.isdecimal() else _MONTH_NUMBERS.get(part[:3], 0) for part in parts]
    named = not all(part.isdecimal() for part in parts)
    if 0 in numbers or len(numbers) not in ((2, 3) if named else (3,)):
        return None
    pairs = [numbers]
    if len(numbers) == 3:
        year, *pair = numbers if numbers[0] > 31 else numbers[::-1]
        # 10-14 becomes 1 October 2014, and 5-9 a day in the year it was typed.
        pairs = [pair] + ([[max(pair), year % 100]] if 1 in pair else [])
    usual = {
        (low, high)
        for low, high in map(sorted, pairs)
        if low in (1, 5, 10) and high % 5 == 4 and high < 25
    }
    return AgeRange(*usual.pop(), repaired=True) if len(usual) == 1 else None


def _without_zeros(name: str) -> str:
    """An id as a spreadsheet leaves it once it has taken it for a number."""
    found = re.fullmatch(r"'?0*([0-9]+?)(?:[.,]([0-9]*?)0*)?", name)
    return name if found is None else f"{found[1]}.{found[2] or ''}"


def _gained_decimals(value: str, known: str) -> bool:
    """1.10 may decay to 1.1, but an id written 1.10 was never 1.1."""
    ours, theirs = (re.fullmatch(r"[0-9]+[.,]([0-9]+)", name) for name in (value, known))
    return bool(ours and theirs and len(ours[1]) > len(theirs[1]))


def _without_accents(name: str) -> str:
    letters = unicodedata.normalize("NFKD", _plain(name).replace("’", "'").rstrip("."))
    return "".join(letter for letter in letters if not unicodedata.combining(letter))


_REPAIRS: tuple[tuple[Callable[[str], str], str], ...] = (
    (_without_zeros, "zeros that a spreadsheet drops"),
    (_plain, "case and spacing"),
    (_without_accents, "accents and a final full stop"),
)
