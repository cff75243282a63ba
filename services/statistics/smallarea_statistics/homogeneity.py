"""Do the bands differ in risk, and does risk follow exposure?

With E′ = E · ΣO/ΣE over the K bands that have expected cases, and x each band's exposure:

    homogeneity   Σ(O − E′)²/E′                              on K − 1 degrees of freedom
    trend         (Σx(O − E′))² / (Σx²E′ − (ΣxE′)²/ΣO)       on 1 degree of freedom

Where areas vary more than Poisson counts would, each adjusted test sets χ²/(its degrees of
freedom · φ) against F, as a quasi-Poisson model does. φ is the dispersion of the areas. The
cautious tests take a larger φ where the areas differ greatly in size.
"""

from dataclasses import dataclass

import numpy as np
from scipy.special import chdtrc, fdtrc

from smallarea_common.arrays import Floats
from smallarea_statistics.dispersion import UNKNOWN, Dispersion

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
    dispersion: float
    dispersion_df: int
    p_homogeneity_adjusted: float
    p_trend_adjusted: float
    p_homogeneity_cautious: float
    p_trend_cautious: float


def homogeneity(
    observed: Floats, expected: Floats, exposure: Floats, spread: Dispersion = UNKNOWN
) -> Homogeneity:
    """All arrays have shape (bands,)."""
    used = expected > 0
    observed, expected, exposure = observed[used], expected[used], exposure[used]
    df, cases = max(observed.size - 1, 0), observed.sum()
    few = int((expected < FEW_EXPECTED).sum())
    if df == 0 or cases == 0:
        blank = (np.nan, np.nan, np.nan, np.nan)
        return Homogeneity(df, *blank, few, spread.value, spread.df, *blank)

    scaled = expected * cases / expected.sum()
    chi2 = ((observed - scaled) ** 2 / scaled).sum()
    # Centring x makes ΣxE′ zero, and keeps the digits that the subtraction would lose.
    x = exposure - (exposure * scaled).sum() / cases
    trend = np.nan
    if varies(exposure):
        trend = (x * (observed - scaled)).sum() ** 2 / (x**2 * scaled).sum()
    return Homogeneity(
        df=df,
        chi2_homogeneity=chi2,
        p_homogeneity=chdtrc(df, chi2),
        chi2_trend=trend,
        p_trend=chdtrc(1, trend),
        bands_expected_below_5=few,
        dispersion=spread.value,
        dispersion_df=spread.df,
        p_homogeneity_adjusted=_adjusted(chi2, df, spread, spread.value),
        p_trend_adjusted=_adjusted(trend, 1, spread, spread.value),
        p_homogeneity_cautious=_adjusted(chi2, df, spread, spread.cautious),
        p_trend_cautious=_adjusted(trend, 1, spread, spread.cautious),
    )


def _adjusted(chi2: float, df: int, spread: Dispersion, phi: float) -> float:
    """Never below the plain p-value."""
    plain = chdtrc(df, chi2)
    if not spread.beyond_poisson:
        return float(plain)
    return float(np.maximum(plain, fdtrc(df, spread.df, chi2 / df / phi)))


def varies(exposure: Floats) -> bool:
    """Whether all are known and they differ by more than the rounding of a mean."""
    return exposure.size > 1 and bool(np.ptp(exposure) > 1e-12 * np.abs(exposure).max())
