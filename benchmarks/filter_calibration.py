"""How often each test of the spatial filter flags something when risk is the same everywhere.

python benchmarks/filter_calibration.py
"""

import numpy as np
import pandas as pd
from national_points import national_grid, national_records

import smallarea

DATA_SETS = 2000


def flags(table: pd.DataFrame) -> dict[str, bool]:
    return {
        name: (column == 1 if name.endswith("p05") else column <= 0.05).any()
        for name, column in table.filter(regex="Pvalue_|p05$").items()
    }


def main() -> None:
    records, grid = national_records(7375, 1300), national_grid(27, 27)
    shares = records["Disease_ExpH0"] / 1300
    random = np.random.default_rng(1)
    flagged = []
    for seed in range(DATA_SETS):
        drawn = records.assign(Disease_Obs=random.multinomial(1300, shares))
        table = smallarea.spatial_filter(drawn, grid=grid, adaptive=22, simulations=199, seed=seed)
        flagged.append(flags(table))
    for name, share in pd.DataFrame(flagged).mean().items():
        print(f"{name}: {share:.1%} of {DATA_SETS:,} data sets")


if __name__ == "__main__":
    main()
