"""What is said of an ecological regression: the effects of covariates of whole areas."""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import partial

import pandas as pd

from smallarea_common.results.of_models import TERMS
from smallarea_export import wording
from smallarea_export.finished import Finished
from smallarea_export.report.table import Table
from smallarea_export.view import View

RESIDUAL = "residual_relative_risk"
ECOLOGICAL = (
    "These are associations between areas: they need not hold for a person, and do not show a "
    "cause."
)
ECOLOGICAL_CAUTION = (
    "The regression compares whole areas. It cannot tell whether the people who were exposed are "
    "those who fell ill, and anything else that differs between the areas may explain an effect. "
    "Where a covariate varies smoothly over the map, the spatial term can absorb some of its "
    "effect, so read the estimates with and without that term together."
)
_MOST_TOLD = 5
_RISK = TERMS.column("relative_risk")

Estimate = tuple[float, float, float]
"""A value and its 95% limits."""


@dataclass(frozen=True)
class Effect:
    covariate: str
    contrast: str
    """'per interquartile range (2.6)', or '5 against 1'."""
    where: str
    """'where pm10 is higher by 2.6 (its interquartile range)'."""
    risk: Estimate
    nonspatial: Estimate
    per_unit: Estimate
    raised_probability: float


def effects_of(finished: Finished, view: View) -> list[Effect]:
    """Those that have an estimate. A continuous covariate's is per interquartile range."""
    terms = finished.rows("terms", **view.at)
    if terms.empty:
        return []
    effects = (_effect(finished, row) for _, row in terms.dropna(subset="covariate").iterrows())
    return [effect for effect in effects if all(map(wording.is_defined, effect.risk))]


def _effect(finished: Finished, row: pd.Series) -> Effect:
    def estimate(name: str) -> Estimate:
        return row[name], row[f"{name}_lower95"], row[f"{name}_upper95"]

    name, column = row["covariate"], "relative_risk"
    if pd.notna(row["category"]):
        contrast = f"{row['category']} against {row['reference_category']}"
        where = f"where {name} is {row['category']} as where it is {row['reference_category']}"
    elif row["interquartile_range"] > 0:
        step = finished.numbers(TERMS.column("interquartile_range"), row["interquartile_range"])
        contrast, column = f"per interquartile range ({step})", "iqr_relative_risk"
        where = f"for each {step} more of {name}, its interquartile range"
    else:
        contrast, where = "per unit", f"for each unit more of {name}"
    risks = estimate(column), estimate(f"nonspatial_{column}"), estimate("relative_risk")
    return Effect(name, contrast, where, *risks, row["raised_probability"])


def with_limits(finished: Finished, estimate: Estimate, lead: str = "") -> str:
    """'1.20 (0.90 to 1.50)', with `lead` before the limits."""
    limits = finished.numbers.limits(_RISK, *estimate[1:])
    return finished.numbers(_RISK, estimate[0]) + f" ({lead}{limits})" * bool(limits)


def effect_sentences(finished: Finished, view: View) -> Iterator[str]:
    """The first is a headline: of the covariate named first, and of its last category if any."""
    asked, effects = finished.study.regression or (), effects_of(finished, view)
    if not effects:
        why = "are withheld to protect patients" if finished.disclosure else "cannot be estimated"
        yield f"The effects of {wording.joined(asked)} {why}."
        return
    main = [one for one in effects if one.covariate == effects[0].covariate][-1]
    others = wording.joined([name for name in asked if name != main.covariate])
    risk, lower, upper = map(partial(finished.numbers, _RISK), main.risk)
    claim = f"risk is {risk} times as high {main.where} (95% limits {lower} to {upper})."
    yield f"After allowing for {others}, {claim}" if others else wording.sentence_case(claim)
    if _side(main.risk) == 0:
        yield "The limits include 1, so there may be no association, or a small one either way."
    if all(map(wording.is_defined, main.nonspatial)):
        alone = f"Without the spatial term the ratio is {with_limits(finished, main.nonspatial)}"
        differs = _side(main.risk) != _side(main.nonspatial)
        yield alone + ", so the conclusion depends on that term" * differs + "."
    rest = [one for one in effects if one is not main]
    told = [
        f"{with_limits(finished, one.risk)} for {one.covariate}, {one.contrast}"
        for one in rest[:_MOST_TOLD]
    ]
    if told:
        more = " The table of effects has the rest." * (len(rest) > _MOST_TOLD)
        yield f"The other relative risks are {'; '.join(told)}.{more}"
        yield f"The limits are for one effect at a time, and there are {len(effects)}."
    yield ECOLOGICAL


def _side(estimate: Estimate) -> int:
    """Of 1, on which its limits wholly lie."""
    return int(estimate[1] > 1) - int(estimate[2] < 1)


def residual_note(finished: Finished) -> str:
    study = finished.study
    taken = [*(study.regression or ()), *["the overall trend"] * bool(study.periods)]
    if not taken:
        return "Risk relative to the study area's own level."
    return f"The risk that is left after allowing for {wording.joined(taken)}."


def effects_table(finished: Finished, view: View) -> Table:
    probability = TERMS.column("raised_probability")
    rows = tuple(
        (
            one.covariate,
            wording.sentence_case(one.contrast),
            with_limits(finished, one.risk),
            with_limits(finished, one.nonspatial),
            with_limits(finished, one.per_unit) * (one.per_unit != one.risk),
            finished.numbers(probability, one.raised_probability),
        )
        for one in effects_of(finished, view)
    )
    headings = (
        *("Covariate", "Contrast", "Relative risk", "Without the spatial term", "Per unit"),
        "Probability above 1",
    )
    note = "Brackets hold 95% limits. Each effect allows for the other covariates."
    return Table("Effects of the covariates", headings, rows, 2, note)
