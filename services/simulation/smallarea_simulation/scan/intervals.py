"""The window in time: intervals counted back from the last day, and the runs of them to scan."""

import math
from dataclasses import dataclass

import numpy as np

from smallarea_common.arrays import Ints
from smallarea_common.errors import Kind, SmallAreaError, counted
from smallarea_common.study.scan import ScanOptions, TimeUnit

MOST_DAYS = 1_000_000
MOST_INTERVALS = 20_000
MOST_RUNS = 10_000_000
DAYS_IN: dict[TimeUnit, float] = {"day": 1, "generic": 1, "month": 365.25 / 12, "year": 365.25}


@dataclass(frozen=True, repr=False)
class Intervals:
    edges: Ints
    """The first day of each interval, and the day after the last."""
    runs: Ints
    """Rows of a first interval and one past the last: earliest end first, then shortest first."""

    def __len__(self) -> int:
        return len(self.edges) - 1

    def of_days(self, days: Ints) -> Ints:
        return np.searchsorted(self.edges, days, side="right") - 1


def cut_period(period: tuple[int, int], options: ScanOptions) -> Intervals:
    first, last = period
    if last - first >= MOST_DAYS:
        raise SmallAreaError(
            f"The period has {last - first + 1:,} days, and the most is {MOST_DAYS:,}.",
            Kind.TOO_LARGE,
        )
    if not options.in_time:
        return Intervals(np.array([first, last + 1]), np.array([[0, 1]]))
    starts = _unit_starts(first, last, options.unit)
    whole = starts[starts >= first]
    # Days left over at the start join the first whole interval.
    edges = whole[:: options.interval][::-1].copy()
    edges[0] = first
    units = len(whole) - 1 + (whole[-1] - first) / (whole[-1] - starts[len(whole)])
    if len(edges) < 3:
        raise SmallAreaError(
            f"The period has {_length(math.floor(units), options)}, which is less than two "
            f"intervals of {options.interval:,}. Use shorter intervals or a longer period."
        )
    if len(edges) - 1 > MOST_INTERVALS:
        raise SmallAreaError(
            f"The period has {len(edges) - 1:,} intervals, and the most is {MOST_INTERVALS:,}. "
            "Use longer intervals or a shorter period.",
            Kind.TOO_LARGE,
        )
    return Intervals(edges, _runs(len(edges) - 1, units, options))


def _unit_starts(first: int, last: int, unit: TimeUnit) -> Ints:
    """From the day after `last`, back a unit at a time to beyond `first`."""
    if unit in ("day", "generic"):
        return np.arange(last + 1, first - 2, -1)
    after = np.datetime64(last + 1, "D")
    month = after.astype("datetime64[M]")
    months = month - np.arange(0, (last - first) // 28 + 26, 12 if unit == "year" else 1)
    same_day = months.astype("datetime64[D]") + (after - month.astype("datetime64[D]"))
    # The 31st of a shorter month is the 1st of the next.
    starts: Ints = np.minimum(same_day, (months + 1).astype("datetime64[D]")).astype(np.int64)
    return starts


def _runs(intervals: int, units: float, options: ScanOptions) -> Ints:
    most = options.max_duration or math.floor(units * options.max_duration_share + 1e-9)
    longest = min(most // options.interval, intervals - 1)
    shortest = math.ceil(options.min_duration / options.interval)
    if shortest > longest:
        raise SmallAreaError(
            f"A cluster must last from {options.min_duration:,} to {_length(most, options)}, but "
            f"no run of the period's {intervals:,} intervals of "
            f"{_length(options.interval, options)} does. Change the limits or the interval."
        )
    ends = np.arange(intervals if options.prospective else shortest, intervals + 1)
    if len(ends) * (longest - shortest + 1) > MOST_RUNS:
        raise SmallAreaError(
            f"Clusters of up to {longest:,} of {intervals:,} intervals could have more than "
            f"{MOST_RUNS:,} pairs of dates. Use longer intervals or shorter clusters.",
            Kind.TOO_LARGE,
        )
    end, length = np.meshgrid(ends, np.arange(shortest, longest + 1), indexing="ij")
    runs: Ints = np.column_stack([(end - length).ravel(), end.ravel()])
    runs = runs[runs[:, 0] >= 0]
    return np.vstack([[0, intervals], runs]) if options.include_spatial else runs


def _length(units: int, options: ScanOptions) -> str:
    return counted(units, "unit" if options.unit == "generic" else options.unit)
