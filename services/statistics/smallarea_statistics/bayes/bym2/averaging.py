"""Averages the estimates from each value of the hyperparameters into posteriors."""

from collections import Counter
from collections.abc import Sequence
from concurrent.futures import ThreadPoolExecutor
from typing import NamedTuple

import numpy as np

from smallarea_common.arrays import Floats
from smallarea_common.progress import Progress
from smallarea_statistics.bayes.bym2.estimates import Cumulants, Rows
from smallarea_statistics.bayes.chunks import FEWEST_AREAS, threads_for
from smallarea_statistics.bayes.marginals import cube, shaped
from smallarea_statistics.bayes.mixture import Component, Marginals, Mixture
from smallarea_statistics.bayes.summary import Criteria
from smallarea_statistics.bayes.tilted import Tilted, tilt


class Risks(NamedTuple):
    risk: Marginals
    residual: Marginals
    criteria: dict[str, float]


def average_exponentials(weights: Floats, parts: Sequence[Cumulants]) -> Marginals:
    """The posteriors of the exponentials of nearly normal quantities."""
    mixture = Mixture(weights, parts[0].mean.size)
    with np.errstate(all="ignore"):
        for number, (mean, variance, third) in enumerate(parts):
            sd, risk = np.sqrt(variance.clip(1e-20)), np.exp(mean + variance / 2)
            skewness, spread = np.clip(third / cube(sd), -1, 1), risk**2 * np.expm1(variance)
            normal = np.zeros_like(sd), np.ones_like(sd)
            mixture[number] = Component(mean, sd, *normal, skewness, mean, sd**2, risk, spread)
        return mixture.marginals()


def average_risks(
    observed: Floats,
    expected: Floats,
    weights: Floats,
    parts: Sequence[Rows],
    third_from_other_areas: Floats,
    progress: Progress,
) -> Risks:
    """Arrays are flat. Rows are taken a chunk at a time, which bounds the memory."""

    def average(chunk: slice) -> Risks:
        counts = observed[chunk], expected[chunk]
        risk, residual = (Mixture(weights, counts[0].size) for _ in range(2))
        criteria = Criteria(*counts)
        with np.errstate(all="ignore"):
            for number, (weight, part) in enumerate(zip(weights, parts, strict=True)):
                rows = Rows(*(each[chunk].astype(np.float64) for each in part))
                cavity = rows.cavity_mean, rows.cavity_variance
                exact = tilt(*counts, *cavity)
                risk[number] = _log_risk(counts[1], rows, exact, third_from_other_areas[chunk])
                residual[number] = _log_residual_risk(counts[1], rows, exact)
                criteria.add(max(weight, 1e-300), cavity, exact)
            return Risks(risk.marginals(), residual.marginals(), criteria.figures())

    chunks = [slice(first, first + FEWEST_AREAS) for first in range(0, observed.size, FEWEST_AREAS)]
    done: list[Risks] = []
    criteria: Counter[str] = Counter()
    pool = ThreadPoolExecutor(threads_for(observed.size), "smoothing")
    try:
        for risks in pool.map(average, chunks):
            done.append(risks)
            criteria.update(risks.criteria)
            progress(len(done) / len(chunks), "Finding the limits")
    finally:
        pool.shutdown(cancel_futures=True)
    return Risks(
        Marginals(*np.hstack([each.risk for each in done])),
        Marginals(*np.hstack([each.residual for each in done])),
        dict(criteria),
    )


def _log_risk(expected: Floats, rows: Rows, exact: Tilted, from_other_areas: Floats) -> Component:
    """The cavity times the exact likelihood, with the skewness that other counts give it."""
    skewness = (rows.third_from_area + from_other_areas) / cube(np.sqrt(exact.variance))
    return shaped(expected, rows.cavity_variance, exact, exact.mean, exact.variance, skewness)


def _log_residual_risk(expected: Floats, rows: Rows, exact: Tilted) -> Component:
    """Its cumulants beyond the second are the log risk's, as far as it follows the log risk."""
    mean, variance = rows.residual_mean, rows.residual_variance.clip(1e-30)
    follows = cube(rows.residual_slope)
    skewness = follows * (exact.third_moment + rows.third_from_area) / cube(np.sqrt(variance))
    skewness -= exact.third_moment / cube(np.sqrt(exact.variance))
    higher = np.log(exact.risk) - exact.mean - exact.variance / 2
    return shaped(expected, rows.cavity_variance, exact, mean, variance, skewness)._replace(
        risk=np.exp(mean + variance / 2 + follows * higher)
    )
