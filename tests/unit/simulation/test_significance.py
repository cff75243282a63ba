import numpy as np
import pytest
from scipy import stats

from smallarea import SmallAreaError, SmallAreaWarning, optimal_filter_size, spatial_filter
from smallarea_simulation.filter.significance import (
    benjamini_hochberg,
    random_field_threshold,
    z_value,
)
from support.plain_clusters import county

# DMAP IV's manual, Table 3.
OBSERVED = np.array([55, 46, 31, 25])
EXPECTED = np.array([22.5, 22.4, 22, 22])
WSMR = np.array([2.58, 2.14, 1.34, 1.22])


def test_the_z_values_of_dmaps_manual_follow_from_its_counts():
    # The table rounds expected counts to 0.1 and ratios to 0.01, which moves Z by up to 0.02.
    z = z_value(OBSERVED / EXPECTED, EXPECTED, weighted=False)
    assert z == pytest.approx([6.84, 4.99, 1.91, 0.64], abs=0.02)
    weighted = z_value(WSMR, EXPECTED, weighted=True)
    assert weighted == pytest.approx([4.33, 3.12, 0.92, 0.589], abs=0.02)


def test_the_random_field_threshold_for_100_resels_is_3_794():
    assert random_field_threshold(100) == pytest.approx(3.794, abs=5e-4)
    assert np.isnan(random_field_threshold(0.4))


@pytest.mark.filterwarnings("ignore::smallarea.SmallAreaWarning")
def test_the_random_field_flags_take_their_resels_from_cases_and_size():
    records, grid = county(1, layout="even")
    records.loc[records["Latitude"] > 41.5, "Disease_Obs"] *= 3
    size = records["Disease_Obs"].sum() / 100
    table = spatial_filter(records, grid=grid, adaptive=size, simulations=9)
    for prefix in ("", "W"):
        assert (table[f"{prefix}RFTp05"] == (table[f"{prefix}Zvalue"] > 3.794)).all()
        assert 0 < table[f"{prefix}RFTp05"].sum() < len(table)


@pytest.mark.parametrize("power", [1, 3, 8])
def test_benjamini_hochberg_agrees_with_scipy(power):
    p = np.random.default_rng(power).random(200) ** power
    assert (benjamini_hochberg(p) == (stats.false_discovery_control(p) <= 0.05)).all()


def test_the_optimal_size_is_that_of_dmaps_manual():
    assert optimal_filter_size(1.5, alpha=0.01) == 22
    assert optimal_filter_size(1.5, alpha=0.01, weighted=True) == 3 * 22


def test_a_small_optimal_size_comes_with_a_warning():
    with pytest.warns(SmallAreaWarning, match="at least 18"):
        assert optimal_filter_size(1.5) == 11


@pytest.mark.parametrize(("risk", "alpha"), [(1, 0.05), (np.nan, 0.05), (2, 5), (2, 0)])
def test_an_optimal_size_needs_a_raised_risk_and_a_small_alpha(risk, alpha):
    with pytest.raises(SmallAreaError, match="must be above"):
        optimal_filter_size(risk, alpha=alpha)
