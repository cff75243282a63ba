"""What a study found, in plain words.

A finding is called beyond chance only on a test that allows for everything the study tried: the
whole map for filters and scans, and all tests of all investigations for bands. A disease map tests
nothing, so its words only describe.
"""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd

from smallarea_common.errors import counted
from smallarea_export.significance import (
    LEVEL,
    TOO_FEW_SIMULATIONS,
    can_reach_level,
    significant_clusters,
)
from smallarea_export.wording import count, limits, number, p_equals

_NOTHING_EXPECTED = "No cases are expected in the study area, so risk cannot be estimated."
_ABSENCE = "This does not show that there is no excess: a small one could be missed."


@dataclass(frozen=True)
class Finding:
    headline: str
    sentences: tuple[str, ...] = ()
    beyond_chance: bool = False


def of_map(rows: pd.DataFrame) -> Finding:
    """`rows` are the results of one investigation and sex."""
    tested = rows[rows["expected"] > 0]
    if tested.empty:
        return Finding(_NOTHING_EXPECTED)
    if not rows["observed"].any():
        return Finding("There were no cases in the study area.", (_totals(rows),))
    if len(tested) == 1:
        return _one_ratio(tested.iloc[0], _totals(rows))
    bayes = "smoothed_smr" in rows and tested["smoothed_smr"].notna().any()
    low, high = tested["smoothed_smr" if bayes else "smoothed_relative_risk"].quantile([0.05, 0.95])
    share = "nine in ten" if len(tested) >= 20 else "most"
    headline = (
        f"In {share} areas, smoothed risk is between {number(low, 2)} and {number(high, 2)} times "
        "that of the comparison area."
    )
    if not high - low > 1e-9:
        headline = "The areas differ little, if at all, beyond what chance would produce."
    above, below = (tested["lower95"] > 1).sum(), (tested["upper95"] < 1).sum()
    by_chance = 0.025 * len(tested)
    chance = f"up to about {by_chance:,.0f}" if by_chance >= 1 else "one now and then"
    sentences = [
        _totals(rows),
        f"Taken one at a time and unsmoothed, {counted(above, 'area')} had 95% limits wholly above "
        f"1, and {below:,} wholly below. Among {len(tested):,} areas, chance alone would put "
        f"{chance} on each side.",
    ]
    if bayes:
        likely = (tested["exceedance_probability"] >= 0.95).sum()
        sentences.append(
            f"Under the smoothing model, {counted(likely, 'area')} had a probability of 95% or "
            "more of a risk above the comparison area's."
        )
    sentences.append("A map describes how risk varies. It is not a test for clusters.")
    return Finding(headline, tuple(sentences))


def of_bands(
    rows: pd.DataFrame,
    tests: pd.DataFrame,
    stone: pd.DataFrame,
    investigations: int = 1,
    radii_km: Sequence[float] = (),
) -> Finding:
    """The tables hold the rows of one investigation and sex, out of `investigations`."""
    bands = rows[rows["expected"] > 0]
    if bands.empty:
        return Finding(_NOTHING_EXPECTED)
    if not bands["observed"].any():
        return Finding("There were no cases in any band.", (_totals(rows), _ABSENCE))
    first = bands.iloc[0]
    if len(bands) == 1:
        return _one_ratio(first, _totals(rows))
    p_stone, reach, simulations = stone[["p_value", "band_id", "simulations"]].iloc[0]
    p_bands, p_trend = tests[["p_homogeneity", "p_trend"]].iloc[0]
    tried = 3 * investigations
    sentences = [
        _totals(rows),
        f"Band {first.band_id:.0f} had {counted(first.observed, 'case')} where "
        f"{number(first.expected, 1)} were expected: a relative risk of "
        f"{number(first.relative_risk, 2)} (95% limits {limits(first.lower95, first.upper95)}).",
        f"Three tests compare the bands with each other: for a higher risk in the first bands "
        f"(Stone's test, {p_equals(p_stone)}), for any difference ({p_equals(p_bands)}) and for a "
        f"trend ({p_equals(p_trend)}). With {tried} tests in the study, p must be at most "
        f"{LEVEL}/{tried} to count as beyond chance.",
    ]
    # The χ² tests are not calibrated on few cases. Stone's is simulated, and holds.
    scaled = bands["expected"] * bands["observed"].sum() / bands["expected"].sum()
    if rough := scaled.min() < 5:
        sentences.append("Some bands have so few cases that only Stone's test is relied on.")
    cause = "An association does not show what the cause is."
    beyond = "by more than chance would explain"
    if p_stone <= LEVEL / tried:
        inner = f"band {reach:.0f}" if reach == first.band_id else f"bands 1 to {reach:.0f}"
        where = f"in {inner} than in the rest"
        if reach <= len(radii_km):
            where = f"within {radii_km[int(reach) - 1]:g} km of a source than further out"
        return Finding(f"Risk is higher {where}, {beyond}.", (*sentences, cause), True)
    if not rough and np.fmin(p_bands, p_trend) <= LEVEL / tried:
        highest = bands.loc[bands["relative_risk"].idxmax(), "band_id"]
        headline = f"Risk differs between the bands {beyond}. It is highest in band {highest}."
        return Finding(headline, (*sentences, cause), True)
    if not can_reach_level(simulations, tried):
        sentences.append("Stone's test had too few simulations to reach that level.")
    headline = "Chance can explain the differences in risk between the bands."
    if np.nanmin([p_stone, p_bands, p_trend]) <= LEVEL:
        headline = "The evidence that risk differs between the bands is weak, and may be chance."
    if (bands["lower95"] > 1).all():
        headline = f"Every band has a higher risk than the comparison area. {headline}"
        return Finding(headline, (*sentences, cause))
    return Finding(headline, (*sentences, _ABSENCE))


def of_filter(rows: pd.DataFrame, records: pd.DataFrame, simulations: int) -> Finding:
    """`rows` are the grid rates. The weighted test decides, since two tests would be two tries."""
    tested = rows[rows["Num_exp"] > 0]
    weighted, plain = tested["WPvalue_fwer"], tested["Pvalue_fwer"]
    best = tested.loc[tested["WZvalue_exact"].idxmax()]
    sentences = (
        _totals(records),
        f"The most unusual of {counted(len(tested), 'filter')} is at grid point {best.GridID}, "
        f"with {counted(best.Num_obs, 'case')} within {number(best.Filter_miles, 1)} miles where "
        f"{number(best.Num_exp, 1)} were expected.",
        "Allowing for the search of the whole map, the main test, which gives most weight to the "
        f"nearest cases, finds an excess at {counted((weighted <= LEVEL).sum(), 'grid point')} "
        f"(smallest {p_equals(weighted.min())}). The unweighted test finds one at "
        f"{(plain <= LEVEL).sum():,} (smallest {p_equals(plain.min())}).",
    )
    if not can_reach_level(simulations):
        return Finding(TOO_FEW_SIMULATIONS, sentences)
    if weighted.min() <= LEVEL:
        overlap = "Neighbouring filters share their cases, so they are not separate findings."
        headline = "Part of the map has more cases than chance would explain."
        return Finding(headline, (*sentences, overlap), True)
    if plain.min() <= LEVEL:
        headline = "The evidence is mixed: the main test finds no excess, but a second one does."
        return Finding(headline, sentences)
    headline = "No part of the map has more cases than chance can explain."
    return Finding(headline, (*sentences, _ABSENCE))


def of_scan(clusters: pd.DataFrame, records: pd.DataFrame, simulations: int) -> Finding:
    sentences = [_totals(records)]
    if len(clusters):
        best = clusters.iloc[0]
        place = f"place is location {best.centre_id} alone"
        if best.radius_km:
            radius = number(best.radius_km, 1 if best.radius_km >= 1 else 3)
            place = f"circle is that of {radius} km round location {best.centre_id}"
        sentences.append(
            f"The most unusual {place}, with {counted(best.observed, 'case')} where "
            f"{number(best.expected, 1)} were expected. Allowing for every circle that was tried, "
            f"{p_equals(best.p_value)}."
        )
    if not can_reach_level(simulations):
        return Finding(TOO_FEW_SIMULATIONS, tuple(sentences))
    if not (found := len(significant_clusters(clusters))):
        return Finding("The scan found nothing that chance cannot explain.", (*sentences, _ABSENCE))
    return Finding(
        f"The scan found {counted(found, 'cluster')} with more cases than chance would explain.",
        (*sentences, "A cluster is a reason to look more closely. It does not show the cause."),
        True,
    )


def _totals(rows: pd.DataFrame) -> str:
    observed, expected = rows["observed"].sum(), rows["expected"].sum()
    cases = "was 1 case" if observed == 1 else f"were {count(observed)} cases"
    if abs(observed - expected) < 0.05:
        return f"There {cases} in all."
    return f"There {cases} in all, where {number(expected, 1)} were expected."


def _one_ratio(row: pd.Series, totals: str) -> Finding:
    headline = (
        f"Risk in the study area is {number(row.relative_risk, 2)} times that of the comparison "
        f"area (95% limits {limits(row.lower95, row.upper95)})."
    )
    reading = (
        "The limits include 1, so chance can explain the difference."
        if row.lower95 <= 1 <= row.upper95
        else "Unrounded, the limits exclude 1, but they do not allow for how the area was chosen."
    )
    return Finding(headline, (totals, reading))
