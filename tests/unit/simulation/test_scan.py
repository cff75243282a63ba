import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose

from smallarea import SmallAreaError, SmallAreaWarning, cluster_scan
from smallarea_simulation.dask.engine import Engine
from smallarea_simulation.dmap.files import read_records
from smallarea_simulation.scan import clusters as scan
from smallarea_simulation.scan import workload
from smallarea_simulation.space.locations import index_locations
from support.plain_clusters import county, plain_scan, records_table, simulated_cases

pytestmark = pytest.mark.filterwarnings("ignore::smallarea.SmallAreaWarning")


def assert_matches_brute_force(table, max_share, simulations=70):
    cases = int(table["Disease_Obs"].sum())
    records = read_records(table).content
    locations = index_locations(records.latitude, records.longitude)
    windows = scan.scaled_windows(locations, records, float(cases), max_share)
    # The draws depend on the last bits of the expected counts, so both sides take the same ones.
    same = table.assign(Disease_ExpH0=0.0)
    same.loc[locations.first_record, "Disease_ExpH0"] = windows.circles.size
    reported, maxima = plain_scan(
        table, simulated_cases(same, cases, simulations, 3, 512), max_share
    )

    ours = scan.simulation_of(windows, cases, 3).maxima(simulations, Engine(), lambda *_: None)
    assert_allclose(ours, maxima, atol=1e-6)
    found = cluster_scan(table, max_share=max_share, simulations=simulations, seed=3)
    scores = np.array([score for score, _ in reported])
    assert_allclose(found.clusters["llr"], scores, atol=1e-6)
    as_high = (maxima >= scores[:, None] - 1e-7).sum(axis=1)
    assert_allclose(found.clusters["p_value"], (1 + as_high) / (simulations + 1))
    members = [set(ids) for _, ids in found.members.groupby("cluster")["record_id"]]
    assert members == [ids for _, ids in reported]
    assert found.clusters["locations"].tolist() == [len(ids) for ids in members]
    return found.clusters


@pytest.mark.parametrize("layout", ["towns", "even", "lattice"])
@pytest.mark.parametrize(("cases", "max_share"), [(4, 0.5), (150, 0.5), (150, 0.05), (9000, 0.3)])
def test_clusters_and_simulated_maxima_agree_with_brute_force(layout, cases, max_share):
    assert_matches_brute_force(county(1, 120, cases, layout)[0], max_share)


@pytest.mark.parametrize("others", [3000, 300_000, 5_000_000])
def test_one_record_with_100000_cases_overflows_nothing(others):
    records, _ = county(2, 60, others)
    records.loc[7, ["Disease_Obs", "Disease_ExpH0"]] = 100_000, 99_000.0
    assert_matches_brute_force(records, 0.5)


def test_a_cluster_may_lie_across_the_180th_meridian():
    east = np.array([179.7, 179.8, 179.9, -179.9, -179.8, -179.7, -179.0, 179.0, 178.0, -178.0])
    records = records_table([-17.0] * 10, east, [1, 1, 9, 9, 1, 1, 1, 1, 1, 1], 1.0)
    records.loc[[1, 4], "Latitude"] = -17.3
    best = assert_matches_brute_force(records, 0.5).iloc[0]
    assert best["observed"] >= 18
    assert best["radius_km"] < 25


def test_a_cluster_is_described_as_kulldorff_defines_it():
    records = records_table([0, 0, 0, 0], [0, 0.1, 5, 9], [9, 7, 2, 2], [1, 1, 4, 4])
    best = cluster_scan(records).clusters.iloc[0]
    assert best[["centre_id", "locations", "observed", "expected"]].tolist() == ["r0", 2, 16, 4]
    assert best["radius_km"] == pytest.approx(11.1195, abs=1e-4)
    assert best["relative_risk"] == pytest.approx((16 / 4) / (4 / 16))
    assert best["llr"] == pytest.approx(16 * np.log(4) + 4 * np.log(4 / 16))


def test_a_cluster_with_every_case_has_no_relative_risk():
    records = records_table([0, 0, 0], [0, 1, 2], [6, 0, 0], 2)
    best = cluster_scan(records).clusters.iloc[0]
    assert np.isnan(best["relative_risk"])
    assert best["llr"] == pytest.approx(6 * np.log(3))


def test_records_all_at_one_spot_have_no_cluster():
    with pytest.warns(SmallAreaWarning, match="There are no clusters"):
        found = cluster_scan(records_table([41.0] * 300, [-93.0] * 300, 1, 1.0))
    assert found.clusters.empty and found.members.empty
    assert found.clusters.columns[-1] == "p_value"


def test_cases_where_none_are_expected_are_counted_with_a_warning():
    records, _ = county(3, 80, 100)
    records.loc[records["Disease_ExpH0"] == 0, "Disease_Obs"] = 3
    assert_matches_brute_force(records, 0.5)
    with pytest.warns(SmallAreaWarning, match="places where none are expected"):
        cluster_scan(records, simulations=9)


def test_the_cut_into_tasks_changes_nothing(monkeypatch):
    records, _ = county(4, 120, 20)
    whole = cluster_scan(records, simulations=600).clusters
    monkeypatch.setattr(workload, "cut", lambda centres, _, cut=workload.cut: cut(centres, 5))
    pd.testing.assert_frame_equal(cluster_scan(records, simulations=600).clusters, whole)


@pytest.mark.parametrize(
    ("change", "options", "message"),
    [
        ({"Disease_Obs": 0}, {}, "no observed cases"),
        ({"Disease_ExpH0": 0}, {}, "No record has any expected cases"),
        ({}, {"max_share": 50}, r"at most 0.5 \(for 50%\)"),
        ({}, {"max_share": 0}, "above 0"),
    ],
)
def test_what_cannot_be_scanned_is_explained(change, options, message):
    with pytest.raises(SmallAreaError, match=message):
        cluster_scan(county(5)[0].assign(**change), **options)
