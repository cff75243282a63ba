"""Each kernel of the full Bayes fit against its plain twin."""

import os

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import stats
from scipy.special import xlogy

from smallarea_common.errors import SmallAreaError
from smallarea_common.study.options import Priors
from smallarea_statistics.bayes import COLUMNS, chunks, elimination, fit
from smallarea_statistics.bayes.car import IntrinsicCar
from smallarea_statistics.bayes.cholesky import Factor
from smallarea_statistics.bayes.mixture import Component, Mixture
from smallarea_statistics.bayes.tilted import tilt
from smallarea_statistics.neighbours import Neighbours
from support.plain_bayes import car_covariance, laplacian, patchy_map


@st.composite
def graphs(draw):
    size = draw(st.integers(1, 60))
    random = np.random.default_rng(draw(st.integers(0, 1000)))
    return Neighbours.from_pairs(size, *random.integers(size, size=(2, draw(st.integers(0, 200)))))


def test_neighbours_hold_each_link_once_and_are_renumbered_in_a_subset():
    neighbours = Neighbours.from_pairs(4, [0, 1, 2, 2, 3], [1, 0, 2, 1, 0])
    assert neighbours.counts.tolist() == [2, 2, 1, 1]
    part = neighbours.subset([2, 3, 1])
    assert (part.size, part.first.tolist(), part.second.tolist()) == (3, [0], [2])


@given(graphs())
def test_the_sparse_factor_agrees_with_dense_algebra(neighbours):
    random = np.random.default_rng(0)
    first, second = neighbours.first, neighbours.second
    dense = laplacian(neighbours) + np.diag(random.uniform(0.1, 2, neighbours.size))
    right, inverse = random.normal(size=neighbours.size), np.linalg.inv(dense)
    factor = Factor(elimination.eliminate(neighbours))
    factor.factorise(np.diag(dense), dense[first, second])
    assert factor.log_determinant() == pytest.approx(np.linalg.slogdet(dense)[1])
    assert factor.solve(right) == pytest.approx(inverse @ right)
    diagonal, links = factor.invert()
    assert diagonal == pytest.approx(np.diag(inverse))
    assert links == pytest.approx(inverse[first, second])


def test_a_factor_too_large_to_hold_is_refused(monkeypatch):
    monkeypatch.setattr(elimination, "MOST_ENTRIES", 200)
    with pytest.raises(SmallAreaError, match="too tangled"):
        elimination.eliminate(patchy_map((10, 10)))


@given(graphs())
def test_the_spatial_term_is_scaled_and_sums_to_zero_in_each_component(neighbours):
    random = np.random.default_rng(0)
    has_data = random.random(neighbours.size) < 0.6
    weights = has_data * random.uniform(0.1, 5, neighbours.size)
    shifts = has_data * random.normal(size=neighbours.size)
    prior = car_covariance(neighbours) / 3
    posterior = np.linalg.solve(np.eye(neighbours.size) + prior * weights, prior)

    u = IntrinsicCar(neighbours, has_data).given(3, weights, shifts)
    assert u.mean == pytest.approx(posterior @ shifts, abs=1e-9)
    assert u.fall_with_level == pytest.approx(posterior @ weights, abs=1e-9)
    assert u.variance == pytest.approx(np.diag(posterior), rel=2e-4)
    links = posterior[neighbours.first, neighbours.second]
    assert u.link_covariance == pytest.approx(links, abs=1e-4)


@pytest.mark.parametrize("observed", [0, 1, 7, 5000])
@pytest.mark.parametrize("expected", [0.01, 3, 4000])
@pytest.mark.parametrize("sd", [0.05, 0.5, 3])
def test_tilted_moments_agree_with_a_fine_grid(observed, expected, sd):
    eta = np.linspace(-30, 15, 45_001)
    risk = np.exp(eta)
    log_likelihood = (
        xlogy(observed, expected * risk / max(observed, 1)) - expected * risk + observed
    )
    log_density = log_likelihood + stats.norm.logpdf(eta, 0.2, sd)
    total = np.logaddexp.reduce(log_density)
    p = np.exp(log_density - total)
    x, g, d = (values - p @ values for values in (eta, risk, log_likelihood))

    found = tilt(*(np.array([float(value)]) for value in (observed, expected, 0.2, sd**2)))
    assert found.log_mass == pytest.approx(total + np.log(0.001), abs=1e-5)
    assert [found.mean, found.risk, found.log_likelihood] == pytest.approx(
        [p @ eta, p @ risk, p @ log_likelihood], rel=1e-4
    )
    assert [
        found.variance,
        found.risk_variance,
        found.risk_covariance,
        found.log_likelihood_variance,
    ] == pytest.approx([p @ x**2, p @ g**2, p @ (x * g), p @ d**2], rel=1e-3)
    assert found.third_moment == pytest.approx(p @ x**3, abs=1e-3 * (p @ x**2) ** 1.5)


def test_limits_of_a_mixture_of_gammas_agree_with_its_distribution_function():
    weights, shapes, rates = np.array([0.7, 0.3]), np.array([3.0, 40.0]), np.array([4.0, 30.0])
    mixture = Mixture(weights, 1)
    for number, (shape, rate) in enumerate(zip(shapes, rates, strict=True)):
        log_gamma, unit = stats.loggamma(shape, -np.log(rate)), shape**-0.5
        form = (np.log(shape / rate), unit, 1, unit, 0)
        moments = (log_gamma.mean(), log_gamma.var(), shape / rate, shape / rate**2)
        mixture[number] = Component(*np.array([*form, *moments])[:, None])
    found = mixture.marginals()
    below = [
        weights @ stats.gamma.cdf(x, shapes, scale=1 / rates)
        for x in (found.lower95, found.upper95, 1)
    ]
    assert below == pytest.approx([0.025, 0.975, 1 - found.above_one[0]], abs=5e-4)


def test_components_are_numbered_in_order_of_their_first_areas():
    neighbours = Neighbours.from_pairs(6, [5, 3, 4], [0, 1, 3])
    assert neighbours.components().tolist() == [0, 1, 2, 1, 1, 0]


def test_a_fit_shared_among_threads_equals_one_that_is_not(monkeypatch):
    neighbours = patchy_map((10, 10))
    expected = np.random.default_rng(1).uniform(5, 50, neighbours.size)
    observed = np.random.default_rng(2).poisson(expected * np.linspace(0.5, 2, neighbours.size))
    alone = fit(observed, expected, neighbours, "car", Priors())
    monkeypatch.setattr(chunks, "FEWEST_AREAS", 30)
    monkeypatch.setattr(os, "cpu_count", lambda: 3)
    shared = fit(observed, expected, neighbours, "car", Priors())
    for column in COLUMNS:
        np.testing.assert_array_equal(getattr(shared, column), getattr(alone, column))
