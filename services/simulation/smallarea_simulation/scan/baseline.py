"""The weight of each location in each interval if there is no cluster, with its adjustments."""

from dataclasses import dataclass, replace

import numpy as np
from scipy import sparse

from smallarea_common.arrays import Flags, Floats, Ints
from smallarea_common.errors import SmallAreaError, counted
from smallarea_common.study.scan import ScanOptions
from smallarea_simulation.scan.data import Censuses, Counts, Expected
from smallarea_simulation.scan.intervals import DAYS_IN, Intervals

_STEEPEST = 50.0


@dataclass(frozen=True, repr=False)
class Cells:
    """An amount for each place and interval, as a product that need never be multiplied out."""

    by_place: sparse.csr_array
    """Shape (places, factors)."""
    by_interval: sparse.csr_array
    """Shape (factors, intervals)."""

    def of_places(self) -> Floats:
        totals: Floats = self.by_place @ self.by_interval.sum(axis=1)
        return totals

    def of_intervals(self) -> Floats:
        totals: Floats = self.by_interval.T @ self.by_place.sum(axis=0)
        return totals

    def summed(self, places: sparse.csr_array, intervals: sparse.csr_array | None = None) -> Floats:
        """For the sets of places in the rows of `places`, and of intervals in the columns."""
        times = self.by_interval if intervals is None else self.by_interval @ intervals
        sums: Floats = ((places @ self.by_place) @ times).toarray()
        return sums

    def scaled(self, by_interval: Floats) -> "Cells":
        return replace(self, by_interval=self.by_interval @ sparse.diags_array(by_interval))


def tally(amount: Floats, row: Ints, column: Ints, shape: tuple[int, int]) -> sparse.csr_array:
    return sparse.csr_array((amount, (row, column)), shape)


def counted_cells(rows: list[Counts], places: int, intervals: Intervals) -> Cells:
    shape = (places, len(intervals))
    tallies = [tally(one.count, one.place, intervals.of_days(one.day), shape) for one in rows]
    return Cells(sum(tallies[1:], tallies[0]), sparse.eye_array(len(intervals), format="csr"))


def permutation_expected(cases: Counts, places: int, intervals: Intervals) -> Cells:
    """A place's cases × an interval's cases / all cases, within each class."""
    totals = np.bincount(cases.group, cases.count)
    shares, interval = cases.count / totals[cases.group], intervals.of_days(cases.day)
    return Cells(
        tally(cases.count, cases.place, cases.group, (places, len(totals))),
        tally(shares, cases.group, interval, (len(totals), len(intervals))),
    )


def poisson_expected(
    population: Censuses | Expected, cases: Counts, places: int, intervals: Intervals
) -> Cells:
    if isinstance(population, Censuses):
        return _from_censuses(population, cases, places, intervals)
    spells, spell = np.unique(
        np.column_stack([population.first_day, population.last_day + 1]),
        axis=0,
        return_inverse=True,
    )
    first, after, edges = spells[:, :1], spells[:, 1:], intervals.edges
    shares = np.diff(np.clip(edges, first, after)) / (after - first)
    by_place = tally(population.count, population.place, spell.ravel(), (places, len(spells)))
    cells = Cells(by_place, sparse.csr_array(shares))
    if not (total := cells.of_places().sum()):
        raise SmallAreaError("No cases are expected anywhere in the period.")
    return cells.scaled(np.full(len(intervals), cases.count.sum() / total))


def _from_censuses(censuses: Censuses, cases: Counts, places: int, intervals: Intervals) -> Cells:
    """Person-days × the pooled rate of each class."""
    people = censuses.people
    dates, census = np.unique(people.day, return_inverse=True)
    days = _days_of_censuses(dates, np.isin(dates, censuses.whole_days), intervals)
    groups = int(max(people.group.max(), cases.group.max())) + 1
    at_risk = np.bincount(people.group, people.count * days.sum(axis=1)[census], groups)
    in_group = np.bincount(cases.group, cases.count, groups)
    if stranded := in_group[at_risk == 0].sum():
        raise SmallAreaError(
            f"The population has nobody in the period with the covariates of "
            f"{counted(stranded, 'case')}. Add those people, or merge the classes."
        )
    rate = np.divide(in_group, at_risk, out=np.zeros(groups), where=at_risk > 0)
    expected = people.count * rate[people.group]
    return Cells(tally(expected, people.place, census, (places, len(dates))), days)


def _days_of_censuses(dates: Ints, whole_day: Flags, intervals: Intervals) -> sparse.csr_array:
    """The days of each interval that each census speaks for. A day has the people of its noon."""
    days = np.arange(intervals.edges[0], intervals.edges[-1])
    earlier = np.maximum(np.searchsorted(dates, days, side="right") - 1, 0)
    later = np.minimum(earlier + 1, len(dates) - 1)
    left = dates[earlier] + whole_day[earlier]
    share = np.clip((days + 0.5 - left) / np.maximum(dates[later] - left, 1), 0, 1)
    interval, shape = intervals.of_days(days), (len(dates), len(intervals))
    return tally(1 - share, earlier, interval, shape) + tally(share, later, interval, shape)


def adjusted(
    expected: Cells, observed: Floats, intervals: Intervals, options: ScanOptions, blend: bool
) -> tuple[Cells, float | None]:
    """For the trend and then the weekday. Also gives the trend, in percent a year."""
    percent = options.trend_percent
    years = options.interval * (1 if options.unit == "generic" else DAYS_IN[options.unit] / 365.25)
    if options.trend or percent:
        totals = expected.of_intervals()
        slope = np.log1p(percent / 100) * years if percent else _fitted_slope(observed, totals)
        with np.errstate(over="ignore"):
            percent = percent or float(100 * np.expm1(slope / years))
        expected = expected.scaled(_tilt(totals, slope) * observed.sum())
    if options.weekday:
        expected = _by_weekday(expected, observed, intervals.edges[:-1] % 7, blend)
    return expected, percent


def _by_weekday(expected: Cells, observed: Floats, weekday: Ints, blend: bool) -> Cells:
    """Each weekday expects the cases that it has. To `blend` moves half to the days either side."""
    days, beside = len(weekday), 0.5 * blend
    spread = sparse.diags_array([beside, 1.0, beside], offsets=[-1, 0, 1], shape=(days, days))
    due = np.bincount(weekday, expected.of_intervals() * spread.sum(axis=1))
    ratio = np.bincount(weekday, observed) / np.where(due > 0, due, 1)
    return replace(expected, by_interval=expected.scaled(ratio[weekday]).by_interval @ spread)


def _tilt(expected: Floats, slope: float) -> Floats:
    """exp(slope × interval), scaled so that it makes `expected` add up to 1."""
    exponent = np.where(expected > 0, slope * np.arange(len(expected)), -np.inf)
    growth: Floats = np.exp(exponent - exponent.max())
    return growth / float(growth @ expected)


def _fitted_slope(observed: Floats, expected: Floats) -> float:
    """By maximum likelihood: the slope at which the expected cases have the real mean time."""
    time, possible = np.arange(len(observed)), np.flatnonzero(expected)
    mean = observed @ time / observed.sum()
    if not possible[0] < mean < possible[-1]:
        raise SmallAreaError(
            "No trend can be fitted, because every case is in the first interval or every case is "
            "in the last. Scan without adjusting for it."
        )
    low, high = -_STEEPEST, _STEEPEST
    for _ in range(60):
        slope = (low + high) / 2
        early = (_tilt(expected, slope) * expected) @ time < mean
        low, high = (slope, high) if early else (low, slope)
    return slope
