import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy.stats import chi2

from smallarea_common.errors import SmallAreaError
from smallarea_common.study.options import Rates
from smallarea_statistics.rates import crude_rates, direct_rates, dobson, indirect_rates
from smallarea_statistics.standard_populations import STANDARDS, chosen_standard, match_ages
from smallarea_statistics.standardise import standardise
from support.cubes import cube

RIF_AGES = [0, 1, 2, 3, 4, *range(5, 90, 5), 256]


def own(*weights):
    return chosen_standard(Rates(weights=[{"from_age": a, "weight": w} for a, w in weights]))


def matched(standard, edges):
    return match_ages(standard, np.array(edges[:-1]), np.array(edges[1:]) - 1)


def test_the_direct_rate_is_fay_and_feuers_for_fifth_births_in_michigan():
    cases = np.array([[0.0, 8, 63, 112, 262, 295]])
    births = np.array([[327.0, 30666, 123419, 149919, 104088, 34392]])
    standard = np.array([319933, 931318, 786511, 488235, 237863, 61313])
    rate = dobson(cases, births, standard / standard.sum()).times(1e5)
    assert rate.value.round(1) == 75.5

    # Dobson's interval is that of a Poisson count, moved and scaled to the rate's two moments.
    weight = 1e5 * standard / standard.sum() / births[0]
    standardised_count = (chi2.ppf([0.025, 0.975], [1480, 1482]) / 2 - 740) / np.sqrt(740)
    limits = weight @ cases[0] + standardised_count * np.sqrt(weight**2 @ cases[0])
    assert_allclose([rate.lower95[0], rate.upper95[0]], limits)


def test_a_population_like_the_standard_has_its_crude_rate_and_exact_limits():
    counts = cube([[[4, 6]]], [[[75_000, 25_000]]])
    rate = direct_rates(counts, np.array([0]), 1, own((0, 3), (5, 1))).rate
    assert_allclose(np.ravel([rate.value, rate.lower95, rate.upper95]), [10, 4.795, 18.39], 1e-3)


def test_dobsons_limits_cover_the_true_rate():
    people, rates = np.array([9000.0, 4000, 1000]), np.array([0.0005, 0.003, 0.02])
    weights = np.array([0.45, 0.35, 0.2])
    cases = np.random.default_rng(1).poisson(people * rates, (20_000, 3)).astype(float)
    rate = dobson(cases, np.broadcast_to(people, cases.shape), weights)
    assert (
        0.94 < np.mean((rate.lower95 < weights @ rates) & (weights @ rates < rate.upper95)) < 0.97
    )


def test_a_direct_rate_needs_ten_cases_and_both_sexes_are_persons():
    counts = cube([[[4, 5], [1, 0]]], [[[1000, 1000], [3000, 1000]]])
    rate = direct_rates(counts, np.array([0]), 1, own((0, 1), (5, 1))).rate
    assert_allclose(rate.value, [[np.nan, np.nan, 1e5 * (5 / 4000 + 5 / 2000) / 2]])
    assert np.isnan([rate.lower95[0, :2], rate.upper95[0, :2]]).all()


def test_an_age_group_with_no_people_adds_nothing_and_is_reported():
    direct = direct_rates(cube([[[10, 0]]], [[[1000, 0]]]), np.array([0]), 1, own((0, 1), (5, 1)))
    assert_allclose(direct.rate.value, 500)
    assert "1 directly standardised rate" in direct.warnings[0]


def test_crude_and_indirect_rates_are_per_hundred_thousand():
    totals = standardise(cube([[[2, 10]]], [[[1000, 1000]]], ([[9, 5]], [[9000, 1000]])), 1)
    assert_allclose(crude_rates(totals).value, 600)
    assert_allclose(indirect_rates(totals).value, 12 / 6 * 140)


@pytest.mark.parametrize(
    ("name", "total"), [("european2013", 100_000), ("who", 100.035), ("us2000", 1_000_000)]
)
def test_each_standard_has_its_published_total(name, total):
    assert len(STANDARDS[name].weights) == len(STANDARDS[name].from_age)
    assert sum(STANDARDS[name].weights) == pytest.approx(total)


def test_the_who_weights_are_those_that_seer_gives_per_million():
    seer = [88569, 86870, 85970, 84670, 82171, 79272, 76073, 71475, 65877, 60379, 53681, 45484]
    seer += [37187, 29590, 22092, 15195, 9097, 6348]
    assert_allclose(matched(STANDARDS["who"], RIF_AGES).weights * 1e6, seer, atol=1)


def test_whichever_side_has_finer_groups_is_merged():
    ages = matched(STANDARDS["european2013"], RIF_AGES)
    assert ages.range_of_group[:7].tolist() == [0, 1, 1, 1, 1, 2, 3]
    assert_allclose(ages.weights[[0, 1, -1]], [0.01, 0.04, 0.025])
    assert_allclose(matched(STANDARDS["european2013"], [0, 65, 256]).weights, [0.805, 0.195])


def test_a_study_of_some_ages_takes_the_weights_of_those_ages():
    assert_allclose(matched(STANDARDS["european2013"], [65, 70, 75]).weights, [11 / 21, 10 / 21])


def test_own_weights_are_matched_by_age_and_not_by_row():
    assert_allclose(matched(own((50, 1), (0, 3)), [0, 50, 256]).weights, [0.75, 0.25])


@pytest.mark.parametrize(
    ("standard", "edges", "named"),
    [
        (STANDARDS["who"], [0, 16, 65, 256], "age group 0–15 cannot"),
        (STANDARDS["who"], [1, 5, 10], "age group 1–4 cannot"),
        (STANDARDS["us2000"], [80, 85, 90], "age group 85–89 cannot"),
        (own((20, 1), (50, 1)), [0, 20, 50, 256], "age group 0–19 cannot"),
        (own((0, 0), (50, 1)), [0, 50], "no weight at ages 0–49"),
    ],
)
def test_ages_that_cannot_be_matched_are_named(standard, edges, named):
    with pytest.raises(SmallAreaError, match=named):
        matched(standard, edges)


def test_two_weights_for_one_age_are_refused():
    with pytest.raises(SmallAreaError, match="two weights from age 5"):
        own((0, 1), (5, 1), (5, 2))
