"""Audits masked studies with an integer programme, and shows that the audit can fail."""

import numpy as np
import pytest

from support.intruder import Audit
from support.towns import Town, random_town, random_years, run

TYPES = ("disease_mapping", "risk_analysis", "cluster_scan")


def pinned(town, tables):
    """First the figures as they stand; if no cases fit them, as near as the docs promise."""
    found = Audit(town, tables).pinned()
    found = Audit(town, tables, doubt=0.06).pinned() if found is None else found
    assert found is not None
    return found


def recovered(town, shown, folder):
    """The small counts that an auditor gets right, and gets right again when they differ.

    A stand-in may happen to equal the truth, but it does not follow it.
    """

    def is_no_luck(name, count):
        cell = np.unravel_index(np.argmax(count * (town.cases.ravel() + 1)), town.cases.shape)
        other = town.with_cases((cell, -1 if town.cases[cell] else 1))
        return name in pinned(other, run(other, folder)[1])

    return [name for name, count in pinned(town, shown).items() if is_no_luck(name, count)]


@pytest.mark.parametrize("seed", range(6))
@pytest.mark.parametrize("kind", TYPES)
def test_no_small_count_can_be_pinned_down(kind, seed, tmp_path):
    town = random_town(kind, seed + 100 * TYPES.index(kind))
    assert recovered(town, run(town, tmp_path)[1], tmp_path) == []


@pytest.mark.parametrize("seed", range(6))
@pytest.mark.parametrize("kind", TYPES[:2])
def test_nor_across_periods_and_their_totals(kind, seed, tmp_path):
    town = random_years(kind, seed + 6 * TYPES.index(kind))
    assert recovered(town, run(town, tmp_path)[1], tmp_path) == []


YEARS = [[[3], [30]], [[25], [28]], [[40], [44]], [[50], [61]], [[70], [66]]]
OPPOSITE_ZEROS = [[[0, 30], [30, 20]], [[25, 22], [24, 0]], [[60, 70], [80, 90]]]


@pytest.mark.parametrize("kind", TYPES[:2])
def test_hiding_each_period_by_itself_would_not_do(kind, tmp_path):
    town = Town.by_year(kind, YEARS, 1000)
    true, shown = run(town, tmp_path)
    assert shown["results"]["masked"].tolist() == [True] * 4 + [False] * 6
    assert shown["totals"]["observed"].tolist() == [33, 53, 84, 111, 136]
    assert shown["overall"]["observed"].tolist() == [188, 229]
    # 417 cases in 10 equal cells.
    assert shown["results"]["expected"][4:].tolist() == [41.7] * 6
    assert shown["annual_change"]["percent_change"][0] == 21.8
    assert shown["annual_change"]["percent_change"][1:3].isna().all()
    assert recovered(town, shown, tmp_path) == []
    shown["results"].loc[[1, 3], "observed"] = true["results"]["observed"]
    assert ("cell", 0, None, None) in pinned(town, shown)


def test_zeros_at_opposite_corners_do_not_fix_each_other(tmp_path):
    town = Town.by_year("disease_mapping", OPPOSITE_ZEROS, 1000)
    true, shown = run(town, tmp_path)
    assert recovered(town, shown, tmp_path) == []
    both = shown["results"]["genders"] == 3
    shown["results"].loc[both, "observed"] = true["results"]["observed"]
    assert ("cell", 0, 0, None) in pinned(town, shown)


def test_the_rates_do_not_single_out_the_year_in_which_a_ward_was_in_another_class(tmp_path):
    profile = [[1, 0], [0, 1], [0, 0], [1, 1], [0, 0]]
    town = Town.by_year("disease_mapping", YEARS, 1000, profile=profile)
    shown = run(town, tmp_path)[1]
    assert shown["results"]["observed"].count() == 6
    for name in ("results", "totals", "overall"):
        assert shown[name][["expected", "relative_risk"]].isna().all(axis=None)


@pytest.mark.parametrize("small", [False, True])
def test_a_model_over_time_is_shown_only_if_no_count_behind_it_is_hidden(small, tmp_path):
    cases = np.array(YEARS) + 20 * (not small)
    town = Town.by_year("disease_mapping", cases, 1000, options={"smoothing": "bym2"})
    true, shown = run(town, tmp_path)
    figures = {"results": "smoothed_smr", "trends": "percent_change", "terms": "mean"}
    for name, column in (figures | {"curve": "smoothed_smr", "models": "percent_change"}).items():
        wanted = true[name][column] * (np.nan if small else 1)
        np.testing.assert_allclose(shown[name][column], wanted, 5e-3)


def by_age(*weights):
    return {
        "rates": {"weights": [{"from_age": 15 * n, "weight": w} for n, w in enumerate(weights)]}
    }


CHILDREN = [[[1, 40]], [[0, 31]], [[3, 52]], [[2, 45]]]
AGES = [[[900, 4000]], [[1500, 3100]], [[700, 5200]], [[1100, 4400]]]
WARDS = [[[3]], [[30]], [[41]], [[26]], [[4]], [[35]], [[6]], [[28]]]
PEOPLE = [[[n]] for n in (150, 3100, 3900, 2800, 500, 3300, 800, 3000)]
DIRECT = {"rates": ["direct_rate"]}
EXPECTED = {"results": ["expected", "relative_risk"], "rates": ["indirect_rate"]}
ROUTES = {
    "own weights": (
        Town.of("disease_mapping", CHILDREN, AGES, options=by_age(1e6, 1)),
        DIRECT,
        {("ward", 2, None, 0): 3},
    ),
    "a standard of two ages": (
        Town.of("risk_analysis", CHILDREN, AGES, options=by_age(2, 3)),
        DIRECT,
        {("ward", 2, None, 0): 3},
    ),
    "a comparison area of four wards": (
        Town.of("disease_mapping", WARDS, PEOPLE, compared=[True] * 4 + [False] * 4),
        EXPECTED,
        {("ward", 0, None, None): 3},
    ),
    "a class with one masked ward": (
        Town.of("disease_mapping", WARDS, PEOPLE, profile=[0] * 4 + [1] * 4),
        EXPECTED,
        {("ward", 0, None, None): 3},
    ),
    "one ward beyond the study area": (
        Town.of("risk_analysis", WARDS[:4], PEOPLE[:4], studied=[False, True, True, True]),
        EXPECTED,
        {("ward", 0, None, None): 3},
    ),
    "a small stratum": (
        Town.of("disease_mapping", CHILDREN, AGES),
        EXPECTED,
        {("class", 0, None, 0): 6},
    ),
    "a band, less its class": (
        Town.of("risk_analysis", WARDS[:4], PEOPLE[:4], band=[1, 1, 2, 3], profile=[0, 1, 0, 0]),
        EXPECTED,
        {("ward", 0, None, None): 3},
    ),
    "a scan's relative risk": (
        Town.of("cluster_scan", [[[47]], [[1]], [[0]], [[1]]], 1000),
        {"results": ["expected", "relative_risk"]},
        {("outside", 0, None, None): 2},
    ),
    "a scan's score": (
        Town.of("cluster_scan", [[[47]], [[1]], [[0]], [[1]]], 1000),
        {"results": ["expected", "llr"]},
        {("outside", 0, None, None): 2},
    ),
    "a site, less a band": (
        Town.of("risk_analysis", WARDS[:4], PEOPLE[:4], band=[2, 1, 2, 2], site=[0, 0, 1, 1]),
        {"sites": ["observed"]},
        {("ward", 0, None, None): 3},
    ),
}


@pytest.mark.parametrize("route", ROUTES)
def test_a_route_is_closed_and_the_audit_fails_when_it_is_reopened(route, tmp_path):
    town, reopened, counts = ROUTES[route]
    true, shown = run(town, tmp_path)
    assert recovered(town, shown, tmp_path) == []
    for name, columns in reopened.items():
        rows = shown[name].index if name == "sites" else shown["results"]["observed"].dropna().index
        shown[name].loc[rows, columns] = (
            true[name].loc[rows, columns].map("{:.3g}".format).astype(float)
        )
    found = {name: count @ town.cases.ravel() for name, count in pinned(town, shown).items()}
    assert found.items() >= counts.items()


@pytest.mark.parametrize("kind", TYPES)
def test_nor_with_expected_counts_from_outside_and_no_periods(kind, tmp_path):
    town = Town.of(kind, WARDS, PEOPLE, rate=0.01, has_people=kind != "risk_analysis")
    town = town.with_cases(((1, 0, 0), 90))
    true, shown = run(town, tmp_path)
    assert shown["results"]["expected"].count() > 0
    if kind == "cluster_scan":
        assert shown["results"]["expected"][0] == pytest.approx(
            true["results"]["expected"][0], 5e-3
        )
    else:
        assert recovered(town, shown, tmp_path) == []
