"""The random terms of a log risk η(area, period).

Each is a sum of products of a pattern over the periods and a random pattern over the areas, of
variance 1. The latter is spatial (the scaled intrinsic CAR of `car`), independent from area to
area, or common to all areas. So a term need only give its patterns over the periods.
"""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Literal, NamedTuple, Protocol

import numpy as np

from smallarea_common.arrays import Floats
from smallarea_common.study.defaults import Interaction
from smallarea_common.study.options import Priors
from smallarea_statistics.bayes.bym2.hyperparameters import Hyperparameter, Share, StandardDeviation

OverAreas = Literal["spatial", "independent", "common"]
Values = Mapping[str, float]
"""Of the hyperparameters, by name."""


class Patterns(NamedTuple):
    """Each of shape (periods, patterns): P·Pᵀ is the covariance over the periods."""

    spatial: Floats
    independent: Floats
    common: Floats


class Term(Protocol):
    def hyperparameters(self, priors: Priors) -> list[Hyperparameter]: ...

    def patterns(self, values: Values) -> dict[OverAreas, Floats]: ...


@dataclass(frozen=True)
class Bym2:
    """σ·(√φ·u + √(1 − φ)·v), with u spatial and v independent, the same in every period.

    Riebler, Sørbye, Simpson and Rue (2016), An intuitive Bayesian spatial model for disease
    mapping that accounts for scaling.
    """

    periods: int

    def hyperparameters(self, priors: Priors) -> list[Hyperparameter]:
        return [
            StandardDeviation("spatial_sd", priors.spatial_sd, 0.25),
            Share("spatial_share", priors.spatial_share),
        ]

    def patterns(self, values: Values) -> dict[OverAreas, Floats]:
        steady, share = np.full((self.periods, 1), values["spatial_sd"]), values["spatial_share"]
        return {"spatial": steady * np.sqrt(share), "independent": steady * np.sqrt(1 - share)}


@dataclass(frozen=True)
class IndependentAreas:
    """σ·v: what is left of `Bym2` without its spatial part."""

    periods: int

    def hyperparameters(self, priors: Priors) -> list[Hyperparameter]:
        return [StandardDeviation("spatial_sd", priors.spatial_sd, 0.25)]

    def patterns(self, values: Values) -> dict[OverAreas, Floats]:
        return {"independent": np.full((self.periods, 1), values["spatial_sd"])}


@dataclass(frozen=True)
class OverallTrend:
    """σ·γ, a random walk that all areas follow."""

    walk: Floats

    def hyperparameters(self, priors: Priors) -> list[Hyperparameter]:
        return [StandardDeviation("temporal_sd", priors.temporal_sd, 0.07, between_areas=False)]

    def patterns(self, values: Values) -> dict[OverAreas, Floats]:
        return {"common": values["temporal_sd"] * self.walk}


@dataclass(frozen=True)
class SpaceTime:
    """σ·δ, each area's departure from the overall trend.

    Knorr-Held (2000), Bayesian modelling of inseparable space-time variation in disease risk.
    """

    over_areas: OverAreas
    over_periods: Floats

    def hyperparameters(self, priors: Priors) -> list[Hyperparameter]:
        return [StandardDeviation("interaction_sd", priors.interaction_sd, 0.07)]

    def patterns(self, values: Values) -> dict[OverAreas, Floats]:
        return {self.over_areas: values["interaction_sd"] * self.over_periods}


def random_walk(times: Floats) -> Floats:
    """The patterns of a first-order walk that sums to zero, of shape (periods, periods − 1).

    A step's variance is in proportion to its length, and the variances have a geometric mean of
    1: Sørbye and Rue (2014), Scaling intrinsic Gaussian Markov random field priors.
    """
    steps = np.tri(times.size, times.size - 1, -1) * np.sqrt(np.diff(times))
    steps -= steps.mean(axis=0)
    return np.asarray(steps / np.exp(np.log((steps**2).sum(axis=1)).mean() / 2))


def model_terms(times: Floats, interaction: Interaction, *, spatial: bool) -> list[Term]:
    """Unless `spatial`, whatever would be like its neighbours is independent instead."""
    terms: list[Term] = [Bym2(times.size) if spatial else IndependentAreas(times.size)]
    if times.size > 1:
        walk = random_walk(times)
        terms.append(OverallTrend(walk))
        if interaction != "none":
            over_areas: OverAreas = "spatial" if spatial and interaction > 2 else "independent"
            terms.append(SpaceTime(over_areas, np.eye(times.size) if interaction % 2 else walk))
    return terms


def all_hyperparameters(terms: Sequence[Term], priors: Priors) -> list[Hyperparameter]:
    return [each for term in terms for each in term.hyperparameters(priors)]


def all_patterns(terms: Sequence[Term], values: Values, periods: int) -> Patterns:
    given = [term.patterns(values) for term in terms]
    none = np.empty((periods, 0))
    kinds: tuple[OverAreas, ...] = ("spatial", "independent", "common")
    return Patterns(*(np.hstack([each.get(kind, none) for each in given]) for kind in kinds))
