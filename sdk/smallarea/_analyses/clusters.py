"""Spatial filters, simulation studies and the cluster scan, from files or DataFrames."""

import re
from dataclasses import dataclass
from io import BytesIO
from os import PathLike
from pathlib import Path
from typing import Literal

import pandas as pd

from smallarea._inputs import Source, opened
from smallarea._paths import path_of
from smallarea._warn import warn
from smallarea_common.errors import SmallAreaError
from smallarea_common.model import validated
from smallarea_common.progress import Progress, no_progress
from smallarea_common.runtime.settings import read_settings
from smallarea_common.study.options import DEFAULTS, FilterOptions
from smallarea_common.study.scan import ScanOptions
from smallarea_simulation.facade import (
    RECORD_COLUMNS,
    Engine,
    Grid,
    MonteCarlo,
    Records,
    as_cases_and_controls,
    check_share,
    checked_seed,
    optimal_size,
    rate_and_test,
    rate_and_test_alternative,
    read_grid,
    read_records,
    scan_cases,
    scan_records,
)
from smallarea_simulation.facade import simulate_cases as drawn_cases


@dataclass(frozen=True)
class ClusterScan:
    """What `cluster_scan` or `scan_parameter_file` found."""

    clusters: pd.DataFrame
    """Best first: cluster, centre_id, radius_km, locations, observed, expected, relative_risk,
    llr, p_value and, from a parameter file, start, end, p_gumbel and recurrence_days."""
    members: pd.DataFrame
    """The records of each cluster: cluster, record_id."""
    timeline: pd.DataFrame | None = None
    """From a parameter file, each cluster's places in every interval: cluster, start, end,
    observed, expected, in_cluster."""
    notes: tuple[str, ...] = ()
    """What was passed over or fitted."""


def spatial_filter(
    diseasepop: Source,
    *,
    grid: Source | None = None,
    adaptive: float | None = None,
    fixed: float | None = None,
    existing: bool = False,
    selective: bool = False,
    external: bool = False,
    simulations: int = DEFAULTS.simulations,
    seed: int = DEFAULTS.seed,
    progress: Progress = no_progress,
) -> pd.DataFrame:
    """Rates and tests in a circle around each grid point: DMAP's "Rate and Test (Real)".

    Give one of `adaptive`, `fixed` and `existing`. Returns a row for each grid point, with DMAP's
    22 columns and then WZvalue_exact, Pvalue_fwer and WPvalue_fwer.

    Args:
        diseasepop: By position, unless a header shows another order: id, latitude, longitude,
            observed, expected, population and, optionally, area class.
        grid: By position, unless a header shows another order: id, latitude, longitude and,
            optionally, area class and radius in miles. Default: a grid made to cover the records.
        adaptive: Grow each filter until it holds this many expected cases.
        fixed: Give each filter this radius, in miles.
        existing: Take each radius from the grid, which may be an earlier result.
        selective: Let a filter see only the records of its grid point's area class.
        external: Simulate the expected total of cases, not the observed total.
        simulations: Data sets drawn under the null.
        seed: The same seed gives the same result.
        progress: Called with the share done and what is being done.
    """
    options = _options(grid, adaptive, fixed, existing, selective, external)
    run = monte_carlo(simulations, seed)
    records = _records(diseasepop)
    rates = rate_and_test(records, _grid(grid, records, options), options, run, progress)
    warn(*rates.warnings)
    return rates.table


def simulate_filter(
    diseasepop: Source,
    *,
    grid: Source | None = None,
    adaptive: float | None = None,
    fixed: float | None = None,
    existing: bool = False,
    selective: bool = False,
    external: bool = False,
    draws: int = 7,
    simulations: int = DEFAULTS.simulations,
    seed: int = DEFAULTS.seed,
    progress: Progress = no_progress,
) -> pd.DataFrame:
    """What a filter would show if a supposed pattern were true: DMAP's "Rate and Test (Sim)".

    The fourth column of `diseasepop` holds the cases expected under that pattern. Each column of
    the result is its median over `draws` sets of cases, an odd number. A set has as many cases as
    the fifth column adds up to or, with `external`, the fourth. The other arguments and the result
    are those of `spatial_filter`.
    """
    options = _options(grid, adaptive, fixed, existing, selective, external)
    run = monte_carlo(simulations, seed)
    records = _records(diseasepop)
    points = _grid(grid, records, options)
    rates = rate_and_test_alternative(records, points, options, draws, run, progress)
    warn(*rates.warnings)
    return rates.table


def simulate_cases(
    diseasepop: Source,
    *,
    alternative: bool = False,
    external: bool = False,
    seed: int = DEFAULTS.seed,
) -> pd.DataFrame:
    """The same table with random cases in its fourth column: DMAP's "Simulate Case".

    Args:
        diseasepop: As for `spatial_filter`.
        alternative: Draw in proportion to the fourth column, not the fifth.
        external: Draw as many cases as that column adds up to, not as many as the fifth.
        seed: The same seed gives the same cases.
    """
    records = _records(diseasepop)
    cases = drawn_cases(records, alternative, external, checked_seed(seed))
    place = (records.ids, records.latitude, records.longitude)
    columns = (*place, cases, records.expected, records.population, records.area_class)
    return pd.DataFrame(dict(zip(RECORD_COLUMNS, columns, strict=True)))


def optimal_filter_size(
    relative_risk: float, *, alpha: float = 0.05, weighted: bool = False
) -> int:
    """The expected cases that an adaptive filter needs for an SMR to be significant.

    Args:
        relative_risk: The smallest SMR of interest, above 1.
        alpha: The one-sided significance level, for one filter alone.
        weighted: Size the filter for DMAP's WZvalue.
    """
    size = optimal_size(relative_risk, alpha, weighted)
    warn(*size.warnings)
    return size.expected


def cluster_scan(
    diseasepop: Source,
    *,
    max_share: float = DEFAULTS.max_share,
    simulations: int = DEFAULTS.simulations,
    seed: int = DEFAULTS.seed,
    progress: Progress = no_progress,
    model: Literal["poisson", "bernoulli"] = "poisson",
) -> ClusterScan:
    """Kulldorff's circular scan for clusters of high risk.

    Args:
        diseasepop: As for `spatial_filter`.
        max_share: The largest circle, as a share of all expected cases, up to 0.5.
        simulations: Data sets drawn under the null.
        seed: The same seed gives the same result.
        progress: Called with the share done and what is being done.
        model: "bernoulli" is for cases and controls. The population then counts both, and the
            expected counts are not used.
    """
    if isinstance(diseasepop, str | PathLike) and is_parameter_file(path_of(diseasepop)):
        raise SmallAreaError(f"{diseasepop} is a parameter file. Run it with scan_parameter_file.")
    run = monte_carlo(simulations, seed)
    check_share(max_share)
    options = validated(ScanOptions, {"max_share": max_share, "model": model}, "The scan")
    if options.model == "bernoulli":
        data, warnings = as_cases_and_controls(_records(diseasepop))
        warn(*warnings)
        found = scan_cases(data, options, run, progress)
    else:
        found = scan_records(_records(diseasepop), max_share, run, progress)
    warn(*found.warnings)
    return ClusterScan(found.table, found.members)


def is_parameter_file(path: Path) -> bool:
    """By its name, or by a heading such as [Input] on a line of its own near its start."""
    if path.suffix.casefold() == ".prm":
        return True
    try:
        with path.open("rb") if path.is_file() else BytesIO() as file:
            start = file.read(2000)
    except OSError:
        return False
    return re.search(rb"(?im)^\W*\[(input|analysis)\]\s*$", start) is not None


def _options(
    grid: Source | None,
    adaptive: float | None,
    fixed: float | None,
    existing: bool,
    selective: bool,
    external: bool,
) -> FilterOptions:
    given = {
        "grid": None if grid is None else "given",
        "adaptive": adaptive,
        "fixed": fixed,
        "existing": existing,
        "selective": selective,
        "external": external,
    }
    return validated(FilterOptions, given, "The filter's options")


def monte_carlo(simulations: int, seed: int) -> MonteCarlo:
    settings = read_settings()
    return MonteCarlo(simulations, seed, Engine.from_settings(settings), settings.max_core_hours)


def _records(source: Source) -> Records:
    read = read_records(opened(source, "diseasepop"))
    warn(*read.warnings)
    return read.content


def _grid(source: Source | None, records: Records, options: FilterOptions) -> Grid:
    if source is None:
        from smallarea_geography.facade import default_grid

        return Grid.from_frame(default_grid(records.latitude, records.longitude))
    read = read_grid(opened(source, "grid"), options.existing, options.selective)
    warn(*read.warnings)
    return read.content
