import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose

from smallarea import SmallAreaWarning, cluster_scan, spatial_filter

SIMULATED = ["Pvalue_sim", "WPvalue_sim", "Pvalue_fwer", "WPvalue_fwer"]


def assert_within_sampling_error(ours, simulations, theirs, their_simulations, errors):
    weights = np.array([simulations, their_simulations])
    p = np.average([ours, theirs], axis=0, weights=weights)
    limit = errors * np.sqrt(p * (1 - p) * (1 / weights).sum()) + 1 / weights.min()
    assert (np.abs(ours - theirs) <= limit).all()


@pytest.mark.filterwarnings("ignore:The statistics are blank")
@pytest.mark.parametrize(
    ("place", "name", "size"),
    [
        ("new-york", "adaptive_22", {"adaptive": 22}),
        ("new-york", "adaptive_22_selective", {"adaptive": 22, "selective": True}),
        ("new-york", "fixed_5", {"fixed": 5}),
        ("chorley", "adaptive_3", {"adaptive": 3}),
    ],
)
def test_filters_match_the_brute_force_references(reference_data, place, name, size):
    folder = reference_data / place
    ours = spatial_filter(
        folder / "diseasepop.txt", grid=folder / "grid.txt", simulations=9999, **size
    )
    theirs = pd.read_csv(folder / "reference" / f"{name}.csv", dtype={"GridID": "str"})
    assert ours["GridID"].tolist() == theirs.pop("GridID").tolist()
    assert (ours[theirs.columns].isna() == theirs.isna()).all(axis=None)
    for column in theirs.columns.difference(SIMULATED):
        assert_allclose(ours[column], theirs[column], rtol=1e-6, atol=1e-12, err_msg=column)
    # 4.5 standard errors, because some 15,000 p-values are compared.
    ours, theirs = ours[SIMULATED].dropna(), theirs[SIMULATED].dropna()
    assert_within_sampling_error(ours.to_numpy(), 9999, theirs.to_numpy(), 19999, errors=4.5)


@pytest.mark.parametrize(
    ("place", "simulations", "replications"), [("new-york", 9999, 9999), ("spain", 199, 999)]
)
@pytest.mark.filterwarnings("error::smallarea.SmallAreaWarning")
def test_the_scan_gives_satscans_first_five_clusters(
    reference_data, place, simulations, replications
):
    folder = reference_data / place
    ours = cluster_scan(folder / "diseasepop.txt", simulations=simulations).clusters.head(5)
    theirs = pd.read_csv(folder / "reference" / "satscan.csv", dtype={"centre_id": "str"})
    for column in ("cluster", "centre_id", "locations", "observed"):
        assert ours[column].tolist() == theirs[column].tolist()
    assert_allclose(ours["llr"], theirs["llr"], rtol=0, atol=1e-4)
    for column in ("expected", "relative_risk"):
        assert_allclose(ours[column], theirs[column], rtol=0, atol=0.005)
    # SaTScan's earth has a radius of 6,367 km.
    assert_allclose(ours["radius_km"] * 6367 / 6371.0088, theirs["radius_km"], rtol=0, atol=0.006)
    assert_within_sampling_error(
        ours["p_value"], simulations, theirs["p_value"], replications, errors=3.5
    )


def test_chorleys_cases_and_controls_are_known_for_what_they_are(reference_data):
    with pytest.warns(SmallAreaWarning, match="cases and controls"):
        cluster_scan(reference_data / "chorley" / "diseasepop.txt", simulations=9)
