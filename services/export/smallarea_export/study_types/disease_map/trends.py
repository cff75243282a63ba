"""What is said of the areas' own trends, which come from a model of space and time.

An area is named only where the model gives it a high probability of a trend above the mean of all
areas'. That is a posterior probability, from a model that draws every area towards the rest. One
minus each of them adds up to the number of named areas that are expected to be mistakes (Newton
and others, 2004), which is how a claim allows for the many areas that were examined.
"""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
import pandas as pd

from smallarea_common.study.defaults import INTERACTION
from smallarea_export import wording
from smallarea_export.finished import Finished
from smallarea_export.report.over_time import CHANGE, change_limits, is_relative, percent
from smallarea_export.view import View

FASTER = "faster_probability"
LIKELY = 0.95
MOST_NAMED = 6
_IN_HEADLINE = 3
_SHARED_WITH_NEIGHBOURS = (3, 4)
"""The interactions in which an area's trend leans on those around it."""


@dataclass(frozen=True)
class Trends:
    rows: pd.DataFrame
    """Of the areas that have a trend, steepest first, each with its `name`."""
    is_whole: bool
    """Whether none is withheld."""

    @property
    def differ(self) -> bool:
        """Without an interaction, or a covariate that changes, all areas have one trend."""
        return len(self.rows) > 1 and bool(np.ptp(self.rows[CHANGE.name]) > 1e-6)

    @property
    def faster(self) -> pd.DataFrame:
        return self.rows[self.rows[FASTER] >= LIKELY]

    @property
    def leading(self) -> pd.DataFrame:
        """Those that pictures name. Of a masked table, they might not be the steepest."""
        return self.faster.head(MOST_NAMED if self.is_whole else 0)


def trends_of(finished: Finished, view: View) -> Trends | None:
    if "trends" not in finished.tables:
        return None
    rows = finished.rows("trends", **view.across_periods)
    labels = rows["area_id"].map(finished.study_areas.set_index("area_id")["label"])
    labels = labels.replace("", None).fillna(rows["area_id"])
    # Several areas may share a name.
    names = labels.mask(labels.duplicated(keep=False), labels + " (" + rows["area_id"] + ")")
    known = rows.assign(name=names).dropna(subset=[CHANGE.name, FASTER])
    steepest = known.sort_values(CHANGE.name, ascending=False, kind="stable")
    return Trends(steepest, not finished.disclosure or len(known) == len(rows))


def trend_sentences(finished: Finished, trends: Trends) -> Iterator[str]:
    """The first can end a headline."""
    if not trends.is_whole:
        yield "Where it changed fastest is withheld, to protect patients."
        return
    if not trends.differ:
        yield "The model gives every area the same trend." if len(trends.rows) > 1 else ""
        return
    faster, areas = trends.faster, len(trends.rows)
    if faster.empty:
        yield "No area's trend is clearly above the rest."
        yield (
            f"None of the {areas:,} areas has a probability of {LIKELY:.0%} or more of a trend "
            "above that of the typical area. A small difference could be missed."
        )
        return
    named = faster.head(_IN_HEADLINE)
    claim = "The trend was clearly above the typical area's"
    if (faster[CHANGE.limits[0]] > 0).all() and not any(map(is_relative, finished.bases)):
        claim = "It clearly rose faster than in the typical area"
        if np.log1p(trends.rows[CHANGE.name] / 100).mean() <= 0:
            claim = "Unlike in the typical area, it clearly rose"
    others = f"{len(faster):,} areas, led by " * (len(faster) > len(named))
    yield f"{claim} in {others}{_listed(named['name'].tolist())}."
    mistakes = (1 - faster[FASTER]).sum()
    expected = f"about {mistakes:,.0f}" if mistakes >= 1 else "less than 1"
    spreads = (finished.study.interaction or INTERACTION) in _SHARED_WITH_NEIGHBOURS
    yield (
        f"“Clearly” means a probability of {LIKELY:.0%} or more. The model weighs all {areas:,} "
        f"areas together, and expects {expected} of the {len(faster):,} that it picks out to be "
        "wrong."
    ) + " But smoothing can spread a rise to the areas next to it, and understate it." * spreads
    each = [
        f"{percent(finished, row[CHANGE.name])} ({change_limits(finished, row)}) in {row['name']}"
        for _, row in named.iterrows()
    ]
    order = " Where limits overlap, the order is uncertain." * (len(faster) > 1)
    yield f"The change a year was {_listed(each)}.{order}"


def _listed(items: list[str]) -> str:
    """A name may itself hold a comma or an "and"."""
    if any(" and " in item or ", " in item for item in items):
        return "; ".join(items)
    return wording.joined(items)
