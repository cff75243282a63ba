"""An adaptive filter over a nation, beside the same job in NumPy and SciPy.

python benchmarks/filter_national.py
"""

import numpy as np
import pandas as pd
from measure import median_seconds, peak_megabytes, report, seconds_of
from national_points import national_grid, national_records
from scipy import sparse
from scipy.spatial import KDTree

import smallarea

SIZE = 22
SIMULATIONS = 999


def scipy_weights(records: pd.DataFrame, grid: pd.DataFrame) -> sparse.csr_array:
    """The stair weights, from a KD-tree searched on every core."""
    expected = records["Disease_ExpH0"].to_numpy()
    tree, centres = KDTree(unit_vectors(records)), unit_vectors(grid)
    blocks = []
    for part in np.array_split(centres, 10):
        nearest = tree.query(part, int(1.2 * SIZE / expected.mean()), workers=-1)[1]
        running = expected[nearest].cumsum(axis=1)
        nearer = running - expected[nearest]
        inside = nearer < SIZE * (1 - 1e-9)
        members = inside.sum(axis=1)
        total = running[np.arange(len(part)), members - 1]
        steps = np.minimum(3 * nearer / total[:, None] + 1e-9, 2).astype(int)[inside]
        entries = np.float32([4, 2, 1])[steps], nearest[inside], np.append(0, members.cumsum())
        blocks.append(sparse.csr_array(entries, shape=(len(part), len(records))))
    return sparse.vstack(blocks, format="csr")


def unit_vectors(table: pd.DataFrame) -> np.ndarray:
    north, east = np.radians(table[["Latitude", "Longitude"]].to_numpy()).T
    return np.c_[np.cos(north) * np.cos(east), np.cos(north) * np.sin(east), np.sin(north)]


def scipy_filter(records: pd.DataFrame, grid: pd.DataFrame) -> pd.DataFrame:
    """The SMRs and Monte Carlo p-values. It is spared the pooled FDR test, which ours includes."""
    observed, expected = records[["Disease_Obs", "Disease_ExpH0"]].to_numpy().T
    stairs = scipy_weights(records, grid)
    matrices = {"": stairs.sign(), "W": stairs}
    sums = {
        prefix: np.float32([weights @ observed, weights @ expected, weights.power(2) @ expected])
        for prefix, weights in matrices.items()
    }
    as_high, largest = {"": 0, "W": 0}, {"": [], "W": []}
    random = np.random.default_rng(1)
    for batch in np.array_split(np.arange(SIMULATIONS), 16):
        cases = random.multinomial(round(observed.sum()), expected / expected.sum(), len(batch))
        cases = np.ascontiguousarray(cases.T, np.float32)
        for prefix, weights in matrices.items():
            (o, e, variance), simulated = sums[prefix][:, :, None], weights @ cases
            as_high[prefix] += (simulated >= o).sum(axis=1)
            largest[prefix].extend(((simulated - e) / np.sqrt(variance)).max(axis=0))
    columns = {}
    for prefix, (o, e, variance) in sums.items():
        below = np.searchsorted(np.sort(largest[prefix]), (o - e) / np.sqrt(variance))
        columns[f"{prefix}SMR"] = o / e
        columns[f"{prefix}Pvalue_sim"] = (1 + as_high[prefix]) / (SIMULATIONS + 1)
        columns[f"{prefix}Pvalue_fwer"] = 1 - below / (SIMULATIONS + 1)
    return pd.DataFrame(columns)


def main() -> None:
    records, grid = national_records(), national_grid()
    tables = {}

    def ours() -> None:
        tables["ours"] = smallarea.spatial_filter(
            records, grid=grid, adaptive=SIZE, simulations=SIMULATIONS
        )

    seconds, megabytes = median_seconds(ours), peak_megabytes()
    scipy_filter(records[:2000], grid[:100])
    baseline = seconds_of(lambda: tables.update(scipy=scipy_filter(records, grid)))
    report(
        "Filter, 230,000 records, 100,000 grid points, 999 simulations",
        seconds,
        megabytes=megabytes,
        baseline=("SciPy", baseline),
        target="ratio 8, 2,000 MB",
    )
    gaps = (tables["ours"][tables["scipy"].columns] - tables["scipy"]).abs()
    # The baseline splits records that are equally far away, which is rare here.
    assert (gaps[["SMR", "WSMR"]] < 1e-5).mean(axis=None) > 0.999
    assert (gaps[["Pvalue_sim", "WPvalue_sim"]].mean() < 0.02).all()


if __name__ == "__main__":
    main()
