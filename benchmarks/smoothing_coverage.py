"""How often the 95% limits hold the true risk, on data simulated from each model.

With precisions drawn from the prior that the fit uses, exact inference covers 95% of the time.
With fixed precisions and the default priors, coverage also shows how well those priors suit them.
"""

from collections.abc import Callable

import numpy as np
from bayes_maps import irregular_map
from scipy.linalg import eigh

from smallarea_common.arrays import Floats
from smallarea_common.study.options import GammaPrior, Priors, Smoothing
from smallarea_statistics.bayes import fit

AREAS, MAPS = 400, 25
# The standard deviations of u and v.
MODELS: dict[Smoothing, tuple[float, float]] = {
    "het": (0, 0.4),
    "car": (0.4, 0),
    "bym": (0.35, 0.2),
}


def table(title: str, priors: Priors, sds: Callable[[Smoothing], tuple[float, float]]) -> None:
    random = np.random.default_rng(1)
    neighbours, _ = irregular_map([AREAS], random)
    laplacian = np.diag(neighbours.counts.astype(float))
    laplacian[neighbours.second, neighbours.first] = -1
    values, vectors = eigh(laplacian, lower=True)
    root = vectors[:, 1:] / np.sqrt(values[1:])
    root /= np.exp(np.log((root**2).sum(axis=1)).mean() / 2)

    def coverage(model: Smoothing, expected: Floats) -> float:
        u, v = root @ random.normal(size=AREAS - 1), random.normal(size=AREAS)
        spatial, independent = sds(model)
        risk = np.exp(spatial * u + independent * v)
        found = fit(random.poisson(expected * risk), expected, neighbours, model, priors)
        return ((found.smoothed_smr_lower95 < risk) & (risk < found.smoothed_smr_upper95)).mean()

    for typical in (2, 10, 100):
        for model in MODELS:
            maps = [coverage(model, typical * random.lognormal(0, 0.8, AREAS)) for _ in range(MAPS)]
            figure = f"{np.mean(maps):.1%} ± {np.std(maps, ddof=1) / np.sqrt(MAPS):.1%}"
            print(f"{title}, median expected {typical}, {model}: {figure}", flush=True)


def main() -> None:
    random, prior = np.random.default_rng(2), GammaPrior(shape=2, rate=0.2)

    def drawn(model: Smoothing) -> tuple[float, float]:
        spatial, independent = random.gamma(prior.shape, 1 / prior.rate, 2) ** -0.5
        return spatial * (model != "het"), independent * (model != "car")

    table("Precisions from the prior", Priors(spatial=prior, independent=prior), drawn)
    table("Fixed precisions", Priors(), MODELS.__getitem__)


if __name__ == "__main__":
    main()
