import numpy as np
from numpy.testing import assert_allclose
from scipy.stats import poisson

from smallarea_statistics.limits import count_limits, relative_risk


def test_each_exact_limit_leaves_two_and_a_half_per_cent_in_the_poisson_tail():
    observed = np.arange(1.0, 100)
    lower, upper = count_limits(observed)
    assert_allclose(poisson.sf(observed - 1, lower), 0.025)
    assert_allclose(poisson.cdf(observed, upper), 0.025)


def test_no_cases_give_limits_from_zero():
    risk = relative_risk(np.array([0.0]), np.array([2.0]))
    assert (risk.value, risk.lower95) == (0, 0)
    assert_allclose(risk.upper95, -np.log(0.025) / 2)


def test_limits_are_log_normal_from_exactly_one_hundred_cases():
    risk = relative_risk(np.array([100.0]), np.array([50.0]))
    assert_allclose([risk.lower95[0], risk.upper95[0]], 2 * np.exp([-0.196, 0.196]))


def test_a_risk_with_nothing_expected_is_undefined():
    risk = relative_risk(np.array([0.0, 3]), np.zeros(2))
    assert np.isnan([risk.value, risk.lower95, risk.upper95]).all()
