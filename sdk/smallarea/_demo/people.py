"""Who lives in each area: how many, how old, how deprived, and in what air."""

from dataclasses import dataclass

import numpy as np

from smallarea._demo.terrain import Terrain, fractal
from smallarea_common.arrays import Floats, Ints

AGE_STARTS = np.array([0, 1, 2, 3, 4, *range(5, 90, 5)])
AGE_WIDTHS = np.diff(AGE_STARTS, append=95)
AGE_MIDDLES = AGE_STARTS + AGE_WIDTHS / 2
AGE_LABELS = [*"01234", *(f"{start}-{start + 4}" for start in range(5, 85, 5)), "85+"]
SEXES = ["M", "F"]

# The age by which half of a cohort of men, and of women, has died.
_LIFESPANS = np.array([[76.0], [80.0]])
_PYRAMID = (
    AGE_WIDTHS
    * np.array([[1.02], [0.98]])
    * (1 + 0.18 * np.exp(-(((AGE_MIDDLES - 48) / 16) ** 2)))
    / (1 + np.exp((AGE_MIDDLES - _LIFESPANS) / 7))
)


@dataclass(frozen=True)
class Residents:
    """One value an area. `ageing` is above 0 where people are older than the nation."""

    people: Floats
    growth: Floats
    ageing: Floats
    deprivation: Ints
    pm25: Floats

    def expected(self, years_on: float = 0, part: slice = slice(None)) -> Floats:
        """People by area, sex and age group, some years from the middle of the period."""
        tilt = (self.ageing[part, None, None] + 0.006 * years_on) * (AGE_MIDDLES - 40) / 25
        shares = _PYRAMID * np.exp(tilt)
        totals = self.people[part] * np.exp(self.growth[part] * years_on)
        return np.asarray(shares * (totals / shares.sum(axis=(1, 2)))[:, None, None])


def make_residents(
    rng: np.random.Generator, terrain: Terrain, seats: Floats, people: float
) -> Residents:
    """Towns are younger, poorer and dirtier than the countryside, and growing faster."""
    count = len(seats)
    urban = np.log(terrain.sample(terrain.density, seats) + 10)
    urban = (urban - urban.mean()) / urban.std()

    def patchy(km: float) -> Floats:
        return terrain.sample(fractal(rng, 512, terrain.width / km, 2), seats)

    sizes = np.exp(0.08 * urban + 0.2 * rng.standard_normal(count))
    hardship = 0.6 * urban + 0.6 * patchy(25) + 0.5 * rng.standard_normal(count)
    return Residents(
        people=sizes * people / sizes.sum(),
        growth=0.004 + 0.003 * urban + 0.004 * rng.standard_normal(count),
        ageing=-0.12 * urban + 0.07 * patchy(40) + 0.06 * rng.standard_normal(count),
        deprivation=1 + 5 * np.argsort(np.argsort(hardship)) // count,
        pm25=(9 * np.exp(0.2 * urban + 0.12 * patchy(80))).round(1),
    )
