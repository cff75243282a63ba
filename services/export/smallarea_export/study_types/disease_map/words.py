"""What is said of a disease map. It tests nothing, so its words only describe."""

from collections.abc import Iterator
from functools import partial

import numpy as np
import pandas as pd

from smallarea_common.errors import counted
from smallarea_common.results.columns import (
    EXPECTED,
    GENDERS,
    OBSERVED,
    PERSON_YEARS,
    RELATIVE_RISK,
    label,
)
from smallarea_common.results.schema import Column
from smallarea_common.study.basis import ALL, MOST
from smallarea_export.basis import basis_of, expected_from
from smallarea_export.finished import Finished
from smallarea_export.report import withheld
from smallarea_export.report.cautions import peopled_places, untested_outcomes
from smallarea_export.report.effects import effect_sentences, effects_table
from smallarea_export.report.findings import (
    NOTHING_EXPECTED,
    Finding,
    Setting,
    in_all,
    one_ratio,
)
from smallarea_export.report.over_time import METHOD, change_sentences, time_tables
from smallarea_export.report.table import Table
from smallarea_export.report.tables import (
    AT_EACH_END,
    RATES_NOTE,
    columns_of,
    printed,
    rate_columns,
)
from smallarea_export.report.totals import totals_by_sex
from smallarea_export.study_types.disease_map.models import model_table, smoothing_methods
from smallarea_export.study_types.disease_map.trends import trend_sentences, trends_of
from smallarea_export.study_types.interface import Words
from smallarea_export.view import View, whole_view

EXCEEDANCE = "exceedance_probability"
_SMOOTHED = _FULL_BAYES, _EMPIRICAL_BAYES = "smoothed_smr", "smoothed_relative_risk"
_MOST_AREAS = 25
_NAME = label("label", "Name", "The area's, if it is not its id")


def _finding(finished: Finished, view: View) -> Finding:
    """Effects come first, then change over time, then how risk varies."""
    parts = []
    if finished.study.regression:
        parts.append(list(effect_sentences(finished, view)))
    # With no smoothed risk to show, as when they are withheld, the view is of all the periods.
    if finished.study.periods:
        parts.append(_over_time(finished, view))
    elif withheld.is_complete(finished, view, (*_SMOOTHED, EXCEEDANCE)):
        parts.append(_told(finding_of(view.rows, Setting.of(finished, view))))
    else:
        parts.append(_told(withheld.of_rows(view, WORDS.unit)))
    headline, *sentences = (sentence for part in parts for sentence in part if sentence)
    return Finding(headline, tuple(sentences))


def _told(finding: Finding) -> list[str]:
    return [finding.headline, *finding.sentences]


def _over_time(finished: Finished, view: View) -> list[str]:
    whole, setting = whole_view(finished, view), Setting.of(finished, view)
    is_complete = withheld.is_complete(finished, whole, ())
    if is_complete and not (whole.rows["observed"].any() and whole.rows["expected"].any()):
        return _told(finding_of(whole.rows, setting))
    headline, *sentences = change_sentences(finished, view)
    if trends := trends_of(finished, view):
        where, *more = trend_sentences(finished, trends)
        if finished.study.regression:
            # The effects have the headline, and the tables have each area's figures.
            sentences += [where, *more[:1]]
        else:
            headline, sentences = f"{headline} {where}".strip(), [*more, *sentences]
    elif len(whole.rows) > 1:
        sentences.append("To see where it changed fastest, smooth with BYM2.")
    if not is_complete:
        return [headline, *sentences, *_told(withheld.of_rows(whole, WORDS.unit))]
    sentences.append(in_all(whole.rows, setting.numbers))
    if len(whole.rows) == 1 and setting.overlap < ALL:
        sentences.append(one_ratio(whole.rows.iloc[0], "", setting).headline)
    return [headline, *sentences]


def finding_of(rows: pd.DataFrame, setting: Setting) -> Finding:
    """`rows` are the results of one investigation and sex."""
    tested, totals = rows[rows["expected"] > 0], in_all(rows, setting.numbers)
    if tested.empty:
        return Finding(NOTHING_EXPECTED)
    if not rows["observed"].any():
        return Finding("There were no cases in the study area.", (totals,))
    if len(tested) == 1:
        return one_ratio(tested.iloc[0], totals, setting)
    bayes = _FULL_BAYES in rows and tested[_FULL_BAYES].notna().any()
    low, high = tested[_FULL_BAYES if bayes else _EMPIRICAL_BAYES].quantile([0.05, 0.95])
    # Its own rates give the study area as many expected cases as it has.
    is_own = setting.overlap >= ALL and np.isclose(rows["observed"].sum(), rows["expected"].sum())
    risk = partial(setting.numbers, RELATIVE_RISK)
    share = "nine in ten" if len(tested) >= 20 else "most"
    headline = (
        f"In {share} areas, smoothed risk is between {risk(low)} and {risk(high)} times "
        f"{'that of the study area as a whole' if is_own else setting.standard}."
    )
    if not high - low > 1e-9:
        headline = "The areas differ little, if at all, beyond what chance would produce."
    above, below = (tested["lower95"] > 1).sum(), (tested["upper95"] < 1).sum()
    lower = f"{below:,}" if below else "none"
    by_chance = 0.025 * len(tested)
    chance = f"up to about {by_chance:,.0f}" if by_chance >= 1 else "one now and then"
    sentences = [
        totals,
        f"Taken one at a time and unsmoothed, {_areas(above)} had 95% limits wholly above "
        f"1, and {lower} wholly below. Among {len(tested):,} areas, chance alone would put "
        f"{chance} on each side.",
    ]
    if bayes:
        likely = (tested[EXCEEDANCE] >= 0.95).sum()
        sentences.append(
            f"Under the smoothing model, {_areas(likely)} had a probability of 95% or "
            f"more of a risk above {setting.standard}."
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


def _areas(number: int) -> str:
    return counted(number, "area") if number else "no area"


def _methods(finished: Finished) -> Iterator[str]:
    if finished.study.periods:
        yield METHOD
    yield from smoothing_methods(finished)


def _comparisons(finished: Finished) -> Iterator[str]:
    if (places := peopled_places(finished)) > 1:
        yield (
            f"Among {places:,} areas some may look high or low by chance. The limits are for one "
            "area at a time, and do not show that there is a cluster."
        )
    yield from untested_outcomes(finished)


def _tables(finished: Finished, view: View) -> Iterator[Table]:
    yield effects_table(finished, view)
    yield from time_tables(finished, view)
    totals = totals_by_sex(finished, view)
    totals["relative_risk"] = totals["observed"] / totals["expected"]
    note = ""
    if view.investigation and basis_of(finished, view.investigation).overlap > MOST:
        note = "The rates that give the expected counts come largely or wholly from the study area."
    columns = [GENDERS, PERSON_YEARS, OBSERVED, EXPECTED, RELATIVE_RISK]
    yield printed(finished, "The study area as a whole", totals, columns, note)
    names = finished.study_areas.set_index("area_id")["label"]
    names, when = names[names != names.index], f" in {view.period.label}" if view.period else ""
    if (trends := trends_of(finished, view)) and trends.differ:
        rows = trends.rows.join(names, on="area_id")
        columns = columns_of(finished, "trends", ["area_id"])
        yield from _ranked(finished, rows, columns, "trends", "", "trends.csv")
    rows = view.rows.join(names, on="area_id")
    yield from _of_risks(finished, rows, view, when)
    if rates := rate_columns(finished, view):
        rows = rows.dropna(subset="direct_rate").sort_values("direct_rate", ascending=False)
        caption, note = f"Directly standardised rates{when}, highest first", RATES_NOTE
        if len(rows) > _MOST_AREAS:
            caption, rows = f"The highest directly standardised rates{when}", rows.head(AT_EACH_END)
            note += " rates.csv has every area, by sex."
        columns = [finished.schema("rates").column("area_id"), _NAME, *rates]
        yield printed(finished, caption, rows, columns, note)
    yield model_table(finished, view)


def _of_risks(finished: Finished, rows: pd.DataFrame, view: View, when: str) -> Iterator[Table]:
    mapped = view.field.name
    rows = rows.dropna(subset=mapped).sort_values([mapped, "observed"], ascending=False)
    without = {"band_id", "population", "posterior_probability", "residual_relative_risk"}
    without |= {*_SMOOTHED, *[EXCEEDANCE] * (mapped != _FULL_BAYES)} - {mapped}
    columns = columns_of(finished, view.table, ["area_id"], without)
    risks = "smoothed risks" if mapped in _SMOOTHED else "risks"
    yield from _ranked(finished, rows, columns, risks, when, f"{view.table}.csv")


def _ranked(
    finished: Finished, rows: pd.DataFrame, columns: list[Column], what: str, when: str, file: str
) -> Iterator[Table]:
    """`rows` are from the highest to the lowest, and `columns` start with the area's id."""
    columns = [columns[0], _NAME, *columns[1:]]
    what += when + " that are not masked" * bool(finished.disclosure)
    note = "Some areas must come first and last, even where all have the same risk."
    if len(rows) <= _MOST_AREAS:
        yield printed(finished, f"The {what}, highest first", rows, columns, note)
        return
    yield printed(finished, f"The highest {what}", rows.head(AT_EACH_END), columns, note)
    note = f"{file} has every area, by sex."
    yield printed(finished, f"The lowest {what}", rows[::-1].head(AT_EACH_END), columns, note)


WORDS = Words(
    unit="area",
    usual_fields=(*_SMOOTHED, RELATIVE_RISK.name),
    finding=_finding,
    methods=_methods,
    comparisons=_comparisons,
    tables=_tables,
    unused_fields=lambda one: {PERSON_YEARS.name} if expected_from(one) == "given" else set(),
    on_small_counts="Smoothing steadies the ratios, but can hide a real excess in a small area.",
)
