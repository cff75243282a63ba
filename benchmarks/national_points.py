"""A generated nation of point records, half of them in towns, and a regular grid over it."""

import numpy as np
import pandas as pd

_SOUTH_WEST = np.array([50.0, -6.0])
_EXTENT = np.array([6.0, 8.0])


def national_records(records: int = 230_000, cases: int = 40_000) -> pd.DataFrame:
    random = np.random.default_rng(1)
    towns = random.random((400, 2))
    sizes = random.pareto(1.2, len(towns)) + 1
    town = random.choice(len(towns), records // 2, p=sizes / sizes.sum())
    spread = 0.002 * np.sqrt(sizes[town, None])
    urban = towns[town] + spread * random.standard_normal((len(town), 2))
    place = _SOUTH_WEST + _EXTENT * np.vstack([urban, random.random((records - len(town), 2))])
    population = random.integers(100, 500, records)
    shares = population / population.sum()
    return pd.DataFrame(
        {
            "RecordID": np.arange(1, records + 1),
            "Latitude": place[:, 0].round(6),
            "Longitude": place[:, 1].round(6),
            "Disease_Obs": random.multinomial(cases, shares),
            "Disease_ExpH0": cases * shares,
            "Population": population,
        }
    )


def national_grid(rows: int = 400, columns: int = 250) -> pd.DataFrame:
    row, column = np.divmod(np.arange(rows * columns), columns)
    return pd.DataFrame(
        {
            "GridID": np.arange(1, rows * columns + 1),
            "Latitude": _SOUTH_WEST[0] + _EXTENT[0] * (row + 0.5) / rows,
            "Longitude": _SOUTH_WEST[1] + _EXTENT[1] * (column + 0.5) / columns,
        }
    )
