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

from smallarea_common.arrays import Floats, Texts
from smallarea_common.errors import Kind, SmallAreaError, counted
from smallarea_common.progress import Progress, no_progress, part_of
from smallarea_common.study.defaults import INTERACTION
from smallarea_common.study.options import StudyOptions
from smallarea_statistics.bayes import checks
from smallarea_statistics.bayes.bym2 import cautions, tables
from smallarea_statistics.bayes.bym2.averaging import average_risks
from smallarea_statistics.bayes.bym2.blocks import MOST_BLOCK_ENTRIES
from smallarea_statistics.bayes.bym2.coupling import enough_coupling
from smallarea_statistics.bayes.bym2.estimates import (
    effects_of,
    estimates_of,
    third_from_other_areas,
)
from smallarea_statistics.bayes.bym2.integration import integrate
from smallarea_statistics.bayes.bym2.model import Model
from smallarea_statistics.bayes.bym2.modes import Space
from smallarea_statistics.bayes.bym2.peak import Explorer, find_peak
from smallarea_statistics.bayes.bym2.regression import regression_on, with_covariates
from smallarea_statistics.bayes.bym2.terms import all_hyperparameters, model_terms
from smallarea_statistics.bayes.car import IntrinsicCar
from smallarea_statistics.bayes.chunks import one_blas_thread
from smallarea_statistics.bayes.summary import morans_i
from smallarea_statistics.neighbours import Neighbours
from smallarea_statistics.predictors import Covariate, Periods

MOST_PERIODS = 100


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
    known, warnings = with_covariates(covariates, expected)
    observed, expected, usable, notes = checks.checked_counts(
        observed * known, expected * known, "bym2"
    )
    warnings += notes
    interaction = options.interaction or INTERACTION
    terms = partial(model_terms, periods.times, interaction)
    if not usable:
        names = [each.name for each in all_hyperparameters(terms(spatial=True), options.priors)]
        names += [covariate.name for covariate in covariates]
        columns, named, trends, curve = tables.blank(names, area_ids, periods)
        # A masked reader sees which columns there are, and must not learn that no case is.
        in_time = {} if trends is None else tables.no_change(str(interaction))
        return Fit(columns, in_time | {"converged": True}, named, trends, curve, tuple(warnings))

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
    warnings += [] if coupling.settled else [cautions.UNEVEN]
    keep = partial(estimates_of, model=model, times=periods.times, known=known)
    integral = integrate(explorer, peak, keep)
    weights, settled = integral.weights, integral.settled

    table = tables.hyperparameters(integral.values, integral.value_weights)
    warnings += checks.island_warnings(neighbours) + cautions.prior_conflicts(model, table)
    figures = tables.share_figures(integral.values, integral.value_weights)
    if covariates:
        stage = part_of(progress, 0.6, 0.85), "Fitting without the spatial term"
        explorer = _explorer(model_with(terms(spatial=False)), *stage)
        plain = integrate(explorer, find_peak(explorer), effects_of)
        settled &= plain.settled
        spatial = weights, [each.effects for each in integral.kept]
        table += tables.effects(regression.effects, spatial, (plain.weights, plain.kept))
    warnings += [] if settled else [cautions.UNSETTLED]

    rows, third = [each.rows for each in integral.kept], third_from_other_areas(peak.fit)
    flat = observed.ravel(), expected.ravel()
    risks = average_risks(*flat, weights, rows, third, part_of(progress, 0.85, 1))
    columns = tables.risk_columns(risks, known)
    risk, residual = columns["smoothed_smr"], columns["residual_relative_risk"]
    figures |= risks.criteria
    figures |= morans_i(observed.sum(axis=1), np.nansum(risk * expected, axis=1), neighbours)
    warnings += cautions.overruled(model, risk, area_ids)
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


def _explorer(model: Model, progress: Progress, doing: str) -> Explorer:
    fits, usual = itertools.count(1), 20 * len(model.hyperparameters)

    def on_fit() -> None:
        # How many fits it will take is not known, so the bar slows once past the usual number.
        done = next(fits) / usual
        progress(0.7 * done if done < 1 else 1 - 0.3 / done**2, doing)

    return Explorer(model, on_fit)
