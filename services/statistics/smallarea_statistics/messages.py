"""From the keys in a request to what masking and smoothing take."""

from smallarea_common.counts import Counts
from smallarea_common.errors import SmallAreaError
from smallarea_common.store import Store
from smallarea_common.study.types import STUDY_TYPES
from smallarea_common.v1.statistics_pb2 import (
    MapDiseaseRequest,
    MaskTablesRequest,
    MaskTablesResponse,
)
from smallarea_statistics.disclosure.case_flow import mask_case_flow
from smallarea_statistics.disclosure.margins import gives_comparison_away, sites_cross_bands
from smallarea_statistics.disclosure.rule import Rule
from smallarea_statistics.disclosure.scan import mask_records, mask_scan
from smallarea_statistics.disclosure.tables import mask_tables
from smallarea_statistics.neighbours import Neighbours


def masked_tables(store: Store, request: MaskTablesRequest) -> MaskTablesResponse:
    out, kind = request.out, STUDY_TYPES[request.type]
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
    if "scan" in kind.steps:
        masked = mask_scan(tables, rule, bool(closed))
        places = mask_records(store.read_frame(request.records_key))
        records_key = store.write_frame(f"{out}/records.parquet", places)
    elif not kind.unmaskable:
        spatial = request.options.smoothing in ("car", "bym")
        neighbours = read_neighbours(store, request) if spatial else None
        masked = mask_tables(tables, rule, closed, neighbours, crossing)
    else:
        raise SmallAreaError(f"The results of a {request.type} cannot be masked.")
    if "case_flow" in tables:
        masked["case_flow"] = mask_case_flow(tables["case_flow"], rule)
    keys = store.write_tables(out, masked, kind.table)
    return MaskTablesResponse(tables=keys, records_key=records_key)


def read_neighbours(store: Store, request: MapDiseaseRequest | MaskTablesRequest) -> Neighbours:
    links = store.read_frame(request.level.adjacency_key)
    level = Neighbours.from_pairs(request.level.areas, links["first"], links["second"])
    return level.subset(store.read_frame(request.study_area.areas_key, ["area"])["area"])
