"""The estimates behind SMALLAREA_MAX_CORE_HOURS, against the processor time of real runs."""

import time
import warnings
from collections.abc import Callable
from functools import partial

import numpy as np
import pandas as pd

import smallarea
from smallarea_common.study import cost
from smallarea_common.study.options import FilterOptions
from smallarea_simulation.dmap.files import read_grid, read_records
from smallarea_simulation.filter import grid_rates
from smallarea_simulation.scan import clusters as scan
from smallarea_simulation.scan.workload import search_seconds
from smallarea_simulation.space.locations import index_locations

SCANS = (
    (1_000, 600, 0.5, 29_999),
    (12_000, 9_000, 0.5, 999),
    (6_000, 2_000_000, 0.3, 1_999),
    (230_000, 40_000, 0.001, 999),
)
"""Places, cases, the largest share, simulations."""
FILTERS = (
    (230_000, 43_000, 100_000, {"adaptive": 22}, 2_999),
    (40_000, 20_000, 20_000, {"fixed": 15}, 2_999),
    (2_000, 900_000, 5_000, {"adaptive": 2_000}, 19_999),
)
"""Places, cases, grid points, the size, simulations."""
SMOOTHED_SIDE = 150


def towns(places: int, cases: int, seed: int = 1) -> pd.DataFrame:
    random = np.random.default_rng(seed)
    middles = np.random.default_rng(0).uniform((40, -80), (44, -75), (40, 2))
    spread = random.choice([0.03, 0.1, 0.5], (places, 1))
    north, east = (random.choice(middles, places) + random.normal(0, spread, (places, 2))).T
    shares = random.dirichlet(np.full(places, 2))
    counts = {"cases": random.multinomial(cases, shares), "expected": cases * shares}
    return pd.DataFrame({"id": range(places), "lat": north, "lon": east, **counts, "pop": 1e9})


def compare(work: str, estimate: float, run: Callable[[], object]) -> None:
    start = time.process_time()
    run()
    took = time.process_time() - start
    print(f"{work}: estimated {estimate:.1f} s, took {took:.1f} s ({estimate / took:.2f})")


def scans() -> None:
    smallarea.cluster_scan(towns(100, 100))
    for places, cases, share, simulations in SCANS:
        table = towns(places, cases)
        records = read_records(table).content
        sites = index_locations(records.latitude, records.longitude)
        windows = scan.scaled_windows(sites, records, cases, share)
        compare(
            f"Scan of {places:,} places to {share:g}, {simulations:,} simulations",
            search_seconds(windows) + scan.simulation_of(windows, cases, 1).seconds(simulations),
            partial(smallarea.cluster_scan, table, max_share=share, simulations=simulations),
        )


def filters() -> None:
    smallarea.spatial_filter(towns(100, 100), adaptive=5)
    for places, cases, points, size, simulations in FILTERS:
        table, grid = towns(places, cases), towns(points, 1, seed=2)[["id", "lat", "lon"]]
        read = read_records(table).content, read_grid(grid, False, False).content
        compare(
            f"Filter of {places:,} places at {points:,} points, {simulations:,} simulations",
            sum(grid_rates.estimate_seconds(*read, FilterOptions(**size), cases, simulations)),
            partial(smallarea.spatial_filter, table, grid=grid, simulations=simulations, **size),
        )


def lattice(side: int) -> tuple[pd.DataFrame, pd.DataFrame]:
    random, ids = np.random.default_rng(1), np.arange(side * side).reshape(side, side)
    risk = np.exp(0.3 * np.sin(ids // side / 9) + random.normal(0, 0.15, ids.shape)).ravel()
    areas = pd.DataFrame({"area_id": ids.ravel(), "observed": random.poisson(5 * risk)})
    first, second = np.r_[ids[1:].ravel(), ids.T[1:].ravel()], np.r_[ids[:-1], ids.T[:-1]].ravel()
    links = pd.DataFrame({"area_id": np.r_[first, second], "neighbours": np.r_[second, first]})
    return areas.assign(expected=5), links


def smoothing() -> None:
    (few, their_links), (areas, links) = lattice(8), lattice(SMOOTHED_SIDE)
    for model in ("het", "car", "bym"):
        smallarea.smooth(few, adjacency=their_links, model=model)
        compare(
            f"{model.upper()} on {len(areas):,} areas",
            cost.smoothing_seconds(model, len(areas), 1),
            partial(smallarea.smooth, areas, adjacency=links, model=model),
        )


if __name__ == "__main__":
    warnings.simplefilter("ignore", smallarea.SmallAreaWarning)
    scans()
    filters()
    smoothing()
