import itertools

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose
from scipy import stats

from smallarea_statistics.homogeneity import homogeneity
from smallarea_statistics.meta_analysis import meta_analysis
from smallarea_statistics.risk_analysis import analyse_risk
from smallarea_statistics.stone import stone
from support.cubes import cube


def analysed(observed, expected, **areas):
    """A risk analysis of areas with these counts: one case is expected for each 100 people."""
    people = 100 * np.reshape(expected, (-1, 1, 1))
    counts = cube(np.reshape(observed, (-1, 1, 1)), people, ([[1]], [[100]]))
    plain = {"band_id": 1, "exposure": np.nan, "distance_km": np.nan, "site": None}
    frame = pd.DataFrame(plain | {"site_group": None} | areas, index=range(len(observed)))
    analysis = analyse_risk(counts, frame)
    return analysis.tables, " ".join(analysis.warnings)


def trend_by_scipy(observed, expected, x):
    """The trend is the part of Pearson's χ² that a weighted straight line explains."""
    scaled = np.array(expected) * np.sum(observed) / np.sum(expected)
    line = np.polyfit(x, observed / scaled, 1, w=np.sqrt(scaled))
    return stats.chisquare(scaled * np.polyval(line, x), scaled).statistic


def test_homogeneity_is_pearsons_test_and_the_trend_has_one_degree_of_freedom():
    observed, expected = np.array([9.0, 30, 61, 100]), np.array([4.0, 20, 60, 116]) / 2
    exposure = np.array([80.0, 41, 12, 3])
    found = homogeneity(observed, expected, exposure)
    assert_allclose(
        [found.chi2_homogeneity, found.p_homogeneity], stats.chisquare(observed, expected * 2)
    )
    trend = trend_by_scipy(observed, expected, exposure)
    assert_allclose([found.chi2_trend, found.p_trend], [trend, 2 * stats.norm.sf(trend**0.5)])
    assert (found.df, found.bands_expected_below_5) == (3, 1)
    assert homogeneity(observed, expected, exposure + 1e9).chi2_trend == pytest.approx(trend)


def test_stones_p_value_is_that_of_full_enumeration_ties_included():
    found = stone(np.array([1.0, 5, 4]), np.array([2.0, 4, 14]), 199_999, np.random.default_rng(1))
    assert (found.statistic, found.band_id) == (pytest.approx(2), 2)
    exact = sum(
        stats.multinomial.pmf([first, second, 10 - first - second], 10, [0.1, 0.2, 0.7])
        for first, second in itertools.product(range(11), repeat=2)
        if first + second <= 10 and (first >= 2 or first + second >= 6)
    )
    assert found.p_value == pytest.approx(exact, abs=0.004)


def test_stones_p_value_is_one_for_rising_risk_and_never_zero():
    expected, random = np.array([50.0, 50]), np.random.default_rng(1)
    assert stone(np.array([10.0, 90]), expected, 99, random).p_value == 1
    assert stone(np.array([90.0, 10]), expected, 99, random).p_value == 0.01


@pytest.mark.parametrize(
    ("observed", "expected", "by_statsmodels"),
    [
        (
            [12, 45, 30, 8, 61],
            [10.2, 28.5, 33.1, 3.9, 40.7],
            [1.357957, 1.064374, 1.732519, 0.0365559, 0.505966, 8.096607, 0.0881028],
        ),
        (
            [0, 14, 25],
            [2.5, 9, 12],
            [1.723239, 1.073609, 2.765953, 0.0662635, 0.382662, 3.239715, 0.1979269],
        ),
    ],
)
def test_the_meta_analysis_is_dersimonian_and_lairds(observed, expected, by_statsmodels):
    """Expected values: combine_effects(method_re="dl"), with half a case where there is none."""
    m = meta_analysis(np.array(observed, float), np.array(expected, float))
    found = [m.relative_risk, m.lower95, m.upper95, m.tau2, m.i2, m.q, m.p_heterogeneity]
    assert_allclose(found, by_statsmodels, rtol=1e-5)


def test_sites_that_agree_pool_to_their_common_risk():
    m = meta_analysis(np.array([40.0, 60]), np.array([20.0, 30]))
    assert_allclose([m.relative_risk, m.upper95, m.tau2, m.i2], [2, 2 * np.exp(0.196), 0, 0])


def test_bands_sum_their_areas_and_the_trend_follows_their_mean_exposure():
    tables, warnings = analysed(
        [9, 11, 30, 40], [5, 5, 20, 50], band_id=[1, 1, 2, 3], exposure=[70, 90, 10, 5]
    )
    assert tables.results["relative_risk"].tolist() == pytest.approx([2, 1.5, 0.8])
    assert tables.results["exposure"].tolist() == [80, 10, 5]
    assert tables.results["areas"].tolist() == [2, 1, 1]
    trend = trend_by_scipy([20, 30, 40], [10, 20, 50], [80, 10, 5])
    assert tables.homogeneity["chi2_trend"].item() == pytest.approx(trend)
    assert (tables.sites, tables.meta_analysis, warnings) == (None, None, "")


@pytest.mark.parametrize("exposure", [np.nan, 0.0, [9, np.nan, 1]])
def test_without_exposures_that_differ_the_trend_follows_the_band_number(exposure):
    tables, warnings = analysed([20, 30, 40], [10, 20, 50], band_id=[1, 2, 3], exposure=exposure)
    trend = trend_by_scipy([20, 30, 40], [10, 20, 50], [1, 2, 3])
    assert tables.homogeneity["chi2_trend"].item() == pytest.approx(trend)
    assert ("uses the band numbers" in warnings) == (exposure is not np.nan)


def test_a_band_without_areas_or_people_keeps_its_row_and_leaves_the_tests():
    tables, warnings = analysed([0, 30, 40], [0, 20, 50], band_id=[1, 3, 4])
    assert tables.results["areas"].tolist() == [1, 0, 1, 1]
    assert_allclose(tables.results["relative_risk"], [np.nan, np.nan, 1.5, 0.8])
    test = tables.homogeneity.iloc[0]
    assert (test["df"], test["chi2_homogeneity"]) == (1, pytest.approx(7))
    assert tables.stone["band_id"].item() == 3
    assert "hold no area: 2." in warnings
    assert "No cases are expected in 1 band" in warnings


@pytest.mark.parametrize(
    ("observed", "bands", "why"), [([3, 9], [1, 1], "only one band"), ([0, 0], [1, 2], "no cases")]
)
def test_one_band_or_no_cases_give_risks_but_no_tests(observed, bands, why):
    tables, warnings = analysed(observed, [5, 7], band_id=bands)
    assert tables.results["upper95"].notna().all()
    assert tables.homogeneity.filter(regex="^(chi2|p)_").isna().all(axis=None)
    assert tables.stone[["statistic", "band_id", "p_value"]].isna().all(axis=None)
    assert why in warnings


def test_sites_and_their_groups_are_reported_and_pooled():
    tables, warnings = analysed(
        [10, 4, 0, 25, 0],
        [4, 5, 2.5, 12, 0],
        band_id=[1, 2, 1, 2, 2],
        site=["Kiln 2", "Kiln 2", "Kiln 10", "Smelter", "Quarry"],
        site_group=["kilns", "kilns", "kilns", "metals", None],
    )
    assert tables.sites[["grouping", "site", "areas", "observed"]].to_numpy().tolist() == [
        ["site", "Kiln 2", 2, 14],
        ["site", "Kiln 10", 1, 0],
        ["site", "Quarry", 1, 0],
        ["site", "Smelter", 1, 25],
        ["group", "kilns", 3, 14],
        ["group", "metals", 1, 25],
    ]
    assert_allclose(tables.sites["relative_risk"], [14 / 9, 0, np.nan, 25 / 12, 14 / 11.5, 25 / 12])
    assert tables.meta_analysis["sites"].tolist() == [3, 2]
    assert tables.meta_analysis["relative_risk"][0] == pytest.approx(1.723239)
    assert "by group leave out 1 area" in warnings
    assert "overstates" not in warnings


def test_many_small_sites_bring_a_warning_that_their_pooled_risk_is_too_high():
    observed = np.random.default_rng(1).poisson(2, 200)
    tables, warnings = analysed(observed, np.full(200, 2), site=np.arange(200).astype(str))
    assert tables.results["lower95"].item() < 1 < tables.meta_analysis["lower95"].item()
    assert "overstates the risk" in warnings


def test_sites_with_no_cases_at_all_have_no_pooled_risk():
    tables, _ = analysed([0, 0], [5, 7], site=["a", "b"])
    assert tables.meta_analysis["relative_risk"].isna().all()
