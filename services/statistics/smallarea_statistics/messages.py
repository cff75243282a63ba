"""From the keys in a request to what masking and smoothing take."""

from collections import defaultdict
from functools import cache

import numpy as np
import pandas as pd

from smallarea_common.arrays import Floats
from smallarea_common.counts import Counts
from smallarea_common.errors import Kind, SmallAreaError
from smallarea_common.store import Store
from smallarea_common.study.options import StudyOptions
from smallarea_common.study.scan_studies import UNMASKABLE, is_plain
from smallarea_common.study.types import STUDY_TYPES
from smallarea_common.v1.statistics_pb2 import (
    MapDiseaseRequest,
    MaskTablesRequest,
    MaskTablesResponse,
)
from smallarea_common.wire import from_wire
from smallarea_statistics.disclosure.case_flow import mask_case_flow
from smallarea_statistics.disclosure.protection import Masking
from smallarea_statistics.disclosure.rule import Rule
from smallarea_statistics.disclosure.scan import mask_records, mask_scan
from smallarea_statistics.disclosure.studies import mask_bands, mask_map
from smallarea_statistics.disclosure.tables import blank
from smallarea_statistics.neighbours import Neighbours

_BY_LAST_STEP = {"map": mask_map, "bands": mask_bands, "scan": mask_scan}


def masked_tables(store: Store, request: MaskTablesRequest) -> MaskTablesResponse:
    out, kind = request.out, STUDY_TYPES[request.type]
    if kind.unmaskable:
        raise SmallAreaError(f"The results of a {request.type} cannot be masked.")
    options = from_wire(request.options, StudyOptions)
    if not is_plain(options.scan_options):
        message = f"These results need the right to small counts, because {UNMASKABLE}."
        raise SmallAreaError(message, Kind.FORBIDDEN)
    areas = store.read_frame(request.study_area.areas_key)
    masking = Masking(
        kind,
        options,
        Rule(request.disclosure.threshold, request.disclosure.round_to),
        areas,
        _compared(store, request, areas["area"]),
        cache(lambda: read_neighbours(store, request)),
    )
    tables = {name: store.read_frame(key) for name, key in request.tables.items()}
    own = {table.name: tables[table.name] for table in kind.own_tables if table.name in tables}
    parts = defaultdict(list)
    for investigation in request.investigations:
        true = {name: _rows_of(table, investigation.name) for name, table in own.items()}
        counts = Counts.load(store.path(investigation.counts_key))
        for name, table in _BY_LAST_STEP[kind.steps[-1]](true, counts, masking).items():
            parts[name].append(table)
    masked = {
        name: pd.concat(parts[name]) if name in parts else blank(table, kind.table(name))
        for name, table in tables.items()
    }
    if "case_flow" in tables:
        masked["case_flow"] = mask_case_flow(tables["case_flow"], masking.rule)
    records_key = ""
    if kind.takes_records:
        places = mask_records(store.read_frame(request.records_key))
        records_key = store.write_frame(f"{out}/records.parquet", places)
    keys = store.write_tables(out, masked, kind.table)
    return MaskTablesResponse(tables=keys, records_key=records_key)


def _rows_of(table: pd.DataFrame, investigation: str) -> pd.DataFrame:
    return table[table["investigation"] == investigation] if "investigation" in table else table


def _compared(store: Store, request: MaskTablesRequest, studied: pd.Series) -> Floats:
    """The share of each study area's parts that are in the comparison area."""
    levels = request.study_area.level, request.comparison_area.level
    parts = store.read_frame(request.geography.levels[max(levels)].areas_key)
    own, theirs = (parts.get(f"ancestor_{level}", parts.index.to_series()) for level in levels)
    chosen = theirs.isin(store.read_frame(request.comparison_area.areas_key, ["area"])["area"])
    return np.asarray(chosen.groupby(own).mean().reindex(studied, fill_value=0), float)


def read_neighbours(store: Store, request: MapDiseaseRequest | MaskTablesRequest) -> Neighbours:
    links = store.read_frame(request.level.adjacency_key)
    level = Neighbours.from_pairs(request.level.areas, links["first"], links["second"])
    return level.subset(store.read_frame(request.study_area.areas_key, ["area"])["area"])
