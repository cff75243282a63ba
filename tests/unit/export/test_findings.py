from dataclasses import asdict

import numpy as np
import pandas as pd
import pytest

from smallarea_export.report.findings import Setting
from smallarea_export.study_types.cluster_scan import words as scan
from smallarea_export.study_types.disease_map import words as disease_map
from smallarea_export.study_types.risk_analysis import finding as risk
from smallarea_export.study_types.spatial_filter import words as spatial_filter
from smallarea_export.wording import p_value
from smallarea_statistics.dispersion import dispersion
from smallarea_statistics.homogeneity import homogeneity
from smallarea_statistics.stone import stone

RECORDS = pd.DataFrame({"observed": [30.0, 70], "expected": [50.0, 50]})


def bands(observed, expected):
    rows = pd.DataFrame({"observed": observed, "expected": expected}, dtype=float)
    risk, margin = rows["observed"] / rows["expected"], 2 / np.sqrt(rows["expected"])
    return rows.assign(
        band_id=rows.index + 1, relative_risk=risk, lower95=risk - margin, upper95=risk + margin
    )


def of_bands(p_stone, p_chi2, expected=(20, 40, 80), observed=(30, 40, 70), **more):
    tests = pd.DataFrame({"p_homogeneity": [p_chi2], "p_trend": 0.9})
    stones = pd.DataFrame({"p_value": [p_stone], "band_id": 2, "simulations": 999})
    return risk.finding_of(bands(observed, expected), tests, stones, Setting(**more))


def of_filter(weighted, plain, simulations=999):
    row = {"GridID": "7", "Num_obs": 40, "Num_exp": 22, "Filter_miles": 3, "WZvalue_exact": 3}
    dmap = dict.fromkeys(["Pvalue", "Pvalue_sim", "WPvalue", "WPvalue_sim"], 0.001)
    flags = dict.fromkeys(["FDRp05", "RFTp05", "WFDRp05", "WRFTp05"], 1)
    rows = pd.DataFrame([row | dmap | flags | {"WPvalue_fwer": weighted, "Pvalue_fwer": plain}])
    return spatial_filter.finding_of(rows, RECORDS, simulations)


def of_scan(p_values, simulations=999):
    circle = {"centre_id": "1", "radius_km": 2, "observed": 30, "expected": 10}
    return scan.finding_of(pd.DataFrame(circle | {"p_value": p_values}), RECORDS, simulations)


def test_a_filter_announces_nothing_on_dmaps_uncalibrated_tests():
    assert of_filter(0.2, 0.2).headline.startswith("No part of the map")


def test_a_filter_announces_an_excess_on_the_corrected_weighted_test_alone():
    assert of_filter(0.05, 0.2).beyond_chance
    assert not of_filter(0.06, 0.01).beyond_chance
    assert "mixed" in of_filter(0.06, 0.01).headline


def test_a_scan_counts_only_significant_circles_as_clusters():
    assert of_scan([0.001, 0.05, 0.051]).headline.startswith("The scan found 2 clusters")
    assert not of_scan([0.051]).beyond_chance
    assert "could be missed" in of_scan([]).sentences[-1]


def test_too_few_simulations_are_not_reported_as_no_cluster():
    assert of_scan([0.1], 9).headline.startswith("Too few simulations")
    assert of_filter(0.1, 0.1, 9).headline.startswith("Too few simulations")


def test_bands_allow_for_three_tests_of_each_investigation():
    assert of_bands(0.016, 0.5).beyond_chance
    assert "weak" in of_bands(0.02, 0.5).headline
    assert not of_bands(0.016, 0.5, tests=6).beyond_chance


def test_bands_of_distance_are_told_in_kilometres():
    assert "within 5 km of a source" in of_bands(0.001, 0.5, radii_km=(2, 5, 10)).headline


def test_chi_squared_is_not_relied_on_with_few_cases():
    assert of_bands(0.5, 0.001).beyond_chance
    assert not of_bands(0.5, 0.001, expected=(1, 40, 80)).beyond_chance


def test_a_risk_raised_in_every_band_is_not_reported_as_nothing():
    assert of_bands(0.5, 0.5, observed=(60, 120, 240)).headline.startswith("Every band has a high")


@pytest.mark.parametrize("expected", [(0.5, 3, 30), (15, 40, 100)])
def test_bands_with_no_real_difference_are_announced_in_at_most_one_study_in_twenty(expected):
    random, announced, studies = np.random.default_rng(1), 0, 200
    for _ in range(studies):
        counts = random.poisson(expected).astype(float), np.array(expected, float)
        tests = pd.DataFrame([asdict(homogeneity(*counts, np.arange(3.0)))])
        stones = pd.DataFrame([asdict(stone(*counts, 199, random))])
        announced += risk.finding_of(bands(*counts), tests, stones, Setting()).beyond_chance
    assert announced <= 0.05 * studies


@pytest.mark.parametrize("sizes", [0, 1.5], ids=["like areas", "cities and villages"])
def test_areas_that_differ_among_themselves_are_seldom_taken_for_a_gradient(sizes):
    random, announced, studies = np.random.default_rng(2), 0, 300
    band = np.repeat([0, 1, 2], [10, 20, 30])
    for _ in range(studies):
        expected = 80 * random.lognormal(0, sizes, 60)
        observed = random.poisson(expected * random.lognormal(0, 0.2, 60)).astype(float)
        spread = dispersion(observed, expected, band)
        counts = np.bincount(band, observed), np.bincount(band, expected)
        tests = pd.DataFrame([asdict(homogeneity(*counts, np.arange(3.0), spread))])
        stones = pd.DataFrame([asdict(stone(*counts, 199, random, spread=spread))])
        announced += risk.finding_of(bands(*counts), tests, stones, Setting()).beyond_chance
    assert announced <= 0.05 * studies


def test_a_map_sets_its_high_areas_against_chance_and_announces_nothing():
    rows = bands([100] * 399 + [500], [100] * 400)
    finding = disease_map.finding_of(
        rows.assign(smoothed_relative_risk=rows["relative_risk"]), Setting()
    )
    assert not finding.beyond_chance
    assert "1 area had 95% limits wholly above 1" in finding.sentences[1]
    assert "up to about 10 on each side" in finding.sentences[1]


def test_a_p_value_is_never_rounded_into_significance_or_to_zero():
    printed = [p_value(p) for p in (0.0502, 0.05, 1e-9, 0.5, np.nan)]
    assert printed == [">0.05", "0.050", "<0.001", "0.50", ""]
