"""Masks a cluster scan.

The search is not run again: where the clusters are is its result. Their figures are computed from
their own counts, the count outside them, and the protected rates.
"""

import numpy as np
import pandas as pd
from scipy.special import xlogy

from smallarea_common.counts import Counts
from smallarea_statistics.disclosure.protection import Masking, Tables
from smallarea_statistics.disclosure.rule import rounded_up
from smallarea_statistics.disclosure.sums import Units
from smallarea_statistics.disclosure.tables import blank, disclosed, row_states
from smallarea_statistics.limits import ratio
from smallarea_statistics.standardise import standardise, sum_by

_THE_CIRCLE = ["cluster", "centre_id", "radius_km", "locations"]


def mask_scan(true: Tables, counts: Counts, masking: Masking) -> Tables:
    """A small cluster is dropped, since merely being listed says that it holds cases."""
    clusters, members, rule = true["results"], true["members"], masking.rule
    large = (clusters["observed"] >= rule.threshold) & (not masking.is_closed(counts))
    clusters = clusters[large].reset_index(drop=True)
    members = members[members["cluster"].isin(clusters["cluster"])]
    p_values = rounded_up(clusters["p_value"].to_numpy(float))
    if counts.cases.sum() - clusters["observed"].sum() >= rule.threshold:
        computed = _figures(clusters, members, counts, masking)
    else:
        # Every figure is an equation in the few cases outside, but for a p-value at its floor.
        computed = pd.DataFrame()
        p_values[clusters["p_value"] > 1.5 / (masking.options.simulations + 1)] = np.nan
    schema, none = masking.kind.table("results"), np.zeros(len(clusters), bool)
    states = row_states(clusters, computed, schema, none)
    shown = disclosed(clusters, computed, schema, states, rule).drop(columns="masked")
    return {
        "results": shown.assign(**clusters[_THE_CIRCLE], p_value=p_values),
        "members": blank(members, masking.kind.table("members")).assign(cluster=members["cluster"]),
    }


def _figures(
    clusters: pd.DataFrame, members: pd.DataFrame, counts: Counts, masking: Masking
) -> pd.DataFrame:
    cluster = masking.areas["area_id"].map(members.set_index("record_id")["cluster"])
    # Unit 0 is all that lies outside the clusters.
    unit = pd.Index(clusters["cluster"]).get_indexer(cluster) + 1
    units = Units.known(unit[counts.cell_area], 2 * len(counts.sex) - 1)
    comparison = masking.comparison(counts, units)
    by_area = standardise(comparison.counts, len(unit), masking.options).expected[:, -1]
    cases, inside = counts.cases.sum(), clusters["observed"].to_numpy(float)
    expected = cases * ratio(sum_by(unit - 1, len(clusters), by_area), by_area.sum(keepdims=True))
    risk, elsewhere = ratio(inside, expected), ratio(cases - inside, cases - expected)
    return clusters[["cluster"]].assign(
        expected=expected,
        relative_risk=risk / elsewhere,
        llr=xlogy(inside, risk) + xlogy(cases - inside, elsewhere),
    )


def mask_records(records: pd.DataFrame) -> pd.DataFrame:
    """The records are a study's areas, so their places say nothing of its cases."""
    places = ["record_id", "latitude", "longitude", "area_class", "population"]
    return records.assign(**dict.fromkeys(records.columns.difference(places), np.nan))
