"""The worst area's distance from 60,000 NUTS draws, on a made-up map with counts of every size.

The last column is the sampler's own error: half the gap between its two chains' limits.
Needs the `bench` dependency group, and takes some minutes.
"""

import numpy as np
from bayes_maps import irregular_map, smooth_surface
from bayes_sampler import sample, scaled_components

from smallarea_common.study.options import Priors
from smallarea_statistics.bayes import fit

# The median expected count, and the standard deviation of the log risks.
SCENARIOS = [(0.2, 0.5), (1, 0.5), (1, 1.5), (10, 0.3), (300, 0.2)]


def main() -> None:
    random = np.random.default_rng(1)
    neighbours, points = irregular_map([120, 25, 2, 1, 1], random)
    components = scaled_components(neighbours)
    print("expected  SD   cases  model  mean   limits  exceedance  posterior  noise in limits")
    for typical, spread in SCENARIOS:
        expected = typical * random.lognormal(0, 0.8, neighbours.size)
        expected[[3, 130]] = 0
        log_risk = 0.8 * smooth_surface(points, random) + 0.6 * random.normal(size=expected.size)
        observed = random.poisson(expected * np.exp(spread * log_risk)).astype(float)
        for model in ("het", "car", "bym"):
            ours = fit(observed, expected, neighbours, model, Priors())
            draws = sample(
                observed, expected, components, model, draws=30_000, tune=1500, target_accept=0.9
            )
            eta, level = draws["eta"], draws["mu"][:, None]
            risk = np.exp(eta)
            limits = np.array([ours.smoothed_smr_lower95, ours.smoothed_smr_upper95])
            chains = [np.quantile(chain, [0.025, 0.975], axis=0) for chain in np.split(risk, 2)]
            errors = [
                (ours.smoothed_smr - risk.mean(axis=0)) / risk.std(axis=0),
                (limits - np.quantile(risk, [0.025, 0.975], axis=0)) / risk.std(axis=0),
                ours.exceedance_probability - (eta > 0).mean(axis=0),
                ours.posterior_probability - (eta > level).mean(axis=0),
                np.subtract(*chains) / 2 / risk.std(axis=0),
            ]
            worst = "   ".join(f"{np.abs(error).max():.3f}" for error in errors)
            print(f"{typical:<8} {spread} {observed.sum():7.0f}  {model}    {worst}", flush=True)


if __name__ == "__main__":
    main()
