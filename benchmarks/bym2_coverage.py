"""How often BYM2's 95% limits hold the truth, on maps simulated from each of its models."""

from typing import Any

import numpy as np
import pandas as pd
from bayes_maps import irregular_map
from bym2_sampler import SD_RATE, structure

from smallarea_common.arrays import Floats
from smallarea_common.progress import no_progress
from smallarea_common.study.options import StudyOptions
from smallarea_statistics.predictors import Covariate, Periods
from smallarea_statistics.smoothed_risks import smooth_risks

MAPS, COVARIATES, MEDIAN_EXPECTED = 60, 5, (1, 10, 100)
NEIGHBOURS = irregular_map([50, 9, 1], np.random.default_rng(1))[0]
MODELS = {"No periods": (1, "none"), "none": (5, "none")} | {f"{k}": (5, k) for k in range(1, 5)}
FIXED = 0.3, 0.7, 0.1, 0.15
"""The spatial SD and share, and the temporal and interaction SDs."""


def covered(truth: Floats, lower: Any, upper: Any) -> float:
    return float(np.mean((lower <= truth) & (truth <= upper)))


def one_map(periods: int, interaction: Any, number: int) -> dict[str, Any]:
    """Every other map has fixed hyperparameters, and the rest draw them from the priors."""
    random = np.random.default_rng([number, periods, str(interaction).encode()[0]])
    areas, years = NEIGHBOURS.size, np.arange(periods)
    roots = structure(NEIGHBOURS, periods, interaction)
    drawn = random.exponential(1 / SD_RATE, 3)
    sd, share, temporal, moving = FIXED if number % 2 else (drawn[0], random.random(), *drawn[1:])
    u, v = roots["spatial"] @ random.normal(size=areas), random.normal(size=areas)
    eta = sd * (np.sqrt(share) * u + np.sqrt(1 - share) * v)[:, None]
    eta = eta + temporal * roots["walk"] @ random.normal(size=periods)
    eta += moving * roots["over_areas"] @ random.normal(size=eta.shape) @ roots["over_periods"].T
    columns = random.normal(size=(COVARIATES, areas, 1))
    columns = columns + random.normal(0, 0.3, (COVARIATES, *eta.shape))
    effects = random.normal(0, 0.1, COVARIATES)
    eta += np.tensordot(effects, columns, 1)
    median = MEDIAN_EXPECTED[number % 3]
    expected = random.lognormal(np.log(median), 0.7, (areas, 1)) * np.exp(0.05 * years)

    fit = smooth_risks(
        random.poisson(expected * np.exp(eta)) * 1.0,
        expected,
        np.arange(areas).astype(str),
        StudyOptions(smoothing="bym2", interaction=interaction),
        NEIGHBOURS,
        no_progress,
        Periods(years, years + 0.5),
        [Covariate(f"x{k}", column) for k, column in enumerate(columns)],
    )
    assert fit.terms is not None
    limits = "lower95", "upper95"
    row = {
        "truth": "fixed" if number % 2 else "drawn",
        "median E": median,
        "risks": covered(np.exp(eta), *(fit.columns[f"smoothed_smr_{end}"] for end in limits)),
        "effects": covered(effects, *(fit.terms[end][-COVARIATES:] for end in limits)),
        "converged": fit.model["converged"],
    }
    if fit.trends is not None:
        change = 100 * np.expm1(np.polyfit(years, eta.T, 1)[0])
        row["trends"] = covered(change, *(fit.trends[f"percent_change_{end}"] for end in limits))
    return row


def main() -> None:
    maps = pd.DataFrame(
        {"model": name, "all": "all"} | one_map(*model, number)
        for name, model in MODELS.items()
        for number in range(MAPS)
    )
    for by in ("model", "truth", "median E", "all"):
        shares = maps.groupby(by, sort=False)[["risks", "effects", "trends"]].agg(["mean", "sem"])
        print((100 * shares).round(1), end="\n\n")
    print(f"{maps['converged'].sum()} of {len(maps)} fits converged.")


if __name__ == "__main__":
    main()
