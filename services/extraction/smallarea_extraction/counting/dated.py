"""An investigation's cases by area and date, for a scan in time, and the days that they cover."""

from dataclasses import dataclass

import numpy as np
import pandas as pd
import pyarrow.parquet as pq

from smallarea_common.arrays import Flags, Ints
from smallarea_common.errors import SmallAreaError, counted, quote
from smallarea_common.spans import year_spans
from smallarea_common.study.basis import Basis, Doubt, Statement
from smallarea_common.study.case_flow import Fate
from smallarea_extraction.counting.part_years import TOO_EMPTY, days_missing, whole_years
from smallarea_extraction.counting.plan import Plan
from smallarea_extraction.counting.yearly import YearReader
from smallarea_extraction.database import Database
from smallarea_extraction.dates import first_and_last_days, is_day_first

_DAYS_MEANT = {"day": 1, "month": 31, "year": 366}
_WORTH_A_DOUBT = 0.02


@dataclass(frozen=True, repr=False)
class Dated:
    cases: pd.DataFrame
    coverage: pd.DataFrame
    lost: pd.DataFrame
    """year, area_id, cases: those whose dates are too vague."""
    plan: Plan

    @property
    def warnings(self) -> list[str]:
        lost, unit = self.lost["cases"].sum(), self.plan.question.options.scan_options.unit
        return [f"left out {counted(lost, 'case')} of unknown {unit}."] if lost else []

    def in_flow(self, flow: pd.DataFrame) -> pd.DataFrame:
        """Moves the lost cases out of those that were counted. Permutation has no comparison."""
        if self.plan.question.options.scan_options.model == "permutation":
            flow = flow[flow["study_or_comparison"] == "S"]
        if self.lost.empty:
            return flow
        own = (flow["study_or_comparison"] == "S").to_numpy()
        is_counted = own & (flow["outcome"] == "counted").to_numpy()
        fewer = flow["year"].map(self.lost.groupby("year")["cases"].sum()).fillna(0)
        flow = flow.assign(cases=flow["cases"] - fewer.astype(float) * is_counted)
        lost = self.lost.assign(
            investigation=self.plan.question.investigation.name,
            study_or_comparison="S",
            outcome=Fate.UNKNOWN_DATE.outcome,
            reason=Fate.UNKNOWN_DATE.key,
        ).astype(flow.dtypes)
        parts = [flow[own & ~is_counted], lost, flow[is_counted], flow[~own]]
        return pd.concat(parts, ignore_index=True)

    def in_basis(self, basis: Basis) -> Basis:
        options = self.plan.question.options.scan_options
        statements, doubts = list(basis.statements), list(basis.doubts)
        first, last = self.coverage["start"].iloc[0], self.coverage["end"].iloc[-1]
        if (first, last) != (f"{basis.years[0]}-01-01", f"{basis.years[-1]}-12-31"):
            text = f"The table's dates run only from {first} to {last}, so those days were scanned."
            statements.append(Statement(text=text, open_text="Only some days were scanned."))
        lost = self.lost["cases"].sum()
        if (share := lost / (lost + self.cases["observed"].sum())) > _WORTH_A_DOUBT:
            text = (
                f"The scan left out {counted(lost, 'case')} ({share:.0%}) of unknown "
                f"{options.unit}. Cases will seem commoner wherever dates are better recorded."
            )
            doubts.append(Doubt(topic="Some cases have no full date", text=text))
        # The years were counted apart, but no results are by period.
        changes = {"statements": tuple(statements), "doubts": tuple(doubts), "periods": ()}
        if options.model == "permutation":
            return basis.model_copy(update={**changes, "expected_from": "cases"})
        return basis.model_copy(update=changes)


def date_cases(
    database: Database, plan: Plan, reader: YearReader, profile: Ints, strata: Flags
) -> Dated:
    """`profile` is (years, units), and -1 where a covariate is missing, as `strata` is false."""
    question, unit = plan.question, plan.question.options.scan_options.unit
    calendar = _Calendar.of(database, plan)
    parts = [
        _of_year(plan, reader, year, at, strata)
        for year, at in zip(plan.years, profile, strict=True)
    ]
    rows = pd.concat(parts, ignore_index=True)
    if rows.empty:
        raise SmallAreaError("no case in the study area matches, so there is nothing to scan.")
    first, last = calendar.days(rows["year"].to_numpy(), rows["date"].to_numpy())
    rows["day"] = first.astype("datetime64[D]").astype(f"datetime64[{unit[0].upper()}]")
    known = last - first < _DAYS_MEANT[unit]
    start, end = days_covered(database, plan) if unit == "year" else calendar.coverage()
    some = start <= end
    coverage = pd.DataFrame({"start": _as_text(start[some]), "end": _as_text(end[some])})
    _refuse_vague(rows, known, coverage, plan)

    ids = question.study_area.areas["area_id"].to_numpy(object)
    cases = rows[known].groupby(["row", "day", "stratum"], as_index=False)["count"].sum()
    lost = rows[~known].groupby(["year", "row"], as_index=False)["count"].sum()
    return Dated(
        pd.DataFrame(
            {
                "record_id": pd.array(ids[cases["row"]], dtype="str"),
                "date": _as_text(cases["day"].to_numpy()),
                "stratum": pd.factorize(cases["stratum"], sort=True)[0] + 1,
                "observed": cases["count"],
            }
        ),
        coverage,
        pd.DataFrame({"year": lost["year"], "area_id": ids[lost["row"]], "cases": lost["count"]}),
        plan,
    )


def days_covered(database: Database, plan: Plan) -> tuple[Ints, Ints]:
    """The first and last of each of the plan's years, for a study that needs no dates."""
    start, end = whole_years(np.array(plan.years))
    table = plan.question.cases
    # Expected counts that come with the cases are of the same days.
    if plan.question.population.holds_expected or "date" not in pq.read_schema(table.file).names:
        return start, end
    if (held := _held(database)).empty:
        return start, end
    year, date, count = (held[name].to_numpy() for name in ("year", "date", "count"))
    try:
        orders = [is_day_first(date, table.name)]
    except SmallAreaError:
        orders = [True, False]
    opens, closes = whole_years(year)
    # If the order is in doubt, months read as days would all fall early in the year.
    readings = (_Calendar.read(plan, held, day_first).days(year, date) for day_first in orders)
    first, last = max(readings, key=lambda days: float(np.std(days[0] - opens)))
    # A year's cases say nothing of its days if most have no month.
    dated = last - first < _DAYS_MEANT["month"]
    used = dated & (np.bincount(year, count * dated) > np.bincount(year, count) / 2)[year]
    start[0] += days_missing(plan.years[0], year[used], (first - opens)[used], count[used])
    end[-1] -= days_missing(plan.years[-1], year[used], (closes - last)[used], count[used])
    return start, end


def _held(database: Database) -> pd.DataFrame:
    query = """SELECT year::BIGINT AS year, date::BIGINT AS date, sum(count)::DOUBLE AS count
               FROM cases GROUP BY ALL"""
    return database.sql(query).df()


def _of_year(
    plan: Plan, reader: YearReader, year: int, profile: Ints, strata: Flags
) -> pd.DataFrame:
    options = plan.question.options
    position, date, count = reader.cases_of(year, dated=options.scan_options.unit != "year")
    unit, combination, sex, age = np.unravel_index(position, plan.shape)
    stratum = np.zeros_like(position)
    if options.scan_options.model == "permutation":
        within = (0 * unit, combination, sex * (not options.pool_sexes), age)
        stratum = profile[unit] * np.prod(plan.shape[1:]) + np.ravel_multi_index(within, plan.shape)
    row = plan.study_rows[unit]
    rows = pd.DataFrame(
        {"year": year, "row": row, "date": date, "stratum": stratum, "count": count}
    )
    return rows[(row >= 0) & (profile[unit] >= 0) & strata[combination] & (count > 0)]


def _refuse_vague(rows: pd.DataFrame, known: Flags, coverage: pd.DataFrame, plan: Plan) -> None:
    """A year that has lost most of its cases would make the others look like a cluster."""
    lost = rows["count"].where(~known, 0).groupby(rows["year"]).sum()
    whole = rows.groupby("year")["count"].sum()
    covered = whole.index.isin(coverage["start"].str[:4].astype(int))
    vague = whole.index[(lost > whole / 2) & ((covered & (lost >= TOO_EMPTY)) | ~known.any())]
    if len(vague):
        raise _no_dates(plan, f" for most cases of {year_spans(vague.tolist())}")


def _no_dates(plan: Plan, which: str = "") -> SmallAreaError:
    unit = plan.question.options.scan_options.unit
    longer = "month or year" if unit == "day" else "year"
    return SmallAreaError(
        f"table {quote(plan.question.cases.name)} does not give the {unit}{which}, so it cannot "
        f"be scanned by {unit}. Scan by {longer}, or load the dataset again with a column of "
        'dates as the year, as in columns = { year = "onset_date" }.'
    )


@dataclass(frozen=True, repr=False)
class _Calendar:
    """What all of a table's rows show of its dates, whatever their codes and areas."""

    plan: Plan
    held: pd.DataFrame
    """year, date, count."""
    day_first: bool = False
    monthly: bool = False
    """Whether one day of the month stands for all of it, as the 1st often does."""

    @classmethod
    def of(cls, database: Database, plan: Plan) -> "_Calendar":
        table = plan.question.cases
        if plan.question.options.scan_options.unit == "year":
            return cls(plan, pd.DataFrame())
        model = plan.question.options.scan_options.model
        if plan.question.population.holds_expected and model != "permutation":
            raise SmallAreaError(
                f"the expected counts of table {quote(table.name)} are kept only by year, which "
                "would lose any seasons that they allow for. Scan by year."
            )
        if "date" not in pq.read_schema(table.file).names:
            raise _no_dates(plan)
        held = _held(database)
        return cls.read(plan, held, is_day_first(held["date"].to_numpy(), table.name))

    @classmethod
    def read(cls, plan: Plan, held: pd.DataFrame, day_first: bool) -> "_Calendar":
        year, date = held["year"].to_numpy(), held["date"].to_numpy()
        first, last = first_and_last_days(year, date, day_first)
        days = pd.DatetimeIndex(first[first == last].astype("datetime64[D]"))
        monthly = len(days) > 1 and (days.day.nunique() == 1 or days.is_month_end.all())
        return cls(plan, held[held["year"].isin(plan.years)], day_first, bool(monthly))

    def days(self, year: Ints, date: Ints) -> tuple[Ints, Ints]:
        first, last = first_and_last_days(year, date, self.day_first)
        if self.monthly:
            start, end = (
                one.astype("datetime64[D]").astype("datetime64[M]") for one in (first, last)
            )
            first, after = (
                one.astype("datetime64[D]").astype(np.int64) for one in (start, end + 1)
            )
            return first, after - 1
        return first, last

    def coverage(self) -> tuple[Ints, Ints]:
        """Of each year. A table that starts or ends within a year must not seem quiet."""
        start, end = whole_years(np.array(self.plan.years))
        if len(self.held):
            first, last = self.days(self.held["year"].to_numpy(), self.held["date"].to_numpy())
            known = last - first < _DAYS_MEANT[self.plan.question.options.scan_options.unit]
            if not known.any():
                raise _no_dates(self.plan)
            earliest, latest = first[known].min(), last[known].max()
            each_day = self.held["count"][known].sum() / (latest - earliest + 1)
            if (earliest - start[0]) * each_day >= TOO_EMPTY:
                start = np.maximum(start, earliest)
            if (end[-1] - latest) * each_day >= TOO_EMPTY:
                end = np.minimum(end, latest)
        return start, end


def _as_text(days: np.ndarray) -> pd.api.extensions.ExtensionArray:
    return pd.array(np.datetime_as_string(days.astype("datetime64[D]")), dtype="str")
