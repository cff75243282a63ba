"""BYM for one sex on a made-up map of 230,000 areas, or of as many as the first argument says."""

import sys
from functools import partial

import numpy as np
from bayes_maps import irregular_map, smooth_surface
from measure import median_seconds, peak_megabytes, report

from smallarea_common.study import Priors
from smallarea_statistics.bayes import Fit, fit


def prepared(areas: int) -> partial[Fit]:
    random = np.random.default_rng(1)
    neighbours, points = irregular_map([areas], random)
    expected = 2 * random.lognormal(0, 0.4, areas)
    log_risk = 0.2 * smooth_surface(points, random) + 0.1 * random.normal(size=areas)
    observed = random.poisson(expected * np.exp(log_risk)).astype(float)
    return partial(fit, observed, expected, neighbours, "bym", Priors())


def main(areas: int = 230_000) -> None:
    prepared(50)()
    seconds = median_seconds(prepared(areas), repeats=1, warm_ups=0)
    report(f"BYM on {areas:,} areas", seconds, megabytes=peak_megabytes(), target="120 s, 6 GB")


if __name__ == "__main__":
    main(*map(int, sys.argv[1:]))
