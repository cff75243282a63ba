"""BYM2 against NUTS on a small made-up map in four parts, with counts chosen to be awkward.

Each figure is the worst row's gap: in posterior standard deviations, or for probabilities plain.
"""

from typing import Any

import numpy as np
import pandas as pd
from bayes_maps import irregular_map
from bym2_sampler import compiled_model, sample, structure

from smallarea_common.arrays import Floats
from smallarea_common.progress import no_progress
from smallarea_common.study.options import StudyOptions
from smallarea_statistics.predictors import Covariate, Periods
from smallarea_statistics.smoothed_risks import smooth_risks

DRAWS = 12_000
NEIGHBOURS = irregular_map([30, 7, 2, 1], np.random.default_rng(1))[0]
AREAS, YEARS = NEIGHBOURS.size, np.arange(6)
CASES = {
    # The interaction, the median expected count, the spatial and interaction SDs, and the flaw.
    "Sparse": (4, 0.25, 0.5, 0.2, ""),
    "Sparse and varied": (1, 0.5, 1.0, 0.5, ""),
    "No variation": (3, 5, 0, 0, ""),
    "Tenfold changes": (4, 10, 0.3, 0.2, "tenfold"),
    "A quarter missing": (4, 10, 0.3, 0.2, "missing"),
    "Tenfold, type 2": (2, 3, 0.3, 0.3, "tenfold"),
}


def made_up(interaction: int, median: float, sd: float, moving: float, flaw: str) -> dict[str, Any]:
    random, shape = np.random.default_rng(2), (AREAS, YEARS.size)
    roots = structure(NEIGHBOURS, YEARS.size, interaction)
    expected = random.lognormal(np.log(median), 0.8, (AREAS, 1)) * np.ones(shape)
    if flaw == "tenfold":
        expected *= 10 ** (random.choice([-1, 1], (AREAS, 1)) * np.linspace(-0.5, 0.5, YEARS.size))
    if flaw == "missing":
        expected[: AREAS // 2, : YEARS.size // 2] = 0
    rare = np.broadcast_to(np.arange(AREAS)[:, None] % 7 == 0, shape)
    covariates = np.stack([random.normal(size=(AREAS, 1)) + random.normal(size=shape), rare], -1)
    steady = 0.8 * roots["spatial"] @ random.normal(size=AREAS) + random.normal(0, 0.6, AREAS)
    eta = sd * steady[:, None] + 0.05 * YEARS + covariates @ [0.1, 0.3]
    eta += moving * roots["over_areas"] @ random.normal(size=shape) @ roots["over_periods"].T
    counts = {"observed": random.poisson(expected * np.exp(eta)) * 1.0, "expected": expected}
    return roots | counts | {"covariates": covariates - covariates.mean(axis=(0, 1))}


def gaps(draws: Floats, mean: Any, lower: Any, upper: Any) -> str:
    sd, limits = draws.std(axis=0), np.quantile(draws, [0.025, 0.975], axis=0)
    of_limits = np.abs(np.array([lower, upper]) - limits) / sd
    return f"{np.max(np.abs(mean - draws.mean(axis=0)) / sd):.2f}, {of_limits.max():.2f}"


def compare(data: dict[str, Any], interaction: Any, posterior: Any) -> dict[str, str]:
    covariates = [Covariate(f"x{k}", data["covariates"][..., k]) for k in range(2)]
    options = StudyOptions(smoothing="bym2", interaction=interaction)
    given = np.arange(AREAS).astype(str), options, NEIGHBOURS, no_progress, Periods(YEARS, YEARS)
    ours = smooth_risks(data["observed"], data["expected"], *given, covariates)
    assert ours.terms is not None
    assert ours.trends is not None
    draws = {name: np.concatenate(posterior[name].to_numpy()) for name in posterior.data_vars}
    slopes = draws["eta"] @ (YEARS - YEARS.mean()) / (YEARS.size * YEARS.var())
    columns, terms = ours.columns, ours.terms.iloc[:, 1:4].to_numpy().T
    probabilities = [
        (columns["exceedance_probability"], draws["eta"] > 0),
        (columns["posterior_probability"], draws["residual"] > 0),
        (ours.trends["rising_probability"], slopes > 0),
        (ours.trends["faster_probability"], slopes > slopes.mean(axis=1, keepdims=True)),
    ]
    risks = [values for name, values in columns.items() if name.startswith("smoothed_smr")]
    residuals = [values for name, values in columns.items() if name.startswith("residual")]
    hyperparameters = np.column_stack([draws[name] for name in ours.terms["term"][:4]])
    return {
        "cases": f"{data['observed'].sum():,.0f}",
        "risks": gaps(np.exp(draws["eta"]), *risks),
        "residual risks": gaps(np.exp(draws["residual"]), *residuals),
        "trends": gaps(100 * np.expm1(slopes), *ours.trends.iloc[:, 1:4].to_numpy().T),
        "effects": gaps(draws["effects"], *terms[:, 4:]),
        "other terms": gaps(hyperparameters, *terms[:, :4]),
        "probabilities": f"{max(np.abs(p - it.mean(axis=0)).max() for p, it in probabilities):.3f}",
    }


def main() -> None:
    compiled, rows = compiled_model(made_up(*CASES["Sparse"])), {}
    for name, case in CASES.items():
        data = made_up(*case)
        rows[name] = compare(data, case[0], sample(compiled.with_data(**data), DRAWS))
    print("Means, and limits")
    print(pd.DataFrame(rows).T.to_string())


if __name__ == "__main__":
    main()
