"""Turns covariates into the columns of a regression, and refuses those with no definite effect.

Columns are centred and scaled for the fit, so a covariate's units do not matter to it.
"""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from smallarea_common.arrays import Flags, Floats
from smallarea_common.errors import SmallAreaError, counted, listing, quote
from smallarea_statistics.overruled import row_noun
from smallarea_statistics.predictors import Covariate

MOST_EFFECTS = 50
_COLLINEAR = 1e-3
"""What the other columns leave unexplained of one, as a share of its standard deviation."""


@dataclass(frozen=True)
class Effect:
    covariate: str
    category: str | None = None
    reference_category: str | None = None
    scale: float = 1.0
    """The covariate's units in one of its column's."""
    interquartile_range: float = np.nan

    @property
    def term(self) -> str:
        return self.covariate if self.category is None else f"{self.covariate}: {self.category}"


@dataclass(frozen=True)
class Regression:
    effects: list[Effect]
    columns: Floats
    """Of shape (effects, areas, periods)."""


def with_covariates(covariates: Sequence[Covariate], expected: Floats) -> tuple[Flags, list[str]]:
    """The rows that have all the covariates, and a warning for each that some data lack."""
    has_data = expected > 0
    known, warnings = np.ones(expected.shape, bool), []
    for covariate in covariates:
        known &= (its := _known_rows(covariate, has_data))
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


def _on_every_row(covariate: Covariate, shape: tuple[int, ...]) -> Floats:
    """Its values, of shape (areas, periods)."""
    return np.broadcast_to(np.asarray(covariate.values, np.float64).reshape(shape[0], -1), shape)


def _known_rows(covariate: Covariate, has_data: Flags) -> Flags:
    """Where it has a value. A category that only rows with no data have is as good as missing."""
    values = _on_every_row(covariate, has_data.shape)
    known = np.isfinite(values)
    return known & np.isin(values, values[has_data]) if covariate.categories else known


def regression_on(
    covariates: Sequence[Covariate], observed: Floats, fitted: Flags, known: Flags
) -> Regression:
    """`fitted` marks the rows with data, and `known` those that have all their covariates."""
    effects, columns = [], []
    for covariate in covariates:
        values = np.where(known, _on_every_row(covariate, known.shape), np.nan)
        if np.ptp(values[fitted]) <= 1e-12 * np.abs(values[fitted]).max():
            raise SmallAreaError(
                f"The covariate {quote(covariate.name)} has the same value wherever there are "
                "data, so it has no effect to estimate. Leave it out."
            )
        split = _categorical if covariate.categories else _continuous
        for effect, column in split(covariate, values, fitted, observed > 0):
            effects.append(effect)
            columns.append(np.where(known, column - column[fitted].mean(), 0) / effect.scale)
    stacked = np.array(columns).reshape(-1, *known.shape)
    if effects and len(effects) + 2 > fitted.sum():
        raise SmallAreaError(
            f"{counted(len(effects), 'effect')} of covariates cannot be estimated from "
            f"{counted(fitted.sum(), 'row')} with data. Use fewer covariates or categories."
        )
    _check_size(len(effects), "The covariates have")
    _check_not_collinear(effects, stacked[:, fitted])
    return Regression(effects, stacked)


def _continuous(
    covariate: Covariate, values: Floats, fitted: Flags, has_cases: Flags
) -> list[tuple[Effect, Floats]]:
    used, with_cases = values[fitted], values[has_cases]
    if with_cases.min() == used.max() or with_cases.max() == used.min():
        raise SmallAreaError(
            f"Every case is at one end of the range of {quote(covariate.name)}, so "
            "its relative risk has no bound. Leave it out."
        )
    lower, upper = np.quantile(used, [0.25, 0.75])
    largest = np.abs(used).max()
    scale = float((used / largest).std() * largest)
    return [(Effect(covariate.name, scale=scale, interquartile_range=upper - lower), values)]


def _categorical(
    covariate: Covariate, values: Floats, fitted: Flags, has_cases: Flags
) -> list[tuple[Effect, Floats]]:
    name, labels = covariate.name, covariate.categories
    first, *others = used = np.unique(values[fitted]).astype(int).tolist()
    _check_size(len(others), f"The categories of {quote(name)} have")
    # Masked readers see why a study failed, so the message must not say where there are no cases.
    if np.setdiff1d(used, values[has_cases]).size:
        raise SmallAreaError(
            f"The covariate {quote(name)} has a category with no cases, so its relative risks "
            "have no bound. Merge the smallest categories, or leave it out."
        )
    return [(Effect(name, labels[code], labels[first]), 1.0 * (values == code)) for code in others]


def _check_size(effects: int, whose: str) -> None:
    if effects > MOST_EFFECTS:
        raise SmallAreaError(
            f"{whose} {effects:,} effects to estimate, and the limit is {MOST_EFFECTS}. Use fewer "
            "covariates, or merge categories."
        )


def _check_not_collinear(effects: Sequence[Effect], columns: Floats) -> None:
    if len(effects) < 2:
        return
    correlation = np.asarray(np.corrcoef(columns))
    for last in range(1, len(effects)):
        with_earlier = correlation[last, :last]
        slopes = np.linalg.solve(correlation[:last, :last], with_earlier)
        if 1 - slopes @ with_earlier < _COLLINEAR**2:
            involved = [*np.flatnonzero(np.abs(slopes) > 10 * _COLLINEAR), last]
            names = list(dict.fromkeys(effects[each].covariate for each in involved))
            raise SmallAreaError(
                f"The covariates {listing(names, MOST_EFFECTS)} are collinear: one follows from "
                "the rest, so their effects cannot be told apart. Leave one out."
            )
