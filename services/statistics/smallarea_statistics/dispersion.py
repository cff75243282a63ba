"""Do the areas of a band vary more than Poisson counts would?

Each area's fitted count m is its E times its band's O/E. Over the n areas of the K bands that
have cases, Pearson's dispersion (Wedderburn, 1974) is

    φ = Σ(O − m)²/m / (n − K)

which is 1 on average for Poisson counts. With sparse counts, one case in a tiny area makes φ
large although no cases bunch. Potthoff and Whittinghill's (1966) ΣO(O − 1)/m counts only pairs of
cases in one area, so it says whether φ is to be believed.
"""

from dataclasses import dataclass

import numpy as np
from scipy.special import chdtrc

from smallarea_common.arrays import Floats, Ints

_MATERIAL = 1.5
"""From this φ, Poisson limits that claim 95% hold less than 90% of the time."""
_CLEAR = 0.001


@dataclass(frozen=True)
class Dispersion:
    """The default is for bands of one area each, about which nothing can be said."""

    value: float = np.nan
    df: int = 0
    beyond_poisson: bool = False
    """Whether φ is above 1, and more cases share an area than chance would put together."""
    serious: bool = False
    """Whether that is beyond doubt, and enough to mislead a reader of Poisson limits."""
    cautious: float = np.nan
    """φ or, if a few large areas make the bands' totals vary materially more, that larger one."""


UNKNOWN = Dispersion()


def dispersion(observed: Floats, expected: Floats, band: Ints) -> Dispersion:
    """All arrays have shape (areas,). `band` numbers each area's from 0."""
    used = expected > 0
    observed, expected, band = observed[used], expected[used], band[used]
    # A band without cases fits its areas exactly, however much their risks vary.
    used = np.bincount(band, observed)[band] > 0
    observed, expected = observed[used], expected[used]
    bands, band = np.unique(band[used], return_inverse=True)
    df = observed.size - bands.size
    if df == 0:
        return UNKNOWN

    cases = np.bincount(band, observed)
    fitted = expected * (cases / np.bincount(band, expected))[band]
    value = float(((observed - fitted) ** 2 / fitted).sum() / df)
    # Given its N cases, a band's pairs have mean N − 1 and variance 2(areas − 1)(N − 1)/N.
    excess = (observed * (observed - 1) / fitted).sum() - (cases - 1).sum()
    pairs_df = ((np.bincount(band) - 1) * np.maximum(1 - 1 / cases, 0)).sum()
    beyond = bool(value > 1 and excess > 0 and pairs_df > 0)
    serious = beyond and value >= _MATERIAL and chdtrc(pairs_df, pairs_df + excess) < _CLEAR
    # If each area has a risk of its own, its extra variance grows as m², and φ takes it as m.
    of_totals = 1 + (value - 1) * np.average(fitted, weights=fitted) / fitted.mean()
    cautious = float(of_totals) if of_totals >= _MATERIAL * value else value
    return Dispersion(value, df, beyond, bool(serious), cautious)
