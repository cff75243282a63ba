"""The spatial filter (Rushton and Lolonis, 1996): DMAP's 22 columns and three calibrated ones."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass

import numpy as np
import pandas as pd
from scipy.special import ndtr

from smallarea_common.arrays import Floats
from smallarea_common.errors import SmallAreaError, counted, listing
from smallarea_common.progress import Progress, no_progress, part_of
from smallarea_common.study import cost
from smallarea_common.study.options import FilterOptions
from smallarea_simulation.case_totals import require_expected, simulate_cases, whole_cases
from smallarea_simulation.dask.engine import TASK_SECONDS
from smallarea_simulation.draws import NullModel, batches, drawing_seconds
from smallarea_simulation.filter import significance
from smallarea_simulation.filter.discs import disc_sums
from smallarea_simulation.filter.filters import SIZE_TOLERANCE, Filters, build_filters
from smallarea_simulation.filter.simulation import (
    LANES,
    TIE,
    FilterJob,
    Pool,
    Statistic,
    Tally,
    simulate_filters,
)
from smallarea_simulation.monte_carlo import MonteCarlo, monte_carlo_p, whole_number
from smallarea_simulation.records import Grid, Records

COLUMNS = (
    *("GridID", "Latitude", "Longitude", "Area_Class", "Filter_miles"),
    *("Num_obs", "Num_exp", "Num_pop"),
    *("CrudeRate", "SMR", "Zvalue", "Pvalue", "Pvalue_sim", "FDRp05", "RFTp05"),
    *("WCrudeRate", "WSMR", "WZvalue", "WPvalue", "WPvalue_sim", "WFDRp05", "WRFTp05"),
    *("WZvalue_exact", "Pvalue_fwer", "WPvalue_fwer"),
)
MOST_DRAWS = 99
_SAMPLED_FILTERS = 64


@dataclass(frozen=True, repr=False)
class GridRates:
    table: pd.DataFrame
    warnings: tuple[str, ...]


@dataclass(frozen=True, repr=False)
class _Sums:
    """Sums over each filter, with or without the stair weights."""

    draws: Floats
    """The cases, with a row for each set: one real set, or several from the alternative."""
    expected: Floats
    variance: Floats
    population: Floats

    @property
    def observed(self) -> Floats:
        middle = len(self.draws) // 2
        return np.partition(self.draws, middle, axis=0)[middle, :]


def rate_and_test(
    records: Records, grid: Grid, options: FilterOptions, run: MonteCarlo, progress: Progress
) -> GridRates:
    """DMAP's "Rate and Test (Real)"."""
    require_expected(records)
    cases = whole_cases(records.observed, "observed")
    thrown = whole_cases(records.expected, "expected") if options.external else cases
    total = float(records.observed.sum())
    rates = _rates(records, [records.observed], total, thrown, grid, options, run, progress)
    ratio = total / records.expected.sum()
    if options.external or abs(ratio - 1) <= 0.05 or abs(total - records.expected.sum()) < 1:
        return rates
    caution = (
        f"There are {ratio:.3g} times as many cases as expected in all. SMR, Zvalue, Pvalue and "
        "RFTp05 compare each filter with its expected count, but the simulations keep the "
        "observed total. Choose external standardisation to simulate the expected total."
    )
    return GridRates(rates.table, (caution, *rates.warnings))


def rate_and_test_alternative(
    records: Records,
    grid: Grid,
    options: FilterOptions,
    draws: int,
    run: MonteCarlo,
    progress: Progress,
) -> GridRates:
    """DMAP's "Rate and Test (Sim)": each column's median over `draws` from the alternative.

    Every column but the FDR flags rises or falls with the filter's count, so its median is its
    value at the median count. The flags go by majority.
    """
    if whole_number("The number of draws", draws, 1, MOST_DRAWS) % 2 == 0:
        raise SmallAreaError(f"The number of draws is {draws}, but must be odd to have a median.")
    require_expected(records)
    thrown = whole_cases(records.expected, "expected")
    total = whole_cases(records.observed, "expected") if options.external else thrown
    sets = (
        simulate_cases(records, True, options.external, run.seed, draw).astype(np.float64)
        for draw in range(draws)
    )
    return _rates(records, sets, total, thrown, grid, options, run, progress)


def _rates(
    records: Records,
    sets_of_cases: Iterable[Floats],
    cases: float,
    thrown: int,
    grid: Grid,
    options: FilterOptions,
    run: MonteCarlo,
    progress: Progress,
) -> GridRates:
    progress(0, "Building filters")
    building, simulating = estimate_seconds(records, grid, options, thrown, run.simulations)
    cost.check_cost(
        f"Filtering {len(records.ids):,} records at {len(grid.ids):,} grid points with "
        f"{run.simulations:,} simulations",
        building + simulating,
        run.max_core_hours,
        "Use fewer simulations, a coarser grid or smaller filters.",
    )
    built = building / (building + simulating)
    filters = _filters(records, grid, options, part_of(progress, 0, built))
    plain, weighted = _sums(filters, records, sets_of_cases)
    if not plain.expected.any():
        raise SmallAreaError(_why_all_empty(records, grid, options))
    # The SMRs of filters with one radius have different distributions, and cannot be pooled.
    pooled = bool(options.adaptive) or (options.existing and _differ(filters.miles))
    job = FilterJob(
        filters.discs,
        NullModel.from_expected(filters.locations.total(records.expected), thrown, run.seed),
        _statistic(plain, pooled),
        _statistic(weighted, pooled),
        fullest=thrown * plain.expected.max() / records.expected.sum(),
    )
    tallies = simulate_filters(job, run, part_of(progress, built, 1))

    typical = options.adaptive or plain.expected[plain.expected > 0].mean()
    threshold = significance.random_field_threshold(cases / typical)
    columns = {
        "Filter_miles": filters.miles,
        "Num_obs": plain.observed,
        "Num_exp": plain.expected,
        "Num_pop": plain.population,
        **_tests("", plain, plain.expected, job.plain, tallies[0], threshold),
        **_tests("W", weighted, plain.expected, job.weighted, tallies[1], threshold),
    }
    warnings = tuple(_warnings(filters, plain, grid, options, threshold))
    return GridRates(_table(grid, filters, columns), warnings)


def estimate_seconds(
    records: Records, grid: Grid, options: FilterOptions, cases: int, simulations: int
) -> tuple[float, float]:
    """The processor time of building the filters and of the simulations, from a few filters."""
    points = len(grid.ids)
    rows = np.random.default_rng(0).choice(points, min(points, _SAMPLED_FILTERS), replace=False)
    sample = _filters(records, grid.take(rows), options, no_progress)
    locations, scale = len(sample.locations), points / len(rows)
    members = disc_sums(sample.discs, np.ones(locations))[2::3].sum()
    return (
        cost.building_seconds(points, scale * members),
        cost.refilter_seconds(points, scale * len(sample.discs.edges), simulations)
        + simulations * drawing_seconds(locations, cases)
        + len(batches(simulations, locations, LANES)) * TASK_SECONDS,
    )


def _filters(records: Records, grid: Grid, options: FilterOptions, progress: Progress) -> Filters:
    size = options.adaptive or _radii(grid, options)
    return build_filters(records, grid, size, options.selective, progress)


def _radii(grid: Grid, options: FilterOptions) -> Floats:
    if options.fixed:
        return np.full(len(grid.ids), options.fixed)
    if grid.miles is None:
        raise SmallAreaError("Existing filters need a grid whose fifth column is their radius.")
    return grid.miles


def _differ(miles: Floats) -> bool:
    return bool(np.nanmin(miles) < np.nanmax(miles))


def _sums(filters: Filters, records: Records, sets: Iterable[Floats]) -> tuple[_Sums, _Sums]:
    plain, weighted = np.stack([filters.sums(cases)[:2] for cases in sets], axis=1)
    expected, weighted_expected, variance = filters.sums(records.expected)
    population, weighted_population, _ = filters.sums(records.population)
    return (
        _Sums(plain, expected, expected, population),
        _Sums(weighted, weighted_expected, variance, weighted_population),
    )


def _statistic(sums: _Sums, pooled: bool) -> Statistic:
    ratios = _ratio(sums.draws, sums.expected) if pooled else np.empty(0)
    return Statistic(sums.observed, sums.expected, np.sqrt(sums.variance), Pool.of(ratios))


def _tests(
    prefix: str, sums: _Sums, expected: Floats, statistic: Statistic, tally: Tally, threshold: float
) -> dict[str, Floats]:
    observed = statistic.observed
    smr = _ratio(observed, sums.expected)
    z = significance.z_value(smr, expected, weighted=bool(prefix))
    exact_z = _ratio(observed - sums.expected, statistic.deviation)
    columns = {
        "CrudeRate": _ratio(observed, sums.population),
        "SMR": smr,
        "Zvalue": z,
        "Pvalue": ndtr(-z),
        "Pvalue_sim": (1 + tally.as_high) / (len(tally.largest_z) + 1),
        "FDRp05": _discoveries(sums, statistic.pool, tally),
        "RFTp05": np.where(np.isnan(threshold), np.nan, z > threshold),
        "Zvalue_exact": exact_z,
        "Pvalue_fwer": monte_carlo_p(exact_z, tally.largest_z, TIE),
    }
    return {prefix + name: np.where(expected > 0, each, np.nan) for name, each in columns.items()}


def _discoveries(sums: _Sums, pool: Pool, tally: Tally) -> Floats:
    flags = np.full(len(sums.expected), np.nan)
    if len(pool.levels):
        as_high = np.cumsum(tally.pooled[::-1])[::-1]
        p = (1 + as_high[1:]) / (1 + as_high[0])
        tested = sums.expected > 0
        votes = [
            significance.benjamini_hochberg(p[np.searchsorted(pool.levels, smr)])
            for smr in sums.draws[:, tested] / sums.expected[tested]
        ]
        flags[tested] = np.mean(votes, axis=0) > 0.5
    return flags


def _ratio(above: Floats, below: Floats) -> Floats:
    return above / np.where(below > 0, below, np.nan)


def _table(grid: Grid, filters: Filters, columns: dict[str, Floats]) -> pd.DataFrame:
    of_point = np.argsort(filters.grid_point)
    place = (grid.ids, grid.latitude, grid.longitude, grid.area_class)
    table = dict(zip(COLUMNS, place, strict=False))
    table |= {name: columns[name][of_point] for name in COLUMNS[len(place) :]}
    return pd.DataFrame(table)


def _why_all_empty(records: Records, grid: Grid, options: FilterOptions) -> str:
    if options.selective and set(grid.area_class).isdisjoint(records.area_class):
        return (
            f"The grid's area classes ({listing(sorted(set(grid.area_class)))}) are not among the "
            f"records' ({listing(sorted(set(records.area_class)))}), so every filter is empty."
        )
    return (
        "No filter holds any expected cases. Check that the grid covers the records, that both "
        "have latitude before longitude, and that the radius is large enough."
    )


def _warnings(
    filters: Filters, plain: _Sums, grid: Grid, options: FilterOptions, threshold: float
) -> Iterator[str]:
    empty = plain.expected == 0
    short = ~empty & (plain.expected < (options.adaptive or 0) * (1 - 2 * SIZE_TOLERANCE))
    if short.any():
        classes = sorted(set(grid.area_class[filters.grid_point[short]]))
        where = f" of area class {listing(classes)}" if options.selective else ""
        yield (
            f"{counted(short.sum(), 'filter')} could not reach {options.adaptive:g} expected "
            f"cases, and took all the records{where}."
        )
    if empty.any():
        yield (
            f"The statistics are blank for {counted(empty.sum(), 'filter')} of {len(empty):,}, "
            "where no cases are expected."
        )
    if np.isnan(threshold):
        yield "RFTp05 and WRFTp05 are blank: there are too few cases for filters of this size."
