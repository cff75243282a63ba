"""Masks the table of what became of a study's cases."""

import numpy as np
import pandas as pd

from smallarea_common.study.case_flow import Fate
from smallarea_statistics.disclosure.rule import Rule


def mask_case_flow(flow: pd.DataFrame, rule: Rule) -> pd.DataFrame:
    """A row for each reason of loss, whether or not it applies: being listed says there is a case.

    Nothing else is kept. The cases read, less the other rows, would be a masked one; so would the
    comparison area's losses less the study area's, or a reason's less those of its other years.
    An id that matched no area may be anything, even a patient's postcode.
    """
    reasons = [fate.key for fate in Fate if fate.outcome == "lost"]
    keys = ["investigation", "reason"]
    rows = pd.MultiIndex.from_product([flow["investigation"].unique(), reasons], names=keys)
    lost = flow[flow["study_or_comparison"] == "S"].groupby(keys)["cases"].sum()
    cases = lost.reindex(rows, fill_value=0).to_numpy(float)
    hidden = cases < rule.threshold
    shown = rows.to_frame(index=False).assign(
        study_or_comparison="S", outcome="lost", cases=np.where(hidden, np.nan, rule.rounded(cases))
    )
    blank = flow.iloc[:0].reindex(shown.index)
    return blank.assign(**shown, masked=hidden)
