"""What every Monte Carlo test here shares: its settings and its p-value."""

import math
from dataclasses import dataclass
from numbers import Integral

import numpy as np

from smallarea_common.arrays import Floats
from smallarea_common.errors import SmallAreaError, quote
from smallarea_common.study.options import MOST_SIMULATIONS
from smallarea_simulation.dask.engine import Engine


@dataclass(frozen=True)
class MonteCarlo:
    """How many simulations to run, from which seed, and where."""

    simulations: int
    seed: int
    engine: Engine
    max_core_hours: float = math.inf
    """Work that is estimated to need more is refused."""

    def __post_init__(self) -> None:
        whole_number("The number of simulations", self.simulations, 1, MOST_SIMULATIONS)
        checked_seed(self.seed)


def checked_seed(seed: int) -> int:
    return whole_number("The seed", seed, 0, 2**53 - 1)


def whole_number(what: str, value: object, least: int, most: int) -> int:
    if not (isinstance(value, Integral) and least <= int(value) <= most):
        raise SmallAreaError(
            f"{what} is {quote(value)}, but must be a whole number from {least} to {most:,}."
        )
    return int(value)


def monte_carlo_p(observed: Floats, simulated: Floats, tie: float) -> Floats:
    """(1 + simulated values at or above each observed one) / (simulations + 1)."""
    below = np.searchsorted(np.sort(simulated), observed - tie)
    return (1 + len(simulated) - below) / (len(simulated) + 1)
