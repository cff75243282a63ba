"""BYM on Spain's 7,907 municipalities, beside PyMC and nutpie on the same model.

Needs the reference data and the `bench` dependency group.
"""

import os
import time
import warnings
from pathlib import Path

import numpy as np
from measure import median_seconds, peak_megabytes, report

import smallarea
from smallarea._analyses.adjacency import read_neighbours

REFERENCE = os.environ["SMALLAREA_REFERENCE_DATA"]
AREAS, ADJACENCY = (Path(REFERENCE, "spain", name) for name in ("areas.csv", "adjacency.csv"))


def smooth() -> "smallarea.SmoothedMap":
    return smallarea.smooth(AREAS, "bym", adjacency=ADJACENCY)


def main() -> None:
    warnings.simplefilter("ignore")
    start = time.perf_counter()
    results = smooth().results
    report("BYM on Spain, first call with its imports", time.perf_counter() - start)
    seconds, megabytes = median_seconds(smooth, warm_ups=0), peak_megabytes()

    from bayes_sampler import sample, scaled_components

    # The baseline is given its imports, the files and the scaling of the prior for nothing.
    components = scaled_components(read_neighbours(ADJACENCY, list(results["area_id"])).neighbours)
    counts = results["observed"].to_numpy(), results["expected"].to_numpy()
    start = time.perf_counter()
    draws = sample(*counts, components, "bym", draws=1000, tune=1000)
    report(
        "BYM on Spain",
        seconds,
        megabytes=megabytes,
        baseline=("PyMC with nutpie", time.perf_counter() - start),
        target="ratio 15, 500 MB",
    )
    risk = np.exp(draws["eta"])
    gap = np.abs(results["smoothed_smr"] - risk.mean(axis=0)) / risk.std(axis=0)
    print(f"The means differ by {gap.mean():.3f} posterior SD on average, {gap.max():.3f} at most.")


if __name__ == "__main__":
    main()
