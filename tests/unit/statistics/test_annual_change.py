import numpy as np
import pytest
from pytest import approx
from scipy import optimize, stats

from smallarea_statistics.annual_change import annual_change


def change(observed, expected, times):
    return annual_change(*(np.array(each, float) for each in (observed, expected, times)))


def test_two_periods_give_the_limits_of_a_rate_ratio():
    found = change([40, 90], [50, 75], [2000, 2005])
    ratio, spread = 1.2 / 0.8, np.exp(1.96 * np.sqrt(1 / 40 + 1 / 90))
    assert [
        found.percent_change,
        found.percent_change_lower95,
        found.percent_change_upper95,
    ] == approx(100 * (np.array([ratio, ratio / spread, ratio * spread]) ** 0.2 - 1))
    assert np.isnan(found.dispersion)


def test_it_is_the_quasi_poisson_regression_on_time():
    observed, times = np.array([31, 80, 42, 95, 70, 160]), np.array([0, 1, 2, 4, 5, 6.5])
    expected = np.array([50, 55, 52, 60, 58, 70])
    design = np.c_[np.ones(6), times]
    fit = optimize.fsolve(lambda b: design.T @ (observed - expected * np.exp(design @ b)), [0, 0])
    fitted = expected * np.exp(design @ fit)
    dispersion = ((observed - fitted) ** 2 / fitted).sum() / 4
    error = np.sqrt(dispersion * np.linalg.inv(design.T * fitted @ design)[1, 1])
    found = change(observed, expected, times + 1990)
    assert found.dispersion == approx(dispersion) and dispersion > 5
    assert found.percent_change == approx(100 * np.expm1(fit[1]))
    assert found.percent_change_upper95 == approx(100 * np.expm1(fit[1] + 2.776445 * error))
    assert found.p_value == approx(2 * stats.t.sf(fit[1] / error, 4))


@pytest.mark.parametrize("observed", [[0, 0, 0], [5, 0, 0], [0, 0, 5]])
def test_it_is_blank_where_no_slope_is_steep_enough(observed):
    assert np.isnan(change(observed, [1, 1, 1], [1, 2, 3]).percent_change)


def test_a_period_that_expects_nothing_is_left_out():
    assert change([10, 7, 40], [5, 0, 5], [1, 2, 3]).percent_change == approx(100)


@pytest.mark.parametrize("extra_sd", [0, 0.2])
def test_its_limits_hold_with_and_without_overdispersion(extra_sd):
    random, times = np.random.default_rng(1), np.arange(10.0)
    means = 150 * 1.03**times * np.exp(random.normal(0, extra_sd, (300, 10)))
    fits = [change(counts, np.ones(10), times) for counts in random.poisson(means)]
    held = np.mean([one.percent_change_lower95 < 3 < one.percent_change_upper95 for one in fits])
    assert 0.92 <= held <= 0.99
