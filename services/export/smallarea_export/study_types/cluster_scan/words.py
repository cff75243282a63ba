"""What is said of a cluster scan."""

from collections.abc import Iterator

import pandas as pd

from smallarea_common.errors import counted
from smallarea_common.results.columns import column, label
from smallarea_export.finished import Finished
from smallarea_export.report.findings import ABSENCE, Finding, in_all
from smallarea_export.report.table import Table
from smallarea_export.report.tables import columns_of, printed
from smallarea_export.significance import (
    TOO_FEW_SIMULATIONS,
    can_reach_level,
    significant_clusters,
)
from smallarea_export.study_types.cluster_scan.described import (
    Scan,
    are_low,
    done_by,
    is_whole_map,
)
from smallarea_export.study_types.cluster_scan.methods import allowance, methods
from smallarea_export.study_types.interface import Words
from smallarea_export.view import View
from smallarea_export.wording import joined, number, p_equals

_MOST_CLUSTERS = 50
_MOST_NAMED = 40
_TRIED = {"spatial": "circle", "temporal": "span of time", "space_time": "circle and span of time"}
_RATIO = column("ratio", "Observed over expected", "", "ratio", "withheld")
_NO_CAUSE = "A cluster is a reason to look more closely. It does not show the cause."


def _finding(finished: Finished, view: View) -> Finding:
    if finished.disclosure:
        return _masked_finding(view.rows, finished.disclosure.threshold)
    return finding_of(view.rows, finished.records, finished.study.simulations, Scan.of(finished))


def finding_of(
    clusters: pd.DataFrame, records: pd.DataFrame, simulations: int, scan: Scan | None = None
) -> Finding:
    scan = scan or Scan()
    options = scan.options
    if options.model == "bernoulli":
        records = records.assign(expected=records["observed"])
    sentences = [in_all(records), *(_most_unusual(clusters.iloc[0], scan) if len(clusters) else ())]
    if not can_reach_level(simulations):
        return Finding(TOO_FEW_SIMULATIONS, tuple(sentences))
    found = significant_clusters(clusters)
    if found.empty:
        absence = ABSENCE.replace("excess", "excess" if options.direction == "high" else "cluster")
        return Finding("The scan found nothing that chance cannot explain.", (*sentences, absence))
    low = int(are_low(found, options).sum())
    high, noun = len(found) - low, "current cluster" if options.prospective else "cluster"
    what = f"{counted(high or low, noun)} with {'more' if high else 'fewer'} cases than chance"
    what += " would explain" + f", and {low:,} with fewer" * bool(high and low)
    return Finding(f"The scan found {what}.", (*sentences, _NO_CAUSE), True)


def _most_unusual(best: pd.Series, scan: Scan) -> Iterator[str]:
    name, dates = scan.place(best), scan.dates(best)
    name = f"location {name}" if name == best.centre_id else name
    if is_whole_map(best):
        place = f"time, over the whole map, is {dates}"
    else:
        place = f"place is {name} alone"
        if best.radius_km:
            radius = number(best.radius_km, 1 if best.radius_km >= 1 else 3)
            near = "a point near " * scan.done.on_grid
            place = f"circle is that of {radius} {scan.unit_of_length} round {near}{name}"
        if dates:
            place += f", {'from' if ' to ' in dates else 'during'} {dates}"
    said = (
        f"The most unusual {place}, with {counted(best.observed, 'case')} where "
        f"{number(best.expected, 1)} were expected."
    )
    if pd.notna(best.p_value):
        tried = _TRIED[scan.options.analysis]
        said += f" Allowing for every {tried} that was tried, {p_equals(best.p_value)}."
    yield said
    if every := scan.recurrence(best.get("recurrence_days")):
        often = (
            every.replace("over", "less than once in")
            if "over" in every
            else f"about once in {every}"
        )
        yield (
            "If this scan were repeated as new cases came in, chance alone would give so strong a "
            f"signal {often}."
        )
        if scan.options.recurrence_from != "monte_carlo" and best.p_gumbel < best.p_value / 10:
            yield "That figure is extrapolated from the simulations, and is rough."


def _masked_finding(clusters: pd.DataFrame, threshold: int) -> Finding:
    rule = f"Any cluster of fewer than {threshold} cases is withheld to protect patients."
    if found := len(significant_clusters(clusters)):
        headline = (
            f"The scan found at least {counted(found, 'cluster')} with more cases than chance "
            "would explain."
        )
        return Finding(headline, (rule, "A cluster does not show what the cause is."), True)
    return Finding("There is no cluster that can be shown.", (rule, "There may be none, or some."))


def _comparisons(finished: Finished) -> Iterator[str]:
    options = done_by(finished).options
    yield (
        f"The p-values allow for every {_TRIED[options.analysis]} that was tried, but not for "
        "other scans of the same data. A cluster's relative risk is overstated, because its "
        f"{'window' if options.in_time else 'circle'} was picked for being extreme."
    )
    if options.prospective:
        yield "Repeated scans will signal by chance in the end, so go by the recurrence interval."
    if (
        options.in_time
        and options.model != "permutation"
        and not (options.trend or options.trend_percent)
    ):
        yield "A season or trend that the whole map shares can itself make a cluster."


def _tables(finished: Finished, view: View) -> Iterator[Table]:
    scan = Scan.of(finished)
    yield _most_unusual_rows(finished, view.rows, scan)
    found = significant_clusters(view.rows).dropna(subset="radius_km").head(_MOST_CLUSTERS)
    if finished.levels or finished.study.satscan:
        members = finished.table("members").groupby("cluster")["record_id"]
        names = {one: sorted(map(scan.name, members.get_group(one))) for one in found["cluster"]}
        rows = tuple((str(one), joined(each, _MOST_NAMED)) for one, each in names.items())
        places = "Areas" if finished.levels else "Locations"
        note = "members.csv lists every one by its id."
        yield Table(f"The {places.lower()} in each cluster", ("Cluster", places), rows, 2, note)


def _most_unusual_rows(finished: Finished, clusters: pd.DataFrame, scan: Scan) -> Table:
    options, is_temporal = scan.options, scan.options.analysis == "temporal"
    rows = clusters.head(min(len(significant_clusters(clusters)) + 3, _MOST_CLUSTERS))
    each = [row for _, row in rows.iterrows()]
    rows = rows.assign(
        centre_id=list(map(scan.place, each)),
        dates=list(map(scan.dates, each)),
        recurrence=[scan.recurrence(row.get("recurrence_days")) for row in each],
        locations=rows["locations"].where(rows["radius_km"].notna()),
    )
    without = {"start", "end", "p_gumbel", "recurrence_days", *["centre_id"] * is_temporal}
    columns = [
        one.but(unit=scan.unit_of_length) if one.name == "radius_km" else one
        for one in columns_of(finished, "results", without=without)
    ]
    noun = "span" if is_temporal else "circle"
    notes = [f"Only a {noun} with p ≤ 0.05 is called a cluster."]
    if options.in_time:
        columns[0] = columns[0].but(title="Rank")
        columns.insert(1 if is_temporal else 2, label("dates", "Dates", ""))
    if options.model == "permutation":
        rows = rows.assign(ratio=rows["observed"] / rows["expected"])
        columns = [_RATIO if one.name == "relative_risk" else one for one in columns]
    else:
        against = " with the outside"
        if options.analysis == "space_time":
            against = ", during its dates, with all other places and times"
        notes.append(f"Relative risk compares the inside of a {noun}{against}.")
    if not is_temporal:
        notes.append("After the first circle, the p-values are conservative.")
    if options.prospective:
        columns.append(label("recurrence", "By chance, once in", ""))
    return printed(finished, f"The most unusual {noun}s", rows, columns, " ".join(notes))


WORDS = Words(
    unit="cluster",
    usual_fields=("p_value",),
    finding=_finding,
    methods=methods,
    comparisons=_comparisons,
    tables=_tables,
    judged_rows=significant_clusters,
    allowance=allowance,
)
