"""Smooths observed and expected counts by area, whether a study made them or a file holds them."""

from collections.abc import Sequence
from dataclasses import asdict, dataclass

import numpy as np
import pandas as pd

from smallarea_common.arrays import Floats, Texts
from smallarea_common.errors import SmallAreaError
from smallarea_common.progress import Progress
from smallarea_common.study.options import StudyOptions
from smallarea_statistics.empirical_bayes import empirical_bayes
from smallarea_statistics.neighbours import Neighbours
from smallarea_statistics.overruled import overruled_areas
from smallarea_statistics.predictors import Covariate, Periods

_NO_PERIODS = Periods(np.zeros(1, np.int64), np.zeros(1))


@dataclass(frozen=True)
class SmoothedRisks:
    columns: dict[str, Floats]
    """Of the results, each with the shape of the counts."""
    model: dict[str, object]
    """A row of the table of models. Empty without a full Bayes model."""
    warnings: tuple[str, ...]
    terms: pd.DataFrame | None = None
    """With BYM2. This and the next two lack the columns of the investigation and sex."""
    trends: pd.DataFrame | None = None
    curve: pd.DataFrame | None = None
    """Both with BYM2 and two periods or more."""


def smooth_risks(
    observed: Floats,
    expected: Floats,
    area_ids: Texts,
    options: StudyOptions,
    neighbours: Neighbours | None,
    progress: Progress,
    periods: Periods | None = None,
    covariates: Sequence[Covariate] = (),
) -> SmoothedRisks:
    """One map: by empirical Bayes, and by the full Bayes model of `options` if it has one.

    Counts have shape (areas,), or (areas, periods) with `periods`.
    """
    shape, model, periods = observed.shape, options.smoothing, periods or _NO_PERIODS
    observed, expected = (counts.reshape(area_ids.size, -1) for counts in (observed, expected))
    _check_model(model, periods, covariates)
    shrunk, warnings = _each_period(observed, expected, area_ids, periods)
    columns = {"smoothed_relative_risk": shrunk.reshape(shape)}
    if model is None:
        return SmoothedRisks(columns, {}, warnings)

    # The solver takes a while to import, and most maps do without it.
    from smallarea_statistics.bayes import COLUMNS, Summary, fit, fit_bym2

    row: dict[str, object] = {"model": model}
    if model != "bym2":
        counts = observed[:, 0], expected[:, 0]
        full = fit(*counts, neighbours, model, options.priors, progress, area_ids)
        columns |= {name: getattr(full, name).reshape(shape) for name in COLUMNS}
        return SmoothedRisks(columns, row | asdict(full.summary), (*warnings, *full.warnings))

    if neighbours is None or neighbours.size != area_ids.size:
        raise ValueError("BYM2 needs the neighbours of the same areas.")
    found = fit_bym2(
        observed, expected, area_ids, options, neighbours, periods, covariates, progress
    )
    # Over time the model is what will be read, and single periods' estimates only stand beside it.
    warnings = warnings if periods.times.size == 1 else ()
    return SmoothedRisks(
        columns | {name: values.reshape(shape) for name, values in found.columns.items()},
        row | asdict(Summary()) | found.figures,
        (*warnings, *found.warnings),
        found.terms,
        found.trends,
        found.curve,
    )


def _check_model(model: str | None, periods: Periods, covariates: Sequence[Covariate]) -> None:
    name = model.upper() if model else "Empirical Bayes"
    if covariates and model != "bym2":
        raise SmallAreaError(f"{name} takes no covariates. Use the model bym2.")
    if periods.times.size > 1 and model not in (None, "bym2"):
        raise SmallAreaError(
            f"{name} has no term for time, and there are {periods.times.size:,} periods. Use the "
            "model bym2, or give one period."
        )


def _each_period(
    observed: Floats, expected: Floats, area_ids: Texts, periods: Periods
) -> tuple[Floats, tuple[str, ...]]:
    """Empirical Bayes, on each period on its own."""
    fits = [empirical_bayes(*pair, area_ids) for pair in zip(observed.T, expected.T, strict=True)]
    shrunk = np.column_stack([each.smoothed_relative_risk for each in fits])
    if len(fits) == 1:
        return shrunk, fits[0].warnings
    warnings = overruled_areas(observed, expected, shrunk, "Empirical Bayes", area_ids)
    alike = np.isnan([each.alpha for each in fits]) & expected.any(axis=0)
    if alike.any():
        warnings.append(
            f"In {alike.sum():,} of {len(fits):,} periods the areas differ no more than chance "
            "would make them, so every empirical Bayes estimate there is the period's overall "
            "ratio. That does not show that their risks are equal: see each area's limits."
        )
    return shrunk, tuple(warnings)
