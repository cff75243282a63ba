"""SaTScan's dates: 2001/11/24, 11/24/2001, 2001/11, 11/2001 or 2001, with / - . or *."""

import re
from dataclasses import dataclass
from datetime import date

YEAR, MONTH, DAY, GENERIC = 1, 2, 3, 4
_WORDS = {YEAR: "year", MONTH: "month", DAY: "day"}
_DATE = re.compile(
    r"(\d{1,4})(?:[-/.*](\d{1,4})(?:[-/.*](\d{1,4})(?:[ T]\d\d?:[\d:.]+ ?[APZ]?M?)?)?)?"
)
_FIRST_YEAR = 1753
_EPOCH = date(1970, 1, 1)
_LATEST_TIME = 3_000_000


@dataclass(frozen=True)
class Calendar:
    """Its methods raise ValueError, with the reason."""

    precision: int
    years: tuple[int, int] | None = None
    """The study's first and last, by which a year of two digits is read."""

    def of_case(self, text: str) -> int:
        """The first day that it could mean."""
        if self.precision == GENERIC:
            return _time(text)
        parts = self._parts(text)
        if len(parts) < self.precision:
            raise ValueError(f"must give the {_WORDS[self.precision]}, as PrecisionCaseTimes says")
        return _day(*[*parts, 1, 1][:3])

    def of_census(self, text: str) -> tuple[int, bool]:
        """The middle of its year or month, and whether it names a day."""
        if self.precision == GENERIC:
            return _time(text), False
        parts = self._parts(text)
        middle = {YEAR: [7, 1], MONTH: [15], DAY: []}[len(parts)]
        return _day(*parts, *middle), len(parts) == DAY

    def _parts(self, text: str) -> list[int]:
        if not (found := _DATE.fullmatch(text)):
            raise ValueError("must be a date such as 2001/11/24, 11/24/2001, 2001/11 or 2001")
        parts = [int(part) for part in found.groups() if part]
        if parts[-1] > 999:
            parts = [parts[-1], *parts[:-1]]
        if parts[0] < 100 and self.years:
            first, last = self.years
            parts[0] += first // 100 * 100
            if parts[0] + 100 <= last:
                raise ValueError(
                    "must have a year of four digits, as the study is in two centuries"
                )
        if parts[0] < _FIRST_YEAR:
            raise ValueError(f"must have a year from {_FIRST_YEAR}")
        return parts


def date_of(day: int) -> date:
    return date.fromordinal(day + _EPOCH.toordinal())


def _day(year: int, month: int, day: int) -> int:
    try:
        return (date(year, month, day) - _EPOCH).days
    except ValueError:
        raise ValueError("must be a real date, as year/month/day or month/day/year") from None


def _time(text: str) -> int:
    if not re.fullmatch(r"[+-]?\d{1,7}", text) or abs(int(text)) > _LATEST_TIME:
        raise ValueError(f"must be a whole number within ±{_LATEST_TIME:,}, as times are generic")
    return int(text)
