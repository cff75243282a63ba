"""Fits O ~ Poisson(E·exp(η)), η = μ + u + v, without sampling.

μ is flat, u is an intrinsic CAR (`car`) and v is independent; HET has only v and CAR only u. At
given precisions the posterior comes from `propagation` and `marginals`. The `lattice` says which
precisions matter, and the `mixture` over them is the result.
"""

import itertools
from dataclasses import dataclass, fields

import numpy as np

from smallarea_common.arrays import Floats, Texts
from smallarea_common.progress import Progress, no_progress, part_of
from smallarea_common.study.options import Priors, Smoothing
from smallarea_statistics.bayes.car import IntrinsicCar
from smallarea_statistics.bayes.checks import (
    FEW_CASES,
    checked_counts,
    island_warnings,
    unstable_warnings,
)
from smallarea_statistics.bayes.lattice import Lattice, explore
from smallarea_statistics.bayes.marginals import log_risks
from smallarea_statistics.bayes.mixture import Marginals, Mixture
from smallarea_statistics.bayes.precisions import LARGEST_VARIANCE, Precisions
from smallarea_statistics.bayes.prior_check import prior_warnings
from smallarea_statistics.bayes.propagation import NotConvergedError, Propagation
from smallarea_statistics.bayes.summary import Criteria, Summary, describe_precisions, morans_i
from smallarea_statistics.bayes.tilted import tilt
from smallarea_statistics.neighbours import Neighbours
from smallarea_statistics.overruled import overruled_areas, overruled_parts


@dataclass(frozen=True)
class Fit:
    """Arrays by area: first the result columns, in their order."""

    smoothed_smr: Floats
    smoothed_smr_lower95: Floats
    smoothed_smr_upper95: Floats
    posterior_probability: Floats
    exceedance_probability: Floats
    residual_relative_risk: Floats
    residual_rr_lower95: Floats
    residual_rr_upper95: Floats
    posterior_sd: Floats
    summary: Summary
    warnings: tuple[str, ...]


COLUMNS = tuple(field.name for field in fields(Fit))[:8]


def fit(
    observed: Floats,
    expected: Floats,
    neighbours: Neighbours | None,
    model: Smoothing,
    priors: Priors,
    progress: Progress = no_progress,
    area_ids: Texts | None = None,
) -> Fit:
    """Smooth one sex. HET needs `neighbours` only for Moran's I. Warnings name `area_ids`."""
    observed, expected, usable, warnings = checked_counts(observed, expected, model)
    if not usable:
        blank = {name: np.full(observed.size, np.nan) for name in (*COLUMNS, "posterior_sd")}
        return Fit(**blank, summary=Summary(), warnings=tuple(warnings))

    has_data = expected > 0
    progress(0, f"Fitting {model.upper()}")
    car = None
    if model != "het":
        if neighbours is None or neighbours.size != observed.size:
            raise ValueError(f"{model.upper()} needs the neighbours of the same areas.")
        car = IntrinsicCar(neighbours, has_data)
        warnings += island_warnings(neighbours)
    sweeps = itertools.count(1)

    def on_sweep() -> None:
        # How many sweeps it will take is not known, so the bar slows as it goes.
        progress(0.8 - 0.8 * 40 / (40 + next(sweeps)), f"Fitting {model.upper()}")

    # An area with no data can have moments that overflow. They are blanked at the end.
    with np.errstate(over="ignore", invalid="ignore", divide="ignore"):
        propagation = Propagation(observed, expected, car, on_sweep)
        precisions = Precisions(model, priors, propagation)
        lattice = explore(precisions)
        _check_bounded(lattice, precisions)
        overruled = []
        if observed.sum() >= FEW_CASES:
            overruled = prior_warnings(observed, expected, priors, precisions, lattice)
        risk, residual, figures = _integrate(propagation, lattice, part_of(progress, 0.8, 1))
    figures |= describe_precisions(lattice, precisions)

    if car:
        parts = car.neighbours.components()
        overruled += overruled_parts(observed, expected, risk.mean, parts, model.upper(), area_ids)
    # Single areas are named only where no wider cause has been.
    warnings += overruled or overruled_areas(observed, expected, risk.mean, model.upper(), area_ids)
    warnings += unstable_warnings(risk.mean, residual.mean)
    if neighbours is not None:
        figures |= morans_i(observed, np.where(has_data, risk.mean, 0) * expected, neighbours)
    return Fit(
        smoothed_smr=risk.mean,
        smoothed_smr_lower95=risk.lower95,
        smoothed_smr_upper95=risk.upper95,
        posterior_probability=residual.above_one,
        exceedance_probability=risk.above_one,
        residual_relative_risk=residual.mean,
        residual_rr_lower95=residual.lower95,
        residual_rr_upper95=residual.upper95,
        posterior_sd=risk.sd,
        summary=Summary(**figures),
        warnings=tuple(warnings),
    )


def _check_bounded(lattice: Lattice, precisions: Precisions) -> None:
    outwards = lattice.steps[:, 0]
    at_edge = sum(
        weight
        for index, weight in lattice.weights().items()
        if not precisions.allows(lattice.points[index].place + outwards)
    )
    if at_edge > 0.01:
        raise NotConvergedError(
            f"the variance of the log risks could be {LARGEST_VARIANCE:.0f} or more, as happens "
            "when the cases lie in very few areas"
        )


def _integrate(
    propagation: Propagation, lattice: Lattice, progress: Progress
) -> tuple[Marginals, Marginals, dict[str, float]]:
    """The posteriors of exp(η) and exp(η − μ), and the information criteria."""
    observed, expected = propagation.observed, propagation.expected
    links = propagation.car.neighbours if propagation.car else None
    weights = lattice.weights()
    risk, residual = (Mixture(np.array([*weights.values()]), observed.size) for _ in range(2))
    criteria = Criteria(observed, expected)
    for number, (index, weight) in enumerate(weights.items()):
        progress(0.5 * number / len(weights), "Averaging over the precisions")
        conditional = lattice.points[index].conditional
        cavity = conditional.cavity_mean, conditional.cavity_variance
        exact = tilt(observed, expected, *cavity)
        risk[number], residual[number] = log_risks(expected, conditional, exact, links)
        criteria.add(weight, cavity, exact)
    progress(0.5, "Finding the limits")
    return risk.marginals(), residual.marginals(), criteria.figures()
