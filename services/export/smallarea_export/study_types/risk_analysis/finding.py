"""What a risk analysis found, allowing for all tests of all its investigations."""

from dataclasses import replace

import numpy as np
import pandas as pd

from smallarea_common.errors import counted
from smallarea_common.results.columns import (
    EXPECTED,
)
from smallarea_common.results.of_bands import HOMOGENEITY
from smallarea_export.finished import Finished
from smallarea_export.report import withheld
from smallarea_export.report.findings import (
    ABSENCE,
    NOTHING_EXPECTED,
    Finding,
    Setting,
    in_all,
    one_ratio,
)
from smallarea_export.report.over_time import change_sentences
from smallarea_export.significance import (
    LEVEL,
    can_reach_level,
)
from smallarea_export.study_types.risk_analysis.band_tests import BandTests, tests_run
from smallarea_export.view import View
from smallarea_export.wording import joined, p_equals


def finding(finished: Finished, view: View) -> Finding:
    found = _of_bands(finished, view)
    if not finished.study.periods:
        return found
    change, *more = change_sentences(finished, view)
    over_time = [f"Over all the bands, {change[0].lower()}{change[1:]}", *more]
    if len(view.rows) > 1:
        over_time.append("The bands were compared with all the periods together.")
    return replace(found, sentences=(*found.sentences, *over_time))


def _of_bands(finished: Finished, view: View) -> Finding:
    tests, stone = (finished.rows(table, **view.at) for table in ("homogeneity", "stone"))
    p_values = [
        one.name for one in finished.schema("homogeneity").columns if one.measure == "p_value"
    ]
    if not withheld.is_complete(finished, view, (), tests[p_values], stone):
        return withheld.of_rows(view, "band")
    return finding_of(view.rows, tests, stone, Setting.of(finished, view, tests_run(finished)))


def finding_of(
    rows: pd.DataFrame, tests: pd.DataFrame, stone: pd.DataFrame, setting: Setting
) -> Finding:
    """The tables hold the rows of one investigation and sex."""
    numbers = setting.numbers
    bands, totals = rows[rows["expected"] > 0], in_all(rows, numbers)
    if bands.empty:
        return Finding(NOTHING_EXPECTED)
    if not bands["observed"].any():
        return Finding("There were no cases in any band.", (totals, ABSENCE))
    first = bands.iloc[0]
    if len(bands) == 1:
        return one_ratio(first, totals, setting)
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
        totals,
        f"Band {first.band_id:.0f} had {counted(first.observed, 'case')} where "
        f"{numbers(EXPECTED, first.expected)} were expected: a relative risk of "
        f"{numbers.estimate(first, '95% limits ')}.",
        f"The bands were tested against each other: {each}. With {tried} tests in the study, p "
        f"must be at most {LEVEL}/{tried} to count as beyond chance.",
    ]
    if dispersion := numbers(HOMOGENEITY.column("dispersion"), run.dispersion):
        sentences.append(
            "These p-values allow for areas of one band differing among themselves: their counts "
            f"vary {dispersion} times as much as chance alone would make them."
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
        headline = f"Every band has a higher risk than {setting.standard}. {headline}"
        return Finding(headline, (*sentences, cause))
    return Finding(headline, (*sentences, ABSENCE))
