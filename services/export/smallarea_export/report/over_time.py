"""What is said of change over a study's periods, in the study area as a whole and in its bands."""

from collections.abc import Iterator
from functools import partial

import pandas as pd

from smallarea_common.results.columns import GENDERS, PERIOD_COLUMNS, RELATIVE_RISK
from smallarea_common.results.of_periods import ANNUAL_CHANGE, WHOLE_AREA
from smallarea_common.sexes import BOTH, SEX_NAMES
from smallarea_common.study.basis import ALL, Basis
from smallarea_export import wording
from smallarea_export.basis import basis_of, standard_of
from smallarea_export.finished import Finished
from smallarea_export.periods import periods_of
from smallarea_export.report.table import Table
from smallarea_export.report.tables import both_sexes_first, columns_of, printed
from smallarea_export.view import View, basis_shown

CHANGE = ANNUAL_CHANGE.column("percent_change")
PERIOD = PERIOD_COLUMNS[0]
METHOD = (
    "The annual percentage change was estimated by Poisson regression of the periods' counts on "
    "time, with the expected counts as an offset. Where the counts strayed from a steady change "
    "by more than chance, its variance was multiplied by the Pearson dispersion, and its limits "
    "taken from Student's t."
)
_UNSTEADY = 3
"""A dispersion above which one rate of change is a poor summary."""


def percent(finished: Finished, value: float) -> str:
    return f"{finished.numbers(CHANGE, value)}%"


def change_limits(finished: Finished, row: pd.Series) -> str:
    lower, upper = (row[name] for name in CHANGE.limits)
    if not wording.is_defined(upper):
        return f"from {percent(finished, lower)}"
    return f"{percent(finished, lower)} to {percent(finished, upper)}"


def is_its_own_standard(finished: Finished, basis: Basis) -> bool:
    """Whether each period's rates are the study area's own, which hold its risk at 1."""
    periods = finished.study.periods
    return bool(periods and periods.standardise_each and basis.overlap >= ALL)


def is_relative(basis: Basis) -> bool:
    """Whether the expected counts may hold a trend, so a rising ratio may be a falling risk."""
    return basis.rates_follow_time or basis.expected_from == "given"


def change_sentences(finished: Finished, view: View) -> Iterator[str]:
    """Of the study area as a whole. The first can serve as a headline."""
    assert view.investigation
    basis = basis_of(finished, view.investigation)
    if is_its_own_standard(finished, basis):
        yield "The study cannot say whether risk rose or fell overall."
        return
    changes = finished.rows("annual_change", **view.across_periods, band_id=WHOLE_AREA)
    if changes.empty or not wording.is_defined((row := changes.iloc[0])[CHANGE.name]):
        why = "is withheld to protect patients" if finished.disclosure else "cannot be estimated"
        yield f"The yearly change in risk {why}."
        return
    yield _change(finished, basis, row)
    if row["dispersion"] > _UNSTEADY:
        yield "The overall change was not steady, so its yearly rate is only an average."
    first, *between, last = periods_of(finished, view.investigation)
    if not between:
        yield "Two periods cannot tell a trend from one unusual period."
    risks = finished.rows("overall", **view.across_periods)[RELATIVE_RISK.name]
    start, end = (finished.numbers(RELATIVE_RISK, risks.iloc[at]) for at in (0, -1))
    if start and end:
        yield (
            f"Relative risk was {start} in {first.label} and {end} in {last.label}, where 1 is "
            f"{standard_of(finished)}."
        )
    yield from _by_sex(finished, view)
    if basis.expected_from == "given":
        yield "Any rise or fall that is already in the expected counts does not show."


def _by_sex(finished: Finished, view: View) -> Iterator[str]:
    """Only where their limits do not overlap."""
    rows = finished.rows("annual_change", investigation=view.name, band_id=WHOLE_AREA)
    rows = rows[rows["genders"] != BOTH].dropna(subset=[CHANGE.name, *CHANGE.limits])
    lower, upper = CHANGE.limits
    if len(rows) > 1 and rows[lower].max() > rows[upper].min():
        each = [
            f"{percent(finished, row[CHANGE.name])} for {SEX_NAMES[row['genders']]}"
            for _, row in rows.iterrows()
        ]
        yield f"The sexes differ: the change a year was {wording.joined(each)}."


def _change(finished: Finished, basis: Basis, row: pd.Series) -> str:
    when, value = f"from {basis.years[0]} to {basis.years[-1]}", row[CHANGE.name]
    risk = "risk"
    if is_relative(basis):
        standard = {"comparison_area": "the comparison area", "rates": "the outside rates"}
        risk = f"relative to {standard.get(basis.expected_from, 'what was expected')}, risk"
    lower, upper = (row[name] for name in CHANGE.limits)
    if not (lower > 0 or upper < 0):
        return wording.sentence_case(
            f"{risk} neither clearly rose nor fell {when}: the change was "
            f"{percent(finished, value)} a year (95% limits {change_limits(finished, row)})."
        )
    size = partial(percent, finished)
    limits = change_limits(finished, row) if value > 0 else f"{size(-upper)} to {size(-lower)}"
    return wording.sentence_case(
        f"{risk} {'rose' if value > 0 else 'fell'} by {size(abs(value))} a year {when} "
        f"(95% limits {limits})."
    )


def time_tables(finished: Finished, view: View) -> Iterator[Table]:
    """None for a study whose years are pooled."""
    if not (periods := periods_of(finished, view.investigation)):
        return
    changes = both_sexes_first(finished.rows("annual_change", investigation=view.name))
    if is_its_own_standard(finished, basis_shown(finished, view)):
        changes = changes[changes["band_id"] != WHOLE_AREA] if "band_id" in changes else changes[:0]
    columns = [GENDERS, *columns_of(finished, "annual_change")]
    note = "Each row is tested on its own. A dispersion above 1 has widened the limits."
    yield printed(finished, "Annual percentage change", changes, columns, note)
    rows = finished.rows("overall", **view.across_periods)
    rows["period"] = rows["period"].map({one.first_year: one.label for one in periods})
    columns = [PERIOD, *columns_of(finished, "overall", without=["crude_rate"])]
    if rows["population"].notna().any():
        columns.append(finished.schema("overall").column("crude_rate").but(limits=()))
    note = f"A relative risk of 1 is {standard_of(finished)}."
    yield printed(finished, "The study area in each period", rows, columns, note)
