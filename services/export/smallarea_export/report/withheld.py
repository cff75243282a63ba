"""What can be said of a study whose small counts are masked.

The rows that are left are those with the most cases, so they give no totals, no range of risk and
no evidence of absence.
"""

import pandas as pd

from smallarea_common.errors import counted
from smallarea_export.report.findings import Finding
from smallarea_export.significance import significant_clusters

_NOT_ABSENCE = "That a result is withheld says nothing of whether risk there is high or low."


def is_complete(rows: pd.DataFrame, tests: pd.DataFrame, stone: pd.DataFrame) -> bool:
    """Whether everything that the usual summary draws on has been left in."""
    peopled = rows[rows["population"] > 0]
    if "areas" not in rows:
        needed = [peopled.filter(regex="^(observed|expected|smoothed_.*|exceedance_.*)$")]
    else:
        needed = [peopled[["observed", "expected"]], tests.filter(regex="^p_"), stone]
    return all(len(table) and table.notna().all(axis=None) for table in needed)


def of_rows(masked: int, rows: int, unit: str) -> Finding:
    """`unit` is "area" or "band"."""
    if not masked:
        headline = "Some results are withheld to protect patients, so there is no summary."
    elif masked == rows:
        headline = f"The results of every {unit} are masked to protect patients."
    else:
        headline = (
            f"Results for {masked:,} of {counted(rows, unit)} are masked to protect patients."
        )
    sentences = [_NOT_ABSENCE]
    if 0 < masked < rows:
        sentences.append(
            f"The {unit}s that are shown tend to have more cases than the rest, so no total or "
            "summary of them would be fair."
        )
    return Finding(headline, tuple(sentences))


def of_scan(clusters: pd.DataFrame, threshold: int) -> Finding:
    rule = f"Any cluster of fewer than {threshold} cases is withheld to protect patients."
    if found := len(significant_clusters(clusters)):
        headline = (
            f"The scan found at least {counted(found, 'cluster')} with more cases than chance "
            "would explain."
        )
        return Finding(headline, (rule, "A cluster does not show what the cause is."), True)
    return Finding("There is no cluster that can be shown.", (rule, "There may be none, or some."))
