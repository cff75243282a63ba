"""Do the bands differ in risk, and does risk follow exposure?

With E′ = E · ΣO/ΣE over the K bands that have expected cases, and x each band's exposure:

    homogeneity   Σ(O − E′)²/E′                              on K − 1 degrees of freedom
    trend         (Σx(O − E′))² / (Σx²E′ − (ΣxE′)²/ΣO)       on 1 degree of freedom
"""

from dataclasses import dataclass

import numpy as np
from scipy.special import chdtrc

from smallarea_common.arrays import Floats

FEW_EXPECTED = 5
"""Below this many expected cases, large-sample approximations are poor."""


@dataclass(frozen=True)
class Homogeneity:
    """The tests are NaN with fewer than two bands, or no cases."""

    df: int
    chi2_homogeneity: float
    p_homogeneity: float
    chi2_trend: float
    p_trend: float
    bands_expected_below_5: int


def homogeneity(observed: Floats, expected: Floats, exposure: Floats) -> Homogeneity:
    """All arrays have shape (bands,)."""
    used = expected > 0
    observed, expected, exposure = observed[used], expected[used], exposure[used]
    df, cases = max(observed.size - 1, 0), observed.sum()
    few = int((expected < FEW_EXPECTED).sum())
    if df == 0 or cases == 0:
        return Homogeneity(df, np.nan, np.nan, np.nan, np.nan, few)

    scaled = expected * cases / expected.sum()
    chi2 = ((observed - scaled) ** 2 / scaled).sum()
    # Centring x makes ΣxE′ zero, and keeps the digits that the subtraction would lose.
    x = exposure - (exposure * scaled).sum() / cases
    trend = np.nan
    if varies(exposure):
        trend = (x * (observed - scaled)).sum() ** 2 / (x**2 * scaled).sum()
    return Homogeneity(df, chi2, chdtrc(df, chi2), trend, chdtrc(1, trend), few)


def varies(exposure: Floats) -> bool:
    """Whether all are known and they differ by more than the rounding of a mean."""
    return exposure.size > 1 and bool(np.ptp(exposure) > 1e-12 * np.abs(exposure).max())
