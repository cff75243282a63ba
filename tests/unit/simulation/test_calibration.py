from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace

import numpy as np

from smallarea_common.progress import no_progress
from smallarea_common.study.options import FilterOptions
from smallarea_simulation.dask.engine import Engine
from smallarea_simulation.dmap.files import read_grid, read_records
from smallarea_simulation.filter.grid_rates import rate_and_test
from smallarea_simulation.monte_carlo import MonteCarlo
from support.plain_clusters import county


def test_under_the_null_the_family_wise_tests_flag_one_data_set_in_twenty():
    records, grid = county(1, layout="even")
    records, grid = read_records(records).content, read_grid(grid, False, False).content
    data_sets = np.random.default_rng(1).multinomial(400, records.expected / 400, 1000)

    def flags(seed):
        drawn = replace(records, observed=data_sets[seed].astype(float))
        run = MonteCarlo(99, seed, Engine())
        table = rate_and_test(drawn, grid, FilterOptions(adaptive=22), run, no_progress).table
        return [table[name].min() <= 0.05 for name in ("Pvalue_fwer", "WPvalue_fwer")]

    with ThreadPoolExecutor(4) as threads:
        plain, weighted = np.mean(list(threads.map(flags, range(1000))), axis=0)
    assert 0.035 <= plain <= 0.065
    assert 0.035 <= weighted <= 0.065
