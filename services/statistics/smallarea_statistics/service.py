"""Adapts the statistics to their messages and the object store."""

from collections.abc import Callable, Sequence

import numpy as np

from smallarea_common.counts import Counts
from smallarea_common.errors import SmallAreaError, quote
from smallarea_common.progress import Progress, part_of
from smallarea_common.settings import Settings
from smallarea_common.store import Store
from smallarea_common.study import Priors, Rates, Smoothing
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
from smallarea_statistics.disclosure.case_flow import mask_case_flow
from smallarea_statistics.disclosure.margins import gives_comparison_away, sites_cross_bands
from smallarea_statistics.disclosure.rule import Rule
from smallarea_statistics.disclosure.scan import mask_records, mask_scan
from smallarea_statistics.disclosure.tables import mask_tables
from smallarea_statistics.disease_map import FullBayes, map_disease
from smallarea_statistics.neighbours import Neighbours
from smallarea_statistics.records import PLACE_COLUMNS, as_records
from smallarea_statistics.risk_analysis import AREA_COLUMNS, analyse_risk
from smallarea_statistics.standard_populations import Standard, chosen_standard
from smallarea_statistics.standardise import standardise
from smallarea_statistics.tables import Analysis, StudyTables, in_context, stacked

_MODELS: dict[str, Smoothing] = {"het": "het", "car": "car", "bym": "bym"}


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
        full_bayes = None
        if request.smoothing:
            priors = from_wire(request.priors, Priors)
            full_bayes = FullBayes(_MODELS[request.smoothing], priors, self._neighbours(request))

        def analyse(counts: Counts, progress: Progress) -> Analysis:
            return map_disease(
                counts,
                areas["area_id"].to_numpy(object),
                pool_sexes=request.pool_sexes,
                standard=_standard(request),
                full_bayes=full_bayes,
                progress=progress,
            )

        tables, warnings = self._run(request.investigations, analyse, request.out, progress)
        return MapDiseaseResponse(tables=tables, warnings=warnings)

    def analyse_risk(self, request: AnalyseRiskRequest, progress: Progress) -> AnalyseRiskResponse:
        areas = self._store.read_frame(request.study_area.areas_key, AREA_COLUMNS)

        def analyse(counts: Counts, progress: Progress) -> Analysis:
            return analyse_risk(
                counts,
                areas,
                pool_sexes=request.pool_sexes,
                standard=_standard(request),
                simulations=request.simulations,
                seed=request.seed,
                progress=progress,
            )

        tables, warnings = self._run(request.investigations, analyse, request.out, progress)
        return AnalyseRiskResponse(tables=tables, warnings=warnings)

    def make_records(self, request: MakeRecordsRequest, progress: Progress) -> MakeRecordsResponse:
        progress(0, "Calculating expected counts")
        areas = self._store.read_frame(request.study_area.areas_key, PLACE_COLUMNS)
        counts = Counts.load(self._store.path(request.investigation.counts_key))
        totals = standardise(counts, len(areas), pool_sexes=request.pool_sexes)
        key = self._store.write_frame(f"{request.out}/records.parquet", as_records(areas, totals))
        return MakeRecordsResponse(records_key=key, warnings=totals.warnings)

    def mask_tables(self, request: MaskTablesRequest, progress: Progress) -> MaskTablesResponse:
        store, out = self._store, request.out
        rule = Rule(request.disclosure.threshold, request.disclosure.round_to)
        tables = {name: store.read_frame(key) for name, key in request.tables.items()}
        areas = store.read_frame(request.study_area.areas_key, ["band_id", "site"])
        closed, crossing = [], True
        for investigation in request.investigations:
            counts = Counts.load(store.path(investigation.counts_key))
            if gives_comparison_away(counts, rule):
                closed.append(investigation.name)
            crossing &= sites_cross_bands(counts, areas)
        records_key = ""
        if request.type == "cluster_scan":
            masked = mask_scan(tables, rule, bool(closed))
            places = mask_records(store.read_frame(request.records_key))
            records_key = store.write_frame(f"{out}/records.parquet", places)
        elif request.type in ("disease_mapping", "risk_analysis"):
            spatial = request.smoothing in ("car", "bym")
            neighbours = self._neighbours(request) if spatial else None
            masked = mask_tables(tables, rule, closed, neighbours, crossing)
        else:
            raise SmallAreaError(f"The results of a {request.type} cannot be masked.")
        if "case_flow" in tables:
            masked["case_flow"] = mask_case_flow(tables["case_flow"], rule)
        keys = {name: store.write_frame(f"{out}/{name}.parquet", masked[name]) for name in masked}
        return MaskTablesResponse(tables=keys, records_key=records_key)

    def _neighbours(self, request: MapDiseaseRequest | MaskTablesRequest) -> Neighbours:
        links = self._store.read_frame(request.level.adjacency_key)
        level = Neighbours.from_pairs(request.level.areas, links["first"], links["second"])
        return level.subset(self._store.read_frame(request.study_area.areas_key, ["area"])["area"])

    def _run(
        self,
        investigations: Sequence[InvestigationCounts],
        analyse: Callable[[Counts, Progress], Analysis],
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
            try:
                analysis = analyse(counts, part_of(progress, done * share, (done + 1) * share))
            except SmallAreaError as error:
                raise in_context(which, error) from error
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
        keys = {
            name: self._store.write_frame(f"{out}/{name}.parquet", table)
            for name, table in stacked(tables).named().items()
        }
        return keys, warnings


def _standard(request: MapDiseaseRequest | AnalyseRiskRequest) -> Standard | None:
    if not (request.rates.standard or request.rates.weights):
        return None
    return chosen_standard(from_wire(request.rates, Rates))
