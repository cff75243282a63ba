"""The parts of the BYM2 fit against their dense twins."""

from dataclasses import replace

import numpy as np
import pytest
from scipy.special import logit, softmax

from smallarea_common.study.options import Priors
from smallarea_statistics.bayes.bym2 import coupling
from smallarea_statistics.bayes.bym2.blocks import add_to_inverses
from smallarea_statistics.bayes.bym2.coupled_car import CoupledCar
from smallarea_statistics.bayes.bym2.estimates import estimates_of
from smallarea_statistics.bayes.bym2.gaussian import posterior
from smallarea_statistics.bayes.bym2.integration import integrate
from smallarea_statistics.bayes.bym2.model import Model
from smallarea_statistics.bayes.bym2.modes import Space
from smallarea_statistics.bayes.bym2.peak import Explorer, find_peak
from smallarea_statistics.bayes.bym2.terms import model_terms
from smallarea_statistics.bayes.car import IntrinsicCar
from support import plain_bym2 as plain
from support.plain_bayes import patchy_map

# A mainland, a pair and an island, in periods of uneven length.
MAP = patchy_map((4, 4), (1, 2), (1, 1))
TIMES = np.array([2000.5, 2001.5, 2003.0, 2006.5, 2008.0])
EVERY_AREA_ALIKE = np.tile(np.geomspace(1, 10, TIMES.size), (MAP.size, 1))
EACH_ITS_OWN_WAY = EVERY_AREA_ALIKE ** np.resize([1, -1, 0], (MAP.size, 1))
EACH_ITS_OWN_WAY[:6, :2] = 0


def model_of(growth, interaction, covariates=0, neighbours=MAP, times=TIMES, typical=20, sd=0.3):
    random = np.random.default_rng(5)
    expected = typical * random.lognormal(0, 0.7, (neighbours.size, 1)) * growth
    risk = random.lognormal(0, sd, (neighbours.size, 1)) * random.lognormal(0, sd / 3, growth.shape)
    observed = random.poisson(expected * risk).astype(float)
    columns = random.normal(size=(covariates, *growth.shape))
    space = Space(IntrinsicCar(neighbours, np.ones(neighbours.size, bool)))
    terms = model_terms(times, interaction, spatial=True)
    return Model(observed, expected, columns, space, Priors(), terms)


def both_ways(model, interaction, values):
    """The fit, with the exact posterior under the same normal observations."""
    place = np.array([np.log(values[0]), logit(values[1]), *np.log(values[2:])])
    fit = model.at(place[: len(model.hyperparameters)], model.first_start())
    start = model.first_start()
    gaussian = posterior(model.space, fit.patterns, model.covariates, *start)
    parts = plain.covariances(MAP, TIMES, interaction) * plain.variances(*values)[:, None, None]
    exact = plain.normal_posterior(parts, model.covariates, *start.observations)
    weight, value = start.observations
    log_evidence = gaussian.log_volume - (weight * (value - gaussian.mean) ** 2).sum() / 2
    return replace(fit, gaussian=gaussian), exact, log_evidence - exact.log_evidence


def assert_same(mean, variance, exact, tolerance):
    assert np.abs((np.ravel(mean) - exact.mean) / exact.sd).max() < 0.01
    assert np.sqrt(np.ravel(variance)) == pytest.approx(exact.sd, rel=tolerance)


def test_adding_to_the_inverses_of_blocks():
    random = np.random.default_rng(1)
    roots, directions = random.normal(size=(3, 4, 4)), random.normal(size=(2, 4))
    blocks, weights = roots @ roots.swapaxes(1, 2), random.random((3, 2))
    wanted = np.linalg.inv(np.linalg.inv(blocks) + directions.T * weights[:, None] @ directions)
    fall = np.log(np.linalg.det(blocks) / np.linalg.det(wanted)).sum()
    assert add_to_inverses(blocks, directions, weights) == pytest.approx(fall)
    assert blocks == pytest.approx(wanted)


@pytest.mark.parametrize("interaction", ["none", 1, 2, 3, 4])
def test_every_estimate_agrees_with_dense_algebra_as_all_areas_grow_tenfold(interaction):
    model = model_of(EVERY_AREA_ALIKE, interaction, covariates=2)
    fit, exact, offset = both_ways(model, interaction, (0.3, 0.6, 0.1, 0.15))
    assert_same(fit.gaussian.mean, fit.gaussian.variance, exact.log_risk, 0.04)
    assert offset == pytest.approx(both_ways(model, interaction, (0.2, 0.8, 0.2, 0.1))[2], abs=0.15)

    found = estimates_of(fit, model, TIMES, np.ones(model.observed.shape, bool))
    assert_same(found.rows.residual_mean, found.rows.residual_variance, exact.residual, 0.04)
    assert_same(*found.effects[:2], exact.effects, 0.002)
    centred = TIMES - TIMES.mean()
    slopes = np.kron(np.eye(MAP.size), centred / (centred @ centred))
    with_mean = np.vstack([slopes, slopes.mean(axis=0)])
    assert_same(*found.over_time.trends[:2], exact.log_risk.of(with_mean), 0.04)
    assert_same(*found.over_time.leads[:2], exact.log_risk.of(slopes - slopes.mean(axis=0)), 0.05)


@pytest.mark.parametrize("interaction", [3, 4])
def test_all_modes_together_are_exact_whatever_the_weights(interaction):
    model = model_of(EACH_ITS_OWN_WAY, interaction, covariates=1)
    model = replace(model, space=Space(model.space.car, CoupledCar(model.space.car, TIMES.size)))
    fit, exact, offset = both_ways(model, interaction, (0.3, 0.6, 0.1, 0.15))
    assert_same(fit.gaussian.mean, fit.gaussian.variance, exact.log_risk, 1e-4)
    assert offset == pytest.approx(both_ways(model, interaction, (0.1, 0.2, 0.3, 0.4))[2], abs=1e-3)


def test_modes_are_kept_together_only_where_that_matters(monkeypatch):
    def chosen(growth):
        explorer = Explorer(model_of(growth, 4, typical=2000), lambda: None)
        return coupling.enough_coupling(explorer, find_peak(explorer))

    assert chosen(np.ones_like(EVERY_AREA_ALIKE)).model.space.coupled is None
    uneven = chosen(EACH_ITS_OWN_WAY)
    assert uneven.settled
    fit, exact, _ = both_ways(uneven.model, 4, (0.3, 0.6, 0.1, 0.15))
    assert_same(fit.gaussian.mean, fit.gaussian.variance, exact.log_risk, 0.05)
    monkeypatch.setattr(coupling, "_MOST_OPERATIONS", 1)
    assert not chosen(EACH_ITS_OWN_WAY).settled


@pytest.mark.parametrize(("interaction", "sd"), [(1, 0.15), (4, 0.02)])
def test_four_hyperparameters_agree_with_weighted_draws_from_their_prior(interaction, sd):
    """The counts are so large that their logs are normal. The smaller SD piles up against 0."""
    small, times = patchy_map((2, 3), (1, 1)), np.arange(3.0)
    model = model_of(np.ones((7, 3)), interaction, 0, small, times, typical=500, sd=sd)
    explorer = Explorer(model, lambda: None)
    found = integrate(explorer, find_peak(explorer), lambda fit: None)

    random, rate = np.random.default_rng(1), -np.log(0.01)
    # Drawn from narrower exponentials than the prior, which wastes fewer of them.
    scales = np.array([1.5 * sd + 0.03, 1, 0.12, 0.04])
    draws = random.exponential(scales, (20_000, 4))
    draws[:, 1] = random.random(len(draws))
    log_ratio = np.delete(draws * (1 / scales - rate), 1, axis=1).sum(axis=1)
    stack = np.tensordot(plain.variances(*draws.T), plain.covariances(small, times, interaction), 1)
    logs = np.log(model.observed / model.expected)
    weights = softmax(log_ratio + plain.log_evidences(stack, model.observed, logs))
    for ours, theirs in zip(found.values.values(), draws.T, strict=True):
        mean = weights @ theirs
        spread = np.sqrt(weights @ (theirs - mean) ** 2)
        assert found.value_weights @ ours == pytest.approx(mean, abs=0.1 * spread)
