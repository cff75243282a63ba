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
from smallarea_common.study.basis import ALL, MOST
from smallarea_common.study.options import GammaPrior
from smallarea_export import wording
from smallarea_export.basis import basis_of, expected_from
from smallarea_export.finished import Finished
from smallarea_export.report import withheld
from smallarea_export.report.cautions import peopled_places, untested_outcomes
from smallarea_export.report.findings import (
    NOTHING_EXPECTED,
    Finding,
    Setting,
    in_all,
    one_ratio,
)
from smallarea_export.report.table import Table
from smallarea_export.report.tables import (
    AT_EACH_END,
    RATES_NOTE,
    columns_of,
    printed,
    rate_columns,
)
from smallarea_export.report.totals import totals_by_sex
from smallarea_export.study_types.interface import Words
from smallarea_export.view import View

EXCEEDANCE = "exceedance_probability"
_SMOOTHED = _FULL_BAYES, _EMPIRICAL_BAYES = "smoothed_smr", "smoothed_relative_risk"
_MOST_AREAS = 25
_NAME = label("label", "Name", "The area's, if it is not its id")
_MODELS = {
    "het": "independent normal random effects",
    "car": "intrinsic conditional autoregressive random effects",
    "bym": "both intrinsic conditional autoregressive and independent normal random effects (the "
    "Besag–York–Mollié model)",
}


def _finding(finished: Finished, view: View) -> Finding:
    if not withheld.is_complete(finished, view, (*_SMOOTHED, EXCEEDANCE)):
        return withheld.of_rows(view, WORDS.unit)
    return finding_of(view.rows, Setting.of(finished, view))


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
    study = finished.study
    if len(finished.study_areas) > 1:
        yield (
            "Risks were smoothed by the Poisson–gamma empirical Bayes method of Clayton and Kaldor "
            "(1987)."
        )
    if not study.smoothing:
        return
    apart = ", for each sex and for both together," * (finished.results["genders"].nunique() > 1)
    yield f"We also fitted{apart} a Bayesian Poisson model with {_MODELS[study.smoothing]}."
    priors = []
    if study.smoothing != "het":
        yield (
            "Areas were neighbours if their boundaries touched. Within each connected group of "
            "areas the spatial effects summed to zero, and were scaled so that the geometric mean "
            "of their marginal variances was the inverse of their precision."
        )
        priors.append(f"{_gamma(study.priors.spatial)} for the spatial precision")
    if study.smoothing != "car":
        priors.append(f"{_gamma(study.priors.independent)} for the independent precision")
    yield (
        f"Priors were {wording.joined(['flat for the intercept', *priors])}. The posterior was "
        "approximated deterministically, with numerical integration over the precisions. We "
        "report posterior means, 95% credible limits and exceedance probabilities."
    )


def _gamma(prior: GammaPrior) -> str:
    return f"gamma (shape {prior.shape:g}, rate {prior.rate:g})"


def _comparisons(finished: Finished) -> Iterator[str]:
    if (places := peopled_places(finished)) > 1:
        yield (
            f"Among {places:,} areas some may look high or low by chance. The limits are for one "
            "area at a time, and do not show that there is a cluster."
        )
    yield from untested_outcomes(finished)


def _tables(finished: Finished, view: View) -> Iterator[Table]:
    totals = totals_by_sex(finished, view)
    totals["relative_risk"] = totals["observed"] / totals["expected"]
    note = ""
    if view.investigation and basis_of(finished, view.investigation).overlap > MOST:
        note = "The rates that give the expected counts come largely or wholly from the study area."
    columns = [GENDERS, PERSON_YEARS, OBSERVED, EXPECTED, RELATIVE_RISK]
    yield printed(finished, "The study area as a whole", totals, columns, note)
    names = finished.study_areas.set_index("area_id")["label"]
    rows = view.rows.join(names[names != names.index], on="area_id")
    yield from _of_risks(finished, rows, view.field.name)
    if rates := rate_columns(finished, view):
        rows = rows.dropna(subset="direct_rate").sort_values("direct_rate", ascending=False)
        caption, note = "Directly standardised rates, highest first", RATES_NOTE
        if len(rows) > _MOST_AREAS:
            caption, rows = "The highest directly standardised rates", rows.head(AT_EACH_END)
            note += " rates.csv has every area, by sex."
        columns = [finished.schema("rates").column("area_id"), _NAME, *rates]
        yield printed(finished, caption, rows, columns, note)


def _of_risks(finished: Finished, rows: pd.DataFrame, mapped: str) -> Iterator[Table]:
    rows = rows.dropna(subset=mapped).sort_values([mapped, "observed"], ascending=False)
    without = {"band_id", "population", "posterior_probability", "residual_relative_risk"}
    without |= {*_SMOOTHED, *[EXCEEDANCE] * (mapped != _FULL_BAYES)} - {mapped}
    columns = columns_of(finished, "results", ["area_id"], without)
    columns.insert(1, _NAME)
    risks = "smoothed risks" if mapped in _SMOOTHED else "risks"
    risks += " that are not masked" * bool(finished.disclosure)
    note = "Some areas must come first and last, even where all have the same risk."
    if len(rows) <= _MOST_AREAS:
        yield printed(finished, f"The {risks}, highest first", rows, columns, note)
        return
    yield printed(finished, f"The highest {risks}", rows.head(AT_EACH_END), columns, note)
    note = "results.csv has every area, by sex."
    yield printed(finished, f"The lowest {risks}", rows[::-1].head(AT_EACH_END), columns, note)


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
