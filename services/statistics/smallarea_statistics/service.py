"""Adapts the statistics to their messages and the object store."""

from collections.abc import Callable, Sequence

import numpy as np

from smallarea_common.counts import Counts
from smallarea_common.errors import quote
from smallarea_common.progress import Progress, part_of
from smallarea_common.runtime.settings import Settings
from smallarea_common.store import Store
from smallarea_common.study.options import Priors, StudyOptions
from smallarea_common.study.types import DISEASE_MAP, RISK_ANALYSIS, StudyType
from smallarea_common.v1.statistics_pb2 import (
    AnalyseRiskRequest,
    AnalyseRiskResponse,
    InvestigationCounts,
    MakeRecordsRequest,
    MakeRecordsResponse,
    MapDiseaseRequest,
    MapDiseaseResponse,
    MaskTablesRequest,
    MaskTablesResponse,
)
from smallarea_common.wire import from_wire
from smallarea_statistics.disease_map import map_disease
from smallarea_statistics.messages import masked_tables, read_neighbours
from smallarea_statistics.neighbours import Neighbours
from smallarea_statistics.records import PLACE_COLUMNS, as_records, yearly_expected
from smallarea_statistics.risk_analysis import AREA_COLUMNS, analyse_risk
from smallarea_statistics.standardise import standardise
from smallarea_statistics.tables import Analysis, StudyTables, stacked
from smallarea_statistics.wording import in_context


class Service:
    def __init__(self, store: Store, settings: Settings) -> None:
        self._store = store

    def warm_up(self) -> None:
        """Fit a tiny map, which compiles or loads the kernels that smoothing uses."""
        from smallarea_statistics.bayes import fit

        row = Neighbours.from_pairs(4, [0, 1, 2], [1, 2, 3])
        fit(np.array([20.0, 35, 25, 50]), np.full(4, 30.0), row, "bym", Priors())

    def map_disease(self, request: MapDiseaseRequest, progress: Progress) -> MapDiseaseResponse:
        areas = self._store.read_frame(request.study_area.areas_key, ["area_id"])
        options = from_wire(request.options, StudyOptions)
        neighbours = read_neighbours(self._store, request) if options.smoothing else None

        def analyse(counts: Counts, progress: Progress) -> Analysis:
            ids = areas["area_id"].to_numpy(object)
            return map_disease(counts, ids, options, neighbours, progress)

        tables, warnings = self._run(
            request.investigations, analyse, DISEASE_MAP, request.out, progress
        )
        return MapDiseaseResponse(tables=tables, warnings=warnings)

    def analyse_risk(self, request: AnalyseRiskRequest, progress: Progress) -> AnalyseRiskResponse:
        areas = self._store.read_frame(request.study_area.areas_key, AREA_COLUMNS)

        def analyse(counts: Counts, progress: Progress) -> Analysis:
            return analyse_risk(counts, areas, from_wire(request.options, StudyOptions), progress)

        tables, warnings = self._run(
            request.investigations, analyse, RISK_ANALYSIS, request.out, progress
        )
        return AnalyseRiskResponse(tables=tables, warnings=warnings)

    def make_records(self, request: MakeRecordsRequest, progress: Progress) -> MakeRecordsResponse:
        progress(0, "Calculating expected counts")
        areas = self._store.read_frame(request.study_area.areas_key, PLACE_COLUMNS)
        counts = Counts.load(self._store.path(request.investigation.counts_key))
        options = from_wire(request.options, StudyOptions)
        totals = standardise(counts, len(areas), options)
        key = self._store.write_frame(f"{request.out}/records.parquet", as_records(areas, totals))
        if options.scan_options.model == "permutation":
            return MakeRecordsResponse(records_key=key)
        response = MakeRecordsResponse(records_key=key, warnings=totals.warnings)
        if options.scan_options.in_time:
            yearly = yearly_expected(counts, len(areas), options)
            response.yearly_key = self._store.write_frame(f"{request.out}/yearly.parquet", yearly)
        return response

    def mask_tables(self, request: MaskTablesRequest, progress: Progress) -> MaskTablesResponse:
        return masked_tables(self._store, request)

    def _run(
        self,
        investigations: Sequence[InvestigationCounts],
        analyse: Callable[[Counts, Progress], Analysis],
        kind: StudyType,
        out: str,
        progress: Progress,
    ) -> tuple[dict[str, str], list[str]]:
        """Analyse each investigation. Returns the keys of the tables, and the warnings."""
        tables: dict[str, StudyTables] = {}
        concerned: dict[str, list[str]] = {}
        share = 0.95 / len(investigations)
        for done, investigation in enumerate(investigations):
            which = f"In {quote(investigation.name)}: " if len(investigations) > 1 else ""
            counts = Counts.load(self._store.path(investigation.counts_key))
            with in_context(which):
                analysis = analyse(counts, part_of(progress, done * share, (done + 1) * share))
            tables[investigation.name] = analysis.tables
            for warning in dict.fromkeys(analysis.warnings):
                concerned.setdefault(warning, []).append(which)
        # What holds for every investigation is said once.
        warnings = [
            which + warning
            for warning, of in concerned.items()
            for which in (of if len(of) < len(investigations) else [""])
        ]
        progress(0.95, "Writing results")
        return self._store.write_tables(out, stacked(tables).named(), kind.table), warnings
