"""Stone's test for risk that falls with distance from a source.

    T = the largest (O₁ + … + Oₖ)/(E′₁ + … + E′ₖ) over k,   with E′ = E · ΣO/ΣE
    p = (1 + simulations with a T at least as large)/(simulations + 1)

A simulation throws the ΣO cases on the bands in proportion to E. Where areas vary more than
Poisson counts would, the cautious p divides p's normal deviate by √φ, and sets it against t.
"""

from dataclasses import dataclass

import numpy as np
from scipy.special import ndtri, stdtr

from smallarea_common.arrays import Floats
from smallarea_common.progress import Progress, no_progress
from smallarea_statistics.dispersion import UNKNOWN, Dispersion

_SIMULATIONS_AT_ONCE = 50_000
_TIE = 1 - 1e-12


@dataclass(frozen=True)
class Stone:
    """Undefined with fewer than two bands that have expected cases, or no cases."""

    statistic: float
    band_id: int | None
    """The k at which T is reached, from 1."""
    p_value: float
    simulations: int
    p_value_cautious: float


def stone(
    observed: Floats,
    expected: Floats,
    simulations: int,
    random: np.random.Generator,
    progress: Progress = no_progress,
    spread: Dispersion = UNKNOWN,
) -> Stone:
    """The arrays have shape (bands,), from the source outwards."""
    used = np.flatnonzero(expected > 0)
    observed, share = observed[used], expected[used] / expected.sum()
    cases = round(observed.sum())
    if used.size < 2 or cases == 0:
        return Stone(np.nan, None, np.nan, 0, np.nan)

    # Dividing each running total by its own end makes the last ratio exactly 1.
    within = share.cumsum() / share.cumsum()[-1]
    ratios = observed.cumsum() / observed.cumsum()[-1] / within
    tied = ratios.max() * _TIE
    as_large = 0
    for done in range(0, simulations, _SIMULATIONS_AT_ONCE):
        progress(done / simulations, "Simulating Stone's test")
        thrown = random.multinomial(cases, share, min(_SIMULATIONS_AT_ONCE, simulations - done))
        largest = (thrown.cumsum(axis=1) / cases / within).max(axis=1)
        as_large += int((largest >= tied).sum())
    band_id = int(used[(ratios >= tied).argmax()]) + 1
    p = cautious = (1 + as_large) / (simulations + 1)
    if spread.beyond_poisson:
        cautious = max(p, stdtr(spread.df, ndtri(p) / np.sqrt(spread.cautious)))
    return Stone(ratios.max(), band_id, p, simulations, cautious)
