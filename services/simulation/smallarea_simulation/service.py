"""The simulation service's calls: artifacts in, plain functions, artifacts out."""

import math
from collections.abc import Iterator
from contextlib import contextmanager
from typing import TYPE_CHECKING

import pandas as pd
from prometheus_client import Counter

from smallarea_common.errors import listing
from smallarea_common.progress import Progress
from smallarea_common.reading import UserFile
from smallarea_common.runtime.settings import Settings
from smallarea_common.store import Store
from smallarea_common.study.options import FilterOptions, StudyOptions
from smallarea_common.study.scan_studies import is_plain, own_name
from smallarea_common.study.types import CLUSTER_SCAN, SPATIAL_FILTER
from smallarea_common.v1.common_pb2 import StoredFile
from smallarea_common.v1.simulation_pb2 import (
    ReadGridRequest,
    ReadGridResponse,
    ReadRecordsRequest,
    ReadRecordsResponse,
    RunFilterRequest,
    RunFilterResponse,
    RunScanRequest,
    RunScanResponse,
    SizeFilterRequest,
    SizeFilterResponse,
)
from smallarea_common.wire import from_wire
from smallarea_simulation.dask.engine import Engine
from smallarea_simulation.dmap.files import Read, read_grid, read_records
from smallarea_simulation.monte_carlo import MonteCarlo
from smallarea_simulation.records import Grid, Records
from smallarea_simulation.scan.case_control import LITTLE_POWER

if TYPE_CHECKING:
    from smallarea_simulation.scan.studies import StudyScan

_SIMULATIONS = Counter("smallarea_simulations", "Monte Carlo simulations run.")


class Service:
    """The kernels are imported by the calls that run them, since loading numba is slow."""

    def __init__(self, store: Store, settings: Settings) -> None:
        self._store = store
        self._engine = Engine.from_settings(settings)

    def read_records(self, request: ReadRecordsRequest, progress: Progress) -> ReadRecordsResponse:
        progress(0, "Reading records")
        read = read_records(self._file(request.diseasepop))
        frame, write = read.content.to_frame(), self._store.write_frame
        return ReadRecordsResponse(
            warnings=read.warnings,
            records_key=write(f"{request.out}/records.parquet", frame),
            locations_key=write(
                f"{request.out}/locations.parquet", frame[["latitude", "longitude"]]
            ),
        )

    def read_grid(self, request: ReadGridRequest, progress: Progress) -> ReadGridResponse:
        read = read_grid(self._file(request.grid), sizes=False, classes=False)
        places = {"latitude": read.content.latitude, "longitude": read.content.longitude}
        key = self._store.write_frame(f"{request.out}/locations.parquet", pd.DataFrame(places))
        return ReadGridResponse(warnings=read.warnings, locations_key=key)

    def size_filter(self, request: SizeFilterRequest, progress: Progress) -> SizeFilterResponse:
        from smallarea_simulation.filter.significance import optimal_size

        size = optimal_size(request.relative_risk, request.alpha, request.weighted)
        return SizeFilterResponse(warnings=size.warnings, expected=size.expected)

    def run_filter(self, request: RunFilterRequest, progress: Progress) -> RunFilterResponse:
        from smallarea_simulation.filter.grid_rates import rate_and_test

        options, run = from_wire(request.options.filter, FilterOptions), self._monte_carlo(request)
        records = Records.from_frame(self._store.read_frame(request.records_key))
        grid = self._grid(request, options)
        with _counted(run, progress) as counting:
            rates = rate_and_test(records, grid.content, options, run, counting)
        tables = self._store.write_tables(
            request.out, {"results": rates.table}, SPATIAL_FILTER.table
        )
        return RunFilterResponse(warnings=grid.warnings + rates.warnings, tables=tables)

    def run_scan(self, request: RunScanRequest, progress: Progress) -> RunScanResponse:
        from smallarea_simulation.scan.analysis import scan_cases

        options, run = from_wire(request.options, StudyOptions), self._monte_carlo(request)
        if not request.satscan and is_plain(options.scan_options):
            return self._plain_scan(request, options.max_share, run, progress)
        progress(0, "Reading the cases")
        scan = (
            self._satscan(request, run) if request.satscan else self._study_scan(request, options)
        )
        with _counted(run, progress) as counting:
            found = scan_cases(scan.data, scan.options, run, counting)
        return RunScanResponse(
            warnings=(*scan.warnings, *found.warnings),
            tables=self._store.write_tables(request.out, scan.tables(found), CLUSTER_SCAN.table),
            records_key=self._store.write_frame(f"{request.out}/scanned.parquet", scan.records),
        )

    def _study_scan(self, request: RunScanRequest, options: StudyOptions) -> "StudyScan":
        from smallarea_simulation.scan.studies import of_dataset, of_records

        read, scan = self._store.read_frame, options.scan_options
        if not scan.in_time:
            return of_records(read(request.records_key), scan)
        cases, coverage = read(request.dated_cases_key), read(request.coverage_key)
        yearly = read(request.yearly_key) if request.yearly_key else None
        return of_dataset(read(request.records_key), cases, coverage, yearly, scan)

    def _satscan(self, request: RunScanRequest, run: MonteCarlo) -> "StudyScan":
        from smallarea_simulation.satscan.analysis import read_analysis
        from smallarea_simulation.satscan.finding import among
        from smallarea_simulation.scan.studies import of_files

        parameters, *data = (
            UserFile(self._store.path(one.key), own_name(one.name)) for one in request.satscan
        )
        analysis = read_analysis(parameters, among({one.name: one for one in data}))
        warnings = list(analysis.warnings)
        if unread := [one.name for one in data if one not in analysis.files.values()]:
            warnings.append(f"The analysis in {parameters.name} does not use {listing(unread)}.")
        if analysis.simulations != run.simulations:
            warnings.append(
                f"{parameters.name} has MonteCarloReps={analysis.simulations}, but a study runs "
                f"its own number of simulations, here {run.simulations:,}."
            )
        return of_files(analysis.data, analysis.options, tuple(warnings))

    def _plain_scan(
        self, request: RunScanRequest, max_share: float, run: MonteCarlo, progress: Progress
    ) -> RunScanResponse:
        from smallarea_simulation.scan.clusters import scan_records

        records = Records.from_frame(self._store.read_frame(request.records_key))
        with _counted(run, progress) as counting:
            clusters = scan_records(records, max_share, run, counting)
        made = {"results": clusters.table, "members": clusters.members}
        tables = self._store.write_tables(request.out, made, CLUSTER_SCAN.table)
        harmless = [warning for warning in clusters.warnings if warning == LITTLE_POWER]
        return RunScanResponse(warnings=clusters.warnings, open_warnings=harmless, tables=tables)

    def _monte_carlo(self, request: RunFilterRequest | RunScanRequest) -> MonteCarlo:
        most = request.max_core_hours or math.inf
        options = from_wire(request.options, StudyOptions)
        return MonteCarlo(options.simulations, options.seed, self._engine, most)

    def _grid(self, request: RunFilterRequest, options: FilterOptions) -> Read[Grid]:
        if request.grid_key:
            return Read(Grid.from_frame(self._store.read_frame(request.grid_key)), ())
        return read_grid(self._file(request.grid_file), options.existing, options.selective)

    def _file(self, stored: StoredFile) -> UserFile:
        return UserFile(self._store.path(stored.key), stored.name)


@contextmanager
def _counted(run: MonteCarlo, progress: Progress) -> Iterator[Progress]:
    """Counts in step with progress, so that a long run shows as a rate and not as one spike."""
    counted = 0

    def count(fraction: float, doing: str) -> None:
        nonlocal counted
        more = max(int(fraction * run.simulations) - counted, 0)
        _SIMULATIONS.inc(more)
        counted += more
        progress(fraction, doing)

    yield count
    _SIMULATIONS.inc(run.simulations - counted)
