"""The tables that account for every case, from its file to the results."""

from collections.abc import Iterator

import pandas as pd

from smallarea_common.study.case_flow import Fate
from smallarea_export import wording
from smallarea_export.finished import Disclosure, Finished
from smallarea_export.report.table import Table

_CAPTION = "What became of the cases"
_READ = "Read from the file"
_MOST_LOSSES = 10
_PREFIXES = {"excluded": "Not asked for: ", "lost": "Lost: ", "counted": ""}


def case_flow_tables(finished: Finished, investigation: str) -> Iterator[Table]:
    flow = finished.rows("case_flow", investigation=investigation)
    if finished.study.diseasepop:
        cases = wording.count(finished.records["observed"].sum())
        rows = ((_READ, cases), (Fate.COUNTED.title, cases))
        note = "Every record of the file is used: one that cannot be read stops the study."
        yield Table(_CAPTION, ("Cases", "Number"), rows, 1, note)
    if flow.empty:
        return
    if finished.disclosure:
        yield _masked(flow, finished.disclosure)
        return
    yield _by_reason(flow)
    if len(lost := flow[(flow["outcome"] == "lost") & (flow["study_or_comparison"] == "S")]):
        yield _by_place(lost)


def _by_reason(flow: pd.DataFrame) -> Table:
    sums = flow.pivot_table("cases", "reason", "study_or_comparison", "sum", 0).filter(["S", "C"])
    rows = [(_READ, *map(wording.count, sums.sum()))]
    rows += [
        (_title(fate), *map(wording.count, sums.loc[fate.key]))
        for fate in Fate
        if fate.key in sums.index
    ]
    note = "No case that may belong to the study was lost."
    if (flow["outcome"] == "lost").any():
        note = "A lost case may belong to the study."
        note += " One with no known area is in both columns." * ("C" in sums)
    headings = ("Cases", "Study area", *["Comparison area"] * ("C" in sums))
    return Table(_CAPTION, headings, tuple(rows), 1, note)


def _by_place(lost: pd.DataFrame) -> Table:
    places = lost.groupby(["reason", lost["area_id"].fillna("")])
    largest = places["cases"].sum().sort_values(ascending=False, kind="stable")
    rows = []
    for (reason, place), cases in largest.head(_MOST_LOSSES).items():
        years = places.get_group((reason, place))["year"].dropna().tolist()
        when = wording.years(years) if years else "Not known"
        rows.append((Fate.of(reason).title, place or "Not known", when, wording.count(cases)))
    note = "case_flow.csv gives each year apart."
    if more := len(largest) - len(rows):
        note = f"These are the largest. case_flow.csv has the other {more:,}, and each year apart."
    headings = ("Reason", "Area", "Years", "Cases")
    return Table("Where and when cases were lost", headings, tuple(rows), 3, note)


def _masked(flow: pd.DataFrame, rule: Disclosure) -> Table:
    rows = [
        (_title(Fate.of(row.reason)), wording.count(row.cases))
        for row in flow[~flow["masked"]].itertuples()
    ]
    rest = f"Lost for any {'other ' * bool(rows)}one reason"
    rows.append((rest, f"Fewer than {rule.threshold}, or none"))
    note = "Totals, years and places are withheld, since they could give a small count away."
    return Table(_CAPTION, ("Cases", "Study area"), tuple(rows), 1, note)


def _title(fate: Fate) -> str:
    prefix = _PREFIXES[fate.outcome]
    return prefix + fate.title[0].lower() + fate.title[1:] if prefix else fate.title
