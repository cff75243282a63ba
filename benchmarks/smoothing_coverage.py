"""How often the 95% limits hold the true risk, on data simulated from each model.

The true precisions are fixed, and the fits use the default priors.
"""

import numpy as np
from bayes_maps import irregular_map
from scipy.linalg import eigh

from smallarea_common.study import Priors
from smallarea_statistics.bayes import fit

AREAS, MAPS = 400, 25
# The standard deviations of u and v.
MODELS = {"het": (0, 0.4), "car": (0.4, 0), "bym": (0.35, 0.2)}


def main() -> None:
    random = np.random.default_rng(1)
    neighbours, _ = irregular_map([AREAS], random)
    laplacian = np.diag(neighbours.counts.astype(float))
    laplacian[neighbours.second, neighbours.first] = -1
    values, vectors = eigh(laplacian, lower=True)
    root = vectors[:, 1:] / np.sqrt(values[1:])
    root /= np.exp(np.log((root**2).sum(axis=1)).mean() / 2)
    for typical in (2, 10, 100):
        for model, (spatial, independent) in MODELS.items():
            covered = []
            for _ in range(MAPS):
                expected = typical * random.lognormal(0, 0.8, AREAS)
                u, v = root @ random.normal(size=AREAS - 1), random.normal(size=AREAS)
                risk = np.exp(spatial * u + independent * v)
                found = fit(random.poisson(expected * risk), expected, neighbours, model, Priors())
                covered += [
                    (found.smoothed_smr_lower95 < risk) & (risk < found.smoothed_smr_upper95)
                ]
            print(f"median expected {typical}, {model}: {np.mean(covered):.1%}", flush=True)


if __name__ == "__main__":
    main()
