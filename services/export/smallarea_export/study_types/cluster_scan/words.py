"""What is said of a cluster scan."""

from collections.abc import Iterator

import pandas as pd

from smallarea_common.errors import counted
from smallarea_export.finished import Finished
from smallarea_export.report.findings import (
    ABSENCE,
    Finding,
    in_all,
)
from smallarea_export.report.table import Table
from smallarea_export.report.tables import (
    columns_of,
    printed,
)
from smallarea_export.significance import (
    TOO_FEW_SIMULATIONS,
    can_reach_level,
    significant_clusters,
)
from smallarea_export.study_types.interface import Words
from smallarea_export.view import View
from smallarea_export.wording import monte_carlo, number, p_equals

_MOST_CLUSTERS = 50
_COMPARISONS = (
    "The p-values allow for every circle that was tried, but not for other scans of the same "
    "data. A cluster's relative risk is overstated, because its circle was picked for being "
    "extreme."
)


def _finding(finished: Finished, view: View) -> Finding:
    if finished.disclosure:
        return _masked_finding(view.rows, finished.disclosure.threshold)
    return finding_of(view.rows, finished.records, finished.study.simulations)


def finding_of(clusters: pd.DataFrame, records: pd.DataFrame, simulations: int) -> Finding:
    sentences = [in_all(records)]
    if len(clusters):
        best = clusters.iloc[0]
        place = f"place is location {best.centre_id} alone"
        if best.radius_km:
            radius = number(best.radius_km, 1 if best.radius_km >= 1 else 3)
            place = f"circle is that of {radius} km round location {best.centre_id}"
        sentences.append(
            f"The most unusual {place}, with {counted(best.observed, 'case')} where "
            f"{number(best.expected, 1)} were expected. Allowing for every circle that was tried, "
            f"{p_equals(best.p_value)}."
        )
    if not can_reach_level(simulations):
        return Finding(TOO_FEW_SIMULATIONS, tuple(sentences))
    if not (found := len(significant_clusters(clusters))):
        return Finding("The scan found nothing that chance cannot explain.", (*sentences, ABSENCE))
    return Finding(
        f"The scan found {counted(found, 'cluster')} with more cases than chance would explain.",
        (*sentences, "A cluster is a reason to look more closely. It does not show the cause."),
        True,
    )


def _masked_finding(clusters: pd.DataFrame, threshold: int) -> Finding:
    rule = f"Any cluster of fewer than {threshold} cases is withheld to protect patients."
    if found := len(significant_clusters(clusters)):
        headline = (
            f"The scan found at least {counted(found, 'cluster')} with more cases than chance "
            "would explain."
        )
        return Finding(headline, (rule, "A cluster does not show what the cause is."), True)
    return Finding("There is no cluster that can be shown.", (rule, "There may be none, or some."))


def _methods(finished: Finished) -> Iterator[str]:
    share = finished.study.max_share
    yield (
        "We searched for clusters of high risk with Kulldorff's (1997) circular Poisson scan "
        "statistic, using circles that were centred on each location and held up to "
        f"{share * 100:g}% of the expected cases. Clusters that shared no location were reported "
        "in order of likelihood ratio, with p-values from their rank among the largest ratios of "
        f"{monte_carlo(finished.study)}."
    )


def _tables(finished: Finished, view: View) -> Iterator[Table]:
    note = (
        "Only a circle with p ≤ 0.05 is called a cluster. Relative risk compares the inside of a "
        "circle with the outside. After the first circle, the p-values are conservative."
    )
    rows = view.rows.head(min(len(significant_clusters(view.rows)) + 3, _MOST_CLUSTERS))
    yield printed(finished, "The most unusual circles", rows, columns_of(finished, "results"), note)


WORDS = Words(
    unit="cluster",
    usual_fields=("p_value",),
    finding=_finding,
    methods=_methods,
    comparisons=lambda finished: [_COMPARISONS],
    tables=_tables,
    judged_rows=significant_clusters,
)
