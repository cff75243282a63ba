"""The cancers of the country, and the true risk of each in every area."""

from dataclasses import dataclass

import numpy as np
import shapely
from scipy.spatial import KDTree

from smallarea._demo.people import AGE_MIDDLES, Residents
from smallarea._demo.terrain import Terrain, fractal
from smallarea_common.arrays import Floats, Ints


@dataclass(frozen=True)
class Cause:
    """`rate` is cases a year in 100,000 people. It rises as age to the power `steepness`, and by
    the factor `per_quintile` of deprivation. `patchiness` is the standard deviation of a smooth
    surface of log risk that no covariate explains."""

    name: str
    codes: tuple[str, ...]
    rate: float
    male_share: float
    steepness: float
    per_quintile: float = 1.0
    patchiness: float = 0.0


CAUSES = (
    Cause("lung", ("C34.1", "C34.3", "C34.9"), 62, 0.55, 4.5, 1.18, 0.24),
    Cause("bladder", ("C67.2", "C67.9"), 30, 0.72, 4.5, 1.06),
    Cause("leukaemia", ("C91.0", "C91.1", "C92.0", "C92.1"), 18, 0.58, 2),
    Cause("bowel", ("C18.0", "C18.7", "C19", "C20"), 85, 0.55, 4, 1.02, 0.06),
    Cause("breast", ("C50.4", "C50.9"), 110, 0.005, 2.5, 0.97, 0.04),
    Cause("prostate", ("C61",), 105, 1, 5, 0.96, 0.15),
    Cause("stomach", ("C16.0", "C16.9"), 18, 0.65, 4.5, 1.14, 0.1),
    Cause("melanoma", ("C43.5", "C43.7"), 32, 0.5, 2.2, 0.86, 0.2),
)
NEAR_SITES = CAUSES[1]
CLUSTERED = CAUSES[2]
RISING = CAUSES[4]
RISE = 1.08
"""The factor by which its risk grows each year, in one part of the country."""
SITE_RISK = 2.2
SITE_FADE_KM = 3.0


@dataclass(frozen=True)
class Risks:
    """`rates` (cause, sex, age) times `relative` (cause, area) is a person's chance in a year.

    `sites`, `cluster` and `rising` are positions of areas. Those of the last two are in order of
    distance from their first. In `rising`, `relative` holds for the first year only.
    """

    rates: Floats
    relative: Floats
    sites: Ints
    cluster: Ints
    cluster_risk: float
    rising: Ints


def make_risks(
    rng: np.random.Generator,
    terrain: Terrain,
    residents: Residents,
    seats: Floats,
    centroids: Floats,
    years: int,
    sites: int,
) -> Risks:
    people = residents.expected()
    rates = np.array([_rates(cause, people.sum(axis=0)) for cause in CAUSES])
    expected = years * np.einsum("asg,csg->ca", people, rates)
    relative = np.array([cause.per_quintile ** (residents.deprivation - 3.0) for cause in CAUSES])
    relative[0] *= 1.015 ** (residents.pm25 - 9)
    waves = max(terrain.width / 55, 3)
    land = terrain.sample(terrain.island.astype(float), seats).round()
    island = np.unique(land, return_inverse=True)[1]
    for risk, cause in zip(relative, CAUSES, strict=True):
        surface = terrain.sample(fractal(rng, 256, waves, 2.2), seats)
        # BYM cannot tell the levels of unlinked islands apart, so they are given the same one.
        levels = np.bincount(island, surface) / np.bincount(island)
        risk *= np.exp(cause.patchiness * (surface - levels[island]) / surface.std())
    relative /= np.average(relative, axis=1, weights=expected, keepdims=True)

    # Sites in the largest towns would raise the national rate that they are compared with.
    in_towns = KDTree(centroids).query(terrain.towns[len(terrain.towns) // 14 :])[1]
    choices = dict.fromkeys([*in_towns, *rng.permutation(len(seats))[:sites]])
    site_areas = np.array(list(choices)[:sites])
    distance = KDTree(seats[site_areas]).query(centroids)[0]
    relative[CAUSES.index(NEAR_SITES)] *= 1 + (SITE_RISK - 1) * np.exp(-distance / SITE_FADE_KM)
    cluster, risk = _cluster(terrain, centroids, expected[CAUSES.index(CLUSTERED)])
    relative[CAUSES.index(CLUSTERED), cluster] *= risk
    rising = _rising(terrain, centroids, expected[CAUSES.index(RISING)], cluster)
    return Risks(rates, relative, site_areas, cluster, risk, rising)


def _rates(cause: Cause, nation: Floats) -> Floats:
    by_age = (np.minimum(AGE_MIDDLES, 82) / 70) ** cause.steepness
    if cause is CLUSTERED:
        by_age += 0.12 * np.exp(-AGE_MIDDLES / 10)
    else:
        by_age *= np.clip((AGE_MIDDLES - 15) / 25, 0, 1)
    cases = cause.rate / 100_000 * nation.sum() * np.array([cause.male_share, 1 - cause.male_share])
    return np.outer(cases / (nation @ by_age), by_age)


def _cluster(terrain: Terrain, centroids: Floats, expected: Floats) -> tuple[Ints, float]:
    """A circle of areas, and a risk that puts its count ten standard errors or more too high."""
    total = expected.sum()
    wanted = min(max(60, 0.002 * total), 0.08 * total)
    inside = _rural_circle(terrain, centroids, expected, wanted, np.empty((0, 2)))
    return inside, round(max(2.0, 1 + 10 / float(np.sqrt(expected[inside].sum()))), 1)


def _rising(terrain: Terrain, centroids: Floats, expected: Floats, cluster: Ints) -> Ints:
    """A circle of areas, with enough cases to show its rise unless the country is tiny."""
    total = expected.sum()
    wanted = min(max(600, 0.03 * total), 0.08 * total)
    return _rural_circle(terrain, centroids, expected, wanted, centroids[cluster])


def _rural_circle(
    terrain: Terrain, centroids: Floats, expected: Floats, wanted: float, taken: Floats
) -> Ints:
    """It lies inland and away from the large towns, where it is round and big enough to see."""
    shunned = np.vstack([shapely.get_coordinates(terrain.coast), terrain.towns[:10], taken])
    centre = KDTree(shunned).query(centroids)[0].argmax()
    nearest = np.argsort(np.hypot(*(centroids - centroids[centre]).T))
    return nearest[: np.searchsorted(np.cumsum(expected[nearest]), wanted) + 1]
