import numpy as np
import pytest
from numpy.testing import assert_allclose

from smallarea_statistics.empirical_bayes import empirical_bayes


def one_round(observed, expected, nu, alpha):
    """Clayton and Kaldor's iteration as printed."""
    theta = (observed + nu) / (expected + alpha)
    mean = theta.mean()
    variance = ((1 + alpha / expected) * (theta - mean) ** 2).sum() / (theta.size - 1)
    return mean**2 / variance, mean / variance


def iterated(observed, expected):
    raw = observed / expected
    nu, alpha = raw.mean() ** 2 / raw.var(ddof=1), raw.mean() / raw.var(ddof=1)
    for _ in range(20_000):
        before = alpha
        nu, alpha = one_round(observed, expected, nu, alpha)
        if alpha > 1e9:
            return np.full(raw.size, observed.sum() / expected.sum())
        if abs(alpha / before - 1) < 1e-12:
            break
    return (observed + nu) / (expected + alpha)


@pytest.mark.parametrize("seed", range(40))
def test_the_root_is_where_the_published_iteration_ends(seed):
    random = np.random.default_rng(seed)
    areas, shape = random.choice([3, 10, 200]), random.choice([1, 10, 1000])
    expected = random.lognormal(random.uniform(1, 3), 1.5, areas)
    observed = random.poisson(expected * random.gamma(shape, 1 / shape, areas)).astype(float)
    found = empirical_bayes(observed, expected).smoothed_relative_risk
    assert_allclose(found, iterated(observed, expected), rtol=1e-5)


def test_it_converges_where_the_iteration_would_take_millions_of_rounds():
    # With equal E the conditions reduce to: variance of O = mean·(1 + E/α).
    spread = np.sqrt(10 * (1 + 10 / 1e7) * 99 / 100)
    found = empirical_bayes(10 + spread * np.tile([-1, 1], 50), np.full(100, 10.0))
    assert_allclose([found.nu, found.alpha], 1e7, rtol=1e-6)
    assert not found.warnings


def test_a_national_map_of_rare_cases_recovers_its_prior():
    random = np.random.default_rng(1)
    expected = random.uniform(0.5, 3, 230_000)
    observed = random.poisson(expected * random.gamma(8, 1 / 8, expected.size)).astype(float)
    found = empirical_bayes(observed, expected)
    assert_allclose([found.nu, found.alpha], 8, rtol=0.05)
    assert_allclose(one_round(observed, expected, found.nu, found.alpha), [found.nu, found.alpha])


@pytest.mark.parametrize(
    ("observed", "expected", "overall"),
    [([11, 19, 33], [10, 20, 30], 1.05), ([0, 0], [1, 2], 0), ([2, 4], [1, 2], 2), ([3], [2], 1.5)],
)
def test_without_extra_variation_every_area_gets_the_overall_ratio(observed, expected, overall):
    found = empirical_bayes(np.array(observed, float), np.array(expected, float))
    assert_allclose(found.smoothed_relative_risk, overall)
    assert "overall ratio" in found.warnings[0]


def test_areas_with_nothing_expected_are_blank_and_move_no_other():
    observed, expected = np.array([1.0, 20, 7, 0, 2]), np.array([6.0, 8, 7, 0, 0])
    found = empirical_bayes(observed, expected).smoothed_relative_risk
    assert_allclose(found, [*iterated(observed[:3], expected[:3]), np.nan, np.nan])
