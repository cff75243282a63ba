"""Expected counts, limits, empirical Bayes and rates for 230,000 areas, without full Bayes."""

import numpy as np
from measure import median_seconds, peak_megabytes, report

from smallarea_common.counts import Counts
from smallarea_statistics.disease_map import map_disease
from smallarea_statistics.standard_populations import STANDARDS

AREAS, PROFILES = 230_000, 5

random = np.random.default_rng(1)
edges = np.array([*range(0, 90, 5), 256])
population = random.integers(20, 150, (AREAS, 2, edges.size - 1)).astype(float)
risk = random.gamma(20, 1 / 20, (AREAS, 1, 1))
cases = random.poisson(population * risk * 2e-4 * np.exp(edges[:-1] / 20)).astype(float)
profile = random.integers(PROFILES, size=AREAS)
counts = Counts(
    cases=cases,
    population=population,
    cell_area=np.arange(AREAS),
    cell_profile=profile,
    comparison_cases=np.array([cases[profile == p].sum(axis=0) for p in range(PROFILES)]),
    comparison_population=np.array([population[profile == p].sum(axis=0) for p in range(PROFILES)]),
    sex=np.array([1, 2]),
    age_lower=edges[:-1],
    age_upper=edges[1:] - 1,
)
ids = np.array([f"E{area:08}" for area in range(AREAS)], dtype=object)

for name, standard in (("Disease map", None), ("With direct rates", STANDARDS["european2013"])):
    seconds = median_seconds(lambda standard=standard: map_disease(counts, ids, standard=standard))
    report(f"{name}, {AREAS:,} areas", seconds, megabytes=peak_megabytes())
