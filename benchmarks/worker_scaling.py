"""A national filter on one Dask worker process and then on two, each with one thread.

python benchmarks/worker_scaling.py
"""

import os

import pandas as pd
from distributed import LocalCluster
from measure import children_megabytes, report, seconds_of
from national_points import national_grid, national_records

import smallarea

SIMULATIONS = 29_999


def dask_workers(workers: int) -> LocalCluster:
    return LocalCluster(
        n_workers=workers,
        threads_per_worker=1,
        host="127.0.0.1",
        dashboard_address="127.0.0.1:0",
        worker_dashboard_address="127.0.0.1:0",
        scheduler_kwargs={"dashboard": False},
    )


def timed(workers: int) -> tuple[float, pd.DataFrame]:
    records, grid = national_records(), national_grid()
    tables = []

    def run(simulations: int) -> None:
        tables.append(
            smallarea.spatial_filter(records, grid=grid, adaptive=22, simulations=simulations)
        )

    with dask_workers(workers) as cluster:
        os.environ["SMALLAREA_DASK_SCHEDULER"] = cluster.scheduler_address
        run(999)
        return seconds_of(lambda: run(SIMULATIONS)), tables[-1]


def main() -> None:
    (one, table), (two, same) = timed(1), timed(2)
    assert table.equals(same)
    report(
        f"Filter with {SIMULATIONS:,} simulations on two workers",
        two,
        megabytes=children_megabytes(),
        baseline=("one worker", one),
        target="ratio 1.7, with one worker taking 30 s or more",
    )


if __name__ == "__main__":
    main()
