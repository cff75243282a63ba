import numpy as np
import pytest

from smallarea_common.study.options import GammaPrior, Priors, StudyOptions
from smallarea_statistics.bayes import fit
from smallarea_statistics.disease_map import map_disease
from smallarea_statistics.empirical_bayes import empirical_bayes
from support.cubes import cube
from support.plain_bayes import patchy_map

TWO_PARTS = patchy_map((3, 4), (2, 2))
IDS = np.array([f"A{number:03}" for number in range(400)], object)


def warned(observed, expected, neighbours, model, prior=None):
    priors = Priors(spatial=prior, independent=prior) if prior else Priors()
    return " ".join(fit(observed, expected, neighbours, model, priors, area_ids=IDS).warnings)


def test_car_says_that_it_cannot_tell_parts_apart_and_bym_need_not():
    observed, expected = np.repeat([80, 160], [12, 4]), np.full(16, 80)
    warning = warned(observed, expected, TWO_PARTS, "car")
    assert "4 areas that includes 'A012' has a ratio of 2.00" in warning
    assert warned(observed, expected, TWO_PARTS, "bym") == ""


def test_an_empty_area_that_balances_its_part_does_not_hide_the_constraint():
    observed, expected = np.repeat([80, 160, 0], [12, 3, 1]), np.repeat([80, 0], [15, 1])
    assert "2 parts that no link connects" in warned(observed, expected, TWO_PARTS, "car")


def test_bym_warns_where_small_counts_leave_the_parts_drawn_together():
    expected = np.full(200, 2.0)
    observed = np.random.default_rng(1).poisson(expected * np.repeat([1.4, 0.7], 100))
    assert "and BYM draws each" in warned(observed, expected, patchy_map((10, 10), (10, 10)), "bym")


def test_a_small_part_with_no_cases_by_chance_brings_no_warning():
    observed, expected = np.repeat([5, 0], [12, 4]), np.repeat([5, 0.8], [12, 4])
    assert warned(observed, expected, TWO_PARTS, "car") == ""


def test_parts_at_one_level_bring_no_warning():
    risk = np.array([0.6, 0.8, 1.2, 1.6] * 3 + [0.7, 1.4, 0.7, 1.4])
    assert warned(100 * risk, np.full(16, 100), TWO_PARTS, "car") == ""


@pytest.mark.parametrize(
    ("sd", "shape", "rate", "warning"),
    [
        (0.4, 1000, 1, "smooths away differences"),
        (0.4, 200, 4, "smooths away differences"),
        (0, 200, 200, "keeps differences"),
        (0.4, 1000, 160, ""),
        (0.4, 1, 0.05, ""),
    ],
)
def test_a_tight_prior_is_named_only_if_it_overrules_the_data(sd, shape, rate, warning):
    random, expected = np.random.default_rng(1), np.full(60, 20.0)
    observed = random.poisson(expected * random.lognormal(0, sd, 60))
    found = warned(observed, expected, None, "het", GammaPrior(shape=shape, rate=rate))
    assert warning in found if warning else not found


@pytest.mark.parametrize(
    ("observed", "each", "warning"),
    [
        ([19, 6, 11, 8], 11, True),
        ([12, 10, 11, 11], 11, False),
        ([1900, 600, 1100, 800], 1100, False),
    ],
)
def test_few_areas_bring_a_warning_if_the_prior_then_matters(observed, each, warning):
    assert ("With only 4 areas" in warned(observed, [each] * 4, None, "het")) == warning


def test_a_lone_excess_that_is_smoothed_away_is_named():
    expected = np.full(400, 10.0)
    observed = np.random.default_rng(1).binomial(100, 0.1, 400).astype(float)
    assert "smooths away" not in " ".join(empirical_bayes(observed, expected, IDS).warnings)
    observed[7] = 33
    assert "1 area ('A007')" in empirical_bayes(observed, expected, IDS).warnings[-1]
    assert "1 area ('A007')" in warned(observed, expected, None, "het")


def test_a_study_names_the_part_and_says_which_risks_are_predictions():
    observed, people = np.repeat([80, 0, 160], [11, 1, 4]), np.repeat([8000, 0, 8000], [11, 1, 4])
    counts = cube(observed.reshape(-1, 1, 1), people.reshape(-1, 1, 1), ([[1]], [[100]]))
    study = map_disease(counts, IDS[:16], StudyOptions(smoothing="car"), TWO_PARTS)
    assert "the model's prediction" in study.warnings[0]
    assert "no link connects" in study.warnings[-1]
