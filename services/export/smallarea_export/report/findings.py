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
from smallarea_common.study.basis import ALL, MOST
from smallarea_export.basis import NO_CONCLUSION
from smallarea_export.report.band_tests import BandTests
from smallarea_export.significance import (
    LEVEL,
    TOO_FEW_SIMULATIONS,
    can_reach_level,
    significant_clusters,
)
from smallarea_export.wording import count, joined, limits, number, p_equals

_NOTHING_EXPECTED = "No cases are expected in the study area, so risk cannot be estimated."
_ABSENCE = "This does not show that there is no excess: a small one could be missed."


@dataclass(frozen=True)
class Finding:
    headline: str
    sentences: tuple[str, ...] = ()
    beyond_chance: bool = False
    no_verdict: bool = False


@dataclass(frozen=True)
class Setting:
    """What a finding must allow for, beyond its own rows."""

    outcomes: int = 1
    tests: int = 3
    """Across bands, in the whole study."""
    overlap: float = 0
    radii_km: Sequence[float] = ()


_ALONE = Setting()


def barred(topic: str, totals: pd.DataFrame) -> Finding:
    """In place of a verdict that a doubt on `topic` bars. `totals` is empty under masking."""
    sentences = ["The figures and tables below show what was calculated, but are not findings."]
    if len(totals):
        sentences.insert(0, f"The study counted {counted(totals['observed'].sum(), 'case')}.")
    headline = f"{NO_CONCLUSION}, because {topic[0].lower()}{topic[1:]}."
    return Finding(headline, tuple(sentences), no_verdict=True)


def of_map(rows: pd.DataFrame, setting: Setting = _ALONE) -> Finding:
    """`rows` are the results of one investigation and sex."""
    tested = rows[rows["expected"] > 0]
    if tested.empty:
        return Finding(_NOTHING_EXPECTED)
    if not rows["observed"].any():
        return Finding("There were no cases in the study area.", (_totals(rows),))
    if len(tested) == 1:
        return _one_ratio(tested.iloc[0], _totals(rows), setting)
    bayes = "smoothed_smr" in rows and tested["smoothed_smr"].notna().any()
    low, high = tested["smoothed_smr" if bayes else "smoothed_relative_risk"].quantile([0.05, 0.95])
    # Its own rates give the study area as many expected cases as it has.
    is_own = setting.overlap >= ALL and np.isclose(rows["observed"].sum(), rows["expected"].sum())
    share = "nine in ten" if len(tested) >= 20 else "most"
    headline = (
        f"In {share} areas, smoothed risk is between {number(low, 2)} and {number(high, 2)} times "
        f"that of the {'study area as a whole' if is_own else 'comparison area'}."
    )
    if not high - low > 1e-9:
        headline = "The areas differ little, if at all, beyond what chance would produce."
    above, below = (tested["lower95"] > 1).sum(), (tested["upper95"] < 1).sum()
    lower = f"{below:,}" if below else "none"
    by_chance = 0.025 * len(tested)
    chance = f"up to about {by_chance:,.0f}" if by_chance >= 1 else "one now and then"
    sentences = [
        _totals(rows),
        f"Taken one at a time and unsmoothed, {_areas(above)} had 95% limits wholly above "
        f"1, and {lower} wholly below. Among {len(tested):,} areas, chance alone would put "
        f"{chance} on each side.",
    ]
    if bayes:
        likely = (tested["exceedance_probability"] >= 0.95).sum()
        sentences.append(
            f"Under the smoothing model, {_areas(likely)} had a probability of 95% or "
            "more of a risk above the comparison area's."
        )
    if is_own:
        sentences.append(
            "The study area is its own comparison area, so the map cannot say whether risk there "
            "is high overall."
        )
    elif MOST < setting.overlap < ALL:
        sentences.append(
            f"The study area holds {min(setting.overlap, 0.99):.0%} of the comparison area's "
            "people, so the map says little of whether risk there is high overall."
        )
    sentences.append("A map describes how risk varies. It is not a test for clusters.")
    return Finding(headline, tuple(sentences))


def of_bands(
    rows: pd.DataFrame, tests: pd.DataFrame, stone: pd.DataFrame, setting: Setting = _ALONE
) -> Finding:
    """The tables hold the rows of one investigation and sex."""
    bands = rows[rows["expected"] > 0]
    if bands.empty:
        return Finding(_NOTHING_EXPECTED)
    if not bands["observed"].any():
        return Finding("There were no cases in any band.", (_totals(rows), _ABSENCE))
    first = bands.iloc[0]
    if len(bands) == 1:
        return _one_ratio(first, _totals(rows), setting)
    reach, simulations = stone[["band_id", "simulations"]].iloc[0]
    run, tried, radii_km = BandTests.of(tests, stone), setting.tests, setting.radii_km
    p_stone, p_bands, p_trend = run.p_stone, run.p_bands, run.p_trend
    asked = {
        f"for a higher risk in the first bands (Stone's test, {p_equals(p_stone)})": p_stone,
        f"for any difference ({p_equals(p_bands)})": p_bands,
        f"for a trend ({p_equals(p_trend)})": p_trend,
    }
    each = joined([words for words, p in asked.items() if np.isfinite(p)])
    sentences = [
        _totals(rows),
        f"Band {first.band_id:.0f} had {counted(first.observed, 'case')} where "
        f"{number(first.expected, 1)} were expected: a relative risk of "
        f"{number(first.relative_risk, 2)} (95% limits {limits(first.lower95, first.upper95)}).",
        f"The bands were tested against each other: {each}. With {tried} tests in the study, p "
        f"must be at most {LEVEL}/{tried} to count as beyond chance.",
    ]
    if np.isfinite(run.dispersion):
        sentences.append(
            "These p-values allow for areas of one band differing among themselves: their counts "
            f"vary {number(run.dispersion, 2)} times as much as chance alone would make them."
        )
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


def _areas(number: int) -> str:
    return counted(number, "area") if number else "no area"


def _totals(rows: pd.DataFrame) -> str:
    observed, expected = rows["observed"].sum(), rows["expected"].sum()
    cases = "was 1 case" if observed == 1 else f"were {count(observed)} cases"
    if abs(observed - expected) < 0.05:
        return f"There {cases} in all."
    return f"There {cases} in all, where {number(expected, 1)} were expected."


def _one_ratio(row: pd.Series, totals: str, setting: Setting) -> Finding:
    headline = (
        f"Risk in the study area is {number(row.relative_risk, 2)} times that of the comparison "
        f"area (95% limits {limits(row.lower95, row.upper95)})."
    )
    if not row.lower95 <= 1 <= row.upper95:
        also = f", or for looking at {setting.outcomes} outcomes" * (setting.outcomes > 1)
        reading = f"The limits exclude 1, but do not allow for how the area was chosen{also}."
        if "1.00" in (number(row.lower95, 2), number(row.upper95, 2)):
            reading = f"Unrounded, t{reading[1:]}"
    elif setting.overlap > MOST:
        reading = (
            "The limits include 1, but that says little, because the study area is most of its "
            "own comparison area."
        )
    else:
        reading = f"The limits include 1, so chance can explain the difference. {_ABSENCE}"
    return Finding(headline, (totals, reading))
