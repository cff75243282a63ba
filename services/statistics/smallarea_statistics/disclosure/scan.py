"""Masks the tables of a cluster scan."""

from collections.abc import Mapping

import pandas as pd

from smallarea_statistics.disclosure.columns import free_of_cases
from smallarea_statistics.disclosure.rule import Rule

_AS_THEY_ARE = ("cluster", "centre_id", "radius_km", "locations", "p_value")
_ESTIMATES = ("expected", "relative_risk", "llr")


def mask_scan(
    tables: Mapping[str, pd.DataFrame], rule: Rule, closed: bool
) -> dict[str, pd.DataFrame]:
    """A small cluster is dropped, since merely being listed says that it holds cases."""
    masked = {name: free_of_cases(table) for name, table in tables.items()}
    clusters, members = tables["results"], tables["members"]
    large = clusters[(clusters["observed"] >= rule.threshold) & (not closed)]
    masked["results"] = free_of_cases(large, _AS_THEY_ARE).assign(
        observed=rule.rounded(large["observed"].to_numpy(float)),
        **{name: rule.short(large[name]) for name in _ESTIMATES},
    )
    inside = members[members["cluster"].isin(large["cluster"])]
    return masked | {"members": free_of_cases(inside, ("cluster", "record_id"))}


def mask_records(records: pd.DataFrame) -> pd.DataFrame:
    """The records are a study's areas, so their places say nothing of its cases."""
    return free_of_cases(records, ("record_id", "latitude", "longitude", "area_class"))
