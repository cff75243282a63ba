"""What a user must be told of a BYM2 fit, beyond what `checks` says of every model."""

from collections.abc import Sequence

import numpy as np

from smallarea_common.arrays import Floats, Texts
from smallarea_statistics.bayes.bym2.hyperparameters import StandardDeviation
from smallarea_statistics.bayes.bym2.model import Model
from smallarea_statistics.bayes.bym2.tables import Row
from smallarea_statistics.bayes.bym2.terms import SpaceTime
from smallarea_statistics.overruled import overruled_areas, overruled_parts, overruled_trends

UNEVEN = (
    "The areas' expected counts go such different ways over time, or have such gaps, that on a map "
    "of this size some limits may be too narrow. The means stand. Use longer periods, or "
    "interaction 2."
)
UNSETTLED = (
    "The smoothing has not fully converged: the data leave the model's standard deviations hard to "
    "tell apart, so its limits and probabilities are rough. Try a simpler model, or larger areas."
)


def prior_conflicts(model: Model, terms: Sequence[Row]) -> list[str]:
    """Warns of a prior that was set, and that all but rules out what the data then insist on."""
    return [
        f"The prior that was set for {each.name} conflicts with the data, which show more "
        "variation than it allows for. Fit again with the default priors, and compare."
        for each, row in zip(model.hyperparameters, terms, strict=True)
        if isinstance(each, StandardDeviation) and each.was_set_against(row["mean"])
    ]


def overruled(model: Model, risk: Floats, area_ids: Texts) -> list[str]:
    """The widest cause, if any, of counts that the smoothed risks could not have given."""
    observed, expected = (each * np.isfinite(risk) for each in (model.observed, model.expected))
    fitted, exposure = np.nan_to_num(risk * expected), expected.sum(axis=1)
    smoothed = fitted.sum(axis=1) / np.where(exposure > 0, exposure, np.nan)
    totals = observed.sum(axis=1), exposure, smoothed
    parts = model.space.car.component
    tied = any(isinstance(term, SpaceTime) and term.over_areas == "spatial" for term in model.terms)
    return (
        overruled_parts(*totals, parts, "BYM2", area_ids)
        or (overruled_trends(observed, fitted, parts, area_ids) if tied else [])
        or overruled_areas(*totals, "BYM2", area_ids)
        or overruled_areas(observed, expected, risk, "BYM2", area_ids)
    )
