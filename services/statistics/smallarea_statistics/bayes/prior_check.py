"""Does the prior on the precisions, rather than the data, decide how much is smoothed?

The fit is set beside one at the precisions that the data alone find most likely.
"""

from contextlib import suppress

import numpy as np

from smallarea_common.arrays import Floats
from smallarea_common.errors import counted
from smallarea_common.study.options import Priors
from smallarea_statistics.bayes.lattice import Lattice
from smallarea_statistics.bayes.precisions import Point, Precisions
from smallarea_statistics.bayes.propagation import NotConvergedError
from smallarea_statistics.bayes.tilted import tilt
from smallarea_statistics.overruled import MATERIAL

FEW_AREAS = 10
_CONFLICT = 3.0
"""In log likelihood: the data find other precisions 20 times as likely."""
_TOLERANCE = 1e-3


def prior_warnings(
    observed: Floats, expected: Floats, priors: Priors, precisions: Precisions, lattice: Lattice
) -> list[str]:
    used = expected > 0
    few = used.sum() < FEW_AREAS
    # The default priors are too flat to hold out against many areas.
    if priors == Priors() and not few:
        return []

    def log_risks(point: Point) -> Floats:
        cavity = point.conditional.cavity_mean, point.conditional.cavity_variance
        return tilt(observed, expected, *cavity).mean[used]

    weighted = [(weight, lattice.points[index]) for index, weight in lattice.weights().items()]
    peak = max(weighted, key=lambda pair: pair[0])[1]
    likeliest = _likeliest(precisions, peak)
    evidence = sum(weight * point.conditional.log_evidence for weight, point in weighted)
    conflict = likeliest.conditional.log_evidence - evidence > _CONFLICT and priors != Priors()
    if not (conflict or few):
        return []
    fitted, free = (
        sum(weight * log_risks(point) for weight, point in weighted),
        log_risks(likeliest),
    )
    if np.abs(free - fitted).max() < np.log(MATERIAL):
        return []
    if conflict:
        how = "smooths away differences that the data show"
        if np.std(fitted) > np.std(free):
            how = "keeps differences that the data put down to chance"
        return [
            f"The prior that was set conflicts with the data, and {how}. Fit again with the "
            "default priors, and compare."
        ]
    return [
        f"With only {counted(used.sum(), 'area')}, the prior rather than the data decides how "
        "much the risks are smoothed. Read the unsmoothed risks too, or smooth a larger map."
    ]


def _likeliest(precisions: Precisions, peak: Point) -> Point:
    """The best of a few total variances, about the posterior's and about the moment estimate."""
    best = peak
    for centre in (peak.place, precisions.first_guess()):
        for shift in (-2, -1, 0, 1, 2):
            place = centre + shift * np.eye(centre.size)[0]
            if precisions.allows(place):
                # Precisions at which the fit does not settle are not the likeliest.
                with suppress(NotConvergedError):
                    point = precisions.at(place, None, _TOLERANCE)
                    best = max(best, point, key=lambda one: one.conditional.log_evidence)
    return best
