import numpy as np
import pandas as pd
import pytest

from smallarea import SmallAreaError, cluster_scan, simulate_filter, spatial_filter
from smallarea_common.errors import Kind
from smallarea_common.runtime.settings import Settings
from smallarea_common.study import cost
from support.plain_clusters import county


def scattered(places):
    north, east = np.random.default_rng(1).uniform(40, 44, (2, places))
    table = pd.DataFrame({"id": range(places), "lat": north, "lon": east})
    return table.assign(cases=2, expected=2, population=900)


def never_simulates(done, doing):
    assert doing not in ("Scanning", "Simulating")


def test_a_scan_of_hours_is_refused_before_it_starts():
    words = (
        r"40,000 places with 499,999 simulations would take about \d+ hours.* limit is 4 hours\. "
        r"Use fewer simulations.*max_share.*SMALLAREA_MAX_CORE_HOURS"
    )
    with pytest.raises(SmallAreaError, match=words) as refused:
        cluster_scan(scattered(40_000), simulations=499_999, progress=never_simulates)
    assert refused.value.kind is Kind.TOO_LARGE


def test_circles_are_judged_by_the_places_that_they_hold_and_not_by_their_share():
    table = scattered(40_000).assign(expected=1e-9)
    table.loc[0, "expected"] = 1
    with pytest.raises(SmallAreaError, match="SMALLAREA_MAX_CORE_HOURS"):
        cluster_scan(table, max_share=0.001, simulations=499_999, progress=never_simulates)


@pytest.mark.parametrize("method", [spatial_filter, simulate_filter])
def test_the_operator_sets_the_limit(method, monkeypatch):
    records, grid = county(1)
    monkeypatch.setenv("SMALLAREA_MAX_CORE_HOURS", "0.001")
    assert len(method(records, grid=grid, adaptive=22, simulations=99)) == len(grid)
    with pytest.raises(SmallAreaError, match=r"60 grid points .* 0\.001 hours\. .* coarser grid"):
        method(records, grid=grid, adaptive=22, simulations=999_999, progress=never_simulates)


def test_a_nation_is_well_within_the_default_limit():
    limit = 3600 * Settings().max_core_hours
    for share, part_of_limit in ((0.005, 0.01), (0.5, 0.5)):
        seconds = cost.search_seconds(230_000, share) + cost.rescan_seconds(230_000, share, 999)
        assert seconds < part_of_limit * limit
    assert cost.smoothing_seconds("bym", 230_000, 3) < 0.05 * limit
