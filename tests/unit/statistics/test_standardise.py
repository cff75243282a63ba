from dataclasses import replace

import numpy as np
from numpy.testing import assert_allclose

from smallarea_common.study.options import StudyOptions
from smallarea_statistics.standardise import standardise
from support.cubes import cube

# Men's rates are 0.01 and 0.04, women's 0.01 and 0.01; all persons' 0.01 and 0.0175.
COMPARISON = ([[10, 40], [10, 30]], [[1000, 1000], [1000, 3000]])
TOWN = cube([[[1, 5], [0, 2]]], [[[100, 200], [300, 100]]], COMPARISON)


def test_both_sexes_expect_what_men_and_women_do_together():
    totals = standardise(TOWN, 1)
    assert totals.genders.tolist() == [1, 2, 3]
    assert_allclose(totals.expected, [[9, 4, 13]])
    assert_allclose(totals.observed, [[6, 2, 8]])
    assert_allclose(totals.population, [[300, 400, 700]])
    assert_allclose(totals.comparison_rate, [0.025, 0.01, 0.015])
    assert not totals.warnings


def test_pooling_the_sexes_changes_only_their_joint_row():
    assert_allclose(standardise(TOWN, 1, StudyOptions(pool_sexes=True)).expected, [[9, 4, 9.25]])


def test_data_without_sexes_has_one_row_however_it_is_pooled():
    totals = standardise(cube([[[1]], [[3]]], [[[30]], [[10]]]), 2, StudyOptions(pool_sexes=True))
    assert totals.genders.tolist() == [3]
    assert_allclose(totals.expected, [[3], [1]])


def test_an_area_sums_its_cells_and_one_without_cells_has_zeros():
    counts = replace(cube([[[1]], [[3]]], [[[30]], [[10]]]), cell_area=np.array([1, 1]))
    assert_allclose(standardise(counts, 3).expected, [[0], [4], [0]])


def test_a_stratum_missing_from_the_comparison_area_expects_nothing_and_is_counted():
    totals = standardise(cube([[[1, 2]]], [[[100, 50]]], ([[10, 0]], [[500, 0]])), 1)
    assert_allclose([totals.observed, totals.expected], [[[3]], [[2]]])
    [warning] = totals.warnings
    assert "1 stratum where the study area has 50 person-years and 2 cases" in warning


def test_cases_without_enough_people_are_kept_and_counted():
    totals = standardise(cube([[[2, 5]]], [[[0, 4]]], ([[7, 10]], [[0, 20]])), 1)
    assert_allclose([totals.observed, totals.expected], [[[7]], [[2]]])
    said = " ".join(totals.warnings)
    assert "study area has 2 cases in 1 stratum with no people" in said
    assert "study area has more cases than person-years in 1 stratum" in said
    assert "comparison area has 7 cases in 1 stratum with no people" in said
