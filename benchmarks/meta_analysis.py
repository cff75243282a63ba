"""How often the meta-analysis of sites raises a false alarm, and how often it finds a true risk."""

from functools import cache
from itertools import product

import numpy as np

from smallarea_statistics.meta_analysis import beyond_limits, heterogeneity
from smallarea_statistics.poisson_normal import maximise

RUNS = 1000


def shares(sites: int, each: float, sd: float, risk: float, unequal: bool) -> list[float]:
    """The shares of runs with limits above 1, with limits below 1, and with heterogeneity."""
    random = np.random.default_rng([sites, round(10 * each), round(10 * sd)])
    expected = np.geomspace(1, 10 if unequal else 1, sites)
    expected *= each / expected.mean()

    @cache
    def verdicts(counts: tuple[int, ...]) -> tuple[bool, bool, bool]:
        observed = np.array(counts, float)
        if not observed.any():
            return False, False, False
        # Asking whether 1 is outside the limits is ten times quicker than finding them.
        best = maximise(observed, expected)
        outside = beyond_limits(observed, expected, best, 0.0) > 0
        differ = heterogeneity(observed, expected)[1] <= 0.05
        return outside and best.mean > 0, outside and best.mean < 0, differ

    counts = random.poisson(expected * risk * random.lognormal(0, sd, (RUNS, sites)))
    if not unequal:
        counts.sort(axis=1)
    return list(np.mean([verdicts(tuple(run)) for run in counts], axis=0))


def main() -> None:
    print("risk  sites  mean E    τ  sizes    above 1  below 1  heterogeneity")
    null = product([1.0], (20, 2, 5, 50), (2, 0.5, 10, 200), (0, 0.5), [False])
    unequal = product([1.0], (3, 20), (0.5, 10, 200), (0, 0.5), [True])
    raised = product([1.5], (2, 5, 20), (2, 10, 200), [0], [False])
    for risk, sites, each, sd, uneven in (*null, *unequal, *raised):
        above, below, differ = shares(sites, each, sd, risk, uneven)
        print(
            f"{risk:4}  {sites:5}  {each:6}  {sd:3}  {'1 to 10' if uneven else 'equal':7}  "
            f"{above:7.1%}  {below:7.1%}  {differ:13.1%}",
            flush=True,
        )


if __name__ == "__main__":
    main()
