import itertools

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose
from scipy import stats

from smallarea_statistics.dispersion import dispersion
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
    pooled = meta_analysis(np.array([14.0, 0, 25]), np.array([9, 2.5, 12]))
    assert tables.meta_analysis["relative_risk"][0] == pytest.approx(pooled.relative_risk)
    assert "by group leave out 1 area" in warnings


def test_many_small_sites_with_no_effect_pool_to_no_effect():
    observed = np.random.default_rng(1).poisson(2, 200)
    tables, warnings = analysed(observed, np.full(200, 2), site=np.arange(200).astype(str))
    assert tables.meta_analysis["lower95"].item() < 1 < tables.meta_analysis["upper95"].item()
    assert "sites" not in warnings


def test_areas_that_vary_within_their_bands_give_f_tests_and_a_warning():
    observed, bands = [30, 90, 60, 20, 60, 40], [1, 1, 1, 2, 2, 2]
    tables, warnings = analysed(observed, [50] * 6, band_id=bands)
    test = tables.homogeneity.iloc[0]
    # About means of 60 and 40, the squares sum to 1800/60 + 800/40. The bands give χ² = 12.
    assert (test["dispersion"], test["dispersion_df"]) == (pytest.approx(12.5), 4)
    assert test["p_homogeneity"] == pytest.approx(stats.chi2.sf(12, 1))
    assert test["p_homogeneity_adjusted"] == pytest.approx(stats.f.sf(12 / 12.5, 1, 4))
    assert test["p_trend_adjusted"] == pytest.approx(2 * stats.t.sf((12 / 12.5) ** 0.5, 4))
    assert "overdispersion" in warnings


@pytest.mark.parametrize(
    ("observed", "expected", "bands", "pearson"),
    [
        ([59, 61, 41, 39], [50] * 4, [1, 1, 2, 2], (2 / 60 + 2 / 40) / 2),
        ([90, 30], [50, 50], [1, 2], np.nan),
        ([90, 0, 0, 3], [50, 5, 5, 0], [1, 2, 2, 1], np.nan),
        (
            [1, 1, 1, 1, 1],
            [0.004, 0.996, 1, 5, 5],
            [1, 1, 1, 2, 2],
            (1 / 0.006 + 1 / 1.494 + 1 / 1.5 - 3) / 3,
        ),
    ],
    ids=["less than Poisson", "an area to a band", "areas that say nothing", "a lone case"],
)
def test_the_plain_tests_stand_where_areas_are_not_seen_to_vary(observed, expected, bands, pearson):
    tables, warnings = analysed(observed, expected, band_id=bands)
    test = tables.homogeneity.iloc[0]
    assert test["dispersion"] == pytest.approx(pearson, nan_ok=True, rel=1e-4)
    assert test["p_homogeneity_adjusted"] == test["p_homogeneity"]
    assert test["p_trend_adjusted"] == test["p_trend"]
    assert "overdispersion" not in warnings


@pytest.mark.parametrize(("largest", "doubted"), [(100, False), (5000, True)])
def test_a_city_among_villages_makes_the_cautious_tests_more_cautious(largest, doubted):
    expected = np.array([largest, *[100] * 19])
    observed = expected * np.tile([0.7, 1.3], 10) * np.repeat([1.5, 1], 10)
    tables, warnings = analysed(observed, expected, band_id=np.repeat([1, 2], 10))
    test, stone = tables.homogeneity.iloc[0], tables.stone.iloc[0]
    assert test["p_trend_cautious"] >= test["p_trend_adjusted"] > test["p_trend"]
    assert (test["p_trend_cautious"] > test["p_trend_adjusted"]) == doubted
    assert stone["p_value_cautious"] > stone["p_value"] and "overdispersion" in warnings


@pytest.mark.parametrize(("each", "warned"), [(50, False), (42, True)])
def test_overdispersion_brings_no_warning_if_nothing_looks_beyond_chance(each, warned):
    _, warnings = analysed([20, 80, 50] * 2, [each] * 6, band_id=[1, 1, 1, 2, 2, 2])
    assert ("limits of a band's risk are too narrow" in warnings) == warned
    assert "Stone" not in warnings


def test_slight_overdispersion_adjusts_the_tests_without_a_warning():
    observed = np.tile([89, 111], 500) + np.repeat([1, 0], 500)
    tables, warnings = analysed(observed, [100] * 1000, band_id=np.repeat([1, 2], 500))
    test = tables.homogeneity.iloc[0]
    assert test["p_trend_adjusted"] > test["p_trend"]
    assert warnings == ""


@pytest.mark.parametrize(("each", "variance"), [(0.2, 1), (20, 1), (20, 4)])
def test_the_adjusted_tests_keep_their_level_and_are_never_below_the_plain(each, variance):
    random, band, p, warned = np.random.default_rng(1), np.arange(90) % 3, [], 0
    for _ in range(2000):
        mean = expected = each * random.uniform(0.5, 1.5, 90)
        if variance > 1:
            mean = random.gamma(expected / (variance - 1), variance - 1)
        observed = random.poisson(mean).astype(float)
        spread = dispersion(observed, expected, band)
        totals = np.bincount(band, observed), np.bincount(band, expected)
        test = homogeneity(*totals, np.arange(3.0), spread)
        p += [
            [test.p_homogeneity, test.p_trend, test.p_homogeneity_adjusted, test.p_trend_adjusted]
        ]
        warned += spread.serious
    plain, adjusted = np.hsplit(np.array(p), 2)
    assert (adjusted >= plain).all()
    # 5%, and two standard errors of the simulation.
    assert ((adjusted <= 0.05).mean(axis=0) < 0.06).all()
    assert ((plain <= 0.05).mean(axis=0) > 0.25).all() == (variance > 1)
    assert warned / 2000 == pytest.approx(float(variance > 1), abs=0.01)


def test_sites_with_no_cases_at_all_have_no_pooled_risk():
    tables, _ = analysed([0, 0], [5, 7], site=["a", "b"])
    assert tables.meta_analysis["relative_risk"].isna().all()
