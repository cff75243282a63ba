"""BYM2 at a nation's size: regression and type 4 on Spain, and type 4 on made-up maps.

Name the jobs to run, or give none for all. Spain needs the reference data.
"""

import os
import sys
import warnings
from pathlib import Path

import numpy as np
import pandas as pd
from bayes_maps import irregular_map, smooth_surface
from measure import median_seconds, peak_megabytes, report, seconds_of

import smallarea
from smallarea_common.progress import no_progress
from smallarea_common.study.options import StudyOptions
from smallarea_statistics.predictors import Periods
from smallarea_statistics.smoothed_risks import smooth_risks


def spain(name: str) -> Path:
    return Path(os.environ["SMALLAREA_REFERENCE_DATA"], "spain", name)


def regression() -> None:
    areas = pd.read_csv(spain("areas.csv"), dtype={"area_id": str})
    random = np.random.default_rng(1)
    province = pd.factorize(areas["area_id"].str[:2])[0]
    names = [f"x{number}" for number in range(5)]
    for name in names:
        areas[name] = random.normal(size=province.max() + 1)[province]
        areas[name] += random.normal(size=len(areas))
    seconds = median_seconds(
        lambda: smallarea.smooth(areas, "bym2", adjacency=spain("adjacency.csv"), covariates=names)
    )
    report("BYM2 with five covariates on Spain", seconds, target="3 s")


def type4() -> None:
    rows, adjacency = spain("lung_periods.csv.gz"), spain("adjacency.csv")
    seconds = seconds_of(lambda: smallarea.smooth(rows, "bym2", adjacency=adjacency))
    megabytes = peak_megabytes()
    report("Type 4 on Spain, 197,675 rows", seconds, megabytes=megabytes, target="120 s, 3,000 MB")


def made_up(areas: int, periods: int = 10) -> float:
    random = np.random.default_rng(1)
    neighbours, points = irregular_map([areas], random)
    years = np.arange(periods)
    growth = random.normal(0, 0.02, (areas, 1))
    expected = random.lognormal(np.log(5), 0.8, (areas, 1)) * np.exp(growth * years)
    walk = np.cumsum([0.04 * smooth_surface(points, random) for _ in years], axis=0).T
    level = 0.2 * smooth_surface(points, random) + random.normal(0, 0.1, areas)
    observed = random.poisson(expected * np.exp(level[:, None] + 0.02 * years + walk)) * 1.0
    given = np.arange(areas).astype(str), StudyOptions(smoothing="bym2"), neighbours, no_progress
    return seconds_of(lambda: smooth_risks(observed, expected, *given, Periods(years, years + 0.5)))


def scaling() -> None:
    small, large = made_up(2300), made_up(23_000)
    report("Type 4 on 2,300 areas × 10 periods", small)
    name = f"Type 4 on 23,000 areas × 10 periods, {large / small:.1f} times as long"
    report(name, large, target="180 s, 32 times")


def main() -> None:
    warnings.simplefilter("ignore")
    made_up(30, 3)  # Compiles or loads the kernels.
    jobs = {job.__name__: job for job in (regression, type4, scaling)}
    for name in sys.argv[1:] or jobs:
        jobs[name]()


if __name__ == "__main__":
    main()
