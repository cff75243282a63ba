"""A study's scan: from its records and dated counts to the engine, and back to its tables."""

from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from smallarea_common.arrays import Floats, Ints
from smallarea_common.earth import EARTH_KM
from smallarea_common.errors import SmallAreaError
from smallarea_common.results.of_scans import MOST_IN_TIMELINE
from smallarea_common.study.scan import ScanOptions
from smallarea_common.study.scan_studies import ScanDone
from smallarea_simulation.case_totals import require_expected
from smallarea_simulation.records import Records
from smallarea_simulation.scan.case_control import (
    LITTLE_POWER,
    are_cases_and_controls,
    as_cases_and_controls,
)
from smallarea_simulation.scan.data import Counts, Expected, Places, ScanData, day_text
from smallarea_simulation.scan.found import Clusters
from smallarea_simulation.scan.intervals import cut_period
from smallarea_simulation.scan.model import build_model, model_name


@dataclass(frozen=True, repr=False)
class StudyScan:
    data: ScanData
    options: ScanOptions
    records: pd.DataFrame
    """Each place's totals over the days that are scanned."""
    warnings: tuple[str, ...] = ()
    dated_expected: pd.DataFrame | None = None

    def tables(self, found: Clusters) -> dict[str, pd.DataFrame]:
        data, options = self.data, self.options
        assert found.centres is not None
        axes = ("x", "y") if data.places.cartesian else ("latitude", "longitude")
        first, last = (day_text(day, options.unit == "generic") for day in data.period or (0, 0))
        done = ScanDone(
            options=options.model_copy(update={"model": model_name(data, options)}),
            first_day=first * options.in_time,
            last_day=last * options.in_time,
            fitted_trend=found.trend_percent if options.trend else None,
            on_grid=data.centres is not None,
            strata=len(np.unique(data.cases.group)),
            km_per_unit=_km_per_unit(data.places) if data.places.cartesian else None,
        )
        tables = {
            "results": found.table,
            "members": found.members,
            "centres": found.table[["cluster"]].assign(
                **dict(zip(axes, found.centres.T, strict=False))
            ),
            "settings": pd.DataFrame(done.rows(), columns=["setting", "value"]),
        }
        if options.in_time and found.timeline is not None:
            tables["timeline"] = found.timeline[found.timeline["cluster"] <= MOST_IN_TIMELINE]
        if self.dated_expected is not None:
            tables["dated_expected"] = self.dated_expected
        return tables


def of_records(frame: pd.DataFrame, options: ScanOptions) -> StudyScan:
    """A scan of space alone."""
    records = Records.from_frame(frame)
    if options.model == "bernoulli":
        data, warnings = as_cases_and_controls(records)
        return StudyScan(data, options, frame, warnings)
    require_expected(records)
    place, none = np.arange(len(frame)), np.zeros(len(frame), np.int64)
    data = ScanData(
        _places(records),
        Counts(place, none, none, records.observed),
        population=Expected(place, none, none, records.expected),
    )
    return StudyScan(data, options, frame, (LITTLE_POWER,) * are_cases_and_controls(records))


def of_dataset(
    frame: pd.DataFrame,
    cases: pd.DataFrame,
    coverage: pd.DataFrame,
    yearly: pd.DataFrame | None,
    options: ScanOptions,
) -> StudyScan:
    """`yearly` has a column of expected cases for each year. The permutation model needs none."""
    places = _places(Records.from_frame(frame))
    place, count = pd.Index(places.ids).get_indexer(cases["record_id"]), cases["observed"]
    # A project's masked readers see why a study failed, so the message must not say how many.
    if (count % 1 > 0).any():
        raise SmallAreaError(
            "A scan in time needs whole cases, and some come as fractions, as when a crosswalk "
            "shares them out. Take years in which no area was split."
        )
    start, end = _days(coverage["start"]), _days(coverage["end"])
    # A month that is covered in part is scanned whole, and expects the cases of that part.
    unit = f"datetime64[{options.unit[0].upper()}]"
    edges = np.array([start[0], end[-1]]).astype("datetime64[D]").astype(unit) + np.arange(2)
    first, after = edges.astype("datetime64[D]").astype(np.int64).tolist()
    stratum = cases["stratum"].to_numpy(np.int64) - 1
    counts = Counts(place, _days(cases["date"]), stratum, count.to_numpy(float))
    data = ScanData(places, counts, (first, after - 1))
    observed = np.bincount(place, counts.count, len(frame))
    records = frame.assign(observed=observed, expected=observed)
    days = pd.DatetimeIndex(coverage["start"])
    share = (end - start + 1) / (365 + days.is_leap_year)
    if (share < 1).any():
        records["population"] = np.nan
    if yearly is None:
        return StudyScan(data, options, records)

    expected = yearly[days.year.astype(str)].to_numpy(float) * share
    # The scan uses only their proportions. Their total is of whole years and undated cases too,
    # and would seem to show an excess or a deficit.
    expected *= observed.sum() / (expected.sum() or 1)
    place, year = np.indices(expected.shape).reshape(2, -1)
    data = replace(data, population=Expected(place, start[year], end[year], expected.ravel()))
    table = coverage.take(year).reset_index(drop=True).assign(expected=expected.ravel())
    table.insert(0, "record_id", pd.array(places.ids[place], dtype="str"))
    return StudyScan(data, options, records.assign(expected=expected.sum(axis=1)), (), table)


def of_files(data: ScanData, options: ScanOptions, warnings: tuple[str, ...] = ()) -> StudyScan:
    """SaTScan's files have no records, so each place gets one with its model's expected cases."""
    model = build_model(data, options, cut_period(data.period or (0, 0), options))
    places, weight = data.places, model.weight.of_places()
    records = pd.DataFrame(
        {
            "record_id": pd.array(places.ids, dtype="str"),
            "area_class": "0",
            "latitude": places.coordinates[:, 0],
            "longitude": places.coordinates[:, 1],
            "observed": model.observed.of_places(),
            "expected": weight * (model.score.cases / model.score.weight),
            "population": np.nan,
        }
    )
    if places.cartesian:
        xy: Floats = places.coordinates[:, :2]
        east, north = np.degrees((xy - xy.min(axis=0)) * _km_per_unit(places) / EARTH_KM).T
        records = records.assign(latitude=north, longitude=east, x=xy[:, 0], y=xy[:, 1])
    return StudyScan(data, options, records, warnings)


def _km_per_unit(places: Places) -> float:
    return float(100 / (np.ptp(places.coordinates[:, :2], axis=0).max() or 1))


def _places(records: Records) -> Places:
    return Places(records.ids, np.column_stack([records.latitude, records.longitude]))


def _days(dates: pd.Series) -> Ints:
    return np.array(dates.to_numpy("datetime64[D]"), np.int64)
