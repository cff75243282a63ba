"""SaTScan's case, control, population, coordinate and parameter files."""

from collections.abc import Iterable

import numpy as np
import pandas as pd

from smallarea_common.errors import counted
from smallarea_common.study.definition import Study
from smallarea_common.study.scan_studies import ScanDone
from smallarea_export.files.archive import Archive
from smallarea_export.files.other_tools.decimals import decimals
from smallarea_export.files.other_tools.satscan_settings import parameter_file
from smallarea_export.files.other_tools.whole_counts import (
    SEE_CHANGES,
    add_changes,
    made_whole,
    moved_to_people,
    own_cases,
)

_DAY = np.timedelta64(1, "D")
_LETTERS_OF_DATE = {"year": 4, "month": 7, "day": 10}


def add_satscan(archive: Archive, folder: str, records: pd.DataFrame, study: Study) -> None:
    """Expected counts stand in for the population, which carries the adjustment over."""
    parameters = parameter_file(study.scan_options, None, study.simulations)
    if study.periods:
        parameters = f"; The counts are of all the study's periods together.\n{parameters}"
    if study.scan_options.model == "bernoulli":
        ids = _add_places(archive, folder, records)
        # Where the controls alone make up the population, a case's own record has none.
        controls = (records["population"] - records["observed"]).clip(lower=0)
        _add_lines(archive, f"{folder}/controls.ctl", ids, decimals(controls))
    else:
        cases = made_whole(moved_to_people(own_cases(records), records), records)
        add_changes(archive, folder, cases, records)
        records = records.assign(observed=cases.counts)[records["expected"] > 0]
        ids = _add_places(archive, folder, records)
        year = ["2000"] * len(ids)
        _add_lines(archive, f"{folder}/expected.pop", ids, year, decimals(records["expected"]))
        if cases.changes:
            parameters = parameters.replace("CaseFile=", f"; {SEE_CHANGES}\nCaseFile=")
    _add_lines(archive, f"{folder}/cases.cas", ids, decimals(records["observed"]))
    archive.add_text(f"{folder}/scan.prm", parameters)


def add_satscan_in_time(
    archive: Archive,
    records: pd.DataFrame,
    cases: pd.DataFrame,
    expected: pd.DataFrame,
    done: ScanDone,
    simulations: int,
) -> None:
    """From a study's `dated_cases` and, for the Poisson model, `dated_expected`."""
    ids = _add_places(archive, "satscan", records).set_axis(records["record_id"])
    parameters = parameter_file(done.options, (done.first_day, done.last_day), simulations)
    if len(expected):
        people = _as_censuses(expected, done)
        columns = people["date"].str.replace("-", "/"), decimals(people["people"])
        _add_lines(archive, "satscan/expected.pop", people["record_id"].map(ids), *columns)
        peopled = cases["record_id"].isin(expected["record_id"][expected["expected"] > 0])
        if stranded := cases["observed"][~peopled].sum():
            note = f"; Left out: {counted(stranded, 'case')} in areas where none are expected."
            parameters = parameters.replace("CaseFile=", f"{note}\nCaseFile=")
        cases = cases[peopled]
    dates = cases["date"].str[: _LETTERS_OF_DATE[done.options.unit]].str.replace("-", "/")
    strata = [cases["stratum"].astype(str)] * (done.strata > 1)
    place, count = cases["record_id"].map(ids), decimals(cases["observed"])
    _add_lines(archive, "satscan/cases.cas", place, count, dates, *strata)
    archive.add_text("satscan/scan.prm", parameters)


def _as_censuses(expected: pd.DataFrame, done: ScanDone) -> pd.DataFrame:
    """SaTScan draws a line between censuses, so each spell gets one on its first and last days.

    The people are the cases expected in 1,000 days. Days between the spells expect none.
    """
    start, end = (expected[name].to_numpy("datetime64[D]") for name in ("start", "end"))
    people = 1000 * expected["expected"].to_numpy() / ((end - start) / _DAY + 1)
    ends = [expected.assign(date=day, people=people) for day in (start, end)]
    table = pd.concat(ends).pivot_table("people", "record_id", "date", "first", sort=False)
    period = np.array([done.first_day, done.last_day], "datetime64[D]")
    beside = np.concatenate([np.unique(start) - _DAY, np.unique(end) + _DAY]).clip(*period)
    days = np.unique(np.concatenate([start, end, beside]))
    table = table.reindex(columns=pd.DatetimeIndex(days), fill_value=0.0)
    table.columns = pd.Index(np.datetime_as_string(days), name="date")
    return table.stack().reset_index(name="people")


def _add_places(archive: Archive, folder: str, records: pd.DataFrame) -> pd.Series:
    """Returns the id that SaTScan knows each record by."""
    ids = records["record_id"].astype(str)
    if not (ids.is_unique and ids.str.fullmatch(r"[A-Za-z0-9][A-Za-z0-9_.-]*").all()):
        # SaTScan splits its lines at spaces and commas.
        ids = pd.Series(np.arange(1, len(records) + 1), records.index).astype(str)
    key = pd.DataFrame({"satscan_id": ids, "id": records["record_id"]})
    archive.add_table(f"{folder}/ids.csv", key)
    longitude = records["longitude"].where(records["longitude"] <= 180, records["longitude"] - 360)
    _add_lines(
        archive, f"{folder}/places.geo", ids, decimals(records["latitude"]), decimals(longitude)
    )
    return ids


def _add_lines(archive: Archive, name: str, *columns: Iterable[str]) -> None:
    archive.add_text(name, "".join(" ".join(row) + "\n" for row in zip(*columns, strict=True)))
