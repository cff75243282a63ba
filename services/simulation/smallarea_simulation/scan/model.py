"""A scan's probability model: the cases, their weights, the score and the null, for its data."""

from dataclasses import dataclass, replace

import numpy as np
from scipy import sparse

from smallarea_common.arrays import Floats, Ints
from smallarea_common.errors import SmallAreaError
from smallarea_common.study.scan import ScanModel, ScanOptions
from smallarea_simulation.case_totals import whole_cases
from smallarea_simulation.draws import MOST_CASES
from smallarea_simulation.scan import baseline, nulls
from smallarea_simulation.scan.baseline import Cells
from smallarea_simulation.scan.data import Counts, ScanData
from smallarea_simulation.scan.intervals import Intervals
from smallarea_simulation.scan.scores import Score

MOST_SHUFFLED = 20_000_000


@dataclass(frozen=True, repr=False)
class Model:
    name: ScanModel
    cases: Counts
    intervals: Intervals
    observed: Cells
    weight: Cells
    score: Score
    trend_percent: float | None

    def null(self, weight: Floats, location_of: Ints, column_of: Ints) -> nulls.Null:
        """For weights by location and column. Intervals that no window covers have column −1."""
        total, cases = round(self.score.cases), self.cases
        if self.name == "poisson":
            return nulls.Poisson.of(weight, total)
        if self.name == "bernoulli":
            return nulls.Bernoulli.of(weight, total, round(self.score.weight))
        column, count = column_of[self.intervals.of_days(cases.day)], cases.count.astype(np.int64)
        return nulls.Permutation.of(
            location_of[cases.place], column, cases.group, count, weight.shape
        )


def model_name(data: ScanData, options: ScanOptions) -> ScanModel:
    return options.model or ("poisson" if data.controls is None else "bernoulli")


def build_model(data: ScanData, options: ScanOptions, intervals: Intervals) -> Model:
    name, places = model_name(data, options), len(data.places.ids)
    cases = _checked(data.cases, intervals, "cases")
    total = float(whole_cases(cases.count, "observed"))
    observed = baseline.counted_cells([cases], places, intervals)
    everyone, trend = total, None
    if name == "poisson":
        if data.population is None:
            raise SmallAreaError("The Poisson model needs a population, or expected counts.")
        weight = baseline.poisson_expected(data.population, cases, places, intervals)
        weight, trend = baseline.adjusted(
            weight, observed.of_intervals(), intervals, options, data.as_satscan
        )
    elif name == "bernoulli":
        controls = _controls(data, options, intervals)
        weight = baseline.counted_cells([cases, controls], places, intervals)
        everyone += float(controls.count.sum())
    else:
        _at_most(total, MOST_SHUFFLED, "cases for the permutation model")
        if options.weekday:
            cases = replace(cases, group=7 * cases.group + cases.day % 7)
        weight = baseline.permutation_expected(cases, places, intervals)
    score = Score(
        cases=total,
        weight=everyone,
        bernoulli=name == "bernoulli",
        fewest_high=np.inf if options.direction == "low" else float(options.min_cases),
        fewest_low=np.inf if options.direction == "high" else float(options.min_cases_low),
        least_risk=options.min_relative_risk or 0.0,
        greatest_risk=np.inf if options.max_relative_risk is None else options.max_relative_risk,
        risk_is_ratio=name == "permutation",
    )
    return Model(name, cases, intervals, observed, weight, score, trend)


def sets_of(labels: Ints, sets: int) -> sparse.csr_array:
    """Shape (sets, labels): 1 where a label names the set. A label below 0 names none."""
    members = np.flatnonzero(labels >= 0)
    return baseline.tally(np.ones(len(members)), labels[members], members, (sets, len(labels)))


def _controls(data: ScanData, options: ScanOptions, intervals: Intervals) -> Counts:
    if data.controls is None or not data.controls.count.any():
        raise SmallAreaError("The Bernoulli model needs controls, and there are none.")
    if options.trend or options.trend_percent or options.weekday:
        raise SmallAreaError("The Bernoulli model is not adjusted for a trend or the weekday.")
    _at_most(data.controls.count.sum(), MOST_CASES, "controls")
    return _checked(data.controls, intervals, "controls")


def _checked(rows: Counts, intervals: Intervals, what: str) -> Counts:
    rows = rows.take(rows.count > 0)
    if (rows.count % 1).any():
        raise SmallAreaError(f"This scan needs whole numbers of {what}, and some are fractions.")
    if ((rows.day < intervals.edges[0]) | (rows.day >= intervals.edges[-1])).any():
        raise SmallAreaError(f"Some {what} are dated outside the period.")
    return rows


def _at_most(number: float, most: int, what: str) -> None:
    if number > most:
        raise SmallAreaError(f"There are {number:,.0f} {what}, and the most is {most:,}.")
