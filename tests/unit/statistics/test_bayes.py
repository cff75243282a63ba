import numpy as np
import pytest
from scipy import stats

from smallarea_common.errors import SmallAreaError
from smallarea_common.study.options import GammaPrior, Priors
from smallarea_statistics.bayes import COLUMNS, fit, propagation
from smallarea_statistics.neighbours import Neighbours
from support.cancelling import cancel_from
from support.plain_bayes import Draws, car_covariance, laplacian, patchy_map, square_root

MODELS = ["het", "car", "bym"]
# A mainland, a pair and an island.
MAP = patchy_map((4, 4), (1, 2), (1, 1))


def both(shape, rate):
    prior = GammaPrior(shape=shape, rate=rate)
    return Priors(spatial=prior, independent=prior)


def simulated(typical, sd, neighbours=MAP):
    random = np.random.default_rng(3)
    size = neighbours.size
    expected = typical * random.lognormal(0, 0.7, size)
    u = square_root(car_covariance(neighbours)) @ random.normal(size=size)
    risk = np.exp(sd * (0.8 * u + 0.6 * random.normal(size=size)))
    return random.poisson(expected * risk).astype(float), expected


@pytest.mark.parametrize("model", MODELS)
@pytest.mark.parametrize(
    ("typical", "sd", "priors"),
    [(0.5, 0.5, Priors()), (3, 0.6, both(1, 5e-4)), (1000, 0.2, Priors())],
    ids=["rare", "two peaks", "common"],
)
def test_the_fit_agrees_with_a_plain_sampler(model, typical, sd, priors):
    observed, expected = simulated(typical, sd)
    observed[5] = expected[5] = 0
    found = fit(observed, expected, MAP, model, priors)
    draws = Draws(observed, expected, MAP, model, priors, size=100_000)

    for log_risk, columns in (
        (draws.eta, (*COLUMNS[:3], "exceedance_probability")),
        (draws.eta - draws.level[:, None], (*COLUMNS[5:], "posterior_probability")),
    ):
        mean, lower, upper, above = (getattr(found, name) for name in columns)
        risk = np.exp(log_risk)
        assert np.abs((mean - draws.mean(risk)) / draws.sd(risk)).max() < 0.06
        assert np.abs(([lower, upper] - draws.quantiles(risk)) / draws.sd(risk)).max() < 0.15
        assert np.abs(above - draws.mean(risk > 1)).max() < 0.015

    summary = found.summary
    for term, tau in draws.precision.items():
        assert getattr(summary, f"{term}_precision_mean") == pytest.approx(
            draws.mean(tau), rel=0.05
        )
        for label, level in (("lower95", 0.025), ("median", 0.5), ("upper95", 0.975)):
            # The sampler's precisions lie on a grid, whose step these factors span.
            value = getattr(summary, f"{term}_precision_{label}")
            step = 1.4 if model == "bym" else 1.1
            assert draws.mean(tau < value / step) < level < draws.mean(tau < value * step)
    if model == "bym":
        share = draws.precision["independent"] / sum(draws.precision.values())
        assert summary.spatial_share_mean == pytest.approx(draws.mean(share), abs=0.02)

    log_p = stats.poisson.logpmf(observed, expected * np.exp(draws.eta))
    at_mean = stats.poisson.logpmf(observed, expected * np.exp(draws.mean(draws.eta))).sum()
    for_dic, for_waic = 2 * (at_mean - draws.mean(log_p).sum()), (draws.sd(log_p) ** 2).sum()
    waic = 2 * (for_waic - np.log(draws.mean(np.exp(log_p))).sum())
    assert [summary.dic, summary.waic] == pytest.approx([2 * (for_dic - at_mean), waic], abs=0.5)
    assert summary.dic_effective_parameters == pytest.approx(for_dic, abs=0.25)
    assert summary.waic_effective_parameters == pytest.approx(for_waic, abs=0.25)


@pytest.mark.parametrize("model", MODELS)
def test_limits_cover_the_true_risk_95_times_in_100(model):
    random = np.random.default_rng(1)
    neighbours = patchy_map((12, 15), (4, 4), (1, 1))
    size, root = neighbours.size, square_root(car_covariance(neighbours))
    covered = []
    for _ in range(20):
        expected = random.lognormal(2, 0.8, size)
        u, v = 0.4 * root @ random.normal(size=size), 0.3 * random.normal(size=size)
        risk = np.exp(u * (model != "het") + v * (model != "car"))
        found = fit(random.poisson(expected * risk), expected, neighbours, model, Priors())
        covered.append((found.smoothed_smr_lower95 < risk) & (risk < found.smoothed_smr_upper95))
    assert 0.93 < np.mean(covered) < 0.97


@pytest.mark.parametrize("cases", [3, 10, 100])
def test_a_prior_that_allows_no_variation_gives_the_gamma_posterior_of_one_risk(cases):
    observed, expected = np.bincount(np.arange(cases) % 50, minlength=50), np.full(50, 0.2)
    found = fit(observed, expected, None, "het", both(1e4, 1e-3))
    exact = stats.gamma(cases, scale=1 / expected.sum())
    assert found.smoothed_smr == pytest.approx(exact.mean(), rel=0.01)
    assert found.posterior_sd == pytest.approx(exact.std(), rel=0.02)
    assert found.smoothed_smr_lower95 == pytest.approx(exact.ppf(0.025), abs=0.05 * exact.std())
    assert found.smoothed_smr_upper95 == pytest.approx(exact.ppf(0.975), abs=0.05 * exact.std())


def test_morans_i_finds_the_pattern_that_het_leaves_and_car_does_not():
    neighbours = patchy_map((10, 10))
    expected = np.full(100, 20.0)
    observed = np.random.default_rng(1).poisson(expected * np.geomspace(0.6, 1.6, 100))
    het, car = (fit(observed, expected, neighbours, model, Priors()) for model in MODELS[:2])
    fitted = expected * het.smoothed_smr
    z = stats.zscore((observed - fitted) / np.sqrt(fitted))
    links = (laplacian(neighbours) < 0).astype(float)
    assert het.summary.morans_i == pytest.approx(z @ links @ z / links.sum())
    assert het.summary.p_morans_i < 0.001
    assert car.summary.p_morans_i > 0.05
    assert car.summary.waic < het.summary.waic


def test_the_order_of_the_areas_does_not_matter():
    observed, expected = simulated(5, 0.5)
    order = np.random.default_rng(1).permutation(MAP.size)
    plain = fit(observed, expected, MAP, "bym", Priors())
    shuffled = fit(observed[order], expected[order], MAP.subset(order), "bym", Priors())
    for name in COLUMNS:
        assert getattr(shuffled, name) == pytest.approx(getattr(plain, name)[order], abs=1e-6)


def test_car_on_islands_alone_is_het():
    observed, expected = simulated(5, 0.5)
    car = fit(observed, expected, Neighbours.from_pairs(MAP.size, [], []), "car", Priors())
    het = fit(observed, expected, None, "het", Priors())
    assert car.smoothed_smr == pytest.approx(het.smoothed_smr, rel=1e-3)
    assert "19 areas have no neighbour" in car.warnings[0]


def test_cases_where_none_are_expected_are_left_out_with_a_warning():
    observed, expected = simulated(20, 0.3)
    observed[16:] = expected[16:] = 0
    without = fit(observed, expected, MAP, "bym", Priors())
    observed[16] = 4
    found = fit(observed, expected, MAP, "bym", Priors())
    assert np.array_equal(found.smoothed_smr, without.smoothed_smr)
    assert "leaves out the cases of 1 area" in found.warnings[0]


@pytest.mark.parametrize(
    ("observed", "expected", "why"),
    [([0, 0, 0], [1, 2, 3], "no cases"), ([0, 4, 0], [0, 2, 0], "only one area")],
)
def test_nothing_to_smooth_gives_blanks_and_a_warning(observed, expected, why):
    found = fit(observed, expected, patchy_map((1, 3)), "bym", Priors())
    assert np.isnan([getattr(found, name) for name in COLUMNS]).all()
    assert why in found.warnings[0]


def test_a_mean_that_the_data_do_not_bound_is_blank():
    found = fit([30, 2, 9, 0], [8, 9, 10, 0], None, "het", Priors())
    assert np.isnan(found.smoothed_smr).tolist() == [False, False, False, True]
    assert np.isfinite(found.smoothed_smr_upper95).all()
    assert "too little to give a mean" in found.warnings[0]


def test_cases_all_in_one_area_do_not_converge():
    with pytest.raises(SmallAreaError, match=r"did not converge.*very few areas"):
        fit(np.eye(30)[0] * 200, np.full(30, 5.0), None, "het", Priors())


def test_risks_that_do_not_settle_are_never_reported(monkeypatch):
    monkeypatch.setattr(propagation, "MOST_SWEEPS", 1)
    with pytest.raises(SmallAreaError, match=r"did not converge.*did not settle"):
        fit(*simulated(1, 1), MAP, "car", Priors())


def test_progress_rises_and_can_cancel():
    shares = []
    fit(*simulated(5, 0.5), MAP, "car", Priors(), lambda share, _: shares.append(share))
    assert shares == sorted(shares)
    assert shares[-1] <= 1

    with pytest.raises(SmallAreaError, match="Cancelled"):
        fit(*simulated(5, 0.5), MAP, "car", Priors(), cancel_from(0.1))
