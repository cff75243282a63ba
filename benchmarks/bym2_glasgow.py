"""Type 4 on Glasgow with three covariates, beside PyMC and nutpie on the same model.

Needs the reference data and the `bench` dependency group.
"""

import os
import time
from pathlib import Path

import arviz
import numpy as np
import pandas as pd
from bym2_sampler import compiled_model, sample, structure
from measure import median_seconds, report

import smallarea
from smallarea._analyses.adjacency import read_neighbours

FOLDER = Path(os.environ["SMALLAREA_REFERENCE_DATA"], "glasgow")
ROWS, ADJACENCY = FOLDER / "periods.csv", FOLDER / "adjacency.csv"
COVARIATES = ["pm10", "jsa", "price"]
TERMS = ["spatial_sd", "spatial_share", "temporal_sd", "interaction_sd", "effects"]
DRAWS = 2500


def main() -> None:
    seconds = median_seconds(
        lambda: smallarea.smooth(ROWS, "bym2", adjacency=ADJACENCY, covariates=COVARIATES)
    )
    wide = pd.read_csv(ROWS).pivot_table(index="area_id", columns="period").astype(float)
    neighbours = read_neighbours(ADJACENCY, list(wide.index)).neighbours
    columns = np.stack([wide[name] for name in COVARIATES], axis=-1)
    data = structure(neighbours, columns.shape[1], 4)
    data |= {name: wide[name].to_numpy(copy=True) for name in ("observed", "expected")}
    data["covariates"] = (columns - columns.mean(axis=(0, 1))) / columns.std(axis=(0, 1))

    start = time.perf_counter()
    compiled = compiled_model(data)
    print(f"Compiling the sampler took {time.perf_counter() - start:.1f} s.")
    start = time.perf_counter()
    posterior = sample(compiled, DRAWS)
    sampling = time.perf_counter() - start
    least = min(float(arviz.ess(posterior, var_names=[name])[name].min()) for name in TERMS)
    print(f"2 × {DRAWS:,} draws took {sampling:.1f} s. The least effective size is {least:.0f}.")
    report("Type 4 on Glasgow", seconds, baseline=("those draws", sampling))
    scaled = "NUTS, scaled to an effective size of 1,000", sampling * 1000 / least
    report("Type 4 on Glasgow", seconds, baseline=scaled, target="ratio 20")


if __name__ == "__main__":
    main()
