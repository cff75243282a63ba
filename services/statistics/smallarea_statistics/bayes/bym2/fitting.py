"""Fits O ~ Poisson(E·exp(η)) over areas and periods, without sampling.

    η = level + covariates·effects + the random `terms`

The level and the effects are flat. At given `hyperparameters` the posterior comes from `model`.
`integration` says at which of them to fit it, and `averaging` makes one posterior of those fits.
"""

import itertools
from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import partial

import numpy as np
import pandas as pd

from smallarea_common.arrays import Flags, Floats, Texts
from smallarea_common.errors import Kind, SmallAreaError, counted, quote
from smallarea_common.progress import Progress, no_progress, part_of
from smallarea_common.study.defaults import INTERACTION
from smallarea_common.study.options import StudyOptions
from smallarea_statistics.bayes import checks
from smallarea_statistics.bayes.bym2 import tables
from smallarea_statistics.bayes.bym2.averaging import average_risks
from smallarea_statistics.bayes.bym2.coupling import enough_coupling
from smallarea_statistics.bayes.bym2.estimates import (
    effects_of,
    estimates_of,
    third_from_other_areas,
)
from smallarea_statistics.bayes.bym2.hyperparameters import StandardDeviation
from smallarea_statistics.bayes.bym2.integration import integrate
from smallarea_statistics.bayes.bym2.model import Model
from smallarea_statistics.bayes.bym2.modes import Space
from smallarea_statistics.bayes.bym2.peak import Explorer, find_peak
from smallarea_statistics.bayes.bym2.regression import known_rows, regression_on
from smallarea_statistics.bayes.bym2.terms import all_hyperparameters, model_terms
from smallarea_statistics.bayes.car import IntrinsicCar
from smallarea_statistics.bayes.chunks import one_blas_thread
from smallarea_statistics.bayes.summary import morans_i
from smallarea_statistics.neighbours import Neighbours
from smallarea_statistics.overruled import overruled_areas, overruled_parts, row_noun
from smallarea_statistics.predictors import Covariate, Periods

MOST_PERIODS = 100
MOST_BLOCK_ENTRIES = 200_000_000
"""Areas × periods². Spain over 25 years has a fortieth of this."""
_UNEVEN = (
    "The areas' expected counts go such different ways over time, or have such gaps, that on a map "
    "of this size some limits may be too narrow. The means stand. Use longer periods, or "
    "interaction 2."
)
_UNSETTLED = (
    "The smoothing has not fully converged: the data leave the model's standard deviations hard to "
    "tell apart, so its limits and probabilities are rough. Try a simpler model, or larger areas."
)


@dataclass(frozen=True)
class Fit:
    columns: dict[str, Floats]
    """Of the results, each of shape (areas, periods)."""
    figures: dict[str, object]
    """For the table of models."""
    terms: pd.DataFrame
    trends: pd.DataFrame | None
    curve: pd.DataFrame | None
    warnings: tuple[str, ...]


@one_blas_thread
def fit(
    observed: Floats,
    expected: Floats,
    area_ids: Texts,
    options: StudyOptions,
    neighbours: Neighbours,
    periods: Periods,
    covariates: Sequence[Covariate] = (),
    progress: Progress = no_progress,
) -> Fit:
    """Smooth one sex. Counts have shape (areas, periods)."""
    _check_size(*observed.shape)
    known, warnings = _with_covariates(covariates, expected)
    observed, expected, usable, notes = checks.checked_counts(
        observed * known, expected * known, "bym2"
    )
    warnings += notes
    interaction = options.interaction or INTERACTION
    terms = partial(model_terms, periods.times, interaction)
    if not usable:
        names = [each.name for each in all_hyperparameters(terms(spatial=True), options.priors)]
        columns, *blanks = tables.blank([*names, *(c.name for c in covariates)], area_ids, periods)
        return Fit(columns, {"converged": True}, *blanks, tuple(warnings))

    progress(0, "Fitting BYM2")
    regression = regression_on(covariates, observed, expected > 0, known)
    car = IntrinsicCar(neighbours, np.ones(neighbours.size, bool))
    model_with = partial(Model, observed, expected, regression.columns, Space(car), options.priors)
    model = model_with(terms(spatial=True))
    explorer = _explorer(model, part_of(progress, 0, 0.6 if covariates else 0.85), "Fitting BYM2")
    peak = find_peak(explorer)
    coupling = enough_coupling(explorer, peak)
    if coupling.model is not model:
        explorer = replace(explorer, model=coupling.model)
        peak = find_peak(explorer, peak)
    warnings += [] if coupling.settled else [_UNEVEN]
    keep = partial(estimates_of, model=model, times=periods.times, known=known)
    integral = integrate(explorer, peak, keep)
    weights, settled = integral.weights, integral.settled

    table = tables.hyperparameters(integral.values, integral.value_weights)
    warnings += checks.island_warnings(neighbours) + _prior_conflicts(model, table)
    figures = tables.share_figures(integral.values, integral.value_weights)
    if covariates:
        stage = part_of(progress, 0.6, 0.85), "Fitting without the spatial term"
        explorer = _explorer(model_with(terms(spatial=False)), *stage)
        plain = integrate(explorer, find_peak(explorer), effects_of)
        settled &= plain.settled
        spatial = weights, [each.effects for each in integral.kept]
        table += tables.effects(regression.effects, spatial, (plain.weights, plain.kept))
    warnings += [] if settled else [_UNSETTLED]

    rows, third = [each.rows for each in integral.kept], third_from_other_areas(peak.fit)
    flat = observed.ravel(), expected.ravel()
    risks = average_risks(*flat, weights, rows, third, part_of(progress, 0.85, 1))
    columns = tables.risk_columns(risks, known)
    risk, residual = columns["smoothed_smr"], columns["residual_relative_risk"]
    figures |= risks.criteria
    figures |= morans_i(observed.sum(axis=1), np.nansum(risk * expected, axis=1), neighbours)
    warnings += _overruled(observed, expected, risk, neighbours, area_ids)
    warnings += checks.unstable_warnings(np.where(known, risk, 1), np.where(known, residual, 1))

    trends = curve = None
    if over_time := [each.over_time for each in integral.kept if each.over_time]:
        trends, overall = tables.trends(weights, over_time, area_ids, known)
        curve = tables.curve(weights, over_time, periods, known)
        figures |= {"interaction": str(interaction)} | overall
    figures["converged"] = settled and coupling.settled
    return Fit(columns, figures, tables.terms(table), trends, curve, tuple(warnings))


def _check_size(areas: int, periods: int) -> None:
    most = min(MOST_PERIODS, int(np.sqrt(MOST_BLOCK_ENTRIES / areas)))
    if periods > most:
        raise SmallAreaError(
            f"There are {periods:,} periods, and the limit for {counted(areas, 'area')} is {most}. "
            "Use longer periods.",
            Kind.TOO_LARGE,
        )


def _with_covariates(covariates: Sequence[Covariate], expected: Floats) -> tuple[Flags, list[str]]:
    """The rows that have all the covariates, and a warning for each that some data lack."""
    has_data = expected > 0
    known, warnings = np.ones(expected.shape, bool), []
    for covariate in covariates:
        known &= (its := known_rows(covariate, has_data))
        if missing := (has_data & ~its).sum():
            warnings.append(
                f"The covariate {quote(covariate.name)} has no value in {missing:,} of "
                f"{counted(has_data.sum(), row_noun(expected))} with data. Those are left out of "
                "the model, and their smoothed risks are blank."
            )
        if has_data.any() and not (has_data & known).any():
            raise SmallAreaError(
                f"With the covariate {quote(covariate.name)}, no {row_noun(expected)} with data "
                "has a value for every covariate. Fill it in, or leave it out."
            )
    return known, warnings


def _explorer(model: Model, progress: Progress, doing: str) -> Explorer:
    fits, usual = itertools.count(1), 20 * len(model.hyperparameters)

    def on_fit() -> None:
        # How many fits it will take is not known, so the bar slows once past the usual number.
        done = next(fits) / usual
        progress(0.7 * done if done < 1 else 1 - 0.3 / done**2, doing)

    return Explorer(model, on_fit)


def _prior_conflicts(model: Model, table: Sequence[tables.Row]) -> list[str]:
    """Warns of a prior that was set, and that all but rules out what the data then insist on."""
    return [
        f"The prior that was set for {each.name} conflicts with the data, and smooths away "
        "differences that they show. Fit again with the default priors, and compare."
        for each, row in zip(model.hyperparameters, table, strict=True)
        if isinstance(each, StandardDeviation) and each.was_set_against(float(row["mean"]))
    ]


def _overruled(
    observed: Floats, expected: Floats, risk: Floats, neighbours: Neighbours, area_ids: Texts
) -> list[str]:
    """Judged on each area's totals over the periods."""
    exposure = np.where(np.isfinite(risk), expected, 0).sum(axis=1)
    fitted = np.nansum(risk * expected, axis=1)
    smoothed = np.divide(fitted, exposure, out=np.full_like(fitted, np.nan), where=exposure > 0)
    totals = observed.sum(axis=1), expected.sum(axis=1), smoothed
    parts = overruled_parts(*totals, neighbours.components(), "BYM2", area_ids)
    return parts or overruled_areas(*totals, "BYM2", area_ids)
