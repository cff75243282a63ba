"""How often the tests across bands raise a false alarm, and how often they find a true gradient.

The three bands hold a sixth, a third and a half of the areas, whose sizes vary threefold
unless the row says otherwise. "Verdict" is the report's: more than chance would explain.
"""

import numpy as np

from smallarea_common.arrays import Floats
from smallarea_statistics.dispersion import dispersion
from smallarea_statistics.homogeneity import FEW_EXPECTED, homogeneity
from smallarea_statistics.stone import stone

RUNS = 10_000
FLAT = (1.0, 1.0, 1.0)
DESIGNS = ((6, 30), (12, 30), (30, 2), (30, 30), (270, 0.1), (270, 2), (270, 80))
"""The number of areas, and their mean E."""
VARIATIONS = ("Poisson", "dispersion 1.5", "dispersion 4", "log risk SD 0.2")
UNEQUAL = (0.7, 1.5)
"""SDs of ln E."""


def risks(variation: str, mean: Floats, random: np.random.Generator) -> Floats:
    """Each area's own factor on its risk, with mean 1."""
    if variation == "Poisson":
        return np.ones(mean.size)
    amount = float(variation.split()[-1])
    if variation.startswith("dispersion"):
        return random.gamma(mean / (amount - 1), (amount - 1) / mean)
    return random.lognormal(-(amount**2) / 2, amount, mean.size)


def shares(
    areas: int, each: float, variation: str, gradient: tuple[float, ...], skew: float = 0
) -> Floats:
    """The shares of runs in which each test has p ≤ 0.05, and in which φ is serious."""
    random, found = np.random.default_rng(1), []
    band = np.repeat([0, 1, 2], [areas // 6, areas // 3, areas // 2])
    for _ in range(RUNS):
        expected = each * random.uniform(0.5, 1.5, areas)
        if skew:
            expected = each * random.lognormal(-(skew**2) / 2, skew, areas)
        mean = expected * np.array(gradient)[band]
        observed = random.poisson(mean * risks(variation, mean, random)).astype(float)
        spread = dispersion(observed, expected, band)
        totals = np.bincount(band, observed), np.bincount(band, expected)
        test = homogeneity(*totals, np.arange(3.0), spread)
        p = [test.p_homogeneity, test.p_trend, test.p_homogeneity_adjusted, test.p_trend_adjusted]
        deciding = [stone(*totals, 999, random, spread=spread).p_value_cautious]
        if totals[1].min() * observed.sum() / expected.sum() >= FEW_EXPECTED:
            deciding += [test.p_homogeneity_cautious, test.p_trend_cautious]
        found.append([*(np.array(p) <= 0.05), min(deciding) <= 0.05 / 3, spread.serious])
    return np.mean(found, axis=0)


def show(areas: int, each: float, variation: str, found: Floats) -> None:
    cells = "".join(f"{share:13.1%}" for share in found)
    print(f"{areas:5}  {each:6}  {variation:15}{cells}", flush=True)


def main() -> None:
    columns = ("homogeneity", "trend", "adjusted", "adjusted", "verdict", "serious")
    print("areas  mean E  variation      " + "".join(f"{title:>13}" for title in columns))
    for gradient, variations in ((FLAT, VARIATIONS), ((1.5, 1.2, 1), VARIATIONS[::2])):
        print(f"True risks {gradient}")
        for variation in variations:
            for areas, each in DESIGNS:
                show(areas, each, variation, shares(areas, each, variation, gradient))
    for skew in UNEQUAL:
        print(f"True risks {FLAT}, and an SD of {skew} in ln E")
        for variation in VARIATIONS:
            show(60, 30, variation, shares(60, 30, variation, FLAT, skew))


if __name__ == "__main__":
    main()
