"""The counts of the study area as a whole."""

import pandas as pd

from smallarea_export.finished import Finished
from smallarea_export.view import View

_COUNTS = ["population", "observed", "expected"]


def totals_by_sex(finished: Finished, view: View) -> pd.DataFrame:
    """Of all the view's years. Empty under masking: a total would give masked counts back."""
    if finished.disclosure:
        return pd.DataFrame(columns=["genders", *_COUNTS])
    if finished.study.kind.takes_records:
        rows = finished.records.assign(genders=view.genders)
    else:
        rows = finished.rows("results", investigation=view.name)
    return rows.groupby("genders", as_index=False)[_COUNTS].sum(min_count=1)
