"""The month and day of a case, as a table of cases stores them beside its year.

They are one small integer, 32 × month + day, with 0 for what is not known. 03/04/2020 may be in
March or April, which only the rest of its column can tell, so such a date is stored as
IN_EITHER_ORDER + 32 × its first number + its second.
"""

import re
import unicodedata

import numpy as np

from smallarea_common.arrays import Ints
from smallarea_common.errors import SmallAreaError, quote

IN_EITHER_ORDER = 1024

_YEAR = r"(?:1[89]\d\d|2[01]\d\d)"
_DAY = r"(?P<day>[0-2]?\d|3[01])(?:st|nd|rd|th)?"
_NAME = r"(?P<name>[a-z]{3,10})\.?"
_YEAR_LAST = re.compile(rf"([0-2]?\d|3[01])[-/.] ?([0-2]?\d|3[01])[-/.] ?{_YEAR}")
_FORMS = tuple(
    map(
        re.compile,
        (
            rf"{_YEAR}[-/.](?P<month>\d\d?)[-/.](?P<day>\d\d?)",
            rf"{_YEAR}(?P<month>\d\d)(?P<day>\d\d)?(?:\.0)?",
            rf"{_YEAR} ?[-/] ?(?P<month>\d\d)",
            rf"(?P<month>\d\d?)[-/.] ?{_YEAR}",
            rf"{_DAY}[-. ]*{_NAME}[- ]?{_YEAR}",
            rf"{_NAME}[- ]?(?:{_DAY},? )?{_YEAR}",
        ),
    )
)
_MONTHS = (
    *("january", "february", "march", "april", "may", "june", "july"),
    *("august", "september", "october", "november", "december"),
)


def stored_date(text: str) -> int:
    """Of a cell whose year has been read. Nothing is refused, since most studies need no more."""
    word = " ".join(unicodedata.normalize("NFKC", text[:200]).casefold().split())
    word = re.sub(r"[ t]\d\d?:\d\d.*", "", re.sub("[‐-―−]", "-", word))
    if found := _YEAR_LAST.fullmatch(word):
        return IN_EITHER_ORDER + 32 * int(found[1]) + int(found[2])
    for form in _FORMS:
        if found := form.fullmatch(word):
            parts = found.groupdict()
            month, day = int(parts.get("month") or 0), int(parts.get("day") or 0)
            if name := parts.get("name"):
                named = (at for at, whole in enumerate(_MONTHS, 1) if whole.startswith(name))
                month = next(named, 0)
            return 32 * month + (day if day < 32 else 0) if 1 <= month <= 12 else 0
    return 0


def is_day_first(stored: Ints, table: str) -> bool:
    """From all the dates of a table."""
    first, second = np.divmod(stored[stored >= IN_EITHER_ORDER] - IN_EITHER_ORDER, 32)
    day_first, month_first = (first > 12).any(), (second > 12).any()
    if len(first) and day_first == month_first:
        why = "are day/month/year in some rows and" if day_first else "may be day/month/year or"
        raise SmallAreaError(
            f"the dates in table {quote(table)} {why} month/day/year"
            f"{' in others' if day_first else ''}. Write them as 2019-03-31, and load it again."
        )
    return bool(day_first)


def first_and_last_days(year: Ints, stored: Ints, day_first: bool) -> tuple[Ints, Ints]:
    """Those that each date could mean, from 1970. One that is not in the calendar is its year's."""
    month, day = np.divmod(stored % IN_EITHER_ORDER, 32)
    if day_first:
        turned = stored >= IN_EITHER_ORDER
        month, day = np.where(turned, day, month), np.where(turned, month, day)

    def start(months: Ints | int) -> Ints:
        since_1970 = 12 * (year.astype(np.int64) - 1970) + months
        return since_1970.astype("datetime64[M]").astype("datetime64[D]").astype(np.int64)

    own, following = start(month - 1), start(month)
    known = (month >= 1) & (month <= 12) & (day <= following - own)
    first = np.where(known, own + np.maximum(day, 1) - 1, start(0))
    return first, np.where(known, np.where(day > 0, first, following - 1), start(12) - 1)
