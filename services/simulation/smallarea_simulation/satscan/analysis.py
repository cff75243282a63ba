"""A parameter file and its data, as a scan to run."""

from dataclasses import dataclass

import pandas as pd

from smallarea_common.errors import SmallAreaError, quote
from smallarea_common.reading import UserFile
from smallarea_common.study.options import MOST_SIMULATIONS
from smallarea_common.study.scan import ScanOptions
from smallarea_simulation.satscan.dates import DAY, GENERIC, MONTH, YEAR, Calendar, date_of
from smallarea_simulation.satscan.files import DataReader
from smallarea_simulation.satscan.finding import Finder
from smallarea_simulation.satscan.options import scan_options
from smallarea_simulation.satscan.parameters import Parameters, read_parameters
from smallarea_simulation.satscan.settings import OF_OWN_OUTPUT
from smallarea_simulation.scan.data import ScanData, day_number, day_text

_MOST_NAMED = 4


@dataclass(frozen=True, repr=False)
class Analysis:
    data: ScanData
    options: ScanOptions
    simulations: int
    """0 if the file asks for no p-values."""
    seed: int | None
    files: dict[str, UserFile]
    """Those that were read, by their settings."""
    warnings: tuple[str, ...]
    notes: tuple[str, ...]
    """What was passed over. They are no cause for doubt."""

    @property
    def last_day(self) -> str:
        return day_text((self.data.period or (0, 0))[1], self.options.unit == "generic")


def read_analysis(file: UserFile, find: Finder, until: str | None = None) -> Analysis:
    """`until` moves the period to end on another day, and keeps its length."""
    given = read_parameters(file)
    options = scan_options(given)
    simulations = given.whole("MonteCarloReps", 0, MOST_SIMULATIONS)
    seed = given.whole("RandomSeed", 0, 2**53 - 1) if given.text("RandomSeed") else None
    precision = given.choice("PrecisionCaseTimes", {number: number for number in range(5)})
    period = _period(given, precision)
    if until is not None:
        period = _moved(period, until, precision, options)
    dated = precision != GENERIC
    years = (date_of(period[0]).year, date_of(period[1]).year) if dated else None
    reader = DataReader(given, options, find, Calendar(precision, years), period, until is not None)
    data = reader.read()
    notes = (*_passed_over(given), *reader.notes)
    return Analysis(data, options, simulations, seed, reader.files, tuple(reader.warnings), notes)


def _period(given: Parameters, precision: int) -> tuple[int, int]:
    days = []
    for name, after in (("StartDate", 0), ("EndDate", 1)):
        try:
            days.append(_day_at_edge(given.text(name), precision, after))
        except ValueError as error:
            raise given.wrong(name, str(error)) from None
    if days[0] > days[1]:
        raise given.wrong("EndDate", "must not be before StartDate")
    return days[0], days[1]


def _day_at_edge(text: str, precision: int, after: int) -> int:
    """A period's first day, or its last if `after` is 1. It may not split the cases' own dates."""
    day = Calendar(max(precision, DAY)).of_case(text)
    if precision != GENERIC and date_of(day).year == 9999:
        raise ValueError("must be before the year 9999")
    if precision in (YEAR, MONTH):
        start = date_of(day + after)
        if start.day > 1 or (precision == YEAR and start.month > 1):
            unit = "year" if precision == YEAR else "month"
            edge = "last" if after else "first"
            raise ValueError(
                f"must be the {edge} day of a {unit}, as the cases are dated by {unit}"
            )
    return day


def _moved(
    period: tuple[int, int], until: str, precision: int, options: ScanOptions
) -> tuple[int, int]:
    if not precision:
        raise SmallAreaError("Cases with no dates cannot be scanned up to a day.")
    try:
        last = _day_at_edge(until, precision, 1)
    except ValueError as error:
        raise SmallAreaError(f"The last day is {quote(until)}, but {error}.") from None
    if precision == GENERIC or (precision == DAY and options.unit == "day"):
        return period[0] + last - period[1], last
    first, after, moved = (date_of(day) for day in (period[0], period[1] + 1, last + 1))
    months = 12 * (after.year - first.year) + after.month - first.month
    start = pd.Timestamp(moved) - pd.DateOffset(months=months, days=after.day - first.day)
    return day_number(start.date().isoformat()), last


def _passed_over(given: Parameters) -> list[str]:
    """One note, which names the settings that would have made SaTScan write something."""
    own = [name for name in given.values if name in OF_OWN_OUTPUT]
    if not own:
        return []
    asked = [name for name in own if name == "ResultsFile" or given.text(name).casefold() == "y"]
    named = ", ".join((asked or own)[:_MOST_NAMED])
    return [f"Passed over the settings for SaTScan's own output, such as {named}."]
