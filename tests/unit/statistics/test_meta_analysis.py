import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy import optimize, stats

from smallarea_statistics.meta_analysis import beyond_limits, heterogeneity, meta_analysis
from smallarea_statistics.poisson_normal import maximise

SPARSE = np.array([0.0, 1, 0, 7, 2, 0, 11, 3]), np.array([1.5, 2, 0.8, 2.2, 1.9, 3, 2.5, 2])


def plain_profile(observed, expected, risk):
    """The log-likelihood at its best τ, by sums over a fine grid."""
    z, step = np.linspace(-8, 8, 801, retstep=True)

    def loss(sd):
        each = stats.poisson.pmf(observed, np.outer(risk * np.exp(sd * z), expected))
        return -np.log(step * stats.norm.pdf(z) @ each).sum()

    return -optimize.minimize_scalar(loss, bounds=(0, 3)).fun


@pytest.mark.parametrize(
    ("observed", "expected", "by_lme4"),
    [
        ([12, 45, 30, 8, 61], [10.2, 28.5, 33.1, 3.9, 40.7], [1.334078, 0.02437598]),
        (*SPARSE, [0.790313, 1.330721]),
        ([410, 1290, 655], [500, 1000, 700], [0.9991861, 0.03512331]),
    ],
)
def test_the_fit_is_lme4s(observed, expected, by_lme4):
    """glmer(o ~ 1 + (1 | site) + offset(log(e)), family = poisson, nAGQ = 25), in lme4 2.0.6."""
    found = meta_analysis(np.array(observed, float), np.array(expected, float))
    assert_allclose([found.relative_risk, found.tau2], by_lme4, rtol=2e-4)


def test_the_limits_are_where_a_plain_profile_likelihood_has_fallen_far_enough():
    found = meta_analysis(*SPARSE)
    risks = (found.relative_risk, found.lower95, found.upper95)
    peak, *ends = (plain_profile(*SPARSE, risk) for risk in risks)
    assert_allclose(2 * (peak - np.array(ends)), 8 * np.log(1 + 2.364624**2 / 7), rtol=1e-3)


def test_large_counts_give_the_limits_of_a_t_test():
    risks = np.array([0.8, 1.1, 1.3, 1.7])
    found = meta_analysis(1e6 * risks, np.full(4, 1e6))
    limits = stats.ttest_1samp(np.log(risks), 0).confidence_interval()
    assert_allclose([found.lower95, found.upper95], np.exp(limits), rtol=1e-4)
    assert found.i2 == pytest.approx(1, abs=1e-3)
    assert found.q == pytest.approx(stats.chisquare(1e6 * risks).statistic)


def test_sites_that_agree_pool_to_their_common_risk():
    found = meta_analysis(np.array([40.0, 60]), np.array([20.0, 30]))
    assert found.relative_risk == pytest.approx(2)
    assert (found.tau2, found.i2, found.q, found.p_heterogeneity) == (0, 0, 0, 1)


@pytest.mark.parametrize("observed", [[0, 1], [0, 0, 0, 50], [1e7, 0, 3]])
def test_extreme_counts_still_have_finite_limits(observed):
    found = meta_analysis(np.array(observed, float), np.ones(len(observed)))
    assert 0 < found.lower95 < found.relative_risk < found.upper95 < np.inf


def test_one_case_at_a_tiny_site_is_not_heterogeneity():
    observed, expected = np.array([1.0, 10, 10, 10]), np.array([0.1, 10, 10, 10])
    q, p = heterogeneity(observed, expected)
    assert stats.chi2.sf(q, 3) < 0.05 < p


@pytest.mark.parametrize("sd", [0, 0.5])
def test_twenty_small_sites_raise_few_false_alarms(sd):
    random, expected, alarms = np.random.default_rng(1), np.full(20, 2.0), 0
    for _ in range(150):
        observed = random.poisson(expected * random.lognormal(0, sd, 20)).astype(float)
        best = maximise(observed, expected)
        alarms += best.mean > 0 and beyond_limits(observed, expected, best, 0.0) > 0
    assert alarms <= 0.05 * 150
