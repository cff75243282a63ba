"""What can be said of a study whose small counts are masked.

The rows that are left are those with the most cases, so they give no totals, no range of risk and
no evidence of absence.
"""

from collections.abc import Iterable

import pandas as pd

from smallarea_common.errors import counted
from smallarea_common.results.columns import RISKS
from smallarea_export.finished import Finished
from smallarea_export.report.findings import Finding
from smallarea_export.view import View, has_people

_NOT_ABSENCE = "That a result is withheld says nothing of whether risk there is high or low."


def is_complete(finished: Finished, view: View, names: Iterable[str], *more: pd.DataFrame) -> bool:
    """Whether all that the usual summary draws on is there: the risks, `names` and `more`."""
    if not finished.disclosure:
        return True
    peopled = view.rows[has_people(view.rows)]
    risks = peopled[peopled["expected"] != 0].filter([*(risk.name for risk in RISKS), *names])
    needed = [peopled[["observed", "expected"]], *more]
    is_whole = all(len(table) and table.notna().all(axis=None) for table in needed)
    return is_whole and risks.notna().all(axis=None) and finished.disclosure.round_to <= 1


def of_rows(view: View, unit: str) -> Finding:
    """`unit` is "area" or "band"."""
    masked, rows = int(view.rows["masked"].sum()) if "masked" in view.rows else 0, len(view.rows)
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
