"""Audits masked studies with an integer programme, and shows that the audit can fail."""

import numpy as np
import pytest

from support.intruder import Audit
from support.towns import Town, random_town, run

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
